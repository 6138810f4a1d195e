"""Rewrite sql/snapshot.sql from a freshly migrated database: python tools/write_snapshot.py"""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from ctgdb.storage.embedded.postgres import bundled_programs
from ctgdb.storage.store import Store, open_database
from ctgdb.storage.upgrade.migrate import upgrade
from ctgdb.storage.upgrade.snapshot import SNAPSHOT
from ctgdb.storage.upgrade.views import read_sql_files

HEADER = "-- What the migrations make, without the views. `python tools/write_snapshot.py` writes this file.\n"
# pg_dump's own comments, its commands to psql, and its settings, which would outlast the transaction.
NOT_SCHEMA = re.compile(r"^(--.*|\\\w+ \w+|SET \w+ = .*;|SELECT pg_catalog\.set_config.*;|)\n", re.MULTILINE)


def dump(store: Store, *options: str) -> str:
    """A database's tables, rows and all else, but for the row that names it."""
    with store.connect() as connection:
        command = [str(bundled_programs() / "pg_dump"), f"--dbname={connection.info.dsn}", "--no-owner", "--inserts"]
    script = subprocess.check_output([*command, "--exclude-table-data=ctg.installation", *options], encoding="utf-8")
    return NOT_SCHEMA.sub("", script)


def render(store: Store) -> str:
    return HEADER + dump(store, *(f"--exclude-table={name}" for name in read_sql_files("views")))


if __name__ == "__main__":
    os.environ.pop("CTGDB_URL", None)
    with tempfile.TemporaryDirectory() as folder, open_database(Path(folder) / "home", access="create") as new:
        upgrade(new.engine)
        Path(str(SNAPSHOT)).write_text(render(new), encoding="utf-8")

"""Keeping a stranger's SQL from running as a superuser unasked.

Even a table's definition can call a function, and a superuser's functions can run programs. So a superuser restores
definitions without --trust only from a backup that the same account wrote, of a database where nobody else made any.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from ...errors import CtgdbError
from ..connection import Connection
from .archive import DEFINITIONS, Manifest
from .definitions import Definition

SHOWN_KEYS = 5

_OTHER_AUTHORS = """
    select from pg_shdepend join pg_database d on d.oid = dbid join pg_roles r on r.oid = refobjid
    where datname = current_database() and deptype = 'o' and classid <> 'pg_default_acl'::regclass
      and rolname <> current_user and not rolsuper
"""
_REACHES_THE_MACHINE = """
    select from pg_roles where pg_has_role(session_user, oid, 'member')
      and (rolsuper or rolname in ('pg_execute_server_program', 'pg_read_server_files', 'pg_write_server_files'))
"""


def remember_if_own(connection: Connection, manifest: Manifest) -> None:
    if not connection.execute(_OTHER_AUTHORS).fetchall():
        with suppress(OSError, RuntimeError):  # an account with no folder of its own restores with --trust
            receipt = _receipt(manifest)
            receipt.parent.parent.mkdir(0o700, parents=True, exist_ok=True)
            receipt.parent.mkdir(0o700, exist_ok=True)
            receipt.touch()


def check_trust(connection: Connection, manifest: Manifest, definitions: list[Definition]) -> None:
    if not definitions or not connection.execute(_REACHES_THE_MACHINE).fetchall():
        return
    with suppress(OSError, RuntimeError):
        if _receipt(manifest).exists():
            return
    keys = list(dict.fromkeys(definition.key for definition in definitions))
    shown = ", ".join(map(repr, keys[:SHOWN_KEYS])) + ", ..." * (len(keys) > SHOWN_KEYS)
    raise CtgdbError(
        f"Nothing was restored. The backup holds SQL that others may have written ({shown}), and here it would run as "
        f"a superuser. If you trust its authors, or have read {DEFINITIONS} in the ZIP file, give --trust. "
        "Or restore with the --url of a role that is no superuser."
    )


def _receipt(manifest: Manifest) -> Path:
    """An empty file, named by the digest of the manifest, which has the checksums of the rows and the definitions."""
    state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state")
    return state / "ctgdb/backups" / hashlib.sha256(manifest.to_json().encode()).hexdigest()

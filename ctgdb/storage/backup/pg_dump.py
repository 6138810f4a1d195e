"""Asking pg_dump for the SQL that makes each object of a database."""

import os
import re
import shutil
import subprocess
from contextlib import suppress
from dataclasses import dataclass

from psycopg.conninfo import make_conninfo

from ...errors import CtgdbError
from ..connection import Connection
from ..embedded.postgres import bundled_programs
from ..statements import comment_offsets

# Owners, rights and tablespaces belong to a server, and a backup moves between servers. --verbose heads each entry.
_OPTIONS = """--schema-only --verbose --no-owner --no-privileges --no-tablespaces --no-security-labels
              --no-publications --no-subscriptions --no-password --encoding=UTF8"""
_HEADER = re.compile(
    r"-- TOC entry (?P<number>\d+) \(class (?P<catalog>\d+) OID (?P<oid>\d+)\)\n"
    r"(?:-- Dependencies: (?P<parent>\d+).*\n)?"
    r"-- Name: (?P<name>.*); Type: (?P<kind>[A-Z ]+); Schema: (?P<schema>.*); Owner: .*\n--\n"
)
_FOOTER = "\n-- Completed on "


@dataclass(frozen=True)
class DumpEntry:
    number: int
    parent: int  # the number of the first entry that this one depends on, or 0
    address: tuple[int, int]  # the OIDs of the object's catalog and of the object; zeros for a comment and the like
    kind: str  # such as TABLE or FK CONSTRAINT
    name: str
    sql: str


def dump_entries(connection: Connection, without: list[str]) -> list[DumpEntry]:
    """As the connection's open transaction sees them, each after what it needs. `without` has tables' quoted names."""
    [(snapshot,)] = connection.execute("select pg_export_snapshot()")
    address = connection.info.get_parameters()
    secret = {name: address.pop(name) for name in ("sslpassword",) if name in address}
    arguments = [*_OPTIONS.split(), f"--snapshot={snapshot}", f"--dbname={make_conninfo(**address)}"]
    arguments += [f"--exclude-table={name}" for name in without]
    # The address already has what the PG* variables said. A password stays out of the process list.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
    environment |= {"PGPASSWORD": connection.info.password, "LC_ALL": "C"}
    problem = "pg_dump cannot be given a key's password" if secret else "there is no pg_dump on the PATH"
    for program in [] if secret else _programs():
        done = subprocess.run([program, *arguments], env=environment, stdin=subprocess.DEVNULL, capture_output=True)
        if done.returncode == 0:
            return _entries(done.stdout.decode())
        said = re.search(r"pg_dump: error: .*", done.stderr.decode(errors="replace"))
        problem = said[0] if said else f"pg_dump exited with {done.returncode}"
    raise CtgdbError(problem)


def _programs() -> list[str]:
    """The bundled pg_dump, then the system's, which may know a newer server or a way to log in that ours does not."""
    found = [shutil.which("pg_dump")]
    with suppress(CtgdbError):
        found.insert(0, str(bundled_programs() / "pg_dump"))
    return list(filter(None, found))


def _entries(script: str) -> list[DumpEntry]:
    headers = list(filter(None, (_HEADER.match(script, offset) for offset in comment_offsets(script))))
    ends = [*(header.start() for header in headers[1:]), script.rindex(_FOOTER)]
    return [
        DumpEntry(
            int(header["number"]),
            int(header["parent"] or 0),
            (int(header["catalog"]), int(header["oid"])),
            header["kind"],
            header["name"] if header["schema"] == "-" else f"{header['schema']}.{header['name']}",
            script[header.end() : end].removesuffix("--\n").strip(),
        )
        for header, end in zip(headers, ends, strict=True)
    ]

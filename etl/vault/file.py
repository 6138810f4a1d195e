"""The vault: a private folder, outside the home, that holds every link from a GUID to a person, a file or a date."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.storage.home import VAULT_FILE

from .connection import Vault
from .schema import FORMAT_VERSION, prepare


def vault_exists(folder: Path) -> bool:
    return (folder / VAULT_FILE).is_file()


@contextmanager
def open_vault(folder: Path, *, dry_run: bool = False) -> Iterator[Vault]:
    """Open the vault for this process alone, making it if need be. A dry run gets a copy in memory."""
    try:
        db = _copy_in_memory(folder) if dry_run else _connect(folder)
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise CtgdbError(f"another ctgdb command is using the vault {folder}; try again when it ends") from None
        raise CtgdbError(f"the vault {folder} cannot be opened: {error}") from None
    with closing(db):
        yield Vault(db, None if dry_run else folder, _prepare(db, folder))


@contextmanager
def scratch_vault() -> Iterator[Vault]:
    """An empty vault in memory, for the ledger of recordings that identify nobody."""
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
        yield Vault(db, None, _prepare(db, Path()))


def _connect(folder: Path) -> sqlite3.Connection:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not vault_exists(folder) and any(folder.iterdir()):
        raise CtgdbError(f"{folder} holds other files and is not a vault; give --vault a new or empty folder")
    folder.chmod(0o700)
    if not vault_exists(folder):
        (folder / VAULT_FILE).touch(mode=0o600)
    db = sqlite3.connect(folder / VAULT_FILE, isolation_level=None, timeout=0.5)
    try:
        db.execute("pragma locking_mode = exclusive")
        db.executescript("begin exclusive; commit")  # in this mode the lock is kept until the process lets go or dies
        # Truncating the journal and zeroing deleted rows leave nothing of a withdrawn mother behind.
        db.executescript("pragma journal_mode = truncate; pragma secure_delete = on; pragma cache_size = -200000")
    except sqlite3.DatabaseError:
        db.close()
        raise
    return db


def _copy_in_memory(folder: Path) -> sqlite3.Connection:
    db = sqlite3.connect(":memory:", isolation_level=None)
    if vault_exists(folder):
        with closing(sqlite3.connect(folder / VAULT_FILE, timeout=0.5)) as source:
            source.execute("select count(*) from sqlite_schema")  # fails on a locked vault, where a backup would wait
            source.backup(db)
    return db


def _prepare(db: sqlite3.Connection, folder: Path) -> str:
    """Make or upgrade the tables, and return the vault's id."""
    db.execute("pragma temp_store = memory")  # sorting must not spill identifiers to the system's temporary folder
    version = db.execute("pragma user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise CtgdbError(f"the vault {folder} was written by a newer ctgdb (format {version}); upgrade ctgdb")
    if version < FORMAT_VERSION:
        prepare(db, version)
    return str(db.execute("select id from vault").fetchone()[0])

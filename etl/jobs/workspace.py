"""What a writing command holds while it runs: the database, the vault and the workers."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.storage.home import MARKER, resolve

from ..load.delivery_format import MANIFEST
from ..load.loader import Loader
from ..records import Origin
from ..vault.file import open_vault, vault_exists
from ..vault.ledger import Ledger
from ..workers.runner import LocalRunner, Runner, available_cores


def vault_folder(vault: Path | None, home: Path | None) -> Path:
    """The vault of --vault or CTGDB_VAULT, else the home's sibling. It may not lie where researchers look."""
    home = resolve(home, None)[0]
    given = vault or os.environ.get("CTGDB_VAULT") or f"{home}-vault"
    folder = Path(os.path.realpath(os.path.expanduser(given)))  # noqa: PTH111 - pathlib raises on an unknown ~user
    shared = any((parent / MARKER).is_file() or (parent / MANIFEST).is_file() for parent in (folder, *folder.parents))
    if shared or overlap(folder, home):
        raise CtgdbError(f"the vault {folder} must lie apart from any home or delivery, which researchers may read")
    return folder


def overlap(one: Path, other: Path) -> bool:
    return one.is_relative_to(other) or other.is_relative_to(one)


@contextmanager
def open_ledger(folder: Path, held: Origin | None = None, *, dry_run: bool = False) -> Iterator[Ledger]:
    """Open a vault, unless it would give the people of a database with the origin `held` a second set of GUIDs."""
    if held and not vault_exists(folder):
        raise CtgdbError(
            f"this database's GUIDs come from a vault, and there is none at {folder}; name it with --vault"
        )
    try:
        with open_vault(folder, dry_run=dry_run) as vault:
            ledger = Ledger(vault)
            if held and held.vault_id != vault.id:
                raise CtgdbError(f"this database's GUIDs come from another vault than {folder}; name it with --vault")
            if held and held.sequence > ledger.sequence():
                raise CtgdbError(f"the vault {folder} is an older copy of the one that built this database")
            yield ledger
    except sqlite3.DatabaseError as error:
        if isinstance(error, sqlite3.IntegrityError | sqlite3.ProgrammingError):
            raise
        raise CtgdbError(f"the vault {folder} could not go on: {error}") from None


def check_same_copy(loader: Loader, ledger: Ledger) -> None:
    """An older copy of the vault that has since read other batches is no longer behind, but lacks the same GUIDs."""
    if loader.origin() and loader.holds_others(ledger.guids()):
        raise CtgdbError(
            "this vault is an older copy of the one that built this database, and has been used since: it lacks some of"
            " the database's GUIDs; name the right one with --vault, or ingest every batch into a new home"
        )


@contextmanager
def open_runner(jobs: int | None, scheduler: str | None, shared: Sequence[Path]) -> Iterator[Runner]:
    """`shared` are the paths that a cluster's workers must be able to see."""
    runner: Runner
    if scheduler:
        from ..workers.cluster import ClusterRunner

        runner = ClusterRunner(scheduler, shared)
    else:
        runner = LocalRunner(jobs or available_cores())
    with closing(runner):
        yield runner


def tidy(loader: Loader, runner: Runner) -> None:
    """End a run that wrote to the database."""
    if runner.lost_a_worker:
        loader.sweep()
    loader.analyze()

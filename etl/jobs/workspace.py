"""What a writing command holds while it runs: the database, the vault and the workers."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.storage.home import MARKER, resolve
from ctgdb.storage.store import open_store, store_exists
from ctgdb.workers.runner import Runner

from ..load.copies import describe_copies
from ..load.delivery_format import MANIFEST
from ..load.loader import Loader
from ..records import Origin
from ..report import Report, count
from ..vault.file import open_vault, vault_exists
from ..vault.history import descends_from
from ..vault.ledger import Ledger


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
def open_ledger(folder: Path, loader: Loader | None = None, *, dry_run: bool = False) -> Iterator[Ledger]:
    """Open a vault, unless it would give the database's people other GUIDs or bring back one who has withdrawn."""
    held = loader.origin() if loader else None
    if held and not vault_exists(folder):
        raise CtgdbError(
            f"this database's GUIDs come from a vault, and there is none at {folder}; name it with --vault"
        )
    try:
        with open_vault(folder, dry_run=dry_run) as vault:
            ledger = Ledger(vault)
            if held and held.vault_id != vault.id:
                raise CtgdbError(f"this database's GUIDs come from another vault than {folder}; name it with --vault")
            if loader and held and _is_older_copy(ledger, loader, held):
                raise CtgdbError(
                    f"the vault {folder} is an older copy of the one that built this database, so it may lack GUIDs or"
                    " withdrawals; name the right one with --vault, or ingest every batch into a new home"
                )
            yield ledger
    except sqlite3.DatabaseError as error:
        if isinstance(error, sqlite3.IntegrityError | sqlite3.ProgrammingError):
            raise
        raise CtgdbError(f"the vault {folder} could not go on: {error}") from None


def open_existing_ledger(
    vault: Path | None, home: Path | None, loader: Loader | None = None
) -> AbstractContextManager[Ledger]:
    if not vault_exists(folder := vault_folder(vault, home)):
        raise CtgdbError(f"there is no vault at {folder}; name it with --vault")
    return open_ledger(folder, loader)


@contextmanager
def open_vault_and_database(
    vault: Path | None, home: Path | None, url: str | None
) -> Iterator[tuple[Ledger, Loader | None]]:
    """To change the vault, and with it the database that it has filled, if there is one."""
    with ExitStack() as stack:
        loader = None
        if store_exists(home, url):
            loader = Loader(stack.enter_context(open_store(home, url, access="write")))
            stack.enter_context(loader.store.exclusive())
        ledger = stack.enter_context(open_existing_ledger(vault, home, loader))
        yield ledger, loader if loader and loader.origin() else None


def _is_older_copy(ledger: Ledger, loader: Loader, held: Origin) -> bool:
    """A state that a vault of format 1 left has no token, and then only missing GUIDs can tell."""
    if not descends_from(held, ledger.history.sequence(), ledger.history.runs()):
        return True
    return not held.run_token and loader.holds_others(ledger.guids())


def finish(loader: Loader, runner: Runner) -> None:
    """End a run that wrote to the database."""
    if runner.lost_a_worker:
        loader.sweep()
    loader.analyze()


def tell_losses(loader: Loader, report: Report) -> None:
    """Say what a run has had to take from the database's users, and where they still have what was removed."""
    if dropped := loader.effects.dropped_annotations:
        report.note(
            f"Dropped {count(dropped, 'annotation')}, as the tracing was removed or its samples or birth time changed."
            " In ctg.annotation_review the reviews to repeat are marked outdated."
        )
    if removed := loader.effects.removed_guids:
        for line in describe_copies(loader.store, removed):
            report.note(line)

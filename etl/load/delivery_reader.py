"""Takes a delivery's tables and tracings into a database. No vault is needed."""

import json
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ctgdb.errors import CtgdbError

from ..clinical.snapshot import read_snapshot
from ..digests import sha256_of
from ..records import Origin, Product, TracingRow
from ..vault.history import Runs, descends_from
from ..vault.ledger import Ledger
from . import delivery_format as form
from .loader import Loader
from .target import Outcome, Target, ToHome, products_of


@dataclass(frozen=True)
class Delivery:
    """Its tables cover all the vault's tracings and births, so they are read only when they are asked for."""

    folder: Path
    origin: Origin
    runs: Runs

    def tracings(self) -> tuple[list[TracingRow], dict[str, tuple[int, str]]]:
        """The rows of all tracings, and the window and checksum of each whose samples are here."""
        rows, files = [], {}
        for batch in form.read_columns(self.folder / form.STATUSES).to_batches(10_000):
            for row in batch.to_pylist():
                rows.append(
                    TracingRow(
                        **{name: row[name] for name in form.ROW_COLUMNS}, warnings=json.loads(row.get("warnings", "{}"))
                    )
                )
                if row["sha256"]:
                    files[str(uuid.UUID(row["trace_guid"]))] = row["window_samples"], row["sha256"]
        return rows, files

    def guids(self, *tables: str) -> list[str]:
        columns = (form.read_columns(self.folder / table, form.KEYS[table]).column(0) for table in tables)
        return [guid for column in columns for guid in column.to_pylist()]


def open_delivery(folder: Path) -> Delivery:
    """Raises CtgdbError unless its tables are whole."""
    manifest = form.read_manifest(folder)
    if manifest.checksums is None:
        raise CtgdbError(f"the delivery {folder} is unfinished; run ctgdb deidentify again")
    for name in sorted({*form.KEYS, *manifest.checksums}):
        if not (folder / name).is_file() or sha256_of(folder / name) != manifest.checksums.get(name):
            raise CtgdbError(f"{folder / name} is missing or damaged; copy the delivery again")
    return Delivery(folder, manifest.origin, manifest.runs)


def check_one_vault(held: Origin | None, deliveries: Sequence[Delivery]) -> None:
    for delivery in deliveries:
        if delivery.origin.vault_id != (held or deliveries[0].origin).vault_id:
            other = "this database's" if held else f"those of {deliveries[0].folder}"
            raise CtgdbError(f"the GUIDs of {delivery.folder} come from another vault than {other}; use another home")


def is_newest(delivery: Delivery, loader: Loader) -> bool:
    """Whether the delivery is at least as new as the database. Refuses one that only seems so."""
    held = loader.origin()
    check_one_vault(held, [delivery])  # an export of the same run may have come first
    if held and held.sequence > delivery.origin.sequence:
        return False
    if held and (
        not descends_from(held, delivery.origin.sequence, delivery.runs)
        or (not held.run_token and loader.holds_others(delivery.guids(*form.KEYS)))
    ):
        raise CtgdbError(
            f"{delivery.folder} comes from an older copy of this database's vault, so it may lack GUIDs or withdrawals;"
            " have it written with the right one, or use another home"
        )
    return True


def load_tables(delivery: Delivery, rows: Sequence[TracingRow], loader: Loader) -> None:
    held = loader.origin()
    with loader.changes() as changes:
        changes.remove(delivery.guids(form.REMOVED))
        changes.enter(rows)
        if not held or held.clinical_revision != delivery.origin.clinical_revision:
            changes.load_clinical(read_snapshot(delivery.folder / form.CLINICAL))
        changes.set_origin(delivery.origin)


class DeliveredTarget(Target):
    """Takes only samples: the delivery's tables have given each tracing its status, its infant and its revision."""

    def __init__(self, loader: Loader, through: str) -> None:
        self.loader, self.sink = loader, ToHome(loader.store.home, through)

    def put(self, ledger: Ledger, touched: set[str], outcomes: Sequence[Outcome]) -> None:
        # A tracing whose samples are stored keeps them if its file has gone bad.
        lacking = self.loader.lacking() if any(outcome.problem for outcome in outcomes) else set()
        problems = {ledger.source(outcome.source_id).name.decode(): outcome.problem for outcome in outcomes}
        failures = [
            Product(trace_guid=guid, first_stage=None, failed_stage="raw", error=problem)
            for guid, problem in problems.items()
            if problem and guid in lacking
        ]
        with self.loader.changes() as changes:
            changes.add([*products_of(outcomes), *failures])

"""Ingests a delivery, which needs no vault."""

import uuid
from dataclasses import dataclass
from pathlib import Path

from ctgdb.errors import CtgdbError

from ..batching import commits
from ..clinical.snapshot import read_snapshot
from ..loader import Loader
from ..readers.formats import read_recording
from ..readers.readout import Unreadable
from ..records import Entry, Origin, Product, describe_crash
from ..report import Report, count
from ..runner import Runner
from ..settings import Settings, name_key
from ..stages.chain import process
from ..stages.raw import make_raw
from . import delivery_format as form
from .digests import sha256_of


@dataclass(frozen=True)
class Delivery:
    folder: Path
    origin: Origin
    entries: list[Entry]  # of all the vault's tracings, those of earlier deliveries too
    files: dict[str, tuple[int, str]]  # the window and checksum of each tracing whose samples are here
    removed: list[str]
    births: int


def open_delivery(folder: Path) -> Delivery:
    """Read the tables, after checking that they are whole."""
    manifest = form.read_manifest(folder)
    if manifest.checksums is None:
        raise CtgdbError(f"the delivery {folder} is unfinished; run ctgdb deidentify again")
    for name in {form.STATUSES, form.REMOVED, form.INFANTS, *manifest.checksums}:
        if not (folder / name).is_file() or sha256_of(folder / name) != manifest.checksums.get(name):
            raise CtgdbError(f"{folder / name} is missing or damaged; copy the delivery again")
    entries, files = [], {}
    for batch in form.read_columns(folder / form.STATUSES).to_batches(10_000):
        for row in batch.to_pylist():
            entries.append(Entry(**{name: row[name] for name in form.ENTRY_COLUMNS}))
            if row["sha256"]:
                files[str(uuid.UUID(row["trace_guid"]))] = row["window_samples"], row["sha256"]
    removed = form.read_columns(folder / form.REMOVED)["trace_guid"].to_pylist()
    births = len(form.read_columns(folder / form.INFANTS, "infant_guid"))
    return Delivery(folder, manifest.origin, entries, files, removed, births)


def check_origin(held: Origin | None, delivery: Delivery) -> None:
    if held and held.vault_id != delivery.origin.vault_id:
        raise CtgdbError(
            f"the GUIDs of {delivery.folder} come from another vault than this database's; use another home"
        )


@dataclass(frozen=True)
class ReadDelivered:
    trace_guid: str
    path: Path
    window_samples: int
    sha256: str
    home: Path
    through: str

    def __call__(self) -> Product:
        try:
            if not self.path.is_file() or sha256_of(self.path) != self.sha256:
                return self.lost("its file in the delivery is missing or damaged")
            # The monitors' names have been through the site's own list already.
            names = form.read_columns(self.path, "Monitor")["Monitor"].unique().to_pylist()
            readout = read_recording(self.path, "tall", Settings(monitors={name_key(name): name for name in names}))
            raw = make_raw(self.trace_guid, readout, 0, self.window_samples)
        except Unreadable as error:
            return self.lost(str(error))
        except Exception as error:
            return self.lost(describe_crash(error))
        return process(raw, self.home, self.through)

    def lost(self, cause: str) -> Product:
        return Product(trace_guid=self.trace_guid, first_stage=None, failed_stage="raw", error=cause)


def ingest_delivery(
    delivery: Delivery, loader: Loader, runner: Runner, report: Report, through: str, *, reread: bool
) -> None:
    """A delivery that is older than the database only supplies samples, so their order does not matter."""
    held = loader.origin()
    check_origin(held, delivery)
    if not held or held.sequence <= delivery.origin.sequence:
        with loader.changes() as changes:
            changes.remove(delivery.removed)
            changes.enter(delivery.entries)
            if not held or held.clinical_revision != delivery.origin.clinical_revision:
                changes.load_clinical(read_snapshot(delivery.folder / form.CLINICAL))
            changes.set_origin(delivery.origin)
    else:
        report.note(f"{delivery.folder} is older than the database, which keeps its clinical tables and statuses.")
    lacking, tasks = loader.lacking(), []
    stored = {
        guid: rest for guid, *rest in loader.fetch("select trace_guid::text, revision::text, status from ctg.tracing")
    }
    for entry in delivery.entries:
        guid = entry.trace_guid
        if guid not in stored:
            continue
        revision, report.statuses[guid] = stored[guid]
        if guid in delivery.files and revision == entry.revision and (reread or guid in lacking):
            path = form.tracing_path(delivery.folder, guid)
            tasks.append(ReadDelivered(guid, path, *delivery.files[guid], loader.store.home, through))
    report.read += len(tasks)
    report.unchanged += len(delivery.files) - len(tasks)
    for products in commits(report.progress(runner.run(tasks), "Reading", len(tasks))):
        with loader.changes() as changes:
            changes.add(products)
        report.made(products)
    if waiting := lacking - {task.trace_guid for task in tasks}:
        report.note(f"The samples of {count(len(waiting), 'linked tracing')} are in another delivery.")

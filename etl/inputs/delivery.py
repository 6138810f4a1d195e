"""Ingests a delivery, which needs no vault."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ctgdb.errors import CtgdbError

from ..clinical.snapshot import read_snapshot
from ..formats.catalog import read_recording
from ..load import delivery_format as form
from ..load.loader import Loader
from ..pipeline.digests import sha256_of
from ..records import Entry, Origin, Product, describe_crash
from ..report import Report, count
from ..settings import Settings, name_key
from ..stages.chain import process
from ..stages.raw import make_raw
from ..tables.unreadable import Unreadable
from ..workers.batching import commits
from ..workers.runner import Runner


@dataclass(frozen=True)
class Delivery:
    """Its tables cover all the vault's tracings and births, so they are read only when its turn comes."""

    folder: Path
    origin: Origin

    def tracings(self) -> tuple[list[Entry], dict[str, tuple[int, str]]]:
        """The entries of all, and the window and checksum of each whose samples are here."""
        entries, files = [], {}
        for batch in form.read_columns(self.folder / form.STATUSES).to_batches(10_000):
            for row in batch.to_pylist():
                entries.append(Entry(**{name: row[name] for name in form.ENTRY_COLUMNS}))
                if row["sha256"]:
                    files[str(uuid.UUID(row["trace_guid"]))] = row["window_samples"], row["sha256"]
        return entries, files

    def guids(self, *tables: str) -> list[str]:
        columns = (form.read_columns(self.folder / table, form.KEYS[table]).column(0) for table in tables)
        return [guid for column in columns for guid in column.to_pylist()]


def open_delivery(folder: Path) -> Delivery:
    """Check that its tables are whole."""
    manifest = form.read_manifest(folder)
    if manifest.checksums is None:
        raise CtgdbError(f"the delivery {folder} is unfinished; run ctgdb deidentify again")
    for name in sorted({*form.KEYS, *manifest.checksums}):
        if not (folder / name).is_file() or sha256_of(folder / name) != manifest.checksums.get(name):
            raise CtgdbError(f"{folder / name} is missing or damaged; copy the delivery again")
    return Delivery(folder, manifest.origin)


def check_one_vault(held: Origin | None, deliveries: Sequence[Delivery]) -> None:
    for delivery in deliveries:
        if delivery.origin.vault_id != (held or deliveries[0].origin).vault_id:
            other = "this database's" if held else f"those of {deliveries[0].folder}"
            raise CtgdbError(f"the GUIDs of {delivery.folder} come from another vault than {other}; use another home")


def _check_origin(loader: Loader, delivery: Delivery) -> None:
    held = loader.origin()
    check_one_vault(held, [delivery])  # an export of the same run may have come first
    if held and held.sequence <= delivery.origin.sequence and loader.holds_others(delivery.guids(*form.KEYS)):
        raise CtgdbError(
            f"{delivery.folder} lacks some of this database's GUIDs, so it comes from an older copy of the vault;"
            " have it written with the right one, or use another home"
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


def describe_delivery(delivery: Delivery, loader: Loader | None, report: Report) -> None:
    """A dry run."""
    if loader:
        _check_origin(loader, delivery)
    entries, files = delivery.tracings()
    report.saw(entry for entry in entries if entry.trace_guid not in report.statuses)  # the newest came first
    report.read += len(files)


def ingest_delivery(
    delivery: Delivery, loader: Loader, runner: Runner, report: Report, through: str, *, reread: bool
) -> None:
    """A delivery that is older than the database only supplies samples, so their order does not matter."""
    _check_origin(loader, delivery)
    held, (entries, files) = loader.origin(), delivery.tracings()
    if not held or held.sequence <= delivery.origin.sequence:
        with loader.changes() as changes:
            changes.remove(delivery.guids(form.REMOVED))
            changes.enter(entries)
            if not held or held.clinical_revision != delivery.origin.clinical_revision:
                changes.load_clinical(read_snapshot(delivery.folder / form.CLINICAL))
            changes.set_origin(delivery.origin)
    else:
        report.note(f"{delivery.folder} is older than the database, which keeps its clinical tables and statuses.")
    lacking, tasks = loader.lacking(), []
    stored = {
        guid: rest for guid, *rest in loader.fetch("select trace_guid::text, revision::text, status from ctg.tracing")
    }
    for entry in entries:
        guid = entry.trace_guid
        if guid not in stored:
            continue
        revision, report.statuses[guid] = stored[guid]
        if guid in files and revision == entry.revision and (reread or guid in lacking):
            path = form.tracing_path(delivery.folder, guid)
            tasks.append(ReadDelivered(guid, path, *files[guid], loader.store.home, through))
    report.read += len(tasks)
    report.unchanged += len(files) - len(tasks)
    for products in commits(report.progress(runner.run(tasks), "Reading", len(tasks))):
        with loader.changes() as changes:
            changes.add(products)
        report.made(products)


def tell_waiting(loader: Loader, report: Report) -> None:
    if waiting := loader.lacking() - report.failed:
        report.note(
            f"The samples of {count(len(waiting), 'linked tracing')} are in no delivery ingested so far. If you have"
            " no other, send the vault's holder the output of: ctgdb verify --list linked_tracings_stored"
        )

"""The patients of data lakes, as sources of the vault's ledger."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..formats.lake.split import LakeSplit, Patient, split_by_patient
from ..pipeline.digests import digest, reading_key, stamp_of
from ..report import Report, count
from ..settings import Settings
from ..vault.ledger import Ledger, Source
from .discover import Batch

SPILL = "spill"


class Lakes:
    """Splits a lake only when one of its patients must be read, and at most once."""

    def __init__(self, ledger: Ledger, spill: Path, report: Report) -> None:
        self.ledger, self.spill, self.report = ledger, spill, report
        self._patients: dict[Path, dict[tuple[bytes, str], Patient]] = {}

    def admit(self, batch: Batch, batch_id: int) -> dict[int, Path]:
        """The batch's lake sources. Files met in its folder before count too, since a patient spans files."""
        if not batch.lake_files:
            return {}
        earlier, old_stamp, problems = self.ledger.lake(batch.folder)
        files = sorted({*batch.lake_files, *filter(Path.is_file, earlier)})
        stamp = digest(list(map(str, files)), stamp_of(files), reading_key(batch.settings))
        with self.ledger.vault.transaction():
            if stamp != old_stamp:
                split = self._split(batch.folder, files, batch.settings)
                problems = [f"{p.path}: {f'row {p.row}: ' if p.row else ''}{p.cause}" for p in split.problems]
                for patient in split.patients:
                    self._admit(patient, batch, batch_id, may_replace=set(earlier) <= set(files))
                self.ledger.set_lake(batch.folder, files, stamp, problems)
            listed = self.ledger.move_lake_sources(batch.folder, batch_id)
        for problem in problems:
            self.report.problem(f"unreadable: {problem}")
        return dict.fromkeys(listed, batch.folder)

    def patient(self, source: Source, folder: Path, settings: Settings) -> Patient | None:
        """None if the lake no longer has this source's rows."""
        if folder not in self._patients:
            self._split(folder, list(filter(Path.is_file, self.ledger.lake(folder)[0])), settings)
        return self._patients[folder].get((source.name, source.content))

    def _split(self, folder: Path, files: list[Path], settings: Settings) -> LakeSplit:
        paths = self.report.progress(files, f"Splitting {count(len(files), 'data-lake file')} by patient", len(files))
        split = split_by_patient(paths, self.spill / str(len(self._patients)), settings)
        self._patients[folder] = {(patient.patient_id.encode(), patient.digest): patient for patient in split.patients}
        return split

    def _admit(self, patient: Patient, batch: Batch, batch_id: int, *, may_replace: bool) -> None:
        """Other rows replace a patient's earlier ones only while every file that those came from is still read."""
        new = Source(
            format="lake", name=patient.patient_id.encode(), content=patient.digest, trace_id=None, batch_id=batch_id
        )
        known = [old for old in self.ledger.sources_named(new.name) if old.format == "lake"]
        here = [old for old in known if may_replace and self.ledger.batch(old.batch_id)[0] == batch.folder]
        source = next((old for old in known if old.content == new.content), here[-1] if here else new)
        source.content, source.batch_id = new.content, batch_id
        self.ledger.save(source)


@contextmanager
def open_lakes(ledger: Ledger, report: Report) -> Iterator[Lakes]:
    """Spilled rows hold calendar times, so they stay in the vault or, on a dry run, in a private temporary folder."""
    spill = ledger.vault.folder / SPILL if ledger.vault.folder else Path(tempfile.mkdtemp(prefix="ctgdb-"))
    try:
        yield Lakes(ledger, spill, report)
    finally:
        shutil.rmtree(spill, ignore_errors=True)

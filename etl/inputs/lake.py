"""A data lake's units are its patients. The workers split only the files that are new, or whose rows are due."""

import os
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count as numbers
from pathlib import Path

from ctgdb.workers.runner import Runner

from ..digests import stamp_of
from ..formats.lake.split import Patient, Piece, Split, SplitFile, content_digest
from ..pipeline.units import Head, Unit
from ..report import Report, count
from ..settings import Settings
from ..vault.lakes import LakeFile, Lakes, Series, pieces_of
from ..vault.ledger import NOT_A_PATH, Location, Source
from ..vault.linker import Linker, reading_key
from .discover import Batch

SPILL = "spill"
_PLACE = NOT_A_PATH + b"lake "


class Lake:
    def __init__(self, linker: Linker, spill: Path, runner: Runner, report: Report) -> None:
        self.linker, self.spill, self.runner, self.report = linker, spill, runner, report
        self.ledger, self.lakes, self._numbers = linker.ledger, Lakes(linker.ledger.vault), numbers()
        self._spilled: dict[tuple[str, Piece], Path] = {}  # by patient

    def units(self, batch: Batch, batch_id: int) -> Iterator[Unit]:
        """Files that were met in the folder before count too, since a patient spans files."""
        if not batch.lake_files:
            return
        files = sorted({*batch.lake_files, *filter(Path.is_file, self.lakes.files(batch.folder))})
        self._take(files, batch.folder, batch_id)
        for path in files:
            for problem in file.problems if (file := self.lakes.file(path)) else ():
                self.report.unreadable(path, problem)
        stranded = set()
        for series in self.lakes.series("folder = ?", os.fsencode(batch.folder)):
            if self.lakes.is_whole(series):
                head = Head("lake", series.patient.encode(), None, content_digest(pieces_of(series)))
                yield Unit(_place(series), batch.folder, head.content, batch_id, head)
            else:
                stranded.add(series.patient)
        if stranded:
            self.report.tables.append(
                f"{count(len(stranded), 'patient')} had rows in data-lake files that are now gone, damaged or replaced."
                " What those rows gave is kept."
            )

    def open(self, sources: Sequence[Source]) -> dict[int, Patient]:
        """Those of the sources whose every piece is still in its file."""
        chosen = {source.id: series for source in sources if (series := self._series_of(source))}
        wanted: dict[Path, set[str]] = defaultdict(set)
        for series in chosen.values():
            for path, piece in series.pieces:
                if path and (series.patient, piece) not in self._spilled:
                    wanted[path].add(series.patient)
        self._split({path: (self._settings_of(path), frozenset(patients)) for path, patients in wanted.items()})
        found = {}
        for source_id, series in chosen.items():
            spills = [self._spilled.get((series.patient, piece)) for piece in pieces_of(series)]
            if all(spills):
                found[source_id] = Patient(tuple(filter(None, spills)))
        return found

    def has_files_of(self, source: Source) -> bool:
        """Whether the source's files are all still as they were read."""
        series = self._series_of(source)
        files = [(path, self.lakes.file(path)) for path, _ in series.pieces if path] if series else []
        return bool(files) and all(file and file.stamp == stamp_of([path]) for path, file in files)

    def _take(self, files: list[Path], folder: Path, batch_id: int) -> None:
        """Split the new and changed files, and record what they hold."""
        settings = self.linker.batch(batch_id)[1].for_reading
        read_as, stamps = reading_key(settings), {path: stamp_of([path]) for path in files}
        known = {path: file for path in {*files, *self.lakes.files(folder)} if (file := self.lakes.file(path))}
        same_bytes = {path for path in files if path in known and known[path].stamp == stamps[path]}
        changed = [path for path in files if path not in same_bytes or known[path].read_as != read_as]
        splits = self._split(dict.fromkeys(changed, (settings, None)))
        with self.ledger.vault.transaction():
            inherited = {path: file for path, file in known.items() if file.stamp is None}
            if inherited:
                self._inherit(folder, inherited, [split for split in splits if split.path in inherited])
            self.lakes.take(folder, [split for split in splits if split.path not in inherited], same_bytes)
            for split in splits:
                self.lakes.set_file(split.path, LakeFile(folder, batch_id, stamps[split.path], read_as, split.problems))
                for note in split.notes:
                    self.report.remark(split.path, note)

    def _inherit(self, folder: Path, files: Mapping[Path, LakeFile], splits: list[Split]) -> None:
        """Give series to the patients that a vault of format 1 has, from the files that it read."""
        self.lakes.take(folder, splits, set())
        intact = len(splits) == len(files) and all(split.problems == files[split.path].problems for split in splits)
        in_folder = "format = 'lake' and name = ? and batch_id in (select id from batch where folder = ?)"
        for series in self.lakes.series("folder = ?", os.fsencode(folder)):
            for source in self.ledger.sources(in_folder, series.patient.encode(), os.fsencode(folder))[-1:]:
                self.ledger.locate(Location(_place(series), source.content, source.content, source.id))
                if not intact and source.content != content_digest(pieces_of(series)):
                    series.pieces.append((None, Piece(0, 0, 0, 0)))  # stands for the rows that are lost
                    self.lakes.save(series)
        for path in files:
            self.lakes.set_file(path, LakeFile(folder, None, "", None, []))

    def _split(self, files: Mapping[Path, tuple[Settings, frozenset[str] | None]]) -> list[Split]:
        tasks = (
            SplitFile(path, settings, self.spill / str(next(self._numbers)), only)
            for path, (settings, only) in files.items()
        )
        doing = f"Splitting {count(len(files), 'data-lake file')} by patient"
        splits = sorted(self.report.progress(self.runner.run(tasks), doing, len(files)), key=lambda split: split.path)
        for split in splits:
            self._spilled |= {(patient, piece): split.spills[patient] for patient, piece in split.pieces.items()}
        return splits

    def _series_of(self, source: Source) -> Series | None:
        for location in self.ledger.locations(source.id):
            for series in self.lakes.series("id = ?", int(location.place.removeprefix(_PLACE))):
                if self.lakes.is_whole(series) and content_digest(pieces_of(series)) == source.content:
                    return series
        return None

    def _settings_of(self, path: Path) -> Settings:
        file = self.lakes.file(path)
        assert file and file.batch_id
        return self.linker.batch(file.batch_id)[1].for_reading


def _place(series: Series) -> bytes:
    return _PLACE + str(series.id).encode()


@contextmanager
def open_lake(linker: Linker, runner: Runner, report: Report) -> Iterator[Lake]:
    """Spilled rows hold calendar times, so they stay in the vault or, on a dry run, in a private temporary folder."""
    vault = linker.ledger.vault
    spill = vault.folder / SPILL if vault.folder else Path(tempfile.mkdtemp(prefix="ctgdb-"))
    spill.mkdir(mode=0o700, exist_ok=True)
    try:
        yield Lake(linker, spill, runner, report)
    finally:
        shutil.rmtree(spill, ignore_errors=True)

"""An identified batch: its tables go to the register, and its tracing files and lake patients are its units."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

from ..digests import content_of, stamp_of
from ..formats.catalog import recognise
from ..pipeline.units import File, Head, Input, Readable, Skip, Unit
from ..report import Report, count
from ..settings import Settings
from ..tables.table import table_stem
from ..vault.ledger import Ledger, Source
from ..vault.linker import Linker, Rules
from ..vault.register.report import RegisterReport
from ..vault.register.update import update_register
from .discover import Batch
from .lake import Lake

NOT_ONLY_TRACINGS = (".txt", ".xlsx", ".xlsm", ".xls")  # these may be notes, unless their head shows otherwise


class Export(Input):
    def __init__(self, batch: Batch, linker: Linker, lake: Lake, report: Report) -> None:
        self.batch, self.folder, self.linker, self.lake, self.report = batch, batch.folder, linker, lake, report

    def read_tables(self) -> None:
        """Bring the register up to date, and the links that it bears on, in one transaction."""
        ledger, batch = self.linker.ledger, self.batch
        with ledger.vault.transaction():
            tables = update_register(ledger.vault, batch.folder, batch.settings)
            rules = Rules(batch.settings, tables.date_order, batch.has_births)
            self.batch_id = ledger.batch_id(batch.folder, rules.to_json())
            relinked = self.linker.relink_those_of(tables.touched.mothers, tables.touched.traces, batch.folder)
        self.has_new_links = bool(relinked)
        _tell(self.report, tables, batch.folder)
        self.report.recount(relinked, ledger.rows(relinked))

    def units(self) -> Iterator[Unit]:
        for path in self.batch.files:
            look = partial(_look, path, self.batch.folder, self.batch.settings)
            yield Unit(os.fsencode(path), path, stamp_of([path]), self.batch_id, look)
        yield from self.lake.units(self.batch, self.batch_id)

    def open(self, sources: Sequence[Source], listed: Mapping[int, Unit]) -> Mapping[int, Readable]:
        found: dict[int, Readable] = dict(self.lake.open([source for source in sources if source.format == "lake"]))
        for source in sources:
            if source.format != "lake":
                path = listed[source.id].path if source.id in listed else _find_file(self.linker.ledger, source)
                found |= {source.id: File(path, source.format)} if path else {}
        return found


def _look(path: Path, folder: Path, settings: Settings) -> Head | Skip:
    """A table in tracings/ counts as a GE file even if it does not look like one, so that reading it says why not."""
    kind, stem = recognise(path, settings), table_stem(path)
    is_ge = kind is not None and kind.format == "ge"
    if not is_ge:
        if kind and kind.name:
            return Skip(f"a {kind.format} file: an export holds only GE and data-lake recordings")
        in_tracings = path.relative_to(folder).parts[0].lower() == "tracings"
        if not in_tracings or stem is None or path.suffix.lower() in NOT_ONLY_TRACINGS:
            return Skip()
    return Head("ge", os.fsencode(stem or path.stem), kind.trace_id if kind and is_ge else None, content_of([path]))


def _find_file(ledger: Ledger, source: Source) -> Path | None:
    """Where the file of an earlier batch still is."""
    for location in ledger.locations(source.id):
        path = location.path if location.content == source.content else None
        if path and path.is_file() and (stamp_of([path]) == location.stamp or content_of([path]) == source.content):
            return path
    return None


def _tell(report: Report, tables: RegisterReport, folder: Path) -> None:
    for name, counts in tables.counts.items():
        fates = ", ".join(f"{number:,} {fate}" for fate, number in asdict(counts).items() if number and fate != "read")
        report.tables.append(f"{name}: {count(counts.read, 'row')} read{f': {fates}' if fates else ''}")
        if unknown := tables.unknown_columns.get(name):
            report.tables.append(f"{name}: unknown columns, not stored: {', '.join(unknown)}")
    for name in tables.unknown_files:
        report.skip(folder / "clinical" / name, "named after no clinical table")
    for problem in tables.problems:
        report.note(problem)
    rejected = any(counts.rejected for counts in tables.counts.values())
    if rejected and tables.rejects_path:
        report.tables.append(f"The rejected rows are listed in {tables.rejects_path}")
    report.problems += rejected or tables.failed

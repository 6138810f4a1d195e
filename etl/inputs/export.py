"""An identified batch: its tables go to the register, and its tracing files and lake patients are its units."""

import os
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

from ctgdb.errors import CtgdbError

from ..digests import content_of, stamp_of
from ..formats.catalog import files_of, is_companion
from ..pipeline.units import Input, Readable, Unit
from ..report import Report, count
from ..tables.files import members, on_disk
from ..vault.ledger import Source
from ..vault.linker import TRACINGS, Linker, Rules
from ..vault.register.files import matching
from ..vault.register.report import RegisterReport
from ..vault.register.sites import NAME_IT
from ..vault.register.update import update_register
from ..vault.sites import batches_of_other_sites, move_sources
from .discover import Batch
from .export_files import ExportFile, look
from .lake import Lake


class Export(Input):
    def __init__(self, batch: Batch, linker: Linker, lake: Lake, report: Report) -> None:
        self.batch, self.folder, self.linker, self.lake, self.report = batch, batch.folder, linker, lake, report

    def read_tables(self) -> None:
        """Bring the register up to date, and the links that it bears on, in one transaction."""
        ledger, batch = self.linker.ledger, self.batch
        with ledger.vault.transaction():
            tables = update_register(ledger.vault, batch.folder, batch.settings)
            if tables.moved:
                move_sources(self.linker, tables.moved)
            self._check_one_site()
            rules = Rules(batch.settings, tables.date_order, batch.has_births)
            self.batch_id = ledger.batch_id(batch.folder, rules.to_json())
            relinked = self.linker.relink_those_of(tables.touched.mothers, tables.touched.traces, batch.folder)
        self.has_new_links = bool(relinked)
        _tell(self.report, tables, batch.folder)
        self.report.recount(relinked, ledger.rows(relinked))

    def _check_one_site(self) -> None:
        """A folder's files may change site only where no woman could be mistaken for another, or brought back."""
        linker, folder = self.linker, self.batch.folder
        others = batches_of_other_sites(linker, folder, self.batch.settings.site)
        for source, mother in linker.with_mothers(linker.ledger.source_ids("batch_id", others)):
            if (mother.withdrawn or self.batch.has_births) and self._is_here(source):
                site = linker.rules(source).settings.site
                raise CtgdbError(
                    f"{folder} still holds tracings read {f'for the site {site}' if site else 'with no site'}."
                    " Give each site a folder of its own" + f"; if it is the same hospital, {NAME_IT}" * (not site)
                )

    def _is_here(self, source: Source) -> bool:
        if source.format == "lake":
            return self.lake.has_files_of(source)
        path = _find_file(self.linker, source)
        return path is not None and path.is_relative_to(self.batch.folder)

    def units(self) -> Iterator[Unit]:
        folder, settings = self.batch.folder, self.linker.batch(self.batch_id)[1].for_reading
        named = set(matching(folder, settings.table(TRACINGS).files))
        for file in self.batch.files:
            is_tracing = file in named or (not named and file.relative_to(folder).parts[0].lower() == TRACINGS)
            for path in self._unpacked(file):
                stamp = stamp_of(files_of(path, settings))
                yield Unit(os.fsencode(path), path, stamp, self.batch_id, partial(look, path, settings, is_tracing))
        yield from self.lake.units(self.batch, self.batch_id)

    def _unpacked(self, file: Path) -> list[Path]:
        """The file itself or, if it is a zip of several files, its members."""
        if file.suffix.lower() != ".zip":
            return [file]
        ledger, place = self.linker.ledger, os.fsencode(file)
        as_one = ledger.locations_at(place)
        if as_one and as_one[0].stamp == stamp_of([file]):
            return [file]
        if (paths := members(file)) != [file]:
            for at in as_one:  # a zip that was too damaged to list is now whole
                if not ledger.source(at.source_id).labors:
                    with ledger.vault.transaction():
                        ledger.drop(at.source_id)
            return [path for path in paths if not is_companion(path)]
        if ledger.has_locations_under(place) and not zipfile.is_zipfile(file):
            self.report.unreadable(file, "the zip archive is damaged or cut short", kept=True)
            return []
        return [file]

    def open(self, sources: Sequence[Source], listed: Mapping[int, Unit]) -> Mapping[int, Readable]:
        found: dict[int, Readable] = dict(self.lake.open([source for source in sources if source.format == "lake"]))
        for source in sources:
            if source.format != "lake":
                path = listed[source.id].path if source.id in listed else _find_file(self.linker, source)
                found |= {source.id: ExportFile(path, source.format)} if path else {}
        return found


def _find_file(linker: Linker, source: Source) -> Path | None:
    """Where the file of an earlier batch still is."""
    settings = linker.rules(source).for_reading
    for location in linker.ledger.locations(source.id):
        path = location.path if location.content == source.content else None
        if path and on_disk(path).is_file():
            files = files_of(path, settings)
            if stamp_of(files) == location.stamp or content_of(files) == source.content:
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
    if (rejected or tables.bad_cells) and tables.rejects_path:
        report.tables.append(f"The rejected rows and cells are listed in {tables.rejects_path}")
    report.problems += rejected or tables.failed

"""Takes an identified batch through the vault to a target: a database, a delivery, or nothing.

Each step commits files first, then the vault, then the target. So whatever an interrupted run left, the next one finds
the vault ahead of the target and makes up the difference.
"""

import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..formats.lake.split import Patient
from ..formats.readout import EMPTIED
from ..inputs.discover import Batch
from ..inputs.lake import Lakes
from ..load.targets import Target
from ..report import Report, count
from ..vault.ledger import Ledger, Source
from ..vault.link.linker import Linker, Rules
from ..vault.link.parts import new_seed
from ..vault.mrn import mask_mrns
from ..vault.register.update import all_mrns, update_register
from ..workers.batching import commits
from ..workers.runner import Runner
from .admit import admit_files, find_file, same_tracing
from .digests import digest, reading_key
from .read import Outcome, ReadSource

MOST_MISSING_LISTED = 20  # of each batch
CRASHED = "crashed"  # what a source is read as when reading must be tried again


class BatchRun:
    def __init__(
        self, ledger: Ledger, lakes: Lakes, target: Target, runner: Runner, report: Report, *, reread: bool
    ) -> None:
        self.ledger, self.lakes, self.target, self.runner, self.report = ledger, lakes, target, runner, report
        self.linker, self.reread = Linker(ledger), reread
        self.listed: dict[int, Path] = {}  # the batch's sources
        self.lacking: set[str] = set()  # the linked tracings whose samples the target has not got

    def run(self, batch: Batch) -> None:
        tables = update_register(self.ledger.vault, batch.folder, batch.settings)
        self.report.mask = partial(mask_mrns, known=all_mrns(self.ledger.vault), rule=batch.settings.mrn)
        self.report.register(tables, batch.folder)
        batch_id = self.ledger.batch_id(
            batch.folder, Rules(batch.settings, tables.date_order, batch.has_births).to_json()
        )
        self.listed = admit_files(self.ledger, batch, batch_id, self.report) | self.lakes.admit(batch, batch_id)
        self._tell(self.linker.relink_all(batch.folder))
        self.target.catch_up(self.ledger)
        self.lacking = self.target.lacking(self.ledger)
        due = self._due(batch.folder)
        self.report.read += len(due)
        while due:  # a second round is for files whose head did not show whose they are
            due = self._read(due)

    def _due(self, folder: Path) -> list[int]:
        """The sources to read, in an order that tells nothing about them."""
        due = []
        missing: dict[Path, list[Source]] = defaultdict(list)  # by the folder of their batch
        concerned: set[str] = set()
        for source in self.ledger.all_sources():
            assert source.id
            listed, relinked = source.id in self.listed, source.relinked_by == os.fsencode(folder)
            if not (listed or relinked or (self.target.cumulative and self.lacking)):
                continue
            parts = self.ledger.parts(source.id)
            if listed or relinked:
                concerned.update(part.trace_guid for part in parts)
            wanted = any(part.trace_guid in self.lacking for part in parts)
            if not (wanted or (listed and (self.reread or source.read_as != self._read_as(source)))):
                self.report.unchanged += listed
                if listed and source.problem and parts:
                    self._unreadable(source)
            elif self._place(source):
                due.append((source.content, source.id))
            else:
                missing[self.linker.batch_of(source)[0]].append(source)
                self.report.problems += listed or relinked  # another batch's gap is told, but is not this run's fault
        for earlier, sources in missing.items():
            self._tell_missing(earlier, sources)
        self._tell(concerned)
        return [source_id for _, source_id in sorted(due)]

    def _tell_missing(self, folder: Path, sources: list[Source]) -> None:
        """A data lake's patients are only counted, as their names are MRNs."""
        files = [source for source in sources if source.format != "lake"]
        for source in files[:MOST_MISSING_LISTED]:
            self.report.note(f"not found: {self.report.mask(str(self._path(source)))}")
        self.report.note(
            f"The samples of {count(len(sources), 'source')} of the batch {self.report.mask(str(folder))} are missing:"
            " each is linked to a birth, but its file has moved or changed."
            " Run this command on that batch, wherever it is now, with the same vault."
        )

    def _read(self, due: list[int]) -> list[int]:
        again = []
        for outcomes in commits(self.report.progress(self.runner.run(self._tasks(due)), "Reading", len(due))):
            touched: set[str] = set()
            with self.ledger.vault.transaction():
                for outcome in outcomes:
                    source = self.ledger.source(outcome.source_id)
                    if outcome.trace_id != source.trace_id:
                        source.trace_id = outcome.trace_id
                        again.append(self.ledger.save(source))
                    else:
                        touched |= self._record(source, outcome)
            products = [product for outcome in outcomes for product in outcome.products]
            self.target.put(self.ledger, touched, products)
            self.report.made(products)
            self._tell(touched)
        return again

    def _tasks(self, due: list[int]) -> Iterator[ReadSource]:
        for source_id in due:
            source, parts = self.ledger.source(source_id), self.ledger.parts(source_id)
            if place := self._place(source):
                yield ReadSource(
                    source_id=source_id,
                    place=place,
                    settings=self.linker.batch_of(source)[1].for_reading,
                    trace_id=source.trace_id,
                    subject=self.linker.subject(source),
                    parts=parts,
                    held=[part for part in parts if part.trace_guid not in self.lacking],
                    renew=source.read_as != self._read_as(source) or (self.reread and source_id in self.listed),
                    seed=new_seed(),
                    sink=self.target.sink,
                )

    def _record(self, source: Source, outcome: Outcome) -> set[str]:
        if source.labors and not (outcome.labors or outcome.problem):
            outcome = replace(outcome, problem=EMPTIED, parts=None)
        source.problem = outcome.problem
        source.read_as = CRASHED if outcome.crashed else self._read_as(source)
        if outcome.parts is not None:
            source.labors, source.ignored_rows = outcome.labors, outcome.ignored_rows
        source_id = self.ledger.save(source)
        if source.problem:
            self._unreadable(source)
        if not source.labors and (whole := self._whole_copy(source)):
            touched = self.ledger.set_parts(source_id, [])
            self.ledger.merge(source_id, whole)
            return touched
        if outcome.parts is None:
            return self.linker.relink(source) | {part.trace_guid for part in self.ledger.parts(source_id)}
        return self.ledger.set_parts(source_id, outcome.parts)

    def _whole_copy(self, source: Source) -> int | None:
        """A damaged file adds nothing if another batch had it whole, just as a whole one replaces it later."""
        others = (other for other in self.ledger.sources_named(source.name) if other.id not in self.listed)
        return next((other.id for other in others if other.labors and same_tracing(source, other)), None)

    def _read_as(self, source: Source) -> str:
        """A date order that was only inferred cannot change a readable file, but may rescue an unreadable one."""
        rules = self.linker.batch_of(source)[1]
        return digest(source.content, reading_key(rules.for_reading if source.problem else rules.settings))

    def _place(self, source: Source) -> Path | Patient | None:
        if source.format == "lake":
            folder, rules = self.linker.batch_of(source)
            return self.lakes.patient(source, folder, rules.for_reading)
        return self.listed.get(source.id or 0) or find_file(self.ledger, source)

    def _path(self, source: Source) -> Path:
        assert source.id
        last = [location.path for location in self.ledger.locations(source.id)]
        return self.listed.get(source.id) or next(iter(last), self.linker.batch_of(source)[0])

    def _unreadable(self, source: Source) -> None:
        whose = "a patient: " if source.format == "lake" else ""
        self.report.unreadable(self._path(source), f"{whose}{source.problem}", kept=bool(source.labors))

    def _tell(self, guids: set[str]) -> None:
        for guid in guids:
            self.report.statuses.pop(guid, None)
        self.report.saw(self.ledger.entries(guids))

"""The pipeline: list an input's units, admit them to the ledger, read those that are due, and commit the results.

Each commit writes the files first, then the ledger, then the target. So whatever an interrupted run left, the next one
finds the ledger ahead of the target and makes up the difference.
"""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ctgdb.workers.batching import commits
from ctgdb.workers.runner import Runner

from ..formats.readout import EMPTIED
from ..load.target import Outcome, Target, products_of
from ..report import Report, count
from ..vault.ledger import Source
from ..vault.link.tracings import new_seed
from .admit import Admission, same_tracing
from .read import Read
from .time_zone import mark_wrong_time_zone
from .units import Input, Readable, Unit

MOST_MISSING_LISTED = 20  # of each batch
CRASHED = "crashed"  # what a source is read as when reading must be tried again


class Pipeline:
    def __init__(self, given: Input, target: Target, runner: Runner, report: Report, *, reread: bool) -> None:
        self.given, self.target, self.runner, self.report, self.reread = given, target, runner, report, reread
        self.linker, self.ledger = given.linker, given.linker.ledger
        self.listed: Mapping[int, Unit] = {}  # the input's sources
        self.lacking: set[str] = set()  # the linked tracings whose samples the target has not got

    def run(self) -> None:
        admission = Admission(self.given, self.report)
        admission.run(self.runner)
        self.listed = admission.listed
        self._count(admission.relinked)
        self.target.catch_up(self.ledger)
        self.lacking = self.target.lacking(self.ledger) | self.ledger.unread()
        found = self._open(self._due())
        self.report.read += (found_any := len(found))
        while found:  # a second round is for the files whose head did not show whose they are
            outcomes = self.report.progress(self.runner.run(self._tasks(found)), "Reading", len(found))
            again = [source_id for group in commits(outcomes) for source_id in self._commit(group)]
            found = {source_id: found[source_id] for source_id in again}
        if self.given.folder and (found_any or self.given.has_new_links):
            self._check_time_zone()

    def _check_time_zone(self) -> None:
        with self.ledger.vault.transaction():
            touched = mark_wrong_time_zone(self.linker, self.listed)
        if touched:
            self.target.put(self.ledger, touched, [])
            self._count(touched)

    def _due(self) -> list[Source]:
        """The sources to read: the input's own that changed, and any whose samples the target lacks."""
        due, concerned = {}, set()
        for source in self._own_sources():
            guids = {tracing.trace_guid for tracing in self.ledger.tracings(source.id)}
            concerned |= guids
            if self._has_changed(source) or not guids.isdisjoint(self.lacking):
                due[source.id] = source
            elif source.id in self.listed:
                self.report.unchanged += 1
                if source.problem and guids:
                    self._unreadable(source)
        self._count(concerned)
        if self.target.cumulative:
            due |= {source.id: source for source in self.ledger.sources_of(self.lacking - concerned)}
        return sorted(due.values(), key=lambda source: source.content)  # an order that tells nothing about them

    def _own_sources(self) -> Iterator[Source]:
        """Those that the input lists, and those of other batches that its tables have linked anew."""
        yield from map(self.ledger.source, self.listed)
        if self.given.folder:
            relinked = self.ledger.sources("relinked_by = ?", os.fsencode(self.given.folder))
            yield from (source for source in relinked if source.id not in self.listed)

    def _has_changed(self, source: Source) -> bool:
        return source.id in self.listed and (self.reread or source.read_as != self.linker.read_as(source))

    def _open(self, due: Sequence[Source]) -> dict[int, Readable]:
        found = self.given.open(due, self.listed)
        missing: dict[Path, list[Source]] = defaultdict(list)  # by the folder of their batch
        for source in due:
            if source.id not in found:
                missing[self.linker.batch(source.batch_id)[0]].append(source)
                is_own = source.id in self.listed or source.relinked_by == os.fsencode(self.given.folder or "")
                self.report.problems += is_own  # another batch's gap is told, but is not this run's fault
        for folder, sources in missing.items():
            # A data lake's patients are only counted, as their names are MRNs.
            for source in [source for source in sources if source.format != "lake"][:MOST_MISSING_LISTED]:
                self.report.note(f"not found: {self.report.mask(str(self._path(source)))}")
            self.report.note(
                f"The samples of {count(len(sources), 'source')} of the batch {self.report.mask(str(folder))} are"
                " missing: each is linked to a birth, but its file has moved or changed."
                " Run this command on that batch, wherever it is now, with the same vault."
            )
        return {source.id: found[source.id] for source in due if source.id in found}

    def _tasks(self, found: Mapping[int, Readable]) -> Iterator[Read]:
        for source_id, samples in found.items():
            source, tracings = self.ledger.source(source_id), self.ledger.tracings(source_id)
            held = [tracing for tracing in tracings if tracing.is_read and tracing.trace_guid not in self.lacking]
            yield Read(
                source_id=source_id,
                samples=samples,
                settings=self.linker.rules(source).for_reading,
                trace_id=source.trace_id,
                subject=self.linker.subject(source, self.linker.mrn(source)),
                tracings=tracings,
                held=[] if self._has_changed(source) else held,
                own_guid=None if tracings else self.linker.own_guid(source),
                seed=new_seed(),
                sink=self.target.sink_for(is_alone=self.given.is_alone(source)),
            )

    def _commit(self, outcomes: Sequence[Outcome]) -> list[int]:
        """Returns the sources that turned out to have another Trace Identifier, and must be read again."""
        touched, again = set[str](), []
        with self.ledger.vault.transaction():
            for outcome in outcomes:
                source = self.ledger.source(outcome.source_id)
                if outcome.trace_id != source.trace_id:
                    source.trace_id = outcome.trace_id
                    again.append(self.ledger.save(source))
                else:
                    touched |= self._record(source, outcome)
        self.target.put(self.ledger, touched, outcomes)
        self.report.made(products_of(outcomes))
        self._count(touched)
        return again

    def _record(self, source: Source, outcome: Outcome) -> set[str]:
        if source.labors and not (outcome.labors or outcome.problem):
            outcome = replace(outcome, problem=EMPTIED, tracings=None)
        before = self.ledger.tracings(source.id), source.problem, source.ignored_rows
        source.problem, source.mrn = outcome.problem, self.linker.mrn(source)
        source.read_as = CRASHED if outcome.crashed else self.linker.read_as(source)
        if outcome.tracings is not None:
            source.labors, source.ignored_rows = outcome.labors, outcome.ignored_rows
        self.ledger.save(source)
        self.ledger.set_sketches(outcome.sketches)
        if source.problem:
            self._unreadable(source)
        if not source.labors and (whole := self._whole_copy(source)):
            touched = self.ledger.set_tracings(source.id, [])
            self.ledger.merge(source.id, whole)
            return touched
        if outcome.tracings is None and not source.labors and (relinked := self.linker.relink(source)):
            return relinked
        tracings = before[0] if outcome.tracings is None else outcome.tracings  # a file that went bad keeps its own
        if before == (tracings, source.problem, source.ignored_rows):
            return {tracing.trace_guid for tracing in tracings}
        return self.ledger.set_tracings(source.id, tracings, before[0])

    def _whole_copy(self, source: Source) -> int | None:
        """A damaged file adds nothing if another batch had it whole, just as a whole one replaces it later."""
        others = [] if self.given.is_public else same_tracing(self.ledger, source.name, source.trace_id)
        return next((other.id for other in others if other.labors and other.id not in self.listed), None)

    def _path(self, source: Source) -> Path:
        if source.id in self.listed:
            return self.listed[source.id].path
        paths = (location.path for location in self.ledger.locations(source.id) if location.path)
        return next(paths, self.linker.batch(source.batch_id)[0])

    def _unreadable(self, source: Source) -> None:
        whose = "a patient: " if source.format == "lake" else ""
        self.report.unreadable(self._path(source), f"{whose}{source.problem}", kept=bool(source.labors))

    def _count(self, guids: Iterable[str]) -> None:
        self.report.recount(guids, self.ledger.rows(guids))

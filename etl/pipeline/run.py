"""The pipeline: list an input's units, admit them to the ledger, read those that are due, and commit the results.

Each commit writes the files first, then the ledger, then the target. So whatever an interrupted run left, the next one
finds the ledger ahead of the target and makes up the difference.
"""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from ctgdb.workers.batching import batched, commits
from ctgdb.workers.runner import Runner

from ..formats.readout import EMPTIED, EMPTY
from ..load.target import Outcome, Target, products_of
from ..report import Report, count
from ..vault.ledger import Source
from ..vault.link.rules import Subject
from ..vault.link.tracings import Tracing, new_seed
from .admit import Admission, same_tracing
from .read import Read, Wanted
from .time_zone import mark_wrong_time_zone
from .units import Head, Identity, Input, Readable, Unit

MOST_MISSING_LISTED = 20  # of each batch
TASKS_AT_ONCE = 200  # are prepared, which costs the main process far less than each by itself
CRASHED = "crashed"  # what a source is read as when reading must be tried again


class Pipeline:
    def __init__(self, given: Input, target: Target, runner: Runner, report: Report, *, reread: bool) -> None:
        self.given, self.target, self.runner, self.report, self.reread = given, target, runner, report, reread
        self.linker, self.ledger = given.linker, given.linker.ledger
        self.listed: Mapping[int, Unit] = {}  # the input's sources
        self.lacking: set[str] = set()  # the linked tracings whose samples the target has not got

    def run(self) -> None:
        admission = Admission(self.given, self.runner, self.report)
        admission.run()
        self.listed = admission.listed
        self._catch_up(admission)
        due = self._due()
        if mistaken := self._read(due, check=True):
            due = list(map(self.ledger.source, admission.look_again(mistaken)))
            self.report.read -= len(mistaken)
            self._catch_up(admission)
            self._read(due, check=False)
        if self.given.folder and (due or self.given.has_new_links):
            self._check_time_zone(self.given.folder)

    def _catch_up(self, admission: Admission) -> None:
        self._count(admission.relinked)
        self.target.catch_up(self.ledger)
        self.lacking = self.target.lacking(self.ledger) | self.ledger.unread()

    def _read(self, due: Sequence[Source], *, check: bool) -> list[int]:
        """Returns a source of each file that turned out to hold other patients than its head showed."""
        files: dict[Readable, list[int]] = defaultdict(list)
        for source_id, samples in self._open(due).items():
            files[samples].append(source_id)
        tasks = chain.from_iterable(self._tasks(chunk, check) for chunk in batched(files.items(), TASKS_AT_ONCE))
        mistaken = []
        for results in commits(self.report.progress(self.runner.run(tasks), "Reading", len(files))):
            outcomes = list(chain.from_iterable(results))
            self.report.read += len(outcomes)
            mistaken += [outcome.source_id for outcome in outcomes if outcome.holds_others]
            self._commit([outcome for outcome in outcomes if not outcome.holds_others])
        return mistaken

    def _check_time_zone(self, folder: Path) -> None:
        with self.ledger.vault.transaction():
            touched = mark_wrong_time_zone(self.linker, folder)
        if touched:
            self.target.put(self.ledger, touched, [])
            self._count(touched)

    def _due(self) -> list[Source]:
        """The sources to read: the input's own that changed, and any whose samples the target lacks."""
        due, concerned = {}, set()
        for source, guids in self._own_sources():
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

    def _own_sources(self) -> Iterator[tuple[Source, set[str]]]:
        """Those that the input lists or that its tables have linked anew, each with its tracings' GUIDs."""
        relinked = self.ledger.relinked_by(self.given.folder) if self.given.folder else []
        for page in self.ledger.pages({*self.listed, *relinked}):
            tracings = self.ledger.tracings_of([source.id for source in page])
            yield from ((source, {tracing.trace_guid for tracing in tracings[source.id]}) for source in page)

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

    def _tasks(self, files: list[tuple[Readable, list[int]]], check: bool) -> list[Read]:
        ids = [source_id for _, source_ids in files for source_id in source_ids]
        sources, tracings = list(chain.from_iterable(self.ledger.pages(ids))), self.ledger.tracings_of(ids)
        subjects = self.linker.subjects(sources, self.linker.mrns(sources))
        by_id = {source.id: source for source in sources}
        wanted = {s.id: self._wanted(s, subject, tracings[s.id]) for s, subject in zip(sources, subjects, strict=True)}
        return [
            Read(
                samples=samples,
                settings=self.linker.rules(by_id[source_ids[0]]).for_reading,
                sources=[wanted[source_id] for source_id in source_ids],
                expected=self._expected(source_ids[0], by_id) if check else None,
            )
            for samples, source_ids in files
        ]

    def _expected(self, source_id: int, at_hand: Mapping[int, Source]) -> frozenset[Identity] | None:
        """Whom the ledger takes a source's file to hold, unless that is certain."""
        if not (unit := self.listed.get(source_id)) or isinstance(unit.head, Head):
            return None
        ids = (at.source_id for at in self.ledger.locations_at(unit.place))
        return frozenset((s.trace_id, s.stated_mrn) for s in (at_hand.get(i) or self.ledger.source(i) for i in ids))

    def _wanted(self, source: Source, subject: Subject, tracings: list[Tracing]) -> Wanted:
        held = [tracing for tracing in tracings if tracing.is_read and tracing.trace_guid not in self.lacking]
        return Wanted(
            id=source.id,
            identity=(source.trace_id, source.stated_mrn),
            subject=subject,
            settings=self.linker.rules(source).settings,
            tracings=tracings,
            held=[] if self._has_changed(source) else held,
            own_guid=None if tracings else self.linker.own_guid(source),
            seed=new_seed(),
            sink=self.target.sink_for(is_alone=self.given.is_alone(source)),
        )

    def _commit(self, outcomes: Sequence[Outcome]) -> None:
        touched: set[str] = set()
        with self.ledger.vault.transaction():
            for outcome in outcomes:
                touched |= self._record(self.ledger.source(outcome.source_id), outcome)
        self.target.put(self.ledger, touched, outcomes)
        self.report.made(products_of(outcomes))
        self._count(touched)

    def _record(self, source: Source, outcome: Outcome) -> set[str]:
        if source.labors and not (outcome.labors or outcome.problem):
            outcome = replace(outcome, problem=EMPTIED, tracings=None)
        before = self.ledger.tracings(source.id), source.problem, source.ignored_rows
        source.problem = outcome.problem
        source.read_as = CRASHED if outcome.crashed else self.linker.read_as(source)
        if outcome.tracings is not None:
            source.labors, source.ignored_rows = outcome.labors, outcome.ignored_rows
        self.ledger.save(source)
        self.ledger.set_sketches(outcome.sketches)
        if source.problem:
            self._unreadable(source)
        for note in outcome.notes + [EMPTY] * (not source.problem and not outcome.labors):
            self.report.remark(self._path(source), note)
        if not source.labors and (whole := self._whole_copy(source)):
            return self.ledger.drop(source.id, heir=whole)
        if outcome.tracings is None and not source.labors and (relinked := self.linker.relink([source.id])):
            return relinked
        tracings = before[0] if outcome.tracings is None else outcome.tracings  # a file that went bad keeps its own
        if before == (tracings, source.problem, source.ignored_rows):
            return {tracing.trace_guid for tracing in tracings}
        return self.ledger.set_tracings(source.id, tracings, before[0])

    def _whole_copy(self, source: Source) -> int | None:
        """A damaged file adds nothing if another batch had it whole, just as a whole one replaces it later."""
        others = [] if self.given.is_public else same_tracing(self.ledger, source.name, source.trace_id)
        site = self.linker.rules(source).settings.site
        whole = (other for other in others if other.labors and other.id not in self.listed)
        return next((other.id for other in whole if self.linker.rules(other).settings.site == site), None)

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

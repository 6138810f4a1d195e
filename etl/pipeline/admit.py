"""Whether a unit's source is unchanged, moved, corrected or new. Every input is judged here, by the first that holds:

1. *Unchanged*: the unit's place and stamp are in the ledger. It is not opened.
2. *Moved*: a source has its content, and has its name or is no longer where it was.
3. *Corrected*: it is a version of a source that was at its place, or that has its name and is gone or gave no samples.
4. *New*.

So if T1.csv comes again with other bytes in another folder, it is a correction once the first T1.csv is gone. While
both are there and readable it is a second tracing. Sources of different sites are never the same.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ctgdb.workers.batching import batched
from ctgdb.workers.runner import Runner

from ..report import Report
from ..tables.files import on_disk
from ..vault.ledger import SHARED, Ledger, Location, Source
from .units import Head, Input, Skip, Unit

UNITS_A_COMMIT = 5000
MOST_UNITS_A_TASK = 50
TASKS_A_WORKER = 2  # at least, so that a few large files keep all workers busy


@dataclass(frozen=True, repr=False)
class _Look:
    """A worker's task: look at some units. The result starts with the number of the first."""

    first: int
    units: Sequence[Unit]
    thorough: bool

    def __call__(self) -> tuple[int, list[list[Head] | Skip]]:
        return self.first, [[u.head] if isinstance(u.head, Head) else u.head(self.thorough) for u in self.units]

    def lost(self, cause: str) -> tuple[int, list[list[Head] | Skip]]:
        return self.first, [Skip(cause, is_problem=True)] * len(self.units)


class Admission:
    def __init__(self, given: Input, runner: Runner, report: Report) -> None:
        self.given, self.ledger, self.runner, self.report = given, given.linker.ledger, runner, report
        self.listed: dict[int, Unit] = {}  # by source
        self.relinked: set[str] = set()  # the tracings whose link changed with their file's name or settings
        self._last_known = self.ledger.last_source_id()
        self._holders: dict[str, list[tuple[Source, bool]]] = {}  # by content: the unlisted, and whether each is gone
        self._public: dict[tuple[bytes, str], Path] = {}  # the listed files, by name and content

    def run(self) -> None:
        at_known_places, elsewhere = [], []
        units = list(self.given.units())
        with self.ledger.vault.transaction():
            for unit in units:
                if not (known := self.ledger.locations_at(unit.place)):
                    elsewhere.append(unit)
                elif known[0].stamp != unit.stamp:
                    at_known_places.append(unit)
                else:
                    self._keep(unit, known)
        # In this order, or a newcomer could take a corrected file's source.
        self._admit_all(at_known_places + elsewhere)

    def look_again(self, source_ids: Iterable[int]) -> list[int]:
        """Admit anew the files of these sources, which hold other patients than it seemed. Returns their sources."""
        units = {self.listed[source_id].place: self.listed[source_id] for source_id in source_ids}
        for source_id in [source_id for source_id, unit in self.listed.items() if unit.place in units]:
            del self.listed[source_id]
        self._admit_all(list(units.values()), thorough=True)
        return [source_id for source_id, unit in self.listed.items() if unit.place in units]

    def _keep(self, unit: Unit, locations: list[Location]) -> None:
        for at in locations:
            if (source := self.ledger.source(at.source_id)).content != at.content:
                self.report.skip(unit.path, "another copy of this tracing has replaced it")
            elif source.id not in self.listed:
                self._list(source, unit)

    def _admit_all(self, units: Sequence[Unit], *, thorough: bool = False) -> None:
        looked = self.report.progress(_look(units, self.runner, thorough), "Checking files", len(units))
        for chunk in batched(looked, UNITS_A_COMMIT):
            with self.ledger.vault.transaction():
                for unit, heads in chunk:
                    self._admit(unit, heads if isinstance(heads, Skip) else self.given.screen(heads))

    def _admit(self, unit: Unit, heads: list[Head] | Skip) -> None:
        if not isinstance(heads, Skip) and (original := self._public.get((heads[0].name, heads[0].content))):
            heads = Skip(f"a copy of {original}")
        before = self.ledger.locations_at(unit.place)
        occupants = self._spare(unit, (self.ledger.source(at.source_id) for at in before))
        if isinstance(heads, Skip):
            if any(source.labors for source in occupants):
                self.report.unreadable(unit.path, heads.cause, kept=True)
            elif heads.is_problem:
                self.report.problem(f"not read: {self.report.mask(str(unit.path))}: {heads.cause}")
            else:
                self.report.skip(unit.path, heads.cause)
            return
        heads = self._complete(heads, unit, occupants)
        self.ledger.vacate(before)
        held = set(map(_identity, occupants))
        # A file's patient who is in it as before goes first, or another could pass for a correction of her.
        for head in sorted(heads, key=lambda head: head.identity not in held):
            occupants = [source for source in occupants if source.id not in self.listed]
            old = self._moved(unit, head, occupants, is_alone=len(heads) == 1) or self._corrected(unit, head, occupants)
            source = _updated(old, head, unit.batch_id)
            self.given.linker.save(source)
            place = unit.place + (SHARED + b"%d" % source.id if len(heads) > 1 else b"")
            self.ledger.locate(Location(place, unit.stamp, head.content, source.id))
            self._list(source, unit, is_renamed=old is not None and _identity(old) != _identity(source))

    def _list(self, source: Source, unit: Unit, *, is_renamed: bool = False) -> None:
        """From now on the source is read and linked by the settings of the unit's batch."""
        self.listed[source.id] = unit
        if self.given.is_public:
            self._public[source.name, source.content] = unit.path
        if source.batch_id != unit.batch_id or is_renamed:
            source.batch_id = unit.batch_id
            self.given.linker.save(source)
            if source.read_as and not self.given.is_public:
                self.relinked |= self.given.linker.relink([source.id])

    def _complete(self, heads: list[Head], unit: Unit, occupants: list[Source]) -> list[Head]:
        """A glance at a file shows only its first patient. The ledger may know of others, which reading will check."""
        head = heads[0]
        if head.span or self.given.is_public:
            return heads
        if len(known := occupants) < 2:
            known = [old for old, _ in self._holding(unit, head.content) if self._shares_a_file(old)]
        return [replace(head, trace_id=t, stated_mrn=mrn) for t, mrn in dict.fromkeys(map(_identity, known))] or heads

    def _moved(self, unit: Unit, head: Head, occupants: list[Source], *, is_alone: bool) -> Source | None:
        spare = [(old, True) for old in occupants if old.content == head.content]
        spare += [pair for key in (head.content, head.fingerprint) if key for pair in self._holding(unit, key)]
        # A file's name may say whose it is, so renaming it may change that. Not so for one patient among several.
        spare = [pair for pair in spare if is_alone or _is_same_patient(pair[0], head)]
        namesakes = (old for old, _ in spare if old.name == head.name)
        return next(namesakes, None) or next((old for old, is_gone in spare if is_gone), None)

    def _corrected(self, unit: Unit, head: Head, occupants: list[Source]) -> Source | None:
        for old in occupants:
            if (self.given.is_public or _is_version(old, head)) and not (old.labors and self._files_of(old)):
                return old
        if self.given.is_public:
            others = self.ledger.sources("(name = ? and name <> x'') or trace_id = ?", head.name, head.trace_id)
        elif head.stated_mrn and not head.trace_id:
            hers = self.ledger.sources("name = ? and trace_id is null and stated_mrn = ?", head.name, head.stated_mrn)
            others = [old for old in hers if _is_version(old, head)]
        else:
            others = same_tracing(self.ledger, head.name, head.trace_id)
        return next((old for old in self._spare(unit, others) if not old.labors or self._is_gone(old)), None)

    def _holding(self, unit: Unit, content: str) -> list[tuple[Source, bool]]:
        """The earlier runs' sources with this content that no unit has taken, and whether each is gone."""
        if content not in self._holders:
            known = self._spare(unit, self.ledger.sources("content = ? and id <= ?", content, self._last_known))
            self._holders[content] = [(old, self._is_gone(old)) for old in known]
        return [pair for pair in self._holders[content] if pair[0].id not in self.listed]

    def _spare(self, unit: Unit, sources: Iterable[Source]) -> list[Source]:
        """Those of the unit's site that no unit has taken."""
        linker, spare = self.given.linker, [source for source in sources if source.id not in self.listed]
        if self.given.is_public or not spare:
            return spare
        return [old for old in spare if linker.rules(old).settings.site == linker.batch(unit.batch_id)[1].settings.site]

    def _shares_a_file(self, source: Source) -> bool:
        return any(at.path and SHARED in at.place for at in self.ledger.locations(source.id))

    def _is_gone(self, source: Source) -> bool:
        """Only an export's file can be known to be gone: the ledger has no path of any other source."""
        return not (self.given.is_public or source.format == "lake" or self._files_of(source))

    def _files_of(self, source: Source) -> list[Path]:
        places = (at for at in self.ledger.locations(source.id) if at.content == source.content)
        return [at.path for at in places if at.path and on_disk(at.path).exists()]


def same_tracing(ledger: Ledger, name: bytes, trace_id: str | None) -> list[Source]:
    """The files with this name and Trace Identifier. One too damaged to show it must be named after it."""
    if trace_id is None:
        return ledger.sources("name = ?1 and instr(?1, cast(trace_id as blob))", name)
    damaged = ledger.sources("name = ? and trace_id is null", name) if os.fsencode(trace_id) in name else []
    return ledger.sources("name = ? and trace_id = ?", name, trace_id) + damaged


def _identity(source: Source) -> tuple[str | None, str | None]:
    return source.trace_id, source.stated_mrn


def _is_same_patient(old: Source, head: Head) -> bool:
    """By the Trace Identifier if both have one, and else by the MRN."""
    return old.trace_id == head.trace_id if old.trace_id and head.trace_id else old.stated_mrn == head.stated_mrn


def _is_version(old: Source, head: Head) -> bool:
    """Whether other bytes are a correction of a source, and not another recording under the same name.

    Without Trace Identifiers, a correction is her recording of the same hours, or the same values with another MRN or
    another clock. So bed3.csv may be written anew each day.
    """
    if old.trace_id and head.trace_id:
        return old.trace_id == head.trace_id
    if not (old.labors and head.span):
        return True
    overlaps = any(labor.overlaps(head.span[0], head.span[1] + 1) for labor in old.labors)
    return old.values_digest == head.values_digest or (overlaps and old.stated_mrn == head.stated_mrn)


def _updated(old: Source | None, head: Head, batch_id: int) -> Source:
    """A head that was only glanced at, or is too damaged to show whose it is, leaves a source its identity."""
    source = replace(old) if old else Source(format="", name=b"", content="", trace_id=None, batch_id=batch_id)
    source.content = head.content
    if not (head.is_damaged and source.labors):
        source.name, source.format = head.name, head.format
    if head.span:
        source.trace_id, source.stated_mrn, source.values_digest = head.trace_id, head.stated_mrn, head.values_digest
    else:
        source.trace_id, source.stated_mrn = head.trace_id or source.trace_id, head.stated_mrn or source.stated_mrn
    return source


def _look(units: Sequence[Unit], runner: Runner, thorough: bool) -> Iterator[tuple[Unit, list[Head] | Skip]]:
    """The units in their own order, each with its heads."""
    size = min(MOST_UNITS_A_TASK, len(units) // (TASKS_A_WORKER * runner.jobs) + 1)
    tasks = (_Look(first, units[first : first + size], thorough) for first in range(0, len(units), size))
    is_known = all(isinstance(unit.head, Head) for unit in units)
    early, due = {}, 0
    for first, heads in (task() for task in tasks) if is_known else runner.run(tasks):
        early[first] = heads
        while due in early:
            yield from zip(units[due : due + size], early.pop(due), strict=True)
            due += size

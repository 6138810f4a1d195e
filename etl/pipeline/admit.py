"""Whether a unit is unchanged, moved, corrected or new. Every kind of input is judged here, by the first that holds:

1. *Unchanged*: its place and stamp are in the ledger. It is not opened.
2. *Moved*: a source has its content, and has its name or is no longer where it was.
3. *Corrected*: a source was at its place, or has its name and Trace Identifier and is gone or gave no samples.
4. *New*.

So if T1.csv comes again with other bytes in another folder, it is a correction once the first T1.csv is gone. While
both are there and readable it is a second tracing, and the two conflict.
"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ctgdb.workers.batching import batched
from ctgdb.workers.runner import Runner

from ..report import Report
from ..vault.ledger import Ledger, Location, Source
from .units import Head, Input, Skip, Unit

UNITS_A_COMMIT = 5000
MOST_UNITS_A_TASK = 50
FEWEST_TASKS = 128  # so that a few large files keep many workers busy


@dataclass(frozen=True, repr=False)
class _Look:
    """A worker's task: look at some units. The result starts with the number of the first."""

    first: int
    units: Sequence[Unit]

    def __call__(self) -> tuple[int, list[Head | Skip]]:
        return self.first, [unit.head if isinstance(unit.head, Head) else unit.head() for unit in self.units]

    def lost(self, cause: str) -> tuple[int, list[Head | Skip]]:
        return self.first, [Skip(cause, is_problem=True)] * len(self.units)


class Admission:
    def __init__(self, given: Input, report: Report) -> None:
        self.given, self.ledger, self.report = given, given.linker.ledger, report
        self.listed: dict[int, Unit] = {}  # by source
        self.relinked: set[str] = set()  # the tracings whose link changed with their batch's settings
        self._last_known = self.ledger.last_source_id()
        self._holding: dict[str, list[tuple[Source, bool]]] = {}  # by content: the unlisted, and whether each is gone
        self._public: dict[tuple[bytes, str], Path] = {}  # the listed files, by name and content

    def run(self, runner: Runner) -> None:
        ledger, units = self.ledger, list(self.given.units())
        at_known_places, elsewhere = [], []
        with ledger.vault.transaction():
            for unit in units:
                known = ledger.location(unit.place)
                if not known:
                    elsewhere.append(unit)
                elif known.stamp != unit.stamp:
                    at_known_places.append(unit)
                elif (source := ledger.source(known.source_id)).content != known.content:
                    self.report.skip(unit.path, "another copy of this tracing has replaced it")
                elif source.id not in self.listed:
                    self._list(source, unit)
        changed = at_known_places + elsewhere  # in this order, or a newcomer could take a corrected file's source
        looked = self.report.progress(_look(changed, runner), "Checking files", len(changed))
        for chunk in batched(looked, UNITS_A_COMMIT):
            with ledger.vault.transaction():
                for unit, head in chunk:
                    self._admit(unit, self.given.screen(head) if isinstance(head, Head) else head)

    def _admit(self, unit: Unit, head: Head | Skip) -> None:
        if isinstance(head, Head) and (original := self._public.get((head.name, head.content))):
            head = Skip(f"a copy of {original}")
        if isinstance(head, Skip):
            if head.is_problem:
                self.report.problem(f"not read: {self.report.mask(str(unit.path))}: {head.cause}")
            else:
                self.report.skip(unit.path, head.cause)
            return
        here = self.ledger.location(unit.place)
        occupant = self.ledger.source(here.source_id) if here and here.source_id not in self.listed else None
        source = occupant if occupant and occupant.content == head.content else None
        source = source or self._moved(head) or self._corrected(unit, head, occupant)
        source = source or Source(format="", name=b"", content="", trace_id=None, batch_id=unit.batch_id)
        source.format, source.name, source.content = head.format, head.name, head.content
        source.trace_id = head.trace_id or source.trace_id
        source.mrn = source.mrn if source.read_as else self.given.linker.mrn(source)
        self.ledger.locate(Location(unit.place, unit.stamp, head.content, self.ledger.save(source)))
        self._list(source, unit)

    def _list(self, source: Source, unit: Unit) -> None:
        """From now on the source is read and linked by the settings of the unit's batch."""
        self.listed[source.id] = unit
        if self.given.is_public:
            self._public[source.name, source.content] = unit.path
        if source.batch_id != unit.batch_id:
            source.batch_id = unit.batch_id
            self.ledger.save(source)
            if source.read_as and not self.given.is_public:
                self.relinked |= self.given.linker.relink(source)

    def _moved(self, head: Head) -> Source | None:
        for content in filter(None, (head.content, head.fingerprint)):
            if content not in self._holding:
                known = self.ledger.sources("content = ? and id <= ?", content, self._last_known)
                self._holding[content] = [(old, self._is_gone(old)) for old in known if old.id not in self.listed]
            spare = [pair for pair in self._holding[content] if pair[0].id not in self.listed]
            namesakes = (old for old, _ in spare if old.name == head.name)
            if found := next(namesakes, None) or next((old for old, is_gone in spare if is_gone), None):
                return found
        return None

    def _corrected(self, unit: Unit, head: Head, occupant: Source | None) -> Source | None:
        is_another = occupant and not self.given.is_public and _differ(head.trace_id, occupant.trace_id)
        if occupant and not is_another and not (occupant.labors and self._files_of(occupant, but=unit.place)):
            return occupant
        others = (old for old in self._alike(head) if old.id not in self.listed)
        return next((old for old in others if not old.labors or self._is_gone(old)), None)

    def _alike(self, head: Head) -> list[Source]:
        """The sources elsewhere that the unit could be a correction of."""
        if self.given.is_public:
            return self.ledger.sources("(name = ? and name <> x'') or trace_id = ?", head.name, head.trace_id)
        return same_tracing(self.ledger, head.name, head.trace_id)

    def _is_gone(self, source: Source) -> bool:
        """Only an export's file can be known to be gone: the ledger has no path of any other source."""
        return not (self.given.is_public or source.format == "lake" or self._files_of(source))

    def _files_of(self, source: Source, but: bytes = b"") -> list[Path]:
        places = (at for at in self.ledger.locations(source.id) if at.content == source.content and at.place != but)
        return [at.path for at in places if at.path and at.path.exists()]


def same_tracing(ledger: Ledger, name: bytes, trace_id: str | None) -> list[Source]:
    """The files with this name and Trace Identifier. One too damaged to show it must be named after it."""
    if trace_id is None:
        return ledger.sources("name = ?1 and instr(?1, cast(trace_id as blob))", name)
    damaged = ledger.sources("name = ? and trace_id is null", name) if os.fsencode(trace_id) in name else []
    return ledger.sources("name = ? and trace_id = ?", name, trace_id) + damaged


def _differ(one: str | None, other: str | None) -> bool:
    return bool(one and other and one != other)


def _look(units: Sequence[Unit], runner: Runner) -> Iterator[tuple[Unit, Head | Skip]]:
    """The units in their own order, each with its head."""
    size = min(MOST_UNITS_A_TASK, len(units) // FEWEST_TASKS + 1)
    tasks = (_Look(first, units[first : first + size]) for first in range(0, len(units), size))
    is_known = all(isinstance(unit.head, Head) for unit in units)
    early, due = {}, 0
    for first, heads in (task() for task in tasks) if is_known else runner.run(tasks):
        early[first] = heads
        while due in early:
            yield from zip(units[due : due + size], early.pop(due), strict=True)
            due += size

"""A worker's task: read a source, link it, shift its times, and hand on what is de-identified."""

from collections import defaultdict
from dataclasses import dataclass, replace

from ctgdb.vocabulary import SAMPLE_MS

from ..formats.readout import Readout
from ..load.target import Outcome, Sink
from ..records import Product, describe_crash
from ..settings import Settings
from ..stages.fingerprint import combined_signals, digest_of, raw_digest
from ..stages.raw import make_raw
from ..stages.sketch import sketch
from ..stages.warnings import warnings_of
from ..tables.unreadable import Unreadable
from ..vault.link.rules import Subject, labor_of, link
from ..vault.link.tracings import Tracing, assign, guids_from
from .units import Identity, Readable


@dataclass(frozen=True, kw_only=True, repr=False)  # no repr: a cluster would log it
class Read:
    """Read a file or a lake's patient once, for all of its sources that are due."""

    samples: Readable
    settings: Settings
    sources: list["Wanted"]
    expected: frozenset[Identity] | None  # whom the ledger takes the file to hold, if that is to be checked

    def __call__(self) -> list[Outcome]:
        try:
            readouts = self.samples.read(self.settings)
        except Unreadable as error:
            return [Outcome(source_id=source.id, problem=str(error)) for source in self.sources]
        except Exception as error:
            return self.lost(f"reading crashed: {describe_crash(error)}")
        by_patient: dict[Identity, list[Readout]] = defaultdict(list)
        for readout in readouts:
            is_named = readout.clock == "utc" and readout.streams
            by_patient[(readout.trace_id, readout.mrn) if is_named else self.sources[0].identity].append(readout)
        if self.expected and any(readout.streams for readout in readouts) and by_patient.keys() != self.expected:
            return [Outcome(source_id=self.sources[0].id, holds_others=True)]  # a subject may be the wrong woman
        return [source.make(by_patient[source.identity]) for source in self.sources]

    def lost(self, cause: str) -> list[Outcome]:
        return [Outcome(source_id=source.id, problem=cause, crashed=True) for source in self.sources]


@dataclass(frozen=True, kw_only=True, repr=False)
class Wanted:
    """A source that is due, and what the ledger and the register know of it."""

    id: int
    identity: Identity
    subject: Subject
    settings: Settings  # those that link it
    tracings: list[Tracing]
    held: list[Tracing]  # those that need not be made again
    own_guid: str | None  # for its first new tracing
    seed: bytes  # of all other new GUIDs, so that a retry writes the same files
    sink: Sink

    def make(self, readouts: list[Readout]) -> Outcome:
        fresh, outcome = guids_from(self.seed, self.own_guid), _describe(self.id, readouts or [Readout("utc", [])])
        tracings = assign(link(outcome.labors, None, self.subject, self.settings), self.tracings, fresh)
        for number, tracing in enumerate(tracings):
            guid, where = tracing.trace_guid, tracing.placement
            if where.zero_ms is None or where.window_samples is None or tracing in self.held:
                continue
            try:
                raw = make_raw(guid, readouts[where.labor], where.zero_ms, where.window_samples)
                combined = combined_signals(raw.recording)
                tracing = tracing.with_samples(digest_of(combined), raw_digest(raw.recording), fresh)
                warnings = warnings_of(readouts[where.labor], where.zero_ms, raw.recording, combined)
                if where.infant_guid:
                    outcome.sketches[guid] = sketch(combined)
                tracings[number] = replace(tracing, warnings=warnings)
            except Exception as error:
                crash = Product(trace_guid=guid, first_stage=None, failed_stage="raw", error=describe_crash(error))
                outcome.products.append(crash)
                continue
            if product := self.sink(tracings[number], readouts[where.labor], raw):
                outcome.products.append(product)
        return replace(outcome, tracings=tracings)


def _describe(source_id: int, readouts: list[Readout]) -> Outcome:
    labors, first = list(map(labor_of, readouts)), readouts[0]
    starts = [int(stream.start_ms.min()) for stream in first.streams]
    ends = [int(stream.start_ms.max()) + stream.values.shape[1] * SAMPLE_MS for stream in first.streams]
    return Outcome(
        source_id=source_id,
        ignored_rows=sum(readout.ignored_rows for readout in readouts),
        labors=labors if any(labor.spans for labor in labors) else [],
        notes=list(dict.fromkeys(note for readout in readouts for note in readout.notes)),
        comments=first.comments,
        samples=(max(ends, default=0) - min(starts, default=0)) // SAMPLE_MS,
    )

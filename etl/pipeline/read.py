"""A worker's task: read a source, link it, shift its times, and hand on what is de-identified."""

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
from .units import Readable


@dataclass(frozen=True, kw_only=True, repr=False)  # no repr: a cluster would log it
class Read:
    source_id: int
    samples: Readable
    settings: Settings
    trace_id: str | None  # the identifier that the file's head showed, by which `subject` was found
    subject: Subject
    tracings: list[Tracing]  # the source's, so far
    held: list[Tracing]  # those that need not be made again
    own_guid: str | None  # for its first new tracing
    seed: bytes  # of all other new GUIDs, so that a retry writes the same files
    sink: Sink

    def __call__(self) -> Outcome:
        fresh = guids_from(self.seed, self.own_guid)
        try:
            readouts = self.samples.read(self.settings)
            outcome = self._describe(readouts)
            if outcome.trace_id != self.trace_id:  # `subject` may be the wrong woman, so nothing is linked
                return outcome
            tracings = assign(link(outcome.labors, None, self.subject, self.settings), self.tracings, fresh)
        except Unreadable as error:
            return Outcome(source_id=self.source_id, trace_id=self.trace_id, problem=str(error))
        except Exception as error:
            return self.lost(f"reading crashed: {describe_crash(error)}")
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

    def lost(self, cause: str) -> Outcome:
        return Outcome(source_id=self.source_id, trace_id=self.trace_id, problem=cause, crashed=True)

    def _describe(self, readouts: list[Readout]) -> Outcome:
        labors, first = list(map(labor_of, readouts)), readouts[0]
        starts = [int(stream.start_ms.min()) for stream in first.streams]
        ends = [int(stream.start_ms.max()) + stream.values.shape[1] * SAMPLE_MS for stream in first.streams]
        return Outcome(
            source_id=self.source_id,
            trace_id=(first.clock == "utc" and first.trace_id) or self.trace_id,
            ignored_rows=sum(readout.ignored_rows for readout in readouts),
            labors=labors if any(labor.spans for labor in labors) else [],
            comments=first.comments,
            samples=(max(ends, default=0) - min(starts, default=0)) // SAMPLE_MS,
        )

"""A worker's task for an identified source: read it, link it, shift its times, and hand on what is de-identified."""

import hashlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

import numpy as np

from ctgdb.analysis.combine import MEASURES, combine
from ctgdb.signals import Recording
from ctgdb.signals.signal import join

from ..formats.catalog import read_recording
from ..formats.lake.split import Patient, last_live_ms, read_patient
from ..formats.readout import Readout
from ..records import Product, describe_crash
from ..settings import Settings
from ..stages.raw import Raw, make_raw
from ..tables.unreadable import Unreadable
from ..vault.link.parts import Part, assign, guids_from
from ..vault.link.rules import Labor, Subject, link, spans_of


class Sink(Protocol):
    """Where a linked tracing goes. It is sent to the worker."""

    def __call__(self, part: Part, readout: Readout, raw: Raw) -> Product | None: ...


@dataclass(frozen=True, kw_only=True)
class Outcome:
    source_id: int
    trace_id: str | None
    problem: str | None = None
    crashed: bool = False  # the problem is ours, so the next run tries again
    ignored_rows: int | None = None
    labors: list[Labor] = field(default_factory=list)
    parts: list[Part] | None = None  # None if it could not be linked
    products: list[Product] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True, repr=False)  # no repr: a cluster would log it
class ReadSource:
    source_id: int
    place: Path | Patient
    settings: Settings
    trace_id: str | None  # as the file's head showed it, and as `subject` was found by
    subject: Subject
    parts: list[Part]
    held: list[Part]  # those whose samples the target has
    renew: bool
    seed: bytes  # of new GUIDs, so that a retry writes the same files
    sink: Sink

    def __call__(self) -> Outcome:
        try:
            outcome, readouts = self._read()
            if outcome.trace_id != self.trace_id:
                return outcome
            placements = link(outcome.labors, None, self.subject, self.settings)
            parts = assign(placements, self.parts, guids_from(self.seed), renew=self.renew)
        except Unreadable as error:
            return Outcome(source_id=self.source_id, trace_id=self.trace_id, problem=str(error))
        except Exception as error:
            return self.lost(f"reading crashed: {describe_crash(error)}")
        for number, part in enumerate(parts):
            where = part.placement
            if where.zero_ms is not None and where.window_samples is not None and part not in self.held:
                try:
                    raw = make_raw(part.trace_guid, readouts[where.labor], where.zero_ms, where.window_samples)
                    parts[number] = replace(part, fingerprint=_fingerprint(raw.recording))
                except Exception as error:
                    crash = Product(
                        trace_guid=part.trace_guid, first_stage="raw", failed_stage="raw", error=describe_crash(error)
                    )
                    outcome.products.append(crash)
                    continue
                if product := self.sink(part, readouts[where.labor], raw):
                    outcome.products.append(product)
        return replace(outcome, parts=parts)

    def lost(self, cause: str) -> Outcome:
        return Outcome(source_id=self.source_id, trace_id=self.trace_id, problem=cause, crashed=True)

    def _read(self) -> tuple[Outcome, list[Readout]]:
        if isinstance(self.place, Patient):
            readouts = read_patient(self.place, self.settings)
            labors, trace_id = [Labor(spans_of(readout), last_live_ms(readout)) for readout in readouts], None
        else:
            readouts = [read_recording(self.place, "ge", self.settings)]
            spans = spans_of(readouts[0])
            labors, trace_id = [Labor(spans)] if spans else [], readouts[0].trace_id or self.trace_id
        ignored = sum(readout.ignored_rows for readout in readouts)
        return Outcome(source_id=self.source_id, trace_id=trace_id, ignored_rows=ignored, labors=labors), readouts


def _fingerprint(raw: Recording) -> str:
    """Equal for two tracings whose combined samples are, whatever their sensors and monitors."""
    combined, digest = combine(raw), hashlib.sha256()
    for measure in MEASURES:
        signal = join([channel.signal for channel in combined.channels if channel.measure == measure])
        digest.update(f"{measure} {len(signal.starts)}".encode())
        for array in (signal.starts, signal.lengths, signal.values):
            digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:32]

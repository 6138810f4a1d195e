"""A worker's task for a recording that identifies nobody."""

from dataclasses import dataclass, field
from pathlib import Path

from ctgdb.vocabulary import SAMPLE_MS

from ..formats.catalog import read_recording
from ..records import Product, describe_crash
from ..settings import Settings
from ..stages.chain import process
from ..stages.raw import make_raw
from ..tables.unreadable import Unreadable
from ..vault.link.rules import spans_of, window_samples

REFERENCES = {"birth": "birth", "end": "recording_end"}  # by the readout's clock


@dataclass(frozen=True, kw_only=True)
class PublicOutcome:
    trace_guid: str
    status: str
    problem: str | None = None
    crashed: bool = False  # the problem is ours, so the next run tries again
    time_reference: str | None = None
    ignored_rows: int | None = None
    comments: dict[str, str] = field(default_factory=dict)
    samples: int = 0  # from the first to the last
    product: Product | None = None


@dataclass(frozen=True, kw_only=True)
class ReadPublic:
    trace_guid: str
    path: Path
    format: str
    settings: Settings
    home: Path | None  # None on a dry run
    through: str

    def __call__(self) -> PublicOutcome:
        try:
            readout = read_recording(self.path, self.format, self.settings)
            reference = REFERENCES[readout.clock]
            raw = make_raw(self.trace_guid, readout, 0, window_samples(self.settings))
        except Unreadable as error:
            return PublicOutcome(trace_guid=self.trace_guid, status="unreadable", problem=str(error))
        except Exception as error:
            return self.lost(f"reading crashed: {describe_crash(error)}")
        if not raw.signal_stats:
            status = "no_data_in_window" if spans_of(readout) else "empty"
            return PublicOutcome(trace_guid=self.trace_guid, status=status, ignored_rows=readout.ignored_rows)
        first = min(stream.start_ms.min() for stream in readout.streams)
        end = max(stream.start_ms.max() + stream.values.shape[1] * SAMPLE_MS for stream in readout.streams)
        return PublicOutcome(
            trace_guid=self.trace_guid,
            status="matched",
            time_reference=reference,
            ignored_rows=readout.ignored_rows,
            comments=readout.comments,
            samples=int(end - first) // SAMPLE_MS,
            product=process(raw, self.home, self.through) if self.home else None,
        )

    def lost(self, cause: str) -> PublicOutcome:
        return PublicOutcome(trace_guid=self.trace_guid, status="unreadable", problem=cause, crashed=True)

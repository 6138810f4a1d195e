"""A tracing on its way through the stages, and the function of each stage, which returns rows by table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ctgdb.analysis.combine import combine
from ctgdb.signals import Recording
from ctgdb.vocabulary import RATE_HZ

from .coverage import coverage
from .patterns import Patterns, feature_rows, find_patterns, pattern_rows
from .raw import Raw
from .repaired import make_repaired

Rows = Mapping[str, Any] | list[dict[str, Any]]  # by column or by row
Tables = Mapping[str, Rows]  # by `schema.table`


@dataclass
class Work:
    """What one stage hands to the next. A stage that writes a signal file replaces `recording`."""

    recording: Recording
    raw: Raw | None = None  # None when the work starts from a stored file
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)  # those that vary by tracing, by stage

    @cached_property
    def patterns(self) -> Patterns:
        """The patterns of the repaired recording, found once for all the stages that use them."""
        return find_patterns(self.recording)


def run_raw(work: Work) -> Tables:
    assert work.raw
    work.settings["raw"] = {"window_s": work.raw.window_samples / RATE_HZ}
    return {"ctg.signal_stats": work.raw.signal_stats, "ctg.segment_stats": work.raw.segment_stats}


def run_combined(work: Work) -> Tables:
    work.recording = combine(work.recording)
    return {"ctg.signal_coverage": coverage(work.recording)}


def run_repaired(work: Work) -> Tables:
    combined, work.recording = work.recording, make_repaired(work.recording)
    return {"ctg.signal_coverage": coverage(combined, work.recording)}


def run_patterns(work: Work) -> Tables:
    return pattern_rows(work.patterns)


def run_features(work: Work) -> Tables:
    return {"ctg.epoch_features": feature_rows(work.patterns)}

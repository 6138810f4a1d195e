"""A tracing on its way through the stages, and the function of each stage, which returns rows by table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ctgdb import analysis
from ctgdb.analysis.combine import combine
from ctgdb.analysis.fetal_channels import follow_one
from ctgdb.signals import Recording
from ctgdb.vocabulary import EPOCH_S, EPOCH_SAMPLES, MIN_USABLE_SAMPLES, RATE_HZ

from .coverage import coverage
from .patterns import Patterns, feature_rows, find_patterns, pattern_rows
from .raw import Raw
from .repaired import make_repaired

AS_KNOWN = "as_known"  # its name in ctg.processing_option, and among the settings of the features stage
Rows = Mapping[str, Any] | list[dict[str, Any]]  # by column or by row
Tables = Mapping[str, Rows]  # by `schema.table`


@dataclass
class Work:
    """What one stage hands to the next. A stage that writes a signal file replaces `recording`."""

    recording: Recording
    raw: Raw | None = None  # None when the work starts from a stored file
    raw_recording: Recording | None = None  # None when no stage to run reads it
    as_known: bool = False  # whether the features stage also fills ctg.epoch_features_as_known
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
    assert work.raw_recording
    combined, followed = work.recording, follow_one(work.raw_recording)
    work.recording = make_repaired(combined if followed is work.raw_recording else combine(followed))
    return {"ctg.signal_coverage": coverage(combined, work.recording)}


def run_patterns(work: Work) -> Tables:
    return pattern_rows(work.patterns)


def run_features(work: Work) -> Tables:
    tables: dict[str, Rows] = {"ctg.epoch_features": feature_rows(work.patterns)}
    if work.as_known:
        assert work.raw_recording
        work.settings["features"] = {AS_KNOWN: True}
        tables["ctg.epoch_features_as_known"] = [
            {"epoch_start_s": int(end_s) - EPOCH_S} | row
            for end_s, row in analysis.features_as_known(work.raw_recording).items()
            if row["usable_share"] >= MIN_USABLE_SAMPLES / EPOCH_SAMPLES
        ]
    return tables

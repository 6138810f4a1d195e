"""Reasons to doubt a tracing that its own samples give. ctgdb.vocabulary.WARNINGS says what each means."""

from collections.abc import Mapping

import numpy as np

from ctgdb.analysis.fetal_channels import disagreeing_seconds
from ctgdb.signals import Recording, Signal
from ctgdb.vocabulary import FETAL_MEASURES, RATE_HZ, SAMPLE_MS

from ..formats.readout import Readout
from ..records import Warnings

AFTER_BIRTH_S = 600  # a birth time is often a few minutes off
LOOKED_AFTER_BIRTH_MS = 24 * 3_600_000  # later samples may be of her next pregnancy
TWO_RATES_S = 60  # channels may disagree briefly while a scalp electrode is put on


def warnings_of(readout: Readout, zero_ms: int, raw: Recording, combined: Mapping[str, Signal]) -> Warnings:
    found: Warnings = {}
    if (seconds := _live_after(readout, zero_ms)) > AFTER_BIRTH_S:
        found["fhr_after_birth"] = seconds
    if (seconds := disagreeing_seconds(raw)) > TWO_RATES_S:
        found["two_fetal_rates"] = seconds
    if not (combined["FHR"].values > 0).any():
        found["no_fhr"] = None
    if not (combined["UP"].values > 0).any():
        found["no_up"] = None
    return found


def _live_after(readout: Readout, zero_ms: int) -> float:
    """Seconds with a live FHR on any channel."""
    times = [np.empty(0, np.int64)]
    for stream in readout.streams:
        if stream.measure in FETAL_MEASURES:
            late = stream.start_ms + stream.values.shape[1] * SAMPLE_MS > zero_ms
            row, column = np.nonzero(stream.values[late] > 0)
            times.append(stream.start_ms[late][row] + column * SAMPLE_MS - zero_ms)
    after = np.concatenate(times)
    return len(np.unique(after[(after >= 0) & (after < LOOKED_AFTER_BIRTH_MS)] // SAMPLE_MS)) / RATE_HZ

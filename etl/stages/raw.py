"""The raw stage: rows laid on the grid, with one sample for each time."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from ctgdb.analysis.compiled import kernel
from ctgdb.arrays import Floats, Ints
from ctgdb.signals import Channel, Recording, Signal
from ctgdb.signals.recording import is_valid
from ctgdb.vocabulary import RATE_HZ

from ..formats.readout import Readout, Stream
from ..formats.samples import nearest_sample

Row = dict[str, Any]
COUNTS = ("received_samples", "repeats_none_valid", "repeats_one_valid", "repeats_several_valid")


@dataclass(frozen=True)
class Raw:
    """A tracing's raw recording, with its rows of ctg.signal_stats and ctg.segment_stats."""

    recording: Recording
    window_samples: int
    signal_stats: list[Row]
    segment_stats: list[Row]


@dataclass(frozen=True)
class _Laid:
    """A stream on the grid, from the sample `first` on."""

    stream: Stream
    first: int
    values: Floats
    order: Ints  # for each valid sample, its row's place in the file; else -1
    counts: Ints  # one number for each name in COUNTS


def make_raw(trace_guid: str, readout: Readout, zero_ms: int, window_samples: int) -> Raw:
    """Keep the samples in the window before `zero_ms`, and settle those that share a time."""
    rivals = defaultdict(list)
    for stream in readout.streams:
        if laid := _lay(stream, zero_ms, window_samples):
            rivals[stream.measure, stream.sensor].append(laid)
    channels, signal_stats, segment_stats = [], [], []
    for monitors in rivals.values():
        for laid in monitors:
            signal = Signal.from_array(laid.values, laid.first / RATE_HZ)
            key = laid.stream.measure, laid.stream.sensor, laid.stream.monitor
            stats, segments = stats_rows(key, signal, laid.counts.tolist())
            signal_stats.append(stats)
            segment_stats += segments
            channels += _channels(laid, signal, monitors)
    return Raw(Recording(trace_guid, "raw", tuple(channels)), window_samples, signal_stats, segment_stats)


def stats_rows(key: tuple[str, str, str], signal: Signal, counts: list[int]) -> tuple[Row, list[Row]]:
    """The rows of ctg.signal_stats and ctg.segment_stats for one measure, sensor and monitor."""
    named, segments = dict(zip(("measure", "sensor", "monitor"), key, strict=True)), _segments(key[0], signal)
    stats = (
        named
        | dict(zip(COUNTS, counts, strict=True))
        | {"start_s": signal.start_s if segments else None, "end_s": signal.end_s if segments else None}
        | {"segments": len(segments), "samples": len(signal)}
        | {"valid_samples": sum(segment["valid_samples"] for segment in segments)}
    )
    return stats, [named | segment for segment in segments]


def _lay(stream: Stream, zero_ms: int, window_samples: int) -> _Laid | None:
    starts, width = nearest_sample(stream.start_ms, zero_ms), stream.values.shape[1]
    inside = starts[(starts < 0) & (starts + width > -window_samples)]
    if not len(inside):
        return None
    first, end = max(int(inside.min()), -window_samples), min(int(inside.max()) + width, 0)
    values, order, counts = np.full(end - first, np.nan), np.full(end - first, -1), np.zeros(len(COUNTS), np.int64)
    rows, places = np.require(stream.values, requirements=["C", "W"]), stream.order.copy()  # Numba compiles once
    _settle(rows, starts - first, places, stream.measure == "UP", values, order, counts)
    return _Laid(stream, first, values, order, counts) if counts[0] else None


@kernel
def _settle(
    rows: Floats, starts: Ints, places: Ints, zero_is_valid: bool, values: Floats, order: Ints, counts: Ints
) -> None:
    received, valid = np.zeros(len(values), np.int32), np.zeros(len(values), np.int32)
    for row in range(len(starts)):
        for column in range(max(0, -starts[row]), min(rows.shape[1], len(values) - starts[row])):
            value, at = rows[row, column], starts[row] + column
            if np.isnan(value):
                continue
            received[at] += 1
            if value > 0 or (zero_is_valid and value == 0):
                valid[at] += 1
                values[at], order[at] = value, places[row]
            elif valid[at] == 0:
                values[at] = value if received[at] == 1 else np.nan
    counts[0] = received.sum()
    for at in range(len(values)):
        if received[at] > 1:
            counts[1 + min(valid[at], 2)] += 1


def _segments(measure: str, signal: Signal) -> list[Row]:
    if not len(signal):
        return []
    offsets = np.cumsum(signal.lengths) - signal.lengths
    valid = np.add.reduceat(is_valid(measure, signal.values), offsets, dtype=np.int64)
    return [
        {"start_s": start / RATE_HZ, "end_s": (start + length) / RATE_HZ, "valid_samples": count}
        for start, length, count in zip(signal.starts.tolist(), signal.lengths.tolist(), valid.tolist(), strict=True)
    ]


def _channels(laid: _Laid, signal: Signal, monitors: list[_Laid]) -> list[Channel]:
    """A stream's channels. Samples that a later row from another monitor outranks get a channel of their own.

    The raw file keeps no order of rows, and needs this mark to be combined again without its source.
    """
    parts = {False: signal}
    if len(monitors) > 1:
        outranked = np.zeros(len(laid.values), np.bool_)
        for other in monitors:
            first = max(laid.first, other.first)
            length = max(0, min(laid.first + len(laid.order), other.first + len(other.order)) - first)
            own, theirs = laid.order[first - laid.first :][:length], other.order[first - other.first :][:length]
            outranked[first - laid.first :][:length] |= (own >= 0) & (theirs > own)
        if outranked.any():
            lost = outranked[~np.isnan(laid.values)]
            parts = {False: signal.where(~lost), True: signal.where(lost)}
    stream = laid.stream
    return [
        Channel(stream.measure, stream.sensor, stream.monitor, part, outranked=flag)
        for flag, part in parts.items()
        if len(part)
    ]

"""The raw stage of a labor in several files: a tracing's own samples, with those of the infant's joined tracings.

A joined tracing fills only gaps and dropouts, and the flat UP of a monitor that was left running gives way to a UP that
moves. Each change is recorded, so that the tracing's own samples can be had again without its source, when a joined
tracing is later corrected or turns out to be someone else's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ctgdb.arrays import Bools, Floats, runs, spread
from ctgdb.signals import Channel, Recording, Signal
from ctgdb.signals.signal import sample_at
from ctgdb.vocabulary import RATE_HZ

from .raw import COUNTS, Raw, stats_rows
from .sketch import BLOCK_SAMPLES

Key = tuple[str, str, str]  # measure, sensor and monitor
Undo = list[dict[str, Any]]  # as JSON: for each key its own counts, and what was a gap, a dropout or idle


@dataclass(frozen=True)
class Part:
    """A stored raw recording, and the COUNTS of each of its signals."""

    recording: Recording
    counts: dict[Key, list[int]]


class _Grid:
    """One signal on every point from the sample `first` to time 0."""

    def __init__(self, part: Part, key: Key, first: int) -> None:
        self.values, self.outranked = np.full(-first, np.nan), np.zeros(-first, np.bool_)
        self.counts = np.array(part.counts.get(key, [0] * len(COUNTS)))
        for channel in part.recording.channels:
            if (channel.measure, channel.sensor, channel.monitor) == key:
                at = spread(channel.signal.starts, channel.signal.lengths)  # negative, so from the array's end
                self.values[at], self.outranked[at] = channel.signal.values, channel.outranked

    def restore(self, undo: dict[str, Any]) -> None:
        for name, value in (("gaps", np.nan), ("dropouts", 0)):
            at = spread(*np.array(undo[name], np.int64).reshape(2, -1))
            self.values[at], self.outranked[at] = value, False
        for block, value in undo["idle"]:
            self.blocks[block] = value
        self.counts = np.array(undo["counts"])

    @property
    def blocks(self) -> Floats:
        return self.values.reshape(-1, BLOCK_SAMPLES)

    def swing(self) -> Floats:
        """The range of each block, NaN if it has a gap."""
        return np.asarray(np.ptp(self.blocks, axis=1))


def join(own: Part, undo: Undo, others: Sequence[Part], window_samples: int) -> tuple[Raw, Undo]:
    """`undo` says what `own` holds from an earlier join. With no `others`, the result is its own samples alone."""
    parts = [own, *others]
    first = min(sample_at(part.recording.start_s) for part in parts) // BLOCK_SAMPLES * BLOCK_SAMPLES
    first = min([first, *(block * BLOCK_SAMPLES for entry in undo for block, _ in entry["idle"])])
    grids = {key: _Grid(own, key, first) for key in sorted({key for part in parts for key in part.counts})}
    for entry in undo:
        grids[tuple(entry["key"])].restore(entry)
    offers = [{key: _Grid(part, key, first) for key in part.counts} for part in others]
    idle = _drop_idle_up([grids, *offers])
    channels, signal_stats, segment_stats, new_undo = [], [], [], []
    for key, grid in grids.items():
        before, own_counts = grid.values.copy(), grid.counts.tolist()
        for offered in (offer[key] for offer in offers if key in offer):
            fills = np.isnan(grid.values) | ((grid.values == 0) & (offered.values > 0) & (key[0] != "UP"))
            grid.values[fills], grid.outranked[fills] = offered.values[fills], offered.outranked[fills]
            grid.counts += offered.counts
        if not grid.counts.any():
            continue
        gaps, dropouts = _spans(np.isnan(before) & ~np.isnan(grid.values)), _spans(before < grid.values)
        new_undo.append(
            {"key": key, "counts": own_counts, "gaps": gaps, "dropouts": dropouts, "idle": idle.get(key, [])}
        )
        signal = Signal.from_array(grid.values, first / RATE_HZ)
        stats, segments = stats_rows(key, signal, grid.counts.tolist())
        signal_stats.append(stats)
        segment_stats += segments
        flags = grid.outranked[~np.isnan(grid.values)]
        channels += [Channel(*key, signal.where(flags == flag), outranked=flag) for flag in sorted(set(flags.tolist()))]
    recording = Recording(own.recording.trace_guid, "raw", tuple(channels))
    return Raw(recording, window_samples, signal_stats, segment_stats), new_undo


def _drop_idle_up(parts: list[dict[Key, _Grid]]) -> dict[Key, list[tuple[int, float]]]:
    """Empty each flat block of UP where another part's moves. Returns those of the first part, with their values."""
    swings = [{key: grid.swing() for key, grid in part.items() if key[0] == "UP"} for part in parts]
    idle = {}
    for number, part in enumerate(parts):
        moving = [swing > 0 for at, other in enumerate(swings) if at != number for swing in other.values()]
        for key, swing in swings[number].items() if moving else ():
            blocks = np.flatnonzero((swing == 0) & np.any(moving, axis=0)) - len(swing)
            if not number:
                idle[key] = list(zip(blocks.tolist(), part[key].blocks[blocks, 0].tolist(), strict=True))
            part[key].blocks[blocks] = np.nan
    return idle


def _spans(mask: Bools) -> list[list[int]]:
    """The starts, in samples from time 0, and the lengths of a mask's runs."""
    starts, ends = runs(mask)
    return [(starts - len(mask)).tolist(), (ends - starts).tolist()]

"""Fetal channels that are live together and disagree: a twin, or the mother. Every threshold is ctgdb's own.

Combining fills each dropout of one channel from the other. Where they carry two hearts, each such switch is a jump that
reads as variability, so repair starts from one of them alone.
"""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ..arrays import Bools, Floats, runs, spread
from ..signals.recording import Channel, Recording
from ..signals.signal import sample_at
from ..vocabulary import FETAL_MEASURES, MINUTE_SAMPLES, RATE_HZ
from .combine import SENSORS_WORST_FIRST, rank

APART_BPM = 10  # two sensors on one heart seldom differ by more
VOTE_SAMPLES = 30 * RATE_HZ  # of those with both channels live, on each side: a shorter difference is an artifact
REACH_SAMPLES = 10 * MINUTE_SAMPLES  # a channel that is alone for longer may have been moved to the other heart
MATERNAL_BPM = 5  # a channel that is mostly this near the MHR carries the mother's pulse


class _Socket:
    """One socket's live samples over the whole recording, NaN elsewhere, each with the rank of its sensor."""

    def __init__(self, raw: Recording, measure: str) -> None:
        self.measure, first = measure, sample_at(raw.start_s)
        self.values: Floats = np.full(sample_at(raw.end_s) - first, np.nan)
        self.sensors = np.zeros(len(self.values), np.int8)
        for channel in sorted((channel for channel in raw.channels if channel.measure == measure), key=rank):
            live = channel.signal.values > 0
            at = spread(channel.signal.starts - first, channel.signal.lengths)[live]
            self.values[at], self.sensors[at] = channel.signal.values[live], SENSORS_WORST_FIRST.index(channel.sensor)


def disagreeing_seconds(raw: Recording) -> float:
    """For how long two fetal channels are live together and carry different rates."""
    apart = [
        _disputed(one, other) & (np.abs(one.values - other.values) > APART_BPM)
        for one, other in combinations(_fetal_sockets(raw), 2)
    ]
    return int(np.count_nonzero(np.any(apart, axis=0))) / RATE_HZ


def follow_one(raw: Recording) -> Recording:
    """The recording with all fetal channels but one turned to dropouts where they disagree. Itself, if they never do.

    In each such stretch the channel kept is the one that is not the mother's pulse, then the one with the better
    sensor, then the one that is live for longer in all the stretches together, then the later socket.
    """
    sockets, silenced = _fetal_sockets(raw), {}
    for pair in combinations(sockets, 2):
        disputed = _disputed(*pair)
        if not disputed.any():
            continue
        mhr = _Socket(raw, "MHR").values
        live = {socket: int(np.count_nonzero(socket.values[disputed] > 0)) for socket in pair}
        for span in map(slice, *runs(disputed)):
            merits = [(*_merit(socket, span, mhr), live[socket]) for socket in pair]
            loser = pair[merits.index(min(merits))]
            loser.values[span] = np.nan
            silenced[loser.measure] = loser
    if not silenced:
        return raw
    first = sample_at(raw.start_s)
    channels = (_silence(c, silenced[c.measure], first) if c.measure in silenced else c for c in raw.channels)
    return replace(raw, channels=tuple(channels))


def _fetal_sockets(raw: Recording) -> list[_Socket]:
    """The sockets with a live sample, or none if there are not two to compare."""
    fetal = [channel for channel in raw.channels if channel.measure in FETAL_MEASURES]
    live = sorted({channel.measure for channel in fetal if (channel.signal.values > 0).any()})
    return [_Socket(raw, measure) for measure in live] if len(live) > 1 else []


def _disputed(one: _Socket, other: _Socket) -> Bools:
    """The samples around which the two mostly differ, judged at the nearest time at which both are live."""
    difference = np.abs(one.values - other.values)
    together = np.flatnonzero(~np.isnan(difference))
    apart = np.append(0, np.cumsum(difference[together] > APART_BPM))
    places = np.arange(len(together))
    low, high = np.maximum(places - VOTE_SAMPLES, 0), np.minimum(places + VOTE_SAMPLES, len(together))
    differ = 2 * (apart[high] - apart[low]) > np.maximum(high - low, VOTE_SAMPLES)
    if not differ.any():
        return np.zeros(len(difference), np.bool_)
    samples = np.arange(len(difference))
    nearest = np.searchsorted((together[:-1] + together[1:]) / 2, samples)
    return np.asarray(differ[nearest] & (np.abs(together[nearest] - samples) <= REACH_SAMPLES))


def _merit(socket: _Socket, span: slice, mhr: Floats) -> tuple[bool, int]:
    """Whether a channel is other than the mother's pulse in a stretch, and its usual sensor there."""
    live = socket.values[span] > 0
    maternal = np.count_nonzero(np.abs(socket.values[span] - mhr[span]) <= MATERNAL_BPM)
    sensor = np.bincount(socket.sensors[span][live], minlength=1).argmax()
    return bool(2 * maternal < np.count_nonzero(live)), int(sensor)


def _silence(channel: Channel, socket: _Socket, first: int) -> Channel:
    signal = channel.signal
    kept = socket.values[spread(signal.starts - first, signal.lengths)] > 0
    return replace(channel, signal=replace(signal, values=np.where(kept, signal.values, 0.0)))

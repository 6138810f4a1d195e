"""From one signal a sensor to one FHR, one UP and one MHR."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Bools
from ..signals.recording import Channel, Recording, is_valid
from ..signals.signal import Signal, sample_at
from ..vocabulary import FETAL_MEASURES

# The sockets that feed each measure. Where several carry the same kind of sensor, the last is kept: HR2 over HR1.
MEASURES = {"FHR": FETAL_MEASURES, "UP": ("UP",), "MHR": ("MHR",)}
SENSORS_WORST_FIRST = ("unknown", "toco", "external", "ecg", "iup", "fecg")


def combine(raw: Recording) -> Recording:
    """At each time keep the best valid sample, or the best dropout if none is valid, with its sensor and monitor."""
    channels: list[Channel] = []
    for measure, sockets in MEASURES.items():
        rivals = sorted((channel for channel in raw.channels if channel.measure in sockets), key=rank)
        if len(rivals) == 1:
            channels.append(replace(rivals[0], measure=measure))
        elif rivals:
            channels += _best(measure, rivals)
    return Recording(raw.trace_guid, "combined", tuple(channels))


def rank(channel: Channel) -> tuple[int, str, bool, str]:
    return SENSORS_WORST_FIRST.index(channel.sensor), channel.measure, not channel.outranked, channel.monitor


def _best(measure: str, worst_first: Sequence[Channel]) -> list[Channel]:
    start_s = min(channel.signal.start_s for channel in worst_first)
    end_s = max(channel.signal.end_s for channel in worst_first)
    sources = sorted({(channel.sensor, channel.monitor) for channel in worst_first})
    values = np.full(sample_at(end_s) - sample_at(start_s), np.nan)
    source = np.full(len(values), -1, np.int16)
    for channel in worst_first:
        offered = channel.signal.to_array(start_s, end_s)
        wins: Bools = is_valid(measure, offered) | (~np.isnan(offered) & ~is_valid(measure, values))
        np.copyto(values, offered, where=wins)
        source[wins] = sources.index((channel.sensor, channel.monitor))
    return [
        Channel(measure, sensor, monitor, Signal._masked(values, won, sample_at(start_s)))
        for number, (sensor, monitor) in enumerate(sources)
        if (won := source == number).any()
    ]

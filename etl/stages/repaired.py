"""The repaired stage: each sample judged, short holes bridged, and the baseline found."""

import numpy as np

from ctgdb import analysis
from ctgdb.analysis import Repaired
from ctgdb.arrays import Floats, Ints, runs, spread
from ctgdb.signals import Channel, Recording, Signal
from ctgdb.signals.signal import sample_at
from ctgdb.vocabulary import DROPOUT, EPOCH_S, INTERPOLATED, MEASURED, QUALITIES


def first_epoch_s(recording: Recording) -> int:
    """The start of the epoch that holds the first sample. The analysis runs from there to birth."""
    return int(recording.start_s // EPOCH_S * EPOCH_S)


def on_grid(recording: Recording, measure: str) -> Floats:
    return recording.to_array(measure, first_epoch_s(recording), 0)


def make_repaired(combined: Recording) -> Recording:
    fhr, up, mhr = (on_grid(combined, measure) for measure in ("FHR", "UP", "MHR"))
    sensors = [channel.sensor for channel in combined.channels]
    owners = {measure: _owners(combined, measure, len(fhr)) for measure in ("FHR", "UP", "MHR")}
    known = any(channel.sensor != "unknown" for channel in combined.channels if channel.measure == "FHR")
    scalp = np.array([sensor == "fecg" for sensor in (*sensors, None)])[owners["FHR"]] & (fhr > 0) if known else None
    results = {
        "FHR": analysis.repair_fhr(fhr, mhr=mhr if "MHR" in combined else None, scalp=scalp),
        "UP": analysis.repair_up(up),
        "MHR": Repaired(mhr, np.where(np.isnan(mhr), DROPOUT, MEASURED).astype(np.uint8)),
    }
    channels = [
        channel
        for measure, result in results.items()
        for channel in _channels(combined, measure, result, owners[measure])
    ]
    baseline = Signal.from_array(analysis.estimate_baseline(results["FHR"].values))
    if len(baseline):
        channels.append(Channel("BASELINE", "unknown", "unknown", baseline, "interpolated"))
    return Recording(combined.trace_guid, "repaired", tuple(channels))


def _owners(combined: Recording, measure: str, length: int) -> Ints:
    """For each point of the grid, the place of its channel in the recording, or -1 in a gap."""
    owner = np.full(length, -1)
    for number, channel in enumerate(combined.channels):
        if channel.measure == measure:
            owner[spread(channel.signal.starts + length, channel.signal.lengths)] = number
    return owner


def _channels(combined: Recording, measure: str, result: Repaired, owner: Ints) -> list[Channel]:
    starts, ends = runs(result.quality == INTERPOLATED)  # a bridge takes the sensor and monitor before it
    owner[spread(starts, ends - starts)] = np.repeat(owner[starts - 1], ends - starts)
    channels = []
    for number, source in enumerate(combined.channels):
        if source.measure == measure:
            own = owner == number
            for code, quality in enumerate(QUALITIES):
                if (keep := own & (result.quality == code)).any():
                    signal = Signal._masked(result.values, keep, sample_at(first_epoch_s(combined)))
                    channels.append(Channel(measure, source.sensor, source.monitor, signal, quality))
    return channels

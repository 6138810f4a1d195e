"""Recordings whose picture is known."""

import numpy as np
import pandas as pd

from ctgdb import Recording, Signal
from ctgdb.signals import Channel

HOSTILE_NAME = "$\\frac{$ </script><script>alert(1)</script> <img src=x> {data} 胎"


def channel(measure, values, start_s=None, *, sensor="external", quality=None, **more):
    """NaN is a gap, or with a quality that keeps no value, a sample."""
    values = np.asarray(values, float)
    signal = Signal.from_array(values, start_s)
    if quality in ("dropout", "noise", "maternal"):
        signal = Signal(signal.starts, signal.lengths, np.full(len(signal), np.nan))
    return Channel(measure, sensor, "unknown", signal, quality, **more)


def recording(*channels, stage="combined"):
    return Recording("guid", stage, channels)


def steady(seconds):
    """FHR 140 and UP 20, up to birth."""
    return recording(channel("FHR", np.full(seconds * 4, 140)), channel("UP", np.full(seconds * 4, 20), sensor="toco"))


def late_deceleration(start_s, end_s):
    event = {"event_type": "DEC", "subtype": "late", "height": 32.0, "area": 21.0, "lag_s": 25.0}
    return pd.DataFrame([event | {"trace_guid": "guid", "start_s": start_s, "end_s": end_s}])

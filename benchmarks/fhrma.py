"""A user's own copy of the FHRMA data (Boudet et al., SoftwareX 2020), as arrays and label tables."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ctgdb.arrays import Bools, Floats
from ctgdb_etl.formats.fhrma import read_fhrma
from ctgdb_etl.settings import Settings


@dataclass(frozen=True)
class Signals:
    """One recording at 4 Hz, as the combined stage holds it. Zero is a dropout in the FHR and MHR."""

    fhr: Floats
    mhr: Floats  # all zero if the file has none
    up: Floats
    scalp: Bools  # where the FHR comes from the scalp electrode


def read_signals(path: Path) -> Signals:
    """Read a .fhr or .fhrm file."""
    streams = read_fhrma(path, Settings()).streams
    length = max((stream.values.size for stream in streams), default=0)
    signals = Signals(np.zeros(length), np.zeros(length), np.zeros(length), np.zeros(length, np.bool_))
    for stream in sorted(streams, key=lambda stream: (stream.sensor in ("fecg", "iup"), stream.measure)):
        values = stream.values.ravel()
        target = {"MHR": signals.mhr, "UP": signals.up}.get(stream.measure, signals.fhr)
        np.copyto(target, values, where=values > 0)
        if target is signals.fhr:
            signals.scalp[values > 0] = stream.sensor == "fecg"
    return signals


def read_labels(path: Path) -> dict[str, pd.DataFrame]:
    """Each record's rows of a label table, whose `start_sample` counts from 0 and whose `end_sample` is excluded."""
    table = pd.read_csv(path, dtype={"record": str, "label": str})
    return {str(record): rows for record, rows in table.groupby("record")}


def covered(spans: pd.DataFrame, length: int) -> Bools:
    """Which of a recording's samples lie in any of these rows of a label table."""
    mask = np.zeros(length, np.bool_)
    for start, end in zip(spans["start_sample"], spans["end_sample"], strict=True):
        mask[start:end] = True
    return mask

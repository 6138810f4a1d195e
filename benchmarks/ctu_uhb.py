"""A record of a user's own copy of CTU-UHB (Chudáček et al. 2014), through all the detectors."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from ctgdb import analysis
from ctgdb.analysis import Episode, EpochClass, Event
from ctgdb.arrays import Floats
from ctgdb.vocabulary import EPOCH_SAMPLES


@dataclass(frozen=True)
class Analysed:
    """The repaired signals, and what was found in them. They are padded to whole epochs, as an ingest pads them."""

    first: int  # where the record's own first sample lies
    fhr: Floats
    baseline: Floats
    up: Floats
    events: list[Event]
    contractions: list[Event]
    episodes: list[Episode]
    classes: list[EpochClass]


def analyse(header: Path) -> Analysed:
    signals = wfdb.rdrecord(str(header.with_suffix(""))).p_signal.T
    first = -signals.shape[1] % EPOCH_SAMPLES
    fhr, up = np.pad(signals, ((0, 0), (first, 0)), constant_values=np.nan)
    fhr, up = analysis.repair_fhr(fhr).values, analysis.repair_up(up).values
    baseline, contractions = analysis.estimate_baseline(fhr), analysis.find_contractions(up)
    events = analysis.link_decelerations(analysis.find_events(fhr, baseline), contractions)
    episodes = analysis.find_episodes(fhr, baseline, events, contractions)
    classes = analysis.classify_epochs(fhr, baseline, events, contractions, episodes, up=up)
    return Analysed(first, fhr, baseline, up, events, contractions, episodes, classes)

"""Time each step of the analysis on whole recordings: `python benchmarks/detectors.py [FILE.fhrm ...]`.

With no FHRMA files it uses synthetic labors.
"""

import argparse
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from fhrma import read_signals

from ctgdb import analysis
from ctgdb.analysis.features.catalog import FEATURES
from ctgdb.arrays import Floats
from ctgdb.signals import Channel, Recording, Signal
from ctgdb.vocabulary import EPOCH_SAMPLES
from ctgdb_etl.demo.labor import simulate_labor

REPEATS = 4  # the first loads the kernels
STEPS = {  # by function; the others are the rest of the patterns
    "repair_fhr": "Removing false signal",
    "estimate_baseline": "The baseline",
    "find_events": "Accelerations and decelerations",
    "epoch_features": f"All {len(FEATURES)} features",
}
OTHER_STEP = "Contractions, subtypes, episodes and classes"


def analyse(fhr: Floats, mhr: Floats, up: Floats, seconds: Counter[str]) -> None:
    def timed(function: Callable[..., Any], *arguments: object, **keywords: object) -> Any:
        started = time.process_time()
        result = function(*arguments, **keywords)
        seconds[STEPS.get(function.__name__, OTHER_STEP)] += time.process_time() - started
        return result

    fhr, up = timed(analysis.repair_fhr, fhr, mhr=mhr).values, timed(analysis.repair_up, up).values
    baseline = timed(analysis.estimate_baseline, fhr)
    contractions = timed(analysis.find_contractions, up)
    events = timed(analysis.link_decelerations, timed(analysis.find_events, fhr, baseline), contractions)
    episodes = timed(analysis.find_episodes, fhr, baseline, events, contractions)
    classes = timed(analysis.classify_epochs, fhr, baseline, events, contractions, episodes, up=up)
    timed(analysis.epoch_features, fhr, baseline, up, events, contractions, episodes, classes)


def as_known_seconds(fhr: Floats, mhr: Floats, up: Floats) -> float:
    signals = {"FHR": fhr, "MHR": mhr, "UP": up}
    channels = [Channel(name, "unknown", "unknown", Signal.from_array(values)) for name, values in signals.items()]
    started = time.process_time()
    analysis.features_as_known(Recording("benchmark", "combined", tuple(channels)))
    return time.process_time() - started


def main(files: list[Path]) -> None:
    labors = [read_signals(path) for path in files] or [simulate_labor(np.random.default_rng(n), 8) for n in range(8)]
    runs: list[Counter[str]] = [Counter() for _ in range(REPEATS)]
    for seconds in runs:
        for labor in labors:
            analyse(labor.fhr, labor.mhr, labor.up, seconds)
    best, epochs = min(runs, key=Counter.total), sum(len(labor.fhr) for labor in labors) / EPOCH_SAMPLES
    print(f"ms of CPU an epoch, over {epochs:.0f} epochs:")
    as_known = sum(as_known_seconds(labor.fhr, labor.mhr, labor.up) for labor in labors)
    for name, spent in (*best.items(), ("All of these", best.total()), ("More for --as-known", as_known)):
        print(f"  {name:<46}{spent * 1e3 / epochs:6.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*")
    main(parser.parse_args().files)

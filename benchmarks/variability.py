"""Time all 20 variability measures of one epoch beside antropy's six entropies, on synthetic FHR.

Run with `python benchmarks/variability.py`. Needs antropy, which the `dev` extra installs.
"""

import statistics
import time
import timeit
from collections.abc import Callable

import antropy
import numpy as np
from scipy.signal import lfilter

from ctgdb.analysis import variability
from ctgdb.analysis.features.catalog import ENTROPY_TOLERANCES
from ctgdb.analysis.features.spectrum import fast_part
from ctgdb.arrays import Floats
from ctgdb.vocabulary import EPOCH_SAMPLES

EPOCHS = 5
REPEATS = 3


def synthetic_epochs() -> list[Floats]:
    """Fast parts of a quarter-bpm FHR whose variability waxes and wanes, as it does in labor."""
    random = np.random.default_rng(0)
    epochs = []
    for _ in range(EPOCHS):
        activity = np.exp(lfilter([0.04], [1, -0.997], random.normal(size=EPOCH_SAMPLES)))
        fhr = 140 + lfilter([1], [1, -0.95], activity * random.normal(size=EPOCH_SAMPLES))
        epochs.append(fast_part(np.round(4 * fhr) / 4))
    return epochs


def antropy_entropies(x: Floats) -> dict[str, float]:
    """The six entropies, by the keys of `variability`."""
    result = {}
    for suffix, share in ENTROPY_TOLERANCES.items():
        result[f"apen_{suffix}"] = antropy.app_entropy(x, order=2, tolerance=share * x.std())
        result[f"sampen_{suffix}"] = antropy.sample_entropy(x, order=2, tolerance=share * x.std())
    return result


def seconds_per_epoch(measure: Callable[[Floats], object]) -> float:
    """CPU seconds: the mean over the epochs of the best of a few runs, which leaves out compiling."""
    return statistics.fmean(
        min(timeit.repeat(lambda x=x: measure(x), timer=time.process_time, number=1, repeat=REPEATS))
        for x in synthetic_epochs()
    )


def antropy_seconds() -> float:
    """CPU seconds that antropy takes for the six entropies of one epoch."""
    return seconds_per_epoch(antropy_entropies)


def variability_seconds() -> float:
    """CPU seconds that ctgdb takes for all 20 measures of one epoch."""
    return seconds_per_epoch(variability)


def main() -> None:
    """Print both times, and how far the entropies differ."""
    x = synthetic_epochs()[0]
    found = variability(x)
    difference = max(abs(found[key] / value - 1) for key, value in antropy_entropies(x).items())
    theirs, ours = antropy_seconds(), variability_seconds()
    print(f"antropy {antropy.__version__}, six entropies: {theirs * 1e3:.0f} ms an epoch")
    print(f"ctgdb, all 20 measures: {ours * 1e3:.1f} ms an epoch, {theirs / ours:.0f} times as fast")
    print(f"largest relative difference between the entropies: {difference:.0e}")


if __name__ == "__main__":
    main()

"""Every function of ctgdb.analysis takes its signals by the same rules."""

import numpy as np
import pandas as pd
import pytest

from ctgdb import analysis
from ctgdb.errors import CtgdbError

SAMPLES = np.arange(4800)
SIGNAL = 100 + 40 * np.sin(SAMPLES / 100) ** 8  # passes for an FHR with accelerations, and for a UP with contractions
LEVEL = np.full(4800, 100.0)
LOST = (SAMPLES >= 1000) & (SAMPLES < 2200)

ALONE = {
    "repair_fhr": lambda x: vars(analysis.repair_fhr(x)),
    "repair_up": lambda x: vars(analysis.repair_up(x)),
    "estimate_baseline": analysis.estimate_baseline,
    "find_events": analysis.find_events,
    "find_contractions": analysis.find_contractions,
    "variability": analysis.variability,
}
WITH_BASELINE = {
    "find_events": analysis.find_events,
    "find_episodes": lambda x, baseline: analysis.find_episodes(x, baseline, [], []),
    "classify_epochs": lambda x, baseline: analysis.classify_epochs(x, baseline, [], [], []),
    "epoch_features": lambda x, baseline: analysis.epoch_features(x, baseline, LEVEL, [], [], [], []),
}
EVERY = {name: lambda x, call=call: call(x, LEVEL) for name, call in WITH_BASELINE.items()} | ALONE


@pytest.mark.parametrize("name", EVERY)
def test_every_way_to_leave_a_sample_out_is_the_same(name):
    with_nan = np.where(LOST, np.nan, SIGNAL)
    expected = EVERY[name](with_nan)
    for same in (
        np.ma.array(SIGNAL, mask=LOST),
        np.where(LOST, np.inf, SIGNAL),
        pd.Series(with_nan, dtype="Float64"),
        [None if lost else value for value, lost in zip(SIGNAL, LOST, strict=True)],
    ):
        np.testing.assert_equal(EVERY[name](same), expected)
    assert np.array_equal(with_nan[~LOST], SIGNAL[~LOST])


@pytest.mark.parametrize("name", EVERY)
@pytest.mark.parametrize(
    ("given", "message"), [([[140, 140]], "one dimension"), (140, "one dimension"), (["fast"], "array of numbers")]
)
def test_what_is_no_signal_is_refused(name, given, message):
    with pytest.raises(CtgdbError, match=message):
        EVERY[name](given)


@pytest.mark.parametrize("name", WITH_BASELINE)
def test_a_baseline_of_another_length_is_refused(name):
    with pytest.raises(CtgdbError, match="baseline has 4799 samples, but fhr has 4800"):
        WITH_BASELINE[name](SIGNAL, LEVEL[1:])

import numpy as np
import pytest

from ctgdb.analysis.events.filters import running_max, running_mean, running_quantiles, without_dips, without_humps

RATES = np.random.default_rng(0).integers(200, 320, 90) / 2


@pytest.mark.parametrize("reach", [0, 1, 6, 45, 60, 200])
def test_means_and_maxima_match_brute_force(reach):
    windows = [RATES[max(i - reach, 0) : i + reach + 1] for i in range(len(RATES))]
    assert running_mean(RATES, reach) == pytest.approx([window.mean() for window in windows])
    assert running_max(RATES, reach).tolist() == [window.max() for window in windows]


def test_quantiles_match_numpy_to_half_a_bin():
    weights, shares = np.random.default_rng(1).uniform(0.1, 1, len(RATES)), (0.1, 0.5, 0.9)
    tapers = np.maximum(8 - np.abs(np.subtract.outer(range(len(RATES)), range(len(RATES)))), 0)
    expected = [np.quantile(RATES, shares, weights=weights * taper, method="inverted_cdf") for taper in tapers]
    np.testing.assert_allclose(running_quantiles(RATES, weights, 7, shares).T, expected, rtol=0, atol=0.25)


def test_only_narrow_dips_and_humps_go():
    values = np.array([1, 5, 5, 5, 2, 2, 5, 5, 5, 3, 3, 3, 5], float)
    assert without_dips(values, 3).tolist() == [5] * 9 + [3, 3, 3, 5]
    assert without_humps(values, 3).tolist() == [1, 5, 5, 5, 2, 2, 5, 5, 5, 3, 3, 3, 3]

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.slow_variability import slow_variability

from ctgdb.analysis import variability

SECONDS = np.arange(4800) / 4
IN_BPM = ("sd", "stv", "delta", "prsa_ac", "prsa_dc", "prsa_dr")
ENTROPIES = [f"{kind}_r0{tenths}" for kind in ("apen", "sampen") for tenths in (1, 2, 3)]


def noise(length, seed=0):
    return np.random.default_rng(seed).normal(size=length)


def wander(length, seed=0):
    return np.convolve(noise(length + 11, seed), np.ones(12), "valid")


def quarters(x):
    return np.round(4 * x) / 4


def without(x, *gaps):
    x = x.copy()
    for gap in gaps:
        x[gap] = np.nan
    return x


def defined(x):
    return {key: value for key, value in variability(x).items() if not math.isnan(value)}


def same(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-10, nan_ok=True)


SIGNALS = {
    "the shortest": wander(60),
    "gaps": without(wander(900), np.s_[:7], np.s_[100:160], 300, 302, 305, 309, np.s_[-3:]),
    "quarter bpm": without(quarters(140 + wander(900) / 4), np.s_[400:420]),
    "tenths, which floats hold inexactly": np.round(140 + wander(700) / 20, 1),
    "two values": 140 + (noise(500) > 0) / 4,
    "heavy tails": np.random.default_rng(1).standard_cauchy(700),
    "flat but for one sample": np.where(np.arange(480) == 200, 141, 140.1),
    "a step": np.repeat([140.0, 160.0], 200),
    "runs of two": without(noise(600), np.s_[::3]),
    "runs of three": without(quarters(noise(800)), np.s_[::4]),
    "every fourth sample": without(noise(800), np.s_[1::4], np.s_[2::4], np.s_[3::4]),
    "a run across two blocks of the match table": quarters(wander(1100)),
    "distinct points at equal distances": np.random.default_rng(2).permutation(400) * 1.0,
    "alternating": (-1) ** np.arange(400) * (5 + noise(400)),
    "tiny changes on a large level": 140 + 1e-12 * wander(400),
    "longer than an epoch": without(wander(7001), np.s_[300:6700]),
}


@pytest.mark.parametrize("x", SIGNALS.values(), ids=SIGNALS)
def test_equals_brute_force(x):
    assert variability(x) == same(slow_variability(x))


@settings(derandomize=True, deadline=None, max_examples=30)
@given(
    st.integers(120, 300),
    st.integers(0, 999),
    st.sampled_from([0.1, 1, 1e6]),
    st.sets(st.integers(0, 119), max_size=40),
)
def test_equals_brute_force_with_any_ties_and_gaps(length, seed, fineness, gaps):
    x = without(quarters(wander(length, seed) * fineness), *gaps)
    assert variability(x) == same(slow_variability(x))


@pytest.mark.parametrize("repeats", [1, 8, 60])
def test_a_distance_equal_to_the_tolerance_matches_at_every_length(repeats):
    # A mean square of 25 quarters squared, so that 0.2 standard deviations is exactly one quarter.
    steps = np.tile(np.repeat([3, 4, 6, 7, -3, -4, -6, -7], [15, 11, 9, 10] * 2), repeats)
    x = 140 + np.random.default_rng(0).permutation(steps) / 4
    assert 0.2 * x.std() == 0.25
    found = variability(x)
    for kind in ("apen", "sampen"):  # at 0.3 the next step is inside the tolerance, and at 0.1 outside it
        assert found[f"{kind}_r02"] == found[f"{kind}_r03"] != found[f"{kind}_r01"]


def test_a_ramp():
    found = variability(0.5 * np.arange(480))
    assert found["sd"] == pytest.approx(0.5 * math.sqrt((480**2 - 1) / 12))
    assert (found["stv"], found["delta"], found["prsa_ac"]) == (5, 0.5 * 239, 2.5)
    assert found["interval_index"] == 5 / found["sd"]
    assert math.isnan(found["prsa_dc"]) and math.isnan(found["prsa_dr"])
    assert found["sampen_r02"] == 0
    assert found["lyapunov"] == pytest.approx(0, abs=1e-12)
    assert found["hurst"] == pytest.approx(1, abs=0.01)
    assert variability(np.arange(4800))["correlation_dimension"] == pytest.approx(1, abs=0.05)


def test_prsa_of_a_sine():
    half_phase = math.pi * 0.0731 / 4
    gain = math.sin(10 * half_phase) ** 2 / (10 * math.sin(half_phase))
    found = variability(5 * np.sin(2 * np.pi * 0.0731 * SECONDS))
    capacity = 5 * gain * 2 / math.pi
    assert [found[f"prsa_{key}"] for key in ("ac", "dc", "dr")] == pytest.approx([capacity, -capacity, 0], abs=0.02)


def test_white_noise():
    found = variability(noise(4800))
    for tenths in (1, 2, 3):
        assert found[f"sampen_r0{tenths}"] == pytest.approx(-math.log(math.erf(tenths / 20)), abs=0.04)
    assert found["hurst"] == pytest.approx(0.55, abs=0.05)
    assert found["correlation_dimension"] == pytest.approx(2, abs=0.05)
    assert [found[band] for band in ("lf", "mf", "hf")] == pytest.approx([0.06, 0.175, 0.25], abs=0.02)


def test_coin_tosses_have_one_bit_of_entropy():
    found = variability(noise(4800) > 0)
    assert [found[key] for key in ENTROPIES] == pytest.approx([math.log(2)] * 6, abs=0.002)


def test_the_logistic_map_doubles_distances_every_step():
    x = [0.123]
    while len(x) < 4800:
        x.append(4 * x[-1] * (1 - x[-1]))
    assert variability(x)["lyapunov"] == pytest.approx(4 * math.log(2), rel=0.02)


@pytest.mark.parametrize(("hertz", "band"), [(0.03, "lf"), (0.15, "mf"), (0.5, "hf"), (1, None), (0.02, None)])
def test_a_band_holds_its_lower_edge_and_not_its_upper(hertz, band):
    found = variability(np.sin(2 * np.pi * hertz * SECONDS + 0.3))
    assert [found[name] for name in ("lf", "mf", "hf")] == same([float(name == band) for name in ("lf", "mf", "hf")])


def test_lf_ratio_is_a_ratio_of_powers():
    x = sum(size * np.sin(2 * np.pi * hertz * SECONDS) for size, hertz in ((4, 0.1), (2, 0.3), (1, 0.7)))
    assert variability(x)["lf_ratio"] == pytest.approx(16 / 5)


def test_a_sine_with_a_gap_stays_in_its_band():
    wave = without(5 * np.sin(2 * np.pi * 0.1 * SECONDS), np.s_[1000:1120])
    raised, centered = variability(140 + wave), variability(wave)
    assert raised["lf"] > 0.99 and raised["mf"] + raised["hf"] < 0.005
    assert all(raised[band] == same(centered[band]) for band in ("lf", "mf", "hf", "lf_ratio"))


def test_a_constant_changes_nothing():
    x = SIGNALS["quarter bpm"]
    assert variability(x - 90) == same(variability(x))


def test_scale_changes_only_what_is_in_bpm():
    x = SIGNALS["gaps"]
    assert variability(3 * x) == same(
        {key: value * (3 if key in IN_BPM else 1) for key, value in variability(x).items()}
    )


def test_turning_over_only_swaps_the_capacities():
    found = variability(SIGNALS["gaps"])
    swapped = {"prsa_ac": -found["prsa_dc"], "prsa_dc": -found["prsa_ac"], "prsa_dr": -found["prsa_dr"]}
    assert variability(-SIGNALS["gaps"]) == same(found | swapped)


def test_whole_minutes_of_nothing_at_either_end_change_nothing():
    x = SIGNALS["gaps"]
    assert variability(np.pad(x, (480, 240), constant_values=np.nan)) == same(variability(x))


def test_no_difference_is_taken_across_a_gap():
    found = defined(np.concatenate((np.full(239, 140), [np.nan], np.full(240, 160))))
    assert found["stv"] == found["delta"] == found["sampen_r02"] == 0
    assert not {"prsa_ac", "prsa_dc", "prsa_dr", "hurst"} & found.keys()


def test_sample_entropy_without_a_match_is_undefined():
    every_triple_once = [sample for triple in product(range(4), repeat=3) for sample in (*triple, np.nan)]
    found = defined(every_triple_once)
    assert "sampen_r01" not in found and "apen_r01" in found


@pytest.mark.parametrize("level", [0, 140, 140.1])
def test_a_flat_signal_has_three_zeros(level):
    assert defined(np.full(487, level)) == {"sd": 0, "stv": 0, "delta": 0}


@pytest.mark.parametrize("x", [[], [140], noise(59), np.full(4800, np.nan), without(noise(4800), np.s_[59:])])
def test_under_60_samples_nothing_is_defined(x):
    assert len(variability(x)) == 20
    assert not defined(x)


@pytest.mark.parametrize("scale", [1e-320, 1e-160, 1e150, 1e300])
def test_extreme_values_give_no_infinity_and_no_warning(scale):
    assert not np.isinf(list(variability(wander(300) * scale).values())).any()


def test_any_kind_of_array_is_taken_and_left_unchanged():
    x = np.round(140 + wander(300))
    expected = variability(x)
    for other in (x.tolist(), x.astype(np.uint8), x.astype(np.float32), np.repeat(x, 2)[::2]):
        assert variability(other) == same(expected)
    assert all(type(value) is float for value in expected.values())
    infinite = np.where(np.arange(300) == 50, np.inf, x)
    for other in (infinite, np.ma.masked_array(x, np.isinf(infinite))):
        assert variability(other) == same(variability(without(x, 50)))
    assert np.isinf(infinite[50])

import math

import numpy as np
import pytest

from ctgdb import CtgdbError
from ctgdb.analysis import Event, dawes_redman, decelerative_capacity, epoch_features, total_deceleration_area

BASELINE_MS = 400


def alternating(*swings_ms):
    """One minute for each swing: stretches that lie by turns a quarter of it above the baseline and the rest below."""
    return np.concatenate([np.tile([BASELINE_MS + swing / 4, BASELINE_MS - 3 * swing / 4], 8) for swing in swings_ms])


def measure(stretches_ms, events=()):
    fhr = 60_000 / np.repeat(stretches_ms, 15)
    found = dawes_redman(fhr, np.full(len(fhr), 60_000 / BASELINE_MS), events)
    return pytest.approx((found["stv_ms"], found["ltv_ms"]), nan_ok=True)


def test_variation_is_the_mean_over_minutes():
    assert measure(alternating(4, 12)) == (8, 8)
    assert measure(BASELINE_MS + np.arange(-5.0, 11)) == (1, 15)
    assert measure(BASELINE_MS + np.arange(5.0, 21)) == (1, 20)  # nothing lies below the baseline


def test_a_minute_with_any_part_of_a_deceleration_is_left_out():
    assert measure(alternating(4, 12, 40), [Event(event_type="DEC", start=479, end=600)]) == (4, 4)
    assert measure(alternating(4), [Event(event_type="DEC", start=0, end=1)]) == (math.nan, math.nan)
    assert measure(np.empty(0)) == (math.nan, math.nan)


@pytest.mark.parametrize(("missing", "expected"), [(8, 8), (9, 4)])
def test_a_minute_needs_half_of_its_stretches(missing, expected):
    stretches = alternating(4, 12)
    stretches[-missing:] = np.nan
    assert measure(stretches) == (expected, expected)


def test_an_outlier_goes_with_its_neighbours_unless_it_is_in_an_event():
    stretches = np.full(16, 400.0)
    stretches[5:8] = 380, 324, 380
    assert measure(stretches) == (0, 0)
    assert measure(stretches, [Event(event_type="ACC", start=75, end=120)]) == (152 / 15, 76)


@pytest.mark.parametrize(("valid", "ltv_ms"), [(3, 20), (2, 0)])
@pytest.mark.parametrize("invalid", [0, 29, 201, np.nan])
def test_a_stretch_needs_three_rates_from_30_to_200(valid, ltv_ms, invalid):
    fhr = np.full(240, 150.0)
    fhr[30:45] = [60_000 / 420] * valid + [invalid] * (15 - valid)
    assert dawes_redman(fhr, np.full(240, 150), [])["ltv_ms"] == pytest.approx(ltv_ms)


def test_the_capacity_of_a_ramp_is_its_slope_times_half_of_s():
    slowing = 60_000 / (400 + 0.1 * np.arange(500))
    assert decelerative_capacity(slowing) == pytest.approx(0.5)
    assert decelerative_capacity(slowing, t=1, s=2) == pytest.approx(0.1)
    assert all(math.isnan(decelerative_capacity(fhr)) for fhr in (slowing[::-1], slowing[:19], []))
    assert math.isnan(decelerative_capacity(np.tile([141, 133.25, 150, 147, 139], 50)))  # every window is a tie
    with pytest.raises(CtgdbError, match="whole numbers"):
        decelerative_capacity(slowing, t=2.5)


@pytest.mark.parametrize(("t", "s"), [(10, 10), (1, 2), (7, 3)])
def test_the_capacity_is_read_from_the_phase_rectified_average(t, s):
    intervals = np.random.default_rng(0).normal(420, 10, 600)
    intervals[[100, 130, 400]] = np.nan
    reach = max(t, s)
    windows = [intervals[at - reach : at + reach] for at in range(reach, 601 - reach)]
    anchored = [w for w in windows if np.isfinite(w).all() and w[reach:][:t].mean() > w[:reach][-t:].mean()]
    curve = np.mean(anchored, axis=0)
    expected = (curve[reach:][:s].sum() - curve[:reach][-s:].sum()) / (2 * s)
    assert decelerative_capacity(np.nan_to_num(60_000 / intervals), t=t, s=s) == pytest.approx(expected)


def test_the_area_is_of_triangles_in_the_last_two_hours():
    events = [
        Event(event_type="DEC", start=0, end=240, height=30),
        Event(event_type="ACC", start=1000, end=1240, height=20),
        Event(event_type="DEC", start=5000, end=5480, height=40),
    ]
    assert [total_deceleration_area(events, end) for end in (0, 5000, 28_800, 28_801)] == [0, 15, 55, 40]


def test_each_epoch_stores_its_own_measures():
    fhr = 60_000 / np.repeat(alternating(*[4] * 20, *[12] * 20), 15)
    events = [Event(event_type="DEC", start=start, end=start + 240, height=30, area=9) for start in (0, 4800)]
    rows = epoch_features(fhr, np.full(9600, 150), np.full(9600, 10), events, [], [], [])
    for start, swing, area in ((0, 4, 15), (4800, 12, 30)):
        found = [rows[start][name] for name in ("stv_ms", "ltv_ms", "total_deceleration_area_beats")]
        assert found == pytest.approx([swing, swing, area])
        assert rows[start]["decelerative_capacity_ms"] == decelerative_capacity(fhr[start : start + 4800])

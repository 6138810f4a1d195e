from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.heart_rates import at, hump, plateau, resting

from ctgdb.analysis import Event, estimate_baseline, find_events


def excursions(fhr, baseline=None):
    return [event for event in find_events(fhr, baseline) if event.event_type in ("ACC", "DEC")]


def types(events):
    return [event.event_type for event in events]


@pytest.mark.parametrize("variability", [0, 1, 3])
def test_a_resting_rate_is_all_baseline(variability):
    assert types(find_events(resting(60, variability))) == ["BAS"]


@pytest.mark.parametrize("sign", [1, -1])
def test_wiggles_and_blips_are_nothing(sign):
    fhr = resting(30, 1) + sign * (hump(30, 5, 60, 5) + hump(30, 10, 90, 9))
    fhr[at(20) : at(20) + 40] += sign * 45 * np.hanning(40)
    fhr[at(25) : at(25) + 40] += sign * 25
    assert types(find_events(fhr)) == ["BAS"]


@pytest.mark.parametrize(("event_type", "sign"), [("ACC", 1), ("DEC", -1)])
@pytest.mark.parametrize(("seconds", "height"), [(25, 18), (40, 25), (60, 30), (100, 20), (110, 60)])
def test_measures_a_clean_excursion(event_type, sign, seconds, height):
    (event,) = excursions(resting(20) + hump(20, 8, seconds, sign * height))
    assert event.event_type == event_type
    assert event.start == pytest.approx(at(8), abs=0.4 * seconds)
    assert event.end == pytest.approx(at(8) + 4 * seconds, abs=0.4 * seconds)
    assert event.peak == pytest.approx(at(8) + 2 * seconds, abs=4)
    assert event.height == pytest.approx(height, abs=0.5)
    assert event.area == pytest.approx(height * seconds / 120, rel=0.05)


@pytest.mark.parametrize(("event_type", "sign"), [("ACC", 1), ("DEC", -1)])
@pytest.mark.parametrize("seconds", [40, 60])
@pytest.mark.parametrize("seed", range(4))
def test_finds_an_excursion_amid_variability(event_type, sign, seconds, seed):
    (event,) = excursions(resting(20, 3, seed) + hump(20, 8, seconds, sign * 28))
    assert event.event_type == event_type
    assert event.start == pytest.approx(at(8), abs=48)
    assert event.end == pytest.approx(at(8) + 4 * seconds, abs=48)


@pytest.mark.parametrize("minutes", [3, 5, 8])
@pytest.mark.parametrize("depth", [25, 60])
@pytest.mark.parametrize("variability", [0, 3])
def test_a_prolonged_deceleration_is_one_event(minutes, depth, variability):
    (event,) = excursions(resting(40, variability) + plateau(40, 15, minutes * 60, -depth))
    assert event.event_type == "DEC"
    assert (event.start, event.end) == pytest.approx((at(15), at(15 + minutes)), abs=40)
    assert event.area == pytest.approx(depth * (minutes - 1 / 6), rel=0.1)


@pytest.mark.parametrize("height", [-50, -25, 30])
@pytest.mark.parametrize("minutes", [12, 30])
@pytest.mark.parametrize("variability", [0, 3])
def test_a_change_of_baseline_is_no_event(height, minutes, variability):
    assert excursions(resting(60, variability) + plateau(60, 20, minutes * 60, height)) == []


@pytest.mark.parametrize("shape", [hump, plateau])
def test_counts_recurrent_decelerations(shape):
    dips = sum(shape(40, start, 60, -35) for start in np.arange(0.5, 40, 2))
    assert types(excursions(resting(40, 2) + dips)) == ["DEC"] * 20


@pytest.mark.parametrize(("between", "count"), [(8, 2), (30, 1)])
def test_two_dips_are_split_only_if_the_rate_nearly_recovers(between, count):
    depth = np.interp(np.arange(at(20)) / 240, [8, 8.5, 9, 9.2, 9.7, 10.2], [0, 50, between, between, 50, 0])
    assert types(excursions(140 - depth)) == ["DEC"] * count


def test_a_brief_loss_is_part_of_its_deceleration():
    fhr = resting(20) + plateau(20, 8, 90, -40)
    fhr[at(8.5) : at(8.5) + 80] = np.nan
    _, event, _ = find_events(fhr)
    assert event.event_type == "DEC"
    assert event.area == pytest.approx(40 * 80 / 60, rel=0.02)


def test_a_longer_loss_is_noise_even_there():
    fhr = resting(20) + plateau(20, 8, 180, -40)
    fhr[at(9) : at(10)] = 0
    events = find_events(fhr)
    assert types(events) == ["BAS", "DEC", "NOI", "DEC", "BAS"]
    assert (events[2].start, events[2].end) == (at(9), at(10))


@pytest.mark.parametrize(
    "scrap",
    [
        pytest.param(np.r_[[np.nan] * 200, 90 + np.sin(np.arange(32)), [np.nan] * 200], id="between losses"),
        pytest.param(np.r_[np.linspace(128, 90, 10), [90] * 8, np.linspace(90, 128, 10)], id="bridged to"),
        pytest.param(90 + np.sin(np.arange(32)), id="leapt to"),
        pytest.param(np.r_[125, 112, [100] * 40, 112, 125], id="held"),
    ],
)
def test_a_scrap_far_from_the_baseline_is_noise(scrap):
    fhr = resting(20, 1)
    fhr[at(8) : at(8) + len(scrap)] = scrap
    events = find_events(fhr)
    assert types(events) == ["BAS", "NOI", "BAS"]
    assert (events[1].start, events[1].end) == (at(8), at(8) + len(scrap))


@pytest.mark.parametrize(("seconds", "expected"), [(12, ["BAS"]), (22, ["BAS", "DEC", "BAS"])])
def test_a_deep_dip_is_baseline_only_if_brief(seconds, expected):
    assert types(find_events(resting(20, 2) + hump(20, 8, seconds, -50))) == expected


def test_baseline_attributes_are_those_of_a_regression():
    minutes = np.arange(at(20)) / 240
    fhr = resting(20, 1) + 0.3 * minutes
    (event,) = find_events(fhr)
    line = np.polyfit(minutes, fhr, 1)
    assert event.slope_bpm_per_min == pytest.approx(line[0])
    assert event.level_bpm == pytest.approx(np.polyval(line, minutes.mean()))
    assert event.variability_bpm == pytest.approx(np.ptp(fhr - np.polyval(line, minutes)))


def test_measures_from_the_baseline_given():
    fhr = resting(20) + hump(20, 8, 60, -30)
    (event,) = excursions(fhr, np.full(len(fhr), 139))
    assert event.height == pytest.approx(29)
    assert types(find_events(fhr, np.full(len(fhr), np.nan))) == ["BAS"]


def test_little_or_no_signal():
    assert find_events([]) == []
    assert find_events(np.zeros(at(72 * 60), np.int16)) == [Event(event_type="NOI", start=0, end=at(72 * 60))]
    assert types(find_events([140] * 120)) == ["BAS"]
    assert types(find_events([0, 140, np.nan])) == ["NOI", "BAS", "NOI"]


def test_padding_only_moves_the_events():
    fhr = resting(30, 5) + hump(30, 3, 50, 20) + hump(30, 12, 80, -30) + hump(30, 29.3, 80, -40)
    padded = np.pad(fhr, (1001, 7000), constant_values=np.nan)
    moved = [
        replace(event, start=event.start + 1001, end=event.end + 1001, peak=event.peak and event.peak + 1001)
        for event in find_events(fhr)
    ]
    assert find_events(padded)[1:-1] == moved


pieces = st.tuples(
    st.sampled_from([np.nan, 0, 50, 100, 125, 140, 140, 160, 210]),
    st.sampled_from([1, 3, 40, 61, 120, 121, 300, 2500]),
    st.sampled_from([0, 2, 15]),
)


@given(st.lists(pieces, min_size=1, max_size=25))
@settings(derandomize=True, deadline=None, max_examples=150)
def test_events_tile_any_signal(parts):
    rng = np.random.default_rng(0)
    fhr = np.concatenate([level + (level > 0) * rng.uniform(-noise, noise, length) for level, length, noise in parts])
    given_fhr, usable = fhr.copy(), fhr > 0
    baseline = estimate_baseline(fhr)
    events = find_events(fhr, baseline)
    np.testing.assert_array_equal(fhr, given_fhr)
    assert np.isfinite(baseline[usable]).all()
    assert [event.start for event in events] + [len(fhr)] == [0] + [event.end for event in events]
    for event in events:
        span = slice(event.start, event.end)
        assert event.start < event.end
        if event.event_type == "NOI":
            assert not (np.abs(fhr - baseline)[span][usable[span]] <= 10).any()
        elif event.event_type == "BAS":
            assert usable[span].all()
            assert (np.abs(fhr - baseline)[span] <= 30).any()
            assert np.isfinite([event.level_bpm, event.slope_bpm_per_min, event.variability_bpm]).all()
        else:
            away = (fhr - baseline) * (1 if event.event_type == "ACC" else -1)
            assert np.isfinite(baseline[span]).all()
            assert usable[[event.start, event.peak, event.end - 1]].all()
            assert event.start <= event.peak < event.end
            assert event.end - event.start > 60
            assert event.height == away[span][usable[span]].max() >= 13
            assert 0 < event.area <= event.height * (event.end - event.start) / 240 + 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_onset_to_nadir_tells_abrupt_from_gradual(seed):
    abrupt, gradual = excursions(resting(20, 2, seed) + plateau(20, 4, 90, -50) + hump(20, 12, 100, -25))
    assert abrupt.peak - abrupt.start < at(0.5) < gradual.peak - gradual.start

import numpy as np
import pytest
from support.heart_rates import at, hump, plateau, resting

from ctgdb.analysis import estimate_baseline


@pytest.mark.parametrize("level", [70, 110.25, 140, 187.5])
def test_a_flat_rate_is_its_own_baseline(level):
    assert (estimate_baseline(np.full(at(20), level)) == level).all()


@pytest.mark.parametrize("variability", [0, 2, 4])
def test_follows_a_slow_wander(variability):
    wander = 8 * np.sin(2 * np.pi * np.arange(at(60)) / at(30))
    assert np.abs(estimate_baseline(resting(60, variability) + wander) - 140 - wander).max() < 4


@pytest.mark.parametrize("minutes", [1, 3, 5, 8])
@pytest.mark.parametrize("height", [-60, -25, 25])
@pytest.mark.parametrize("variability", [0, 3])
def test_an_excursion_under_ten_minutes_does_not_drag_it(minutes, height, variability):
    fhr = resting(40, variability) + plateau(40, 15, minutes * 60, height)
    assert np.abs(estimate_baseline(fhr) - 140).max() < 4


@pytest.mark.parametrize("start", [-1, 23])
def test_nor_does_a_deceleration_cut_off_by_either_end(start):
    fhr = resting(30, 2) + plateau(30, start, 8 * 60, -60)
    assert np.abs(estimate_baseline(fhr) - 140).max() < 4


@pytest.mark.parametrize("minutes", [12, 20, 45])
@pytest.mark.parametrize("height", [-50, -20, 30])
@pytest.mark.parametrize("variability", [0, 3])
def test_a_shift_of_over_ten_minutes_is_a_new_baseline(minutes, height, variability):
    shift = plateau(90, 20, minutes * 60, height)
    error = np.abs(estimate_baseline(resting(90, variability) + shift) - 140 - shift)
    assert error[at(21.5) : at(18.5 + minutes)].max() < 4
    assert error[: at(18.5)].max() < 4
    assert error[at(21.5 + minutes) :].max() < 4


@pytest.mark.parametrize("shape", [hump, plateau])
@pytest.mark.parametrize("seconds", [60, 90])
@pytest.mark.parametrize("depth", [25, 50])
@pytest.mark.parametrize("variability", [0, 3])
def test_stays_on_top_of_decelerations_that_take_half_the_time(shape, seconds, depth, variability):
    dips = sum(shape(60, start, seconds, -depth) for start in np.arange(0.5, 59, seconds / 30))
    assert np.abs(estimate_baseline(resting(60, variability) + dips) - 140).max() < 5


def test_is_drawn_across_a_brief_loss_but_not_a_long_one():
    fhr = resting(30, 2)
    fhr[at(5) : at(5.5)] = 0
    fhr[at(10) : at(12)] = np.nan
    assert np.flatnonzero(np.isnan(estimate_baseline(fhr))).tolist() == list(range(at(10), at(12)))


def test_each_side_of_a_long_loss_has_its_own():
    fhr = np.concatenate([np.full(at(30), 150), np.zeros(at(11)), np.full(at(2), 110)])
    baseline = estimate_baseline(fhr)
    assert (baseline[: at(30)] == 150).all()
    assert (baseline[at(41) :] == 110).all()


def test_is_in_eighths_of_a_bpm():
    assert (estimate_baseline(resting(20, 3)) * 8 % 1 == 0).all()


@pytest.mark.parametrize("fhr", [[], [0] * 500, [np.nan] * 500, [np.inf, -1, 1e300]])
def test_no_samples_have_no_baseline(fhr):
    baseline = estimate_baseline(fhr)
    assert len(baseline) == len(fhr)
    assert np.isnan(baseline).all()


@pytest.mark.parametrize("length", [1, 2, 17, 120])
def test_a_few_samples_have_one(length):
    assert estimate_baseline([133] * length).tolist() == [133] * length


@pytest.mark.parametrize("seconds", [80, 100])
def test_recoveries_between_long_decelerations_are_the_baseline(seconds):
    dips = sum(plateau(30, start, seconds, -45) for start in np.arange(0.3, 30, 1.5 * seconds / 60))
    assert np.abs(estimate_baseline(resting(30, 2) + dips) - 140).max() < 5


def test_stays_under_recurrent_accelerations():
    humps = sum(plateau(30, start, 60, 25) for start in np.arange(0.5, 30, 2.5))
    assert np.abs(estimate_baseline(resting(30, 2) + humps) - 140).max() < 5


def test_a_last_deceleration_among_frequent_ones_does_not_drag_it():
    dips = sum(hump(45, start, 120, -65) for start in range(20, 37, 3)) + plateau(45, 38, 600, -65)
    assert np.abs(estimate_baseline(resting(45, 2) + dips) - 140).max() < 5

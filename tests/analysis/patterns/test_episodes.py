from dataclasses import replace

import numpy as np
import pytest
from support.drawn import bumps, clock, contractions_at, during, event, wave

from ctgdb.analysis import find_episodes

T = clock(70)
BASELINE = np.full(len(T), 140.0)
CALM = BASELINE + np.random.default_rng(0).normal(0, 1, len(T))


def found(fhr, baseline=BASELINE, events=(), contractions=()):
    episodes = find_episodes(fhr, baseline, events, contractions)
    return [(each.episode_type, each.start / 240, each.end / 240) for each in episodes]


def near(name, first_min, last_min, within=0.5):
    return name, pytest.approx(first_min, abs=within), pytest.approx(last_min, abs=within)


@pytest.mark.parametrize("cycles_per_min", [1.5, 3, 6])
def test_zigzag(cycles_per_min):
    assert found(CALM + wave(T, 34, cycles_per_min) * during(T, 20, 26)) == [near("zigzag", 20, 26)]


def test_saltatory_is_a_zigzag_of_over_30_minutes():
    assert found(CALM + wave(T, 40, 3) * during(T, 10, 39)) == [near("zigzag", 10, 39)]
    assert found(CALM + wave(T, 40, 3) * during(T, 10, 42)) == [near("zigzag", 10, 42), near("saltatory", 10, 42)]


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(wave(T, 40, 3) * during(T, 20, 21.7), id="brief swings"),
        pytest.param(wave(T, 20, 3) * during(T, 20, 30), id="small swings"),
        pytest.param(-bumps(T, range(600, 3000, 60), 45, 50), id="crowded decelerations"),
        pytest.param(bumps(T, range(600, 3000, 60), 30, 50), id="crowded accelerations"),
        pytest.param(np.sign(wave(T, 2, 3)) * 25, id="jumps"),
        pytest.param(wave(T, 10, 4) * during(T, 20, 37), id="brief sine"),
        pytest.param(wave(T, 10, 1.5), id="slow sine"),
        pytest.param(wave(T, 10, 8), id="fast sine"),
        pytest.param(wave(T, 3, 4), id="faint sine"),
        pytest.param(np.convolve(np.random.default_rng(1).normal(0, 1, len(T)), np.hanning(30), "same"), id="noise"),
        pytest.param(-50.0 * during(T, 20, 29), id="prolonged deceleration"),
    ],
)
def test_near_misses_are_no_episodes(change):
    assert found(CALM + change) == []


def test_swings_in_a_noise_event_do_not_count():
    assert found(CALM + wave(T, 40, 3) * during(T, 20, 26), events=[event("NOI", 1200, 1300, 1560)]) == []


@pytest.mark.parametrize(("size", "cycles_per_min"), [(5, 3), (10, 3.7), (15, 5), (24, 4.25)])
def test_sinusoidal(size, cycles_per_min):
    fhr = CALM + wave(T, size, cycles_per_min) * during(T, 20, 45) + wave(T, 6, 0.1)
    fhr[during(T, 30, 30.5)] = np.nan
    assert found(fhr) == [near("sinusoidal", 20, 45, within=1)]


@pytest.mark.parametrize(("name", "shift"), [("bradycardia", -40), ("tachycardia", 30)])
def test_a_shift_of_ten_minutes_counts_whether_or_not_the_baseline_follows(name, shift):
    change = shift * during(T, 20, 32)
    assert found(CALM + change, BASELINE + change) == [(name, 20, 32)]
    assert found(CALM + change) == [(name, 20, 32)]


def test_a_short_gap_is_part_of_a_tachycardia_and_a_long_one_ends_it():
    fhr = np.where(during(T, 10, 11) | during(T, 30, 35) | during(T, 40, 70), np.nan, CALM + 30)
    assert found(fhr, BASELINE + 30) == [("tachycardia", 0, 30)]


@pytest.mark.parametrize("level", [110, 160])
def test_the_limits_themselves_are_normal(level):
    assert found(CALM - 140 + level, BASELINE - 140 + level) == []


def test_tachysystole_is_over_five_in_ten_minutes_for_thirty():
    assert found(CALM, contractions=contractions_at(range(100, 4000, 120))) == []
    assert found(CALM, contractions=contractions_at(range(100, 1000, 80))) == []
    assert found(CALM, contractions=contractions_at(range(635, 3000, 100))) == [near("tachysystole", 10, 49.5)]


def test_padding_only_moves_the_episodes():
    fhr = CALM + wave(T, 40, 3) * during(T, 2, 8) + wave(T, 10, 4) * during(T, 10, 40) + 30 * during(T, 50, 70)
    moved = [replace(e, start=e.start + 333, end=e.end + 333) for e in find_episodes(fhr, BASELINE, [], [])]
    padded = (np.pad(signal, (333, 5001), constant_values=np.nan) for signal in (fhr, BASELINE))
    assert len(moved) == 3
    assert find_episodes(*padded, [], []) == moved


@pytest.mark.parametrize("fhr", [[], [140] * 120, np.zeros(9600, int), np.full(9600, np.nan)])
def test_no_signal_has_no_episodes(fhr):
    assert found(fhr, fhr) == []

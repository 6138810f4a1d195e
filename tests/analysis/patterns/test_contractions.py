from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.drawn import bumps, clock, during, wave

from ctgdb.analysis import find_contractions, repair_up
from ctgdb.analysis.patterns.contractions import _despiked
from ctgdb.vocabulary import DROPOUT, MEASURED, NOISE

T = clock(30)
PEAKS_S = list(range(120, 1750, 180))
CLEAN = 15 + bumps(T, PEAKS_S)


def peaks_s(up):
    return [contraction.peak / 4 for contraction in find_contractions(repair_up(up).values)]


def test_times_height_and_area_of_a_known_shape():
    found = find_contractions(CLEAN)
    foot_s = 90 * np.arccos(np.sqrt(0.1)) / np.pi
    for contraction, peak_s in zip(found, PEAKS_S, strict=True):
        assert contraction.event_type == "CON"
        assert contraction.peak / 4 == pytest.approx(peak_s, abs=0.5)
        assert contraction.start / 4 == pytest.approx(peak_s - foot_s, abs=2)
        assert contraction.end / 4 == pytest.approx(peak_s + foot_s, abs=2)
        assert contraction.height == pytest.approx(50, abs=1.5)
        assert contraction.area == pytest.approx(50 * 1.5 / 2, rel=0.04)


SPOILED = {
    "drift": CLEAN + T / 30,
    "wander": CLEAN + 10 + wave(T, 20, 0.05),
    "re-zeroed at rest": CLEAN + 40 * (T < 750),
    "re-zeroed in a contraction": CLEAN + 30 * (T < 825),
    "belt shifted and back": CLEAN + 30 * ((T > 720) & (T < 785)),
    "clipped at the ceiling": np.minimum(15 + bumps(T, PEAKS_S, 300), 127),
    "clipped at zero": np.maximum(CLEAN - 25, 0),
    "coughs": CLEAN + 60 * (T % 47 < 3),
    "breathing": CLEAN + wave(T, 14, 16),
    "noise": CLEAN + np.random.default_rng(0).normal(0, 5, len(T)),
    "pushing": CLEAN + (CLEAN > 40) * np.maximum(wave(T, 60, 4), 0),
    "short gaps": np.where(T % 100 < 10, np.nan, CLEAN),
    "ripples between": CLEAN + bumps(T, np.array(PEAKS_S[:-1]) + 90, 12, 50),
}


@pytest.mark.parametrize("fault", SPOILED)
def test_the_same_contractions_are_found_in_a_spoiled_signal(fault):
    assert peaks_s(SPOILED[fault]) == pytest.approx(PEAKS_S, abs=6)


@pytest.mark.parametrize(
    "up",
    [
        [],
        [20] * 120,
        np.zeros(9600, np.uint8),
        np.full(9600, np.nan),
        np.full(9600, np.inf),
        15 + 40 * (T > 900),
        15 + 80 * (T % 120 < 4),
        15 + bumps(T, PEAKS_S, height=8),
        15 + bumps(T, PEAKS_S, duration_s=20),
        15 + np.random.default_rng(0).normal(0, 4, len(T)),
    ],
)
def test_no_contraction_where_there_is_none(up):
    assert find_contractions(up) == []
    assert peaks_s(up) == []


def test_contractions_without_rest_between_them_are_told_apart():
    crowded = range(100, 1750, 75)
    assert peaks_s(15 + bumps(T, crowded, duration_s=100)) == pytest.approx(list(crowded), abs=3)


def test_a_notched_contraction_is_one():
    assert peaks_s(15 + bumps(T, [880, 920], duration_s=70)) == pytest.approx([900], abs=2)


def test_no_contraction_spans_a_long_gap_or_flat_stretch():
    for filler in (np.nan, 0):
        up = np.where(during(T, 9.5, 18.5), filler, CLEAN)
        assert peaks_s(up) == pytest.approx([peak for peak in PEAKS_S if not 570 < peak < 1110], abs=1)


def test_padding_only_moves_the_contractions():
    up = SPOILED["noise"]
    moved = [replace(c, start=c.start + 777, peak=c.peak + 777, end=c.end + 777) for c in find_contractions(up)]
    assert find_contractions(np.pad(up, (777, 72 * 14400), constant_values=np.nan)) == moved


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.floats(0, 127) | st.just(np.nan), st.integers(1, 400)), min_size=1, max_size=40))
def test_contractions_are_ordered_and_apart_in_any_signal(corners):
    levels, lengths = zip(*corners, strict=True)
    up = np.interp(np.arange(sum(lengths)), np.cumsum(lengths), levels)
    found = find_contractions(up)
    assert all(0 <= c.start < c.peak < c.end <= len(up) and c.height >= 10 and c.area > 0 for c in found)
    assert all(earlier.end <= later.start for earlier, later in pairwise(found))


@pytest.mark.parametrize(
    ("level", "minutes", "quality"),
    [
        (0, 4.9, MEASURED),
        (0, 5, NOISE),
        (33, 12, NOISE),
        (127, 6, MEASURED),
        (127, 10, NOISE),
        (np.nan, 6, DROPOUT),
    ],
)
def test_repair_marks_only_long_flat_stretches(level, minutes, quality):
    flat = during(T, 10, 10 + minutes)
    up = np.where(flat, level, SPOILED["noise"])
    given_up = up.copy()
    repaired = repair_up(up)
    assert np.array_equal(repaired.quality, np.where(flat, quality, MEASURED))
    assert np.array_equal(repaired.values, np.where(repaired.quality == MEASURED, up, np.nan), equal_nan=True)
    assert np.array_equal(up, given_up, equal_nan=True)


@pytest.mark.parametrize(("band", "minutes", "quality"), [(2.5, 8, NOISE), (2.5, 7.9, MEASURED), (4, 12, MEASURED)])
def test_a_loose_belt_is_noise_and_a_resting_uterus_is_not(band, minutes, quality):
    calm = during(T, 10, 10 + minutes)
    repaired = repair_up(np.where(calm, 5 + wave(T, band, 15), CLEAN))
    assert np.array_equal(repaired.quality, np.where(calm, quality, MEASURED))


def test_still_stretches_are_those_of_a_search_of_every_window():
    rng = np.random.default_rng(0)
    up = 50 + np.cumsum(rng.normal(0, 0.04, 30_000))
    expected = np.zeros(len(up), bool)
    for start in np.flatnonzero(np.ptp(np.lib.stride_tricks.sliding_window_view(up, 1920), axis=1) < 3):
        expected[start : start + 1920] = True
    assert 0.2 < expected.mean() < 0.99
    assert np.array_equal(repair_up(up).quality == NOISE, expected)


@pytest.mark.parametrize("seconds", [15, 270, 271, 700])
def test_spikes_are_removed_by_a_plain_running_median(seconds):
    up = np.random.default_rng(seconds).integers(0, 20, seconds).astype(float)
    assert np.array_equal(_despiked(up), np.median(np.lib.stride_tricks.sliding_window_view(up, 15), axis=1))

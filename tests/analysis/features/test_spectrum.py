import numpy as np
import pytest
from scipy import fft

from ctgdb.analysis.features.spectrum import fast_part

SECONDS = np.arange(4800) / 4
GAPS = ((SECONDS >= 301) & (SECONDS < 333)) | ((SECONDS >= 808) & (SECONDS < 900))


def wave(size, hertz, phase):
    return size * np.sin(2 * np.pi * hertz * SECONDS + phase)


def test_a_ramp_is_all_slow_up_to_its_ends():
    assert not fast_part(110 + SECONDS / 20).any()


def test_a_jump_across_a_gap_does_not_ring():
    fast = fast_part(np.where(GAPS, np.nan, np.where(SECONDS < 320, 140.1, 160.3)))
    assert np.array_equal(np.isnan(fast), GAPS)
    assert not fast[~GAPS].any()


@pytest.mark.parametrize("phase", range(6))
def test_a_deep_slow_wave_cut_at_any_phase_leaves_little_in_the_fast_part(phase):
    fast = fast_part(np.where(GAPS, np.nan, 140 + wave(20, 0.0043, phase)))
    assert np.nanmax(abs(fast)) < 1.5
    assert np.nanstd(fast) < 0.15


@pytest.mark.parametrize("phase", range(6))
def test_a_fast_wave_is_recovered_up_to_gaps_and_ends(phase):
    ripple = wave(5, 0.113, phase)
    error = fast_part(np.where(GAPS, np.nan, 120 + SECONDS / 30 + ripple)) - ripple
    assert np.nanmax(abs(error)) < 2
    assert np.nanstd(error) < 0.25


@pytest.mark.parametrize(("hertz", "share"), [(0.025, 0), (0.035, 1)])
def test_the_split_is_at_30_mhz(hertz, share):
    x = wave(5, hertz, 1)
    assert fast_part(140 + x).var() / x.var() == pytest.approx(share, abs=0.03)


@pytest.mark.parametrize("length", [3, 66, 67, 134, 401, 4799, 4800])
def test_equals_the_split_by_fft(length):
    x = 140 + np.random.default_rng(length).normal(size=length).cumsum()
    first, last = (np.polyfit(np.arange(len(end)), end, 1)[1] for end in (x[:100], x[::-1][:100]))
    spectrum = fft.dst(x - np.linspace(first, last, length))
    spectrum[np.arange(1, length + 1) * 4000 < 30 * 2 * length] = 0
    assert fast_part(x) == pytest.approx(fft.idst(spectrum), abs=1e-11)


def test_a_run_does_not_depend_on_the_others():
    x = np.where(GAPS, np.nan, np.random.default_rng(0).normal(140, 5, 4800))
    assert np.array_equal(fast_part(x)[:1204], fast_part(x[:1204]))


@pytest.mark.parametrize("length", [1, 2])
def test_the_shortest_runs_are_all_slow(length):
    assert fast_part(np.array([140.0, 150.0][:length])).tolist() == [0] * length

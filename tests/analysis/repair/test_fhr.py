import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ctgdb.analysis import repair_fhr
from ctgdb.analysis.repair import false_signal
from ctgdb.errors import CtgdbError
from ctgdb.vocabulary import DROPOUT, INTERPOLATED, MATERNAL, MEASURED, NOISE

TIME_S = np.arange(9600) / 4
MHR = np.full(len(TIME_S), 80.0)
CONDITIONS = {
    "bare": {},
    "mhr": {"mhr": MHR},
    "doppler": {"mhr": MHR, "scalp": False},
    "doppler without mhr": {"scalp": False},
    "scalp": {"mhr": MHR, "scalp": True},
}
each_condition = pytest.mark.parametrize("known", CONDITIONS.values(), ids=CONDITIONS)


def calm(level=140):
    return np.round(4 * (level + 3 * np.sin(TIME_S / 4) + np.sin(TIME_S / 1.1))) / 4


def dip(depth, seconds):
    return depth * np.cos(np.pi * np.clip((TIME_S - 1200) / seconds, -0.5, 0.5)) ** 2


CLEAN = {
    "constant": np.full(len(TIME_S), 140.0),
    "calm": calm(),
    "whole beats": np.round(calm()),
    "sine": 140 + 5 * np.sin(2 * np.pi * 0.1 * TIME_S),
    "sinusoidal": 135 + 10 * np.sin(2 * np.pi * TIME_S / 15),
    "saltatory": 140 + 18 * np.sin(2 * np.pi * TIME_S / 20),
    "deep deceleration": calm() - dip(75, 90),
    "abrupt deceleration": calm() - dip(60, 30),
    "prolonged deceleration": calm() - np.minimum(dip(300, 400), 50),
    "acceleration": calm() + dip(30, 40),
    "bradycardia": calm(90),
    "tachycardia": calm(185),
}


@each_condition
@pytest.mark.parametrize("fhr", CLEAN.values(), ids=CLEAN)
def test_clean_signal_is_untouched(fhr, known):
    repaired = repair_fhr(fhr, **known)
    assert (repaired.quality == MEASURED).all()
    assert np.array_equal(repaired.values, fhr)


@each_condition
@pytest.mark.parametrize(("factor", "level"), [(0.5, 140), (0.5, 120), (2, 115), (2, 140)])
@pytest.mark.parametrize("samples", [1, 20, 120])
def test_halving_and_doubling_go_and_nothing_else(factor, level, samples, known):
    fhr = calm(level)
    fhr[5000 : 5000 + samples] *= factor
    repaired = repair_fhr(fhr, **known)
    assert np.array_equal(np.flatnonzero(np.isnan(repaired.values)), 5000 + np.arange(samples))
    assert np.isin(repaired.quality[5000 : 5000 + samples], (NOISE, MATERNAL)).all()


@each_condition
@pytest.mark.parametrize("spike", [55, 195, 400, 1e300])
def test_a_spike_is_noise(spike, known):
    fhr = calm()
    fhr[3000:3002] = spike
    quality = repair_fhr(fhr, **known).quality
    assert quality[2999:3003].tolist() == [MEASURED, NOISE, NOISE, MEASURED]
    assert np.count_nonzero(quality != MEASURED) == 2


@pytest.mark.parametrize("scalp", [None, False])
@pytest.mark.parametrize("mhr", [MHR, 100 + 6 * np.sin(TIME_S / 9)], ids=["constant", "varying"])
@pytest.mark.parametrize("samples", [40, 480, 2400])
def test_a_stretch_at_the_mothers_rate_is_maternal(samples, mhr, scalp):
    fhr, expected = calm(), np.full(len(TIME_S), MEASURED)
    fhr[4000 : 4000 + samples], expected[4000 : 4000 + samples] = mhr[4000 : 4000 + samples], MATERNAL
    assert np.array_equal(repair_fhr(fhr, mhr=mhr, scalp=scalp).quality, expected)


@pytest.mark.parametrize("missing", [0, np.nan, -1])
def test_59_samples_are_bridged_and_60_are_not(missing):
    fhr = calm()
    fhr[1000:1059] = fhr[3000:3060] = fhr[:3] = fhr[-3:] = missing
    repaired = repair_fhr(fhr, mhr=MHR)
    np.testing.assert_allclose(repaired.values[999:1060], np.linspace(fhr[999], fhr[1059], 61))
    assert np.array_equal(np.flatnonzero(repaired.quality == INTERPOLATED), np.arange(1000, 1059))
    assert np.array_equal(np.flatnonzero(repaired.quality == DROPOUT), np.r_[:3, 3000:3060, 9597:9600])


def test_a_dropout_beside_a_removed_sample_is_not_bridged():
    fhr = calm()
    fhr[1000:1004] = 0, 0, 290, 0
    assert repair_fhr(fhr).quality[999:1005].tolist() == [MEASURED, DROPOUT, DROPOUT, NOISE, DROPOUT, MEASURED]


@pytest.mark.parametrize(
    ("fhr", "quality"),
    [([], MEASURED), ([140] * 120, MEASURED), ([0] * 500, DROPOUT), ([np.nan] * 500, DROPOUT), ([999] * 9, NOISE)],
)
def test_degenerate_signals(fhr, quality):
    assert repair_fhr(fhr, mhr=fhr and [0] * len(fhr)).quality.tolist() == [quality] * len(fhr)


@pytest.mark.parametrize("samples", [1, 8, 79, 80, 100])
def test_a_short_tracing_is_kept(samples):
    assert (repair_fhr(calm()[:samples]).quality == MEASURED).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fhr": [140, 140], "mhr": [80]}, "mhr has 1 samples, but fhr has 2"),
        ({"fhr": [140], "scalp": [True, True]}, "scalp has 2 samples, but fhr has 1"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(CtgdbError, match=message):
        repair_fhr(**arguments)


def test_blocks_of_a_long_tracing_join_up():
    block = false_signal.BLOCK_SAMPLES
    fhr = np.resize(calm(), 4 * block)
    fhr[block + 4000 : 3 * block + 4000] = np.nan
    fhr[block - 30 : block + 30] /= 2
    fhr[-500:-460] /= 2
    removed = np.flatnonzero(repair_fhr(fhr).quality == NOISE)
    assert np.array_equal(removed, np.r_[block - 30 : block + 30, 4 * block - 500 : 4 * block - 460])


@st.composite
def ragged_tracings(draw):
    levels = st.sampled_from([0, np.nan, 20, 65, 80, 110, 135, 140, 145, 210, 290])
    pieces = draw(st.lists(st.tuples(levels, st.integers(1, 130)), min_size=1, max_size=25))
    fhr = np.repeat(*zip(*pieces, strict=True)).astype(float)
    random = np.random.default_rng(draw(st.integers(0, 99)))
    return fhr + (fhr > 0) * random.normal(0, 2, len(fhr)), random.choice([0, 79.0, 81.0], len(fhr))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(ragged_tracings())
def test_repair_changes_only_what_it_flags(tracing):
    fhr, mhr = tracing
    fhr.flags.writeable = mhr.flags.writeable = False
    repaired = repair_fhr(fhr, mhr=mhr)
    measured = repaired.quality == MEASURED
    assert np.array_equal(repaired.values[measured], fhr[measured])
    assert np.array_equal(np.isfinite(repaired.values), np.isin(repaired.quality, (MEASURED, INTERPOLATED)))
    assert np.array_equal(fhr > 0, np.isin(repaired.quality, (MEASURED, NOISE, MATERNAL)))
    anchors = np.flatnonzero(measured)
    for filled in np.flatnonzero(repaired.quality == INTERPOLATED):
        before, after = anchors[anchors < filled][-1], anchors[anchors > filled][0]
        assert after - before <= 60
        assert repaired.values[filled] == pytest.approx(np.interp(filled, [before, after], fhr[[before, after]]))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(ragged_tracings(), st.integers(0, 5000), st.integers(0, 5000))
def test_padding_changes_nothing(tracing, before, after):
    fhr, mhr = (np.pad(signal, (before, after), constant_values=np.nan) for signal in tracing)
    inner = slice(before, len(fhr) - after)
    padded, bare = repair_fhr(fhr, mhr=mhr), repair_fhr(tracing[0], mhr=tracing[1])
    assert np.array_equal(padded.quality[inner], bare.quality)
    assert np.array_equal(padded.values[inner], bare.values, equal_nan=True)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from ctgdb import CtgdbError, Recording, Signal
from ctgdb.signals import Channel

NAN = np.nan
GAPPY = Signal.from_array([1, 2, NAN, NAN, 5, 6, 7, NAN])
arrays = st.lists(st.sampled_from([NAN, NAN, 0.0, 1.5, 140.0]), min_size=12, max_size=12).map(np.array)


def test_an_array_ends_at_birth_and_its_nans_are_gaps():
    assert GAPPY.times_s.tolist() == [-2, -1.75, -1, -0.75, -0.5]
    assert (GAPPY.start_s, GAPPY.end_s, GAPPY.gaps()) == (-2, -0.25, [(-1.5, -1)])
    assert [(part.start_s, part.values.tolist()) for part in GAPPY.segments()] == [(-2, [1, 2]), (-1, [5, 6, 7])]
    assert_array_equal(GAPPY.to_array(), [1, 2, NAN, NAN, 5, 6, 7])


def test_a_masked_sample_is_a_gap():
    assert Signal.from_array(np.ma.masked_equal([1, 2, 0, 0, 5, 6, 7, 0], 0)) == GAPPY


def test_a_filter_never_sees_across_a_gap():
    assert GAPPY.filter(np.cumsum).values.tolist() == [1, 3, 5, 11, 18]
    with pytest.raises(ValueError, match="as many samples"):
        GAPPY.filter(np.diff)


def test_touching_signals_become_one_segment_and_overlapping_ones_are_refused():
    assert GAPPY.concat(Signal.from_array([3, 4], -1.5)) == Signal.from_array([1, 2, 3, 4, 5, 6, 7, NAN])
    with pytest.raises(ValueError, match=r"overlap at -1\.0 s"):
        GAPPY.concat(Signal.from_array([3, 4, 5], -1.5))


@given(arrays, st.floats(-4, 1), st.floats(-4, 1))
def test_a_window_equals_masking_the_array(values, start_s, end_s):
    times = np.arange(-12, 0) / 4
    expected = Signal.from_array(np.where((times >= start_s) & (times < end_s), values, NAN))
    assert Signal.from_array(values).window(start_s, end_s) == expected


@given(arrays, arrays)
def test_intersection_and_concatenation_equal_those_of_the_arrays(one, other):
    both = Signal.from_array(one).intersect(Signal.from_array(other))
    assert_array_equal(both.to_array(-3, 0), np.where(np.isnan(other), NAN, one))
    rest = Signal.from_array(np.where(np.isnan(other), one, NAN))
    assert rest.concat(both) == Signal.from_array(one)


def test_an_empty_signal_answers_every_question():
    empty = Signal.from_array([NAN])
    assert (len(empty), empty.gaps(), empty.segments(), empty.to_array().size) == (0, [], [], 0)
    assert empty.filter(np.cumsum) == empty.window(-5, 0) == empty.intersect(GAPPY) == empty


def test_a_recording_tells_dropouts_from_a_pressure_of_zero():
    channels = (
        Channel("UP", "toco", "m", Signal.from_array([0, 9])),
        Channel("FHR", "fecg", "m", Signal.from_array([141])),
        Channel("FHR", "external", "m", Signal.from_array([140, 0, NAN])),
    )
    recording = Recording("g", "combined", channels)
    assert recording.to_frame().to_numpy().tolist() == [
        [-0.75, "FHR", 140, "external", "m", "measured"],
        [-0.5, "FHR", 0, "external", "m", "dropout"],
        [-0.25, "FHR", 141, "fecg", "m", "measured"],
        [-0.5, "UP", 0, "toco", "m", "measured"],
        [-0.25, "UP", 9, "toco", "m", "measured"],
    ]
    assert_array_equal(recording.to_array("FHR"), [140, NAN, 141])
    assert_array_equal(recording.to_array("MHR"), [NAN] * 3)
    assert recording.window(-99, -50).to_frame().shape == (0, 6)


@pytest.mark.parametrize(("stage", "measure"), [("raw", "FHR"), ("combined", "fhr"), ("combined", "BASELINE")])
def test_a_measure_that_the_stage_cannot_have_is_a_mistake_and_no_gap(stage, measure):
    recording = Recording("g", stage, (Channel("UP", "toco", "m", GAPPY),))
    assert len(recording["MHR"]) == 0
    with pytest.raises(CtgdbError, match=f"no '{measure}'"):
        recording.to_array(measure)


def test_rival_raw_sensors_are_not_silently_merged():
    channels = tuple(Channel("HR1", sensor, "m", Signal.from_array([140])) for sensor in ("fecg", "external"))
    with pytest.raises(CtgdbError, match="several sensors"):
        Recording("g", "raw", channels)["HR1"]

from math import nan

from numpy.testing import assert_array_equal
from support.pictured import channel, recording

from ctgdb.reports.paper.strip import make_strip
from ctgdb.vocabulary import FETAL_MEASURES


def lines(strip):
    return {line.pen.label: line.values for line in strip.lines}


def test_each_quality_has_a_line_of_its_own():
    combined = recording(channel("FHR", [140, 0, 144, 280, 80, 0, 150]))
    repaired = recording(
        channel("FHR", [140, nan, 144, nan, nan, nan, 150], quality="measured"),
        channel("FHR", [142], -1.5, quality="interpolated"),
        channel("FHR", [0], -1, quality="noise"),
        channel("FHR", [0], -0.75, quality="maternal"),
        channel("FHR", [0], -0.5, quality="dropout"),
        stage="repaired",
    )
    drawn = lines(make_strip(repaired, "", combined=combined))
    assert len(drawn) == 4
    assert_array_equal(drawn["FHR"], [140, nan, 144, nan, nan, nan, 150])
    assert_array_equal(drawn["Interpolated"], [140, 142, 144, nan, nan, nan, nan])
    assert_array_equal(drawn["Removed: noise"], [nan, nan, nan, 280, nan, nan, nan])
    assert_array_equal(drawn["Removed: mother's pulse"], [nan, nan, nan, nan, 80, nan, nan])


def test_raw_sensors_that_overlap_are_all_drawn():
    raw = recording(
        channel("HR1", [140, 0, 141]),
        channel("HR1", [100], -0.25, outranked=True),
        channel("UP", [0, 1, 2], sensor="toco"),
        channel("UP", [7, 8], sensor="iup"),
        stage="raw",
    )
    drawn = lines(make_strip(raw, ""))
    assert_array_equal(drawn["HR1 external"], [140, nan, 141])
    assert_array_equal(drawn["UP toco"], [0, 1, 2])
    assert_array_equal(drawn["UP iup"], [nan, 7, 8])


def test_each_fetal_socket_and_the_mother_have_colors_of_their_own():
    channels = [channel(measure, [140], sensor=sensor) for measure in FETAL_MEASURES for sensor in ("external", "fecg")]
    strip = make_strip(recording(*channels, channel("MHR", [80]), stage="raw"), "")
    assert len({line.pen.color for line in strip.lines}) == 7


def test_only_a_measured_sample_changes_the_sensor():
    repaired = recording(
        channel("FHR", [140, nan, 140, nan, nan], quality="measured"),
        channel("FHR", [140], -1, sensor="fecg", quality="interpolated"),
        channel("FHR", [140, 140], sensor="fecg", quality="measured"),
        channel("UP", [5] * 5, sensor="unknown", quality="measured"),
        stage="repaired",
    )
    sensors = [(span.label, span.start_s, span.end_s) for span in make_strip(repaired, "").sensors]
    assert sensors == [("Doppler", -1.25, -0.5), ("scalp ECG", -0.5, 0)]

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from support.hospital import heart_rate

from ctgdb import Recording, Signal
from ctgdb.signals import Channel
from ctgdb_etl.stages.coverage import coverage
from ctgdb_etl.stages.patterns import feature_rows, find_patterns, pattern_rows
from ctgdb_etl.stages.repaired import make_repaired


def combined_of(**signals):
    sensors = {"FHR": "external", "UP": "toco", "MHR": "ecg"}
    channels = (Channel(name, sensors[name], "m", Signal.from_array(values)) for name, values in signals.items())
    return Recording("guid", "combined", tuple(channels))


def test_short_gaps_and_dropouts_are_bridged_and_long_ones_are_not():
    fhr = heart_rate(30)
    fhr[1000:1059], fhr[3000:3059], fhr[4000:4060], fhr[5000:5060] = np.nan, 0, 0, np.nan
    combined = combined_of(FHR=fhr)
    repaired = make_repaired(combined)
    frame = repaired.to_frame().query("measure == 'FHR'")
    assert frame["quality"].value_counts().to_dict() == {"measured": 7200 - 238, "interpolated": 118, "dropout": 60}
    assert set(frame["sensor"]) == {"external"}
    values = repaired.to_array("FHR", -1800, 0)
    assert_allclose(values[999:1060], np.linspace(fhr[999], fhr[1059], 61))
    assert_array_equal(values[fhr > 0], fhr[fhr > 0])
    assert abs(np.nanmedian(repaired.to_array("BASELINE")) - 140) < 1
    shares = coverage(combined, repaired)
    assert shares["epoch_start_s"].tolist() == [-2400, -1200]
    assert_allclose(shares["fhr_share"] * 4800, [2400 - 59, 4800 - 179])
    assert_allclose(shares["fhr_usable_share"] * 4800, [2400, 4800 - 120])


def test_events_tile_the_fhr_from_its_first_sample_to_its_last():
    fhr = np.concatenate([np.zeros(100), heart_rate(25), np.full(400, np.nan)])
    found = find_patterns(make_repaired(combined_of(FHR=fhr)))
    events = pattern_rows(found)["patterns.event"]
    assert list(zip(events["event_type"], events["start_s"], events["end_s"], strict=True)) == [
        ("NOI", -1625, -1600),
        ("BAS", -1600, -100),
    ]
    assert feature_rows(found)["epoch_start_s"] == [-1200]


def test_a_tracing_without_fhr_has_no_fhr_events():
    found = find_patterns(make_repaired(combined_of(UP=np.full(480, 10.0))))
    assert (found.events, feature_rows(found)["epoch_start_s"]) == ([], [])

import numpy as np
import pytest
from support.known_cohort import guid, known_place, plain

from ctgdb import connect

GRAINS = {  # the view's key, and a count of what it has one row for
    "ctg.tracing_stats": ("trace_guid", "ctg.tracing where stage is not null"),
    "ctg.labor_onset": ("trace_guid", None),
    "ctg.epoch_timing": ("trace_guid, epoch_start_s", "ctg.signal_coverage"),
    "patterns.dataset": ("trace_guid", "ctg.tracing where status = 'matched' and infant_guid is not null"),
    "patterns.event_view": ("trace_guid, event_type, start_s", "patterns.event"),
    "patterns.resting_interval": ("trace_guid, start_s", None),
    "patterns.percentiles": ("event_type, metric, percentile", None),
    "patterns.epoch_event_count": (
        "trace_guid, epoch_start_s",
        "ctg.signal_coverage join ctg.tracing using (trace_guid) where status = 'matched'",
    ),
}


@pytest.mark.parametrize("view", GRAINS)
def test_grain(demo_db, view):
    key, source = GRAINS[view]
    keys = demo_db.query(f"select {key} from {view}")
    assert len(keys) and not keys.duplicated().any() and keys.notna().all(axis=None)
    assert source is None or len(keys) == demo_db.query(f"select count(*) from {source}").iloc[0, 0]


def test_tracing_stats(known_db):
    stats = known_db.query("select * from ctg.tracing_stats").set_index("trace_guid").drop(columns="infant_guid")
    assert plain(stats.loc[[guid("sick"), guid("bare")]]) == [
        ("matched", -3600, 0, 3, 6, 28830, 28800, True, False, 1, 1, 1, 0, 3, 1),
        ("matched", -1200, 0, 1, 2, 4810, 4800, False, False, 0.25, None, 1 / 3, 0, None, None),
    ]
    assert stats.usable_epochs[guid("well")] == 1  # exactly 80% counts
    assert stats.fhr_usable_share[guid("early")] == pytest.approx(0.8)
    assert guid("broken") not in stats.index


def test_labor_onset_takes_the_best_evidence(known_db):
    assert plain(known_db.query("select trace_guid, onset_s, reason from ctg.labor_onset order by 2")) == [
        ("sick", -6000, "recorded"),
        ("early", -3500, "contractions"),
        ("well", -3000, "cervical_exam"),  # not the exam days before, nor the one at 3 cm
    ]


def test_the_stages_lengths_stand_for_a_recorded_onset(new_place):
    place = known_place(new_place)
    with connect(place.home, place.url, write=True) as db:
        for second_stage_s, expected in ((None, -13200), (-900, -12900)):
            stages = "first_stage_min = 200, second_stage_min = 20, second_stage_s = :start"
            db.query(f"update early.labor_time set {stages}", start=second_stage_s)
            recorded = db.query("select trace_guid, onset_s from ctg.labor_onset where reason = 'recorded' order by 2")
            assert plain(recorded) == [("well", expected), ("sick", -6000)]


def test_epoch_timing(known_db):
    query = "select from_onset_s, onset_reason from ctg.epoch_timing where trace_guid = :guid order by epoch_start_s"
    assert known_db.query(query, guid=guid("well")).from_onset_s.tolist() == [-600, 600, 1800]
    assert plain(known_db.query(query, guid=guid("bare"))) == [(None, None)]


def test_an_event_belongs_to_the_epoch_in_which_it_starts(known_db):
    query = "select duration_s, epoch_start_s, infant_guid from patterns.event_view where subtype = 'late' order by 2"
    infant = guid("sick", "infant")
    assert plain(known_db.query(query)) == [(60, -3600, infant), (40, -1200, infant)]


def test_epoch_event_count(known_db):
    query = """select bas_count, acc_count, dec_count, noi_count, con_count from patterns.epoch_event_count
               where trace_guid = :guid order by epoch_start_s"""
    assert plain(known_db.query(query, guid=guid("sick"))) == [(1, 0, 1, 0, 0), (1, 0, 0, 0, 0), (1, 1, 2, 1, 4)]
    assert plain(known_db.query(query, guid=guid("early"))) == [(0, 0, 0, 0, None)] * 3  # it has no usable UP
    assert known_db.query(query, guid=guid("bare")).empty  # never searched, which is not the same as none found


def test_rests_lie_between_one_tracings_contractions_that_do_not_touch(known_db):
    rests = known_db.query("select * from patterns.resting_interval order by start_s")
    assert plain(rests) == [("sick", -880, -700, 180), ("sick", -640, -600, 40)]


def test_percentiles_agree_with_numpy(known_db):
    found = known_db.query("select * from patterns.percentiles where event_type = 'DEC' order by percentile")
    assert set(found.metric) == {"duration_s", "area"}
    areas = found[found.metric == "area"]
    assert areas.percentile.tolist() == list(range(0, 101, 5)) and set(areas.events) == {4}
    np.testing.assert_allclose(areas.value, np.percentile([20, 10, 170, 15], areas.percentile))


def test_dataset(known_db):
    assert plain(known_db.query("select trace_guid, cesarean, dataset from patterns.dataset order by 3")) == [
        ("sick", True, "acidosis_no_hie_cesarean"),
        ("early", None, "healthy_no_acidosis_unknown_mode"),
        ("well", False, "healthy_no_acidosis_vaginal"),
    ]

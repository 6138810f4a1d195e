import uuid

import numpy as np
import pandas as pd
import pytest
from support import sample_store
from support.known_cohort import NAMES, guid, known_place, plain

import ctgdb
from ctgdb import CtgdbError
from ctgdb.repository import recordings


def names(frame):
    return [NAMES[value] for value in frame.trace_guid]


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({}, "sick well early bare"),
        ({"status": None}, "sick well early bare copy broken"),
        ({"status": ["duplicate", "unreadable"]}, "copy broken"),
        ({"study_group": "healthy_no_acidosis"}, "well early"),
        ({"study_group": ("hie", "acidosis_no_hie")}, "sick"),
        ({"study_group": []}, ""),
        ({"cesarean": True}, "sick"),
        ({"cesarean": np.False_}, "well"),
        ({"min_coverage": 0.8}, "sick early"),
        ({"min_coverage": 0.5, "last_minutes": 60}, "sick well"),
        ({"min_coverage": 0.5, "last_minutes": 20}, "sick bare"),
    ],
)
def test_cohorts(known_db, limits, expected):
    assert sorted(names(known_db.tracings(**limits))) == sorted(expected.split())


def test_status_keeps_the_order_given(known_db):
    found = known_db.status([guid("sick"), "train01", uuid.UUID(guid("broken")), guid("sick").upper()])
    infant, mother = guid("sick", "infant"), guid("twice", "mother")
    assert plain(found) == [
        ("sick", infant, mother, None, "matched", "features", "acidosis_no_hie", True, 1, -3600, 0),
        ("bare", None, None, "train01", "matched", "combined", None, None, 0.75, -1200, 0),
        ("broken", None, None, "train01", "unreadable", None, None, None, None, None, None),
    ]


def test_every_way_to_name_a_tracing(known_db):
    frame = known_db.status("1001")
    ways = [1001, np.int64(1001), {"1001"}, frame, frame.iloc[0], frame.trace_guid, frame.set_index("trace_guid")]
    ways += [next(frame.itertuples()), ctgdb.Recording(guid("early"), "raw", ())]
    assert [names(known_db.status(way)) for way in ways] == [["early"]] * len(ways)


def test_events_start_in_the_span_and_epochs_lie_inside_it(known_db):
    both = [guid("well"), guid("sick")]
    assert known_db.events(both, "DEC").start_s.tolist() == [-3000, -2430, -1200, -600]
    assert known_db.events(both, "DEC", start_s=-2400, end_s=-600).start_s.tolist() == [-1200]
    assert known_db.events(both, subtype=["variable", "prolonged"]).area.tolist() == [15, 170]
    assert plain(known_db.features(both, "bas_mean", start_s=-3000, end_s=-600)) == [("sick", -2400, 150)]
    assert known_db.coverage(both, start_s=-1200).fhr_usable_share.tolist() == [0, 1]
    assert len(known_db.events(["train01", guid("sick")], "DEC")) == 3
    assert list(known_db.features([])) == list(known_db.query("table ctg.epoch_features"))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda db: db.tracings(study_group="HIE"), "no study group 'HIE'. Did you mean 'hie'"),
        (lambda db: db.tracings(status="match"), "Did you mean 'matched'"),
        (lambda db: db.tracings(cesarean="no"), "True, False or None"),
        (lambda db: db.tracings(min_coverage=80), "from 0 to 1"),
        (lambda db: db.tracings(last_minutes=-30), "positive number of minutes"),
        (lambda db: db.features(1001, ["bas_meen"]), "Did you mean 'bas_mean'"),
        (lambda db: db.features(1001, "1; select 1"), "no feature"),
        (lambda db: db.events(1001, "deceleration"), "BAS, ACC, DEC"),
        (lambda db: db.events(1001, start_s=3600), "negative"),
        (lambda db: db.events(1001, start_s=-10, end_s=-20), "before end_s"),
        (lambda db: db.events(1001, start_s=np.nan), "must be a number"),
        (lambda db: db.events([1001, "train1"]), "no tracing 'train1'. Did you mean 'train01'"),
        (lambda db: db.events(str(uuid.UUID(int=1))), "no tracing '0000"),
        (lambda db: db.events(guid("sick")[:8]), f"Did you mean '{guid('sick')}'"),
        (lambda db: db.events(guid("well", "infant")), f"an infant, who has {guid('well')}"),
        (lambda db: db.events(guid("untraced", "mother")), "a mother, who has no tracing"),
        (lambda db: db.events(None), "not by None"),
        (lambda db: db.events(pd.DataFrame({"x": [1]})), "trace_guid column"),
        (lambda db: db.load(db.tracings()), "one tracing, not 4"),
        (lambda db: db.load(1001, "repair"), "Did you mean 'repaired'"),
        (lambda db: db.load(1001, "features"), "no signals of its own"),
        (lambda db: db.load("train01"), "only through the combined stage"),
        (lambda db: db.load(guid("copy")), "duplicate .* stops at the combined stage"),
        (lambda db: db.load(guid("broken"), "raw"), "unreadable .* no samples are stored"),
        (lambda db: db.events("train01"), "no patterns: it was processed only through the combined stage"),
        (lambda db: db.features([guid("copy"), "train01"]), "no features: its status is duplicate.* Nor has any"),
        (lambda db: db.features(guid("sick"), start_s=-60), "No whole epoch"),
        (lambda db: db.coverage(guid("sick"), start_s=-2000, end_s=-600), "No whole epoch"),
        (lambda db: ctgdb.connect("postgresql://ctgdb@127.0.0.1/ctgdb"), r"connect\(url="),
        (lambda db: db.load_epoch(1001, -1), "Epochs start at -1200"),
    ],
)
def test_mistakes_are_explained(known_db, ask, message):
    with pytest.raises(CtgdbError, match=message):
        ask(known_db)


def test_an_ambiguous_record_lists_its_guids(new_place):
    place = known_place(new_place)
    with ctgdb.connect(place.home, place.url, write=True) as db:
        db.query("update ctg.tracing set source_record = '1001' where trace_guid = :guid", guid=guid("sick"))
        with pytest.raises(CtgdbError, match=", ".join(sorted([guid("sick"), guid("early")]))):
            db.load("1001")


@pytest.mark.parametrize("stage", ["raw", "combined", "repaired"])
def test_a_window_or_an_epoch_is_that_part_of_the_whole(demo_db, stage):
    tracing = demo_db.tracings().trace_guid[0]
    whole = demo_db.load(tracing, stage).to_frame()
    for part, (start, end) in (
        (demo_db.load(tracing, stage, start_s=-700.1, end_s=-30), (-700, -30)),
        (demo_db.load_epoch(tracing, np.int32(-2400), stage), (-2400, -1200)),
    ):
        expected = whole[whole.time_s.between(start, end, inclusive="left")].reset_index(drop=True)
        assert len(expected) and part.to_frame().equals(expected)


def test_coverage_is_the_share_of_samples_that_load(demo_db):
    for row in demo_db.tracings(last_minutes=60).itertuples():
        assert row.coverage == len(demo_db.load(row.trace_guid, start_s=-3600)["FHR"]) / 14400


def test_the_wrong_home_is_named(demo_place, tmp_path):
    with ctgdb.connect(tmp_path, demo_place.url) as db, pytest.raises(CtgdbError, match="are not in"):
        db.load(db.tracings().trace_guid[0])


def test_a_file_replaced_while_it_is_being_found_is_found_again(store, monkeypatch):
    *_, path = sample_store.fill(store)
    read = recordings.read_recording

    def replace_and_read(wanted, *span):
        if wanted == path:
            path.rename(store.home / "signals/new.parquet")
            sample_store.query(store, "update ctg.signal_file set path = 'signals/new.parquet'")
        return read(wanted, *span)

    monkeypatch.setattr(recordings, "read_recording", replace_and_read)
    with ctgdb.connect() as db:
        assert len(db.load(sample_store.TRACING)["FHR"]) == 4800

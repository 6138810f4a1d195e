import os
import shutil
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.cli import run
from support.cluster import cluster

import ctgdb
from ctgdb import CtgdbError
from ctgdb.repository.code_digest import digest_of
from ctgdb.storage.signal_files import write_recording


@pytest.fixture(scope="module")
def copy(demo_place, new_place, tmp_path_factory):
    backup, place = tmp_path_factory.mktemp("backup") / "demo.zip", new_place()
    assert run("db", "backup", backup, "--home", demo_place.home, "--url", demo_place.url).exit_code == 0
    assert run("db", "restore", backup, "--home", place.home, "--url", place.url).exit_code == 0
    yield place
    shutil.rmtree(place.home)


@pytest.fixture
def db(copy):
    with ctgdb.connect(copy.home, copy.url, write=True) as opened:
        yield opened
        opened.query("delete from ctg.feature_set")


def from_a_notebook(code, **variables):
    """The function `f` of a cell, which no worker can import."""
    exec(code, variables := {"__name__": "__main__", "np": np, **variables})
    return variables["f"]


LOW = """
def f(epoch):
    return {"low_bpm": np.nanmin(epoch.to_array("FHR")) + SHIFT}
"""


def lows(db, frame):
    return [db.load_epoch(row, row.epoch_start_s)["FHR"].values.min() for row in frame.itertuples()]


@pytest.mark.parametrize("jobs", [1, 2])
def test_own_features_stand_beside_the_built_in_ones_in_python_and_sql(db, jobs):
    cohort = db.tracings()[:3]
    with warnings.catch_warnings(action="error", category=UserWarning):
        db.add_features("mine", from_a_notebook(LOW, SHIFT=0), cohort, jobs=jobs)
        found = db.features(cohort, ["low_bpm", "fhr_stv_bpm"])
    assert found.drop(columns="low_bpm").equals(db.features(cohort, "fhr_stv_bpm")) and len(found) > 6
    assert list(found.low_bpm) == lows(db, found) == list(db.features(cohort, "mine.low_bpm")["mine.low_bpm"])
    joined = db.query("select low_bpm from ctg.epoch_features join ctg.features_mine using (trace_guid, epoch_start_s)")
    assert sorted(joined.low_bpm) == sorted(found.low_bpm)
    db.remove_features("mine")
    assert db.query("select to_regclass('ctg.features_mine') as name").name[0] is None


def test_a_cluster_runs_a_notebooks_function(db, tmp_path):
    cohort = db.tracings()[:2]
    with cluster(tmp_path) as (address, join):
        join()
        db.add_features("mine", from_a_notebook(LOW, SHIFT=0), cohort, scheduler=address)
    found = db.features(cohort, "low_bpm")
    assert list(found.low_bpm) == lows(db, found)


def test_an_interrupted_run_goes_on_and_a_raise_costs_one_epoch(db):
    cohort, seen = db.tracings()[:3], []
    epochs = db.features(cohort, [])
    first = sum(epochs.trace_guid == cohort.trace_guid[0])

    def function(epoch):
        seen.append(epoch.trace_guid)
        if len(seen) == 2:
            raise ValueError("too\0 flat")
        if len(seen) == first + 1:
            raise KeyboardInterrupt
        return {"n": np.int16(1), "nothing": np.inf} | ({"late": True} if len(seen) > first else {})

    with pytest.raises(KeyboardInterrupt):
        db.add_features("mine", function, cohort, jobs=1)
    with pytest.warns(UserWarning, match="not been computed for 2 of"):
        db.features(cohort, "n")
    with pytest.warns(UserWarning, match="raised on 1 epochs.*ValueError: too  flat"):
        db.add_features("mine", function, cohort, jobs=1)
    found = db.features(cohort, ["n", "nothing", "late"])
    assert len(seen) == len(epochs) + 1 and list(found.index[found.n.isna()]) == [1] and found.nothing.isna().all()
    assert list(found.late.notna()) == [place >= first for place in range(len(found))]


def test_a_tracing_that_kills_its_worker_is_left_for_the_next_call(db):
    cohort = db.tracings()[:3]
    code = "def f(epoch):\n    return os._exit(1) if epoch.trace_guid == FATAL else {'one': 1}"
    with pytest.warns(UserWarning, match=f"1 tracings are left.*{cohort.trace_guid[1]}.*worker died"):
        db.add_features("mine", from_a_notebook(code, os=os, FATAL=cohort.trace_guid[1]), cohort, jobs=2)
    assert list(db.feature_sets().tracings) == [2]


def test_changed_signals_and_a_changed_function_are_told(db, copy):
    cohort, function = db.tracings()[-2:], from_a_notebook(LOW, SHIFT=0)
    db.add_features("mine", function, cohort, jobs=1)
    before = db.features(cohort, "low_bpm")
    recording = db.load(cohort.iloc[0])
    doubled = [replace(c, signal=replace(c.signal, values=c.signal.values * 2)) for c in recording.channels]
    file = write_recording(copy.home, replace(recording, channels=tuple(doubled)))
    change = (
        "update ctg.signal_file set path = :path, sha256 = :sha256 where trace_guid = :trace_guid and stage = :stage"
    )
    db.query(change, **vars(file))
    with pytest.warns(UserWarning, match="outdated for 1 of"):
        assert db.features(cohort, "low_bpm").equals(before)
    assert set(db.query("select trace_guid from ctg.features_mine where mine_outdated").trace_guid) == {file.trace_guid}
    db.add_features("mine", from_a_notebook(LOW, SHIFT=0), cohort, jobs=1)
    after = db.features(cohort, "low_bpm").low_bpm
    assert list(after / before.low_bpm) == [1 + (guid == file.trace_guid) for guid in before.trace_guid]
    with pytest.raises(CtgdbError, match="has changed"):
        db.add_features("mine", from_a_notebook(LOW, SHIFT=1), cohort, jobs=1)
    db.add_features("mine", from_a_notebook(LOW, SHIFT=1), cohort, jobs=1, replace=True)
    assert list(db.features(cohort, "low_bpm").low_bpm) == list(after + 1)


def test_a_digest_follows_helpers_and_values_and_not_comments():
    code = "def g(x, k=1):\n    return x * TABLE['a'] + ARRAY.sum()\ndef f(epoch):\n    return [g(x) for x in epoch]"
    values = {"TABLE": {"a": 1}, "ARRAY": np.arange(3)}
    same = digest_of(from_a_notebook(code, **values))
    assert same == digest_of(from_a_notebook(f"# why\n\n{code}", unrelated=object(), **values))
    others = [
        from_a_notebook(code.replace("*", "/"), **values),
        from_a_notebook(code.replace("k=1", "k=2"), **values),
        from_a_notebook(code, **values | {"TABLE": {"a": 2}}),
        from_a_notebook(code, **values | {"ARRAY": pd.Series([0, 1, 3])}),
    ]
    assert len({same, *map(digest_of, others)}) == 5


def test_two_sets_may_share_a_name_and_a_withdrawal_takes_both(db):
    tracing = db.tracings().trace_guid[5]
    for name, value in (("a", 1), ("b-2", 2)):
        db.add_features(name, lambda epoch, value=value: {"Größe": value}, tracing, jobs=1)
    with pytest.raises(CtgdbError, match=r"one of 'a\.Größe', 'b-2\.Größe'"):
        db.features(tracing, "Größe")
    assert db.features(tracing, ["b-2.Größe", "a.Größe"]).iloc[0].tolist()[2:] == [2, 1]
    db.query("delete from ctg.tracing where trace_guid = :tracing", tracing=tracing)
    assert db.query("table ctg.feature_value").empty and list(db.feature_sets().tracings) == [0, 0]


@pytest.mark.parametrize(
    ("name", "returned", "message"),
    [
        ("My set", {}, "lower-case"),
        ("a", 3.0, "dict of numbers"),
        ("a", {"x": [1]}, "one number"),
        ("a", {"x": "1"}, "one number"),
        ("a", {1: 1}, "name is text"),
        ("a", {"fhr_stv_bpm": 1}, "ctgdb's own"),
        ("a", {'x"; drop view y': 1}, "letters, digits"),
    ],
)
def test_slips_are_refused_and_the_mended_function_needs_no_replace(db, name, returned, message):
    tracing = db.tracings().trace_guid[0]
    with pytest.raises(CtgdbError, match=message):
        db.add_features(name, lambda epoch: returned, tracing, jobs=1)
    db.add_features("a", lambda epoch: {"x": 1}, tracing, jobs=1)
    assert set(db.features(tracing, "x").x) == {1}


def test_a_function_that_holds_the_database_is_refused_before_any_work(db):
    with pytest.raises(CtgdbError, match="cannot be sent to workers"):
        db.add_features("a", lambda epoch: {"n": len(db.events(epoch))}, db.tracings(), jobs=2)
    assert db.feature_sets().empty

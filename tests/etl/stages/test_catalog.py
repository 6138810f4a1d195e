import csv
import json

import numpy as np
import pytest

from ctgdb import vocabulary
from ctgdb_etl.formats.readout import Readout
from ctgdb_etl.formats.samples import whole_stream
from ctgdb_etl.stages.catalog import NAMES, STAGES
from ctgdb_etl.stages.chain import Redo, process
from ctgdb_etl.stages.raw import make_raw

GUID = "00000000-0000-4000-8000-000000000001"
SOMETIMES = {"ctg.joined_samples", "ctg.epoch_features_as_known"}  # after a join, and on request
BOOKKEEPING = {"ctg.signal_file", "patterns.processing"}


def decoded(rows):
    return list(csv.DictReader(rows.csv.decode().splitlines(), rows.columns))


@pytest.fixture
def raw():
    fhr = 140 + 5 * np.sin(np.arange(4800) / 20)
    streams = [whole_stream("HR1", "external", fhr), whole_stream("UP", "toco", np.full(4800, 10.0))]
    return make_raw(GUID, Readout("end", streams), 0, 14400)


def test_the_library_names_the_same_stages():
    assert NAMES == vocabulary.STAGES
    assert tuple(stage.name for stage in STAGES if stage.writes_file) == vocabulary.FILE_STAGES


def test_each_stage_declares_all_that_it_fills(raw, tmp_path):
    before = {}
    for stage in STAGES:
        rows = process(raw, tmp_path, stage.name).rows
        after = {name: set(table.columns) for name, table in rows.items() if name not in BOOKKEEPING}
        assert after.keys() - before.keys() == set(stage.tables) - SOMETIMES
        gained = {name: after[name] - before[name] for name in before if after[name] != before[name]}
        assert gained == {name: set(columns) for name, columns in stage.columns.items()}
        before = after


def test_each_stage_records_its_settings(raw, tmp_path):
    steps = decoded(process(raw, tmp_path, "features").rows["patterns.processing"])
    settings = {step["stage"]: json.loads(step["settings"]) for step in steps}
    assert settings["raw"] == {"window_s": 3600} and settings["combined"] == {}
    assert settings["repaired"]["parameters"] and settings["patterns"]["parameters"]
    assert settings["features"] == {"epoch_s": 1200, "min_usable_samples": 3840}


@pytest.mark.parametrize(
    ("lost", "first"), [((), "features"), (("repaired",), "repaired"), (("repaired", "combined"), "combined")]
)
def test_a_redo_starts_after_the_last_whole_file(raw, tmp_path, lost, first):
    whole = process(raw, tmp_path, "features")
    files = {row["stage"]: row["path"] for row in decoded(whole.rows["ctg.signal_file"]) if row["stage"] not in lost}
    again = Redo(tmp_path, GUID, "features", "features", files)()
    assert (again.first_stage, again.stage) == (first, "features")
    assert again.rows["ctg.epoch_features"] == whole.rows["ctg.epoch_features"]

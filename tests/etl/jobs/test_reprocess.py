import shutil

import pytest
from support.cli import ingest, run
from support.hospital import Export, assert_files_match_rows, dump, rows, value

import ctgdb
from ctgdb_etl.stages import work
from ctgdb_etl.stages.catalog import stages_from


@pytest.fixture
def export(tmp_path):
    export = Export(tmp_path / "export").birth("A", "1", apgar_5=9).birth("B", "2", apgar_5=3)
    export.tracing("GE1", "1", minutes=20)
    export.tracing("GE2", "2", minutes=20, level=150)
    return export


@pytest.fixture
def before(ready, export):
    ingest(export.folder)
    shutil.rmtree(export.folder)
    shutil.rmtree(ready.vault)
    return dump(ready)


def reprocess(*arguments, exits=0):
    done = run("reprocess", "--jobs", 1, *arguments)
    assert done.exit_code == exits, done.output
    return done.output


def test_every_stage_redone_gives_the_same_database(ready, before):
    assert "2 tracings up to date" in reprocess()
    for stage in ("combined", "repaired", "patterns", "features"):
        assert f"2 tracings redone from the {stage}" in reprocess("--stage", stage)
        assert dump(ready) == before
        assert_files_match_rows(ready)


def test_only_what_is_out_of_date_in_the_chosen_group_is_redone(ready, before, monkeypatch):
    monkeypatch.setitem(vars(stages_from("patterns")[0]), "version", 99)
    assert "2 out of date" in run("status").stdout
    assert "2 tracings to redo" in reprocess("--dry-run")
    assert "1 tracing redone from the patterns" in reprocess("--group", "healthy_no_gas")
    assert "1 tracing redone from the patterns" in reprocess()
    assert value("select count(*) from patterns.processing where version = 99") == 2
    assert "choose from" in reprocess("--group", "well", exits=2)


def test_a_damaged_file_is_made_again_from_an_earlier_one(ready, before):
    (ready.home / value("select path from ctg.signal_file where stage = 'repaired'")).write_bytes(b"junk")
    reprocess("--stage", "features")
    assert dump(ready) == before and run("verify").exit_code == 0


def test_missing_files_cost_no_rows(ready, before):
    for path in ready.home.glob("signals/*/*/*"):
        path.unlink()
    assert "missing or damaged" in reprocess("--stage", "combined", exits=1)
    assert dump(ready, without=["tracing"]).items() <= before.items()


@pytest.mark.parametrize("retry", ["reprocess", "ingest"])
def test_a_crash_costs_one_stage_of_one_tracing_and_is_retried(ready, export, monkeypatch, retry):
    def fussy(repaired, find=work.find_patterns):
        if repaired["FHR"].values.mean() > 145:
            raise ZeroDivisionError("text that must not be stored")
        return find(repaired)

    with monkeypatch.context() as patch:
        patch.setattr(work, "find_patterns", fussy)
        assert "patterns stage: ZeroDivisionError" in ingest(export.folder, exits=(1,)).stderr
    assert rows("select stage, coalesce(failed_stage, '') from ctg.tracing order by 1") == [
        ("features", ""),
        ("repaired", "patterns"),
    ]
    assert "must not" not in str(dump(ready))
    reprocess() if retry == "reprocess" else ingest(export.folder)
    assert value("select count(*) from ctg.tracing where stage = 'features' and error is null") == 2


def test_features_as_known_are_kept_from_the_request_until_it_is_taken_back(ready, export):
    ingest(export.folder)
    without, stored = dump(ready), "select count(*) from ctg.epoch_features_as_known"
    assert "2 tracings to redo from the features" in reprocess("--as-known", "--dry-run")
    assert dump(ready) == without and value(stored) == 0
    assert "2 tracings redone from the features" in reprocess("--as-known")
    assert "2 tracings up to date" in reprocess()
    reprocess("--stage", "repaired")
    export.birth("C", "3").tracing("GE3", "3", minutes=20, level=120)
    export.tracing("GE1", "1", minutes=20, level=130)
    ingest(export.folder)
    levels = rows("select round(baseline_level_bpm / 10) from ctg.epoch_features_as_known order by 1")
    assert levels == [(12,), (13,), (15,)] and run("verify").exit_code == 0
    assert "3 tracings up to date" in reprocess("--no-as-known")
    assert value(stored) == 0
    assert "3 tracings redone from the features" in reprocess("--as-known")


def test_the_repaired_fhr_follows_one_of_two_fetal_channels(ready, tmp_path):
    lines = [f"{at / 4},{130 + at % 3},{(160 + at % 3) * (at % 400 < 300)},10\n" for at in range(4800)]
    (tmp_path / "twins.csv").write_text("time_s,fhr1,fhr2,toco\n" + "".join(lines))
    ingest(tmp_path / "twins.csv")
    assert rows("select histogram_min_bpm, histogram_max_bpm from ctg.epoch_features") == [(130, 132)]
    before = dump(ready)
    reprocess("--stage", "repaired")
    assert dump(ready) == before
    (ready.home / value("select path from ctg.signal_file where stage = 'raw'")).unlink()
    assert "raw file is missing" in reprocess("--stage", "repaired", exits=1)


def test_only_a_saved_cohort_is_redone(ready, before):
    with ctgdb.connect(write=True) as db:
        db.save_cohort("one", db.tracings()[:1])
    assert "1 tracing to redo" in run("reprocess", "--stage", "features", "--cohort", "one", "--dry-run").stdout
    assert run("reprocess", "--cohort", "none").exit_code == 2

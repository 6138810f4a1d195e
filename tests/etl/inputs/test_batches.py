import shutil
from unittest.mock import Mock

import pytest
from support.cli import ingest, run
from support.hospital import Export, assert_files_match_rows, dump, rows, statuses, value

from ctgdb_etl.jobs import ingest as job


@pytest.fixture
def batches(tmp_path):
    return Export(tmp_path / "first"), Export(tmp_path / "second")


@pytest.mark.parametrize("step", [1, -1])
def test_the_order_of_batches_does_not_matter(ready, batches, step):
    first, second = batches
    first.birth("TWICE", "1").birth("CONFLICT", "2").birth("CUT", "4")
    second.birth("LATE", "3")
    for export, suffix in ((first, "a"), (second, "b")):
        export.tracing(f"GE1{suffix}", "1")
        export.tracing(f"GE2{suffix}", "2", level=140 if export is first else 150)
    first.tracing("GE3", "3")
    cut = first.tracing("GE4", "4")
    cut.write_bytes(cut.read_bytes()[:-300])
    second.tracing("GE4", "4")
    for export in (*batches[::step], *batches):
        ingest(export.folder, exits=(0, 1))
    assert statuses() == {"matched": 3, "duplicate": 1, "special": 2}
    assert rows("select distinct status from ctg.tracing where stage = 'features'") == [("matched",)]
    assert value("select count(distinct trace_guid) from patterns.event") == 3
    assert value("select count(distinct infant_guid) from ctg.tracing") == 4
    assert_files_match_rows(ready)
    assert run("verify").exit_code == 0


def test_a_tracing_keeps_its_guid_when_its_birth_arrives(ready, batches, tmp_path):
    first, second = batches
    first.tracing("GE1", "1")
    ingest(first.folder)
    ((guid, status),) = rows("select trace_guid, status from ctg.tracing")
    assert status == "unknown_mrn"
    moved = shutil.move(first.folder, tmp_path / "moved")
    told = ingest(second.birth("A", "1").folder, exits=(1,)).stderr
    assert f"not found: {first.folder}/tracings/GE1.csv" in told and f"1 source of the batch {first.folder}" in told
    assert "not found" in ingest(Export(tmp_path / "third").birth("B", "2").folder).stderr
    assert "1 linked tracing are missing" in run("status").stdout
    assert "still to be read" in run("vault", "lookup", "GE1").stdout
    ingest(moved)
    assert rows("select trace_guid, status, stage from ctg.tracing") == [(guid, "matched", "features")]


def test_a_settled_conflict_goes_on_to_features(ready, batches):
    export = batches[0].birth("A", "1").birth("B", "2")
    export.tracing("GE1", "1")
    export.tracing("GE2", "1", level=150)
    ingest(export.folder)
    assert statuses() == {"special": 2}
    ingest(export.link("GE2", "2").folder)
    assert rows("select status, stage from ctg.tracing") == [("matched", "features")] * 2
    assert_files_match_rows(ready)


def test_a_conflict_that_another_batch_settles_goes_on_after_an_interruption(ready, batches, monkeypatch):
    first, second = batches
    first.birth("A", "1").birth("B", "2").tracing("GE1", "1")
    first.tracing("GE2", "1", level=150)
    ingest(first.folder)
    second.link("GE1", "1").link("GE2", "2")
    with monkeypatch.context() as patch:
        patch.setattr(job, "redo", Mock(side_effect=KeyboardInterrupt))
        ingest(second.folder, exits=(130,))
    ingest(second.folder)
    assert rows("select status, stage from ctg.tracing") == [("matched", "features")] * 2


def test_one_name_in_two_batches_is_two_tracings(ready, batches):
    for number, export in enumerate(batches):
        export.birth(f"BABY{number}", f"M{number}").tracing(f"GE{number}", f"M{number}", name="0001")
        ingest(export.folder)
        shutil.rmtree(export.folder)
    assert statuses() == {"matched": 2}


def test_a_missing_wrong_or_older_vault_is_refused(ready, batches, tmp_path):
    first, second = batches
    first.birth("A", "1").tracing("GE1", "1")
    second.birth("B", "2").tracing("GE2", "2")
    ingest(first.folder)
    shutil.copytree(ready.vault, tmp_path / "older")
    ingest(second.folder)
    before = dump(ready)
    assert run("deidentify", first.folder, "--out", tmp_path / "out", "--vault", tmp_path / "other").exit_code == 0
    for vault, message in (("none", "there is none"), ("other", "another vault"), ("older", "older copy")):
        assert message in ingest(second.folder, "--vault", tmp_path / vault, exits=(2,)).stderr
    assert "another vault" in ingest(tmp_path / "out", exits=(2,)).stderr
    assert not (ready.home / "unfinished").exists()
    assert run("deidentify", second.folder, "--out", tmp_path / "fork", "--vault", tmp_path / "older").exit_code == 0
    for source in ([second.folder, "--vault", tmp_path / "older"], [tmp_path / "fork"]):  # no longer behind
        assert "older copy" in ingest(*source, exits=(2,)).stderr
    assert dump(ready) == before and not (tmp_path / "none").exists()


def test_a_home_is_neither_the_export_nor_a_vault(ready, batches, tmp_path):
    export = batches[0].birth("A", "1").folder
    assert "export's own folder" in ingest(export, "--home", export, exits=(2,)).stderr
    assert run("deidentify", export, "--out", tmp_path / "out").exit_code == 0
    assert "is a vault" in ingest(tmp_path / "out", "--home", ready.vault, exits=(2,)).stderr

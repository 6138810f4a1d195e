import os
import re
import shutil
from datetime import timedelta

import pytest
from numpy.testing import assert_array_equal
from support.cli import ingest, run
from support.hospital import BIRTH, Export, assert_files_match_rows, dump, fhr_of, heart_rate, rows, statuses, value

from ctgdb.vocabulary import STATUSES, STUDY_GROUPS
from ctgdb_etl.pipeline import units


@pytest.fixture
def export(tmp_path):
    export = Export(tmp_path / "export").birth("BABY1", "7001234", mother_name="Muñoz")
    export.tracing("GE1", "7001234", minutes=20)
    return export


def test_the_demo_export_reaches_every_status_and_study_group(demo_place):
    assert set(statuses(demo_place)) == set(STATUSES)
    assert {group for (group,) in rows("select study_group from early.study_group", demo_place)} == set(STUDY_GROUPS)
    stages = rows("select distinct status, stage from ctg.tracing where stage is not null order by 1", demo_place)
    assert stages == [
        ("duplicate", "combined"),
        ("joined", "combined"),
        ("matched", "features"),
        ("special", "combined"),
    ]
    assert run("verify", "--home", demo_place.home, "--url", demo_place.url).exit_code == 0


def test_samples_arrive_unchanged_and_the_vault_is_private(ready, export):
    printed = ingest(export.folder).output
    fhr = fhr_of(value("select trace_guid from ctg.tracing"))
    assert (fhr.start_s, fhr.end_s) == (-1200, 0)
    assert_array_equal(fhr.values, heart_rate(20))
    assert value("select count(*) from ctg.epoch_features") == 1
    assert "mother_name" in printed and "7001234" not in printed
    assert ready.vault.stat().st_mode & 0o777 == 0o700


def test_a_second_run_reads_nothing_and_changes_nothing(ready, export, monkeypatch, tmp_path):
    ingest(export.folder)
    before = dump(ready)
    monkeypatch.setattr(units, "read_file", None)
    assert "0 sources read, 1 unchanged" in ingest(export.folder).stdout
    os.utime(export.folder / "tracings/GE1.csv", (0, 0))
    ingest(export.folder)
    assert dump(ready) == before
    ingest(shutil.move(export.folder, tmp_path / "moved"))
    assert dump(ready) | {"ctg.origin": before["ctg.origin"]} == before


def test_stages_go_on_from_the_stored_files(ready, export):
    ingest(export.folder, "--through", "raw")
    assert rows("select stage from ctg.signal_file") == rows("select stage from ctg.tracing") == [("raw",)]
    assert "0 sources read" in ingest(export.folder).stdout
    in_steps = dump(ready, without=["tracing", "origin"])
    ingest(export.folder, "--reread")
    assert dump(ready, without=["tracing", "origin"]) == in_steps
    ingest(export.folder, "--through", "combined")
    assert value("select stage from ctg.tracing") == "features"
    assert_files_match_rows(ready)


def test_a_cut_off_file_is_named_and_its_whole_replaces_it(ready, export):
    path = export.tracing("GE2", "7005678")
    export.birth("BABY2", "7005678")
    whole = path.read_bytes()
    path.write_bytes(whole[:-500])
    assert "GE2.csv: line 7" in ingest(export.folder, exits=(1,)).stderr
    assert statuses() == {"matched": 1, "unreadable": 1}
    guids = rows("select trace_guid from ctg.tracing order by 1")
    path.write_bytes(whole)
    ingest(export.folder)
    assert rows("select trace_guid from ctg.tracing where status = 'matched' and error is null order by 1") == guids
    path.write_bytes(whole[:-500])
    assert "what it gave before is kept" in ingest(export.folder, exits=(1,)).stderr
    assert value("select count(*) from ctg.tracing where stage = 'features' and error is null") == 2


def test_a_corrected_file_or_birth_time_replaces_the_samples(ready, export):
    ingest(export.folder)
    guid = value("select trace_guid from ctg.tracing")
    export.tracing("GE1", "7001234", level=150)
    ingest(export.folder)
    assert_array_equal(fhr_of(guid).values, heart_rate(3, 150))
    assert value("select count(*) from ctg.epoch_features") == 0
    ingest(export.birth("BABY1", "7001234", BIRTH + timedelta(minutes=10)).folder)
    assert fhr_of(guid, "repaired").end_s == -600
    assert_files_match_rows(ready)


def test_an_infant_who_leaves_the_cohort_takes_rows_and_files_along(ready, export):
    ingest(export.folder)
    ingest(export.birth("BABY1", "7001234", stillborn="yes").folder)
    assert statuses() == {"stillborn": 1}
    assert value("select count(*) from early.infant") == 0
    assert not list(ready.home.glob("signals/*/*/*"))


def test_a_file_over_two_births_is_split(ready, tmp_path):
    second = BIRTH + timedelta(days=700)
    export = Export(tmp_path / "export").birth("A", "1").birth("B", "1", second)
    export.tracing("GE1", "1", BIRTH, second - timedelta(minutes=1))
    ingest(export.folder)
    assert sorted(fhr_of(guid).end_s for (guid,) in rows("select trace_guid from ctg.tracing")) == [-60, 0]
    assert value("select count(distinct infant_guid) from ctg.tracing") == 2


def test_a_dry_run_tells_the_same_and_writes_nothing(place, export):
    export.tracing("GE2", "7001234", minutes=20)
    planned = ingest(export.folder, "--dry-run").stdout
    assert not place.home.exists() and not place.vault.exists()
    assert planned.startswith(ingest(export.folder).stdout)
    before = dump(place), (place.vault / "vault.sqlite").read_bytes()
    export.tracing("GE3", "7001234", level=150)
    assert re.search(r"special +2", ingest(export.folder, "--dry-run").stdout)
    assert (dump(place), (place.vault / "vault.sqlite").read_bytes()) == before


def test_a_part_of_an_export_is_as_identified_as_the_whole(ready, export, tmp_path):
    (export.folder / "tracings/Muñoz.csv").write_text("seconds,FHR,UC\n0,140,10\n0.25,141,10\n")
    assert "skipped" in ingest(export.folder / "tracings").stdout
    assert rows("select status, source_record is null from ctg.tracing") == [("matched", True)]
    alone = shutil.copy(export.folder / "tracings/GE1.csv", tmp_path)
    assert "needs its export" in ingest(alone, exits=(2,)).stderr


def test_rejected_rows_give_exit_status_1(ready, export):
    export.write("clinical/blood_gas.csv", [["infant_id", "source", "ph"], ["BABY1", "cord_arterial", 72.5]])
    done = ingest(export.folder, exits=(1,))
    assert "blood_gas.csv, line 2: ph" in done.stderr and "rejects.csv" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["nowhere"], "no such file"), (["export", "--home", "h", "--vault", "h/vault"], "must lie apart")],
)
def test_a_mistake_stops_it_before_it_makes_anything(place, export, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert message in ingest(*arguments, exits=(2,)).stderr
    assert not place.home.exists()


def test_an_export_needs_its_time_zone(place, export):
    (export.folder / "export.toml").unlink()
    assert "time zone" in ingest(export.folder, exits=(2,)).stderr


def test_a_misspelt_values_table_is_an_unknown_key(place, export):
    (export.folder / "export.toml").write_text('timezone = "UTC"\n[values.stilborn]\n1 = "no"')
    assert "values.stilborn. Did you mean 'stillborn'?" in ingest(export.folder, exits=(2,)).stderr


def test_a_tracing_with_a_sites_own_header_is_never_taken_for_a_plain_table(ready, export, tmp_path):
    path = export.folder / "tracings/GE1.csv"
    path.write_text(path.read_text().replace("Trace Identifier,Trace DT,Recorded DT", "Strip,When,Received"))
    ingest(shutil.copy(path, tmp_path / "Muñoz.csv"), exits=(2,))
    assert not statuses()
    assert "under [columns]" in ingest(export.folder, exits=(1,)).stderr
    with (export.folder / "export.toml").open("a") as file:
        file.write('[columns]\nStrip = "Trace Identifier"\nWhen = "Trace DT"\nReceived = "Recorded DT"')
    ingest(export.folder, "--through", "raw")
    assert statuses() == {"matched": 1}


def test_an_emptied_file_keeps_its_samples(ready, export):
    ingest(export.folder, "--through", "raw")
    (export.folder / "tracings/GE1.csv").write_bytes(b"")
    for _ in range(2):
        assert "now empty (what it gave before" in ingest(export.folder, "--through", "raw", exits=(1,)).stderr
    assert rows("select status, stage from ctg.tracing") == [("matched", "raw")]


def test_an_unreadable_table_gives_exit_status_1_until_it_is_mended(ready, export):
    export.write("clinical/blood_gas.csv", [["infant_id", "ph"], ["BABY1", 7.2]])
    for _ in range(2):
        assert "column source is missing" in ingest(export.folder, "--through", "raw", exits=(1,)).stderr


def test_an_mrn_in_a_files_name_is_not_printed(ready, export):
    export.write("tracings/MRN7001234_b.csv", [["cut"]])
    export.write("7001234/consent.pdf", [["signed"]])
    printed = ingest(export.folder, "--through", "raw", exits=(1,)).output
    assert "MRN[MRN]_b.csv" in printed and "[MRN]/consent.pdf" in printed and "7001234" not in printed


def test_a_shells_wildcard_may_bring_a_spreadsheets_lock_file(ready, export, monkeypatch):
    export.write("~$births.xlsx", [["lock"]])
    monkeypatch.chdir(export.folder)
    ingest(*(path.name for path in export.folder.iterdir()), "--through", "raw")
    assert statuses() == {"matched": 1}


def test_a_link_to_a_missing_file_is_a_fault(place, export):
    (export.folder / "tracings/7001234.csv").symlink_to("unmounted/GE2.csv")
    assert "[MRN].csv (the link leads nowhere)" in ingest(export.folder, "--dry-run", exits=(1,)).stdout

import shutil

import pytest
from support.cli import ingest, run
from support.hospital import Export, assert_files_match_rows, dump, rows, statuses


@pytest.fixture
def export(ready, tmp_path):
    export = Export(tmp_path / "export").birth("BABY1", "7001234", apgar_5=1).birth("BABY2", "7005678", apgar_5=2)
    for trace_id, mrn in (("GE1", "7001234"), ("GE1b", "7001234"), ("GE2", "7005678"), ("GE3", None)):
        export.tracing(trace_id, mrn)
    ingest(export.folder)
    return export


def guids_of_the_first():
    return rows(
        "select trace_guid, infant_guid, mother_guid from ctg.tracing join early.infant using (infant_guid)"
        " where apgar_5 = 1 and status = 'matched'"
    )[0]


def test_the_holder_can_trace_a_file_and_identify_a_guid(export):
    guids = guids_of_the_first()
    for name in (export.folder / "tracings/GE1.csv", "GE1.csv", "GE1"):
        assert guids[0] in run("vault", "lookup", name).stdout
    assert "unknown_mrn" in run("vault", "lookup", "GE3").stdout
    for guid in guids:
        assert "mrn: 7001234\ninfant_id: BABY1" in run("vault", "who", guid.upper()).stdout
    assert run("vault", "who", "nobody").exit_code == run("vault", "lookup", "GE9").exit_code == 2
    assert {run("vault", *words, "\udcff").exit_code for words in (["who"], ["withdraw"], ["withdraw", "--mrn"])} == {2}


@pytest.mark.parametrize("by", ["mrn", "tracing", "mother"])
def test_a_withdrawn_mother_is_gone_and_stays_gone(ready, export, by):
    guids = guids_of_the_first()
    done = run("vault", "withdraw", *{"mrn": ["--mrn", "7001234"], "tracing": guids[:1], "mother": guids[2:]}[by])
    assert done.exit_code == 0 and "2 tracings" in done.stdout
    assert_files_match_rows(ready)
    seen = str([dump(ready), rows("select s::text from pg_stats as s where schemaname in ('early', 'ctg')")])
    assert not any(guid in seen for guid in guids)
    export.birth("BABY3", "7001234", "2017-06-01 12:00").tracing("GE4", "7001234")
    ingest(export.folder, "--reread")
    assert statuses() == {"matched": 1, "unknown_mrn": 1}
    assert rows("select apgar_5 from early.infant") == [(2,)]
    assert "withdrawn" in run("vault", "lookup", "GE4").stdout


def test_a_withdrawal_that_missed_the_database_can_be_repeated(export, new_place):
    trace_guid = guids_of_the_first()[0]
    assert "No database" in run("vault", "withdraw", trace_guid, "--url", new_place().url).stdout
    assert "from the database" in run("vault", "withdraw", trace_guid).stdout
    assert statuses() == {"matched": 1, "unknown_mrn": 1}
    assert run("vault", "who", trace_guid).stdout == "mrn: 7001234\nwithdrawn: yes\n"


def test_a_file_that_is_named_like_her_mrn_withdraws_nobody_else(export):
    export.tracing("GE5", "7005678", name="7001234")
    ingest(export.folder)
    assert run("vault", "withdraw", "--mrn", "7001234").exit_code == 0
    assert rows("select apgar_5 from early.infant") == [(2,)]


def test_an_mrn_that_could_mean_two_women_is_refused_and_a_strangers_too(ready, tmp_path):
    for prefix in ("11", "22"):
        ingest(Export(tmp_path / prefix, f'[mrn]\nprefix = "{prefix}"\ndigits = 6').birth(prefix, "100001").folder)
    assert "could mean 2 women" in run("vault", "withdraw", "--mrn", "100001").stderr
    assert "no mother by that MRN" in run("vault", "withdraw", "--mrn", "100002").stderr
    assert rows("select count(*) from early.infant") == [(2,)]
    assert run("vault", "withdraw", "--mrn", "22100001").exit_code == 0
    assert "infant_id: 11\n" in run("vault", "who", rows("select infant_guid from early.infant")[0][0]).stdout


def test_a_withdrawal_names_each_users_table_that_holds_her(export):
    tables = """create schema mine; create table mine."100% cases" as select array_agg(trace_guid) from ctg.tracing;
        create materialized view mothers as select upper(mother_guid::text) from early.infant;
        create table others as select * from early.infant where apgar_5 = 2"""
    assert run("sql", "--write", tables).exit_code == 0
    assert "delete those rows: mine.100% cases, public.mothers\n" in run("vault", "withdraw", "--mrn", "7001234").stdout


def test_a_copy_of_the_vault_from_before_her_withdrawal_cannot_bring_her_back(ready, export, tmp_path):
    copy = shutil.copytree(ready.vault, tmp_path / "copy")
    assert run("vault", "withdraw", "--mrn", "7001234").exit_code == 0
    before, later = dump(ready), Export(tmp_path / "later")
    for number in range(8):  # which takes the copy's sequence past the vault's
        later.birth(f"L{number}", f"M{number}").tracing(f"T{number}", f"M{number}", minutes=1)
    assert run("deidentify", later.folder, "--out", tmp_path / "out", "--vault", copy, "--jobs", 1).exit_code == 0
    for source in ([later.folder, "--vault", copy], [tmp_path / "out"]):
        assert "older copy" in ingest(*source, exits=(2,)).stderr
    assert dump(ready) == before

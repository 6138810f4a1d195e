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

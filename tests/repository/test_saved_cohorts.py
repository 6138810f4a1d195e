import warnings

import pytest
from support.cli import run
from support.known_cohort import NAMES, guid, known_place

import ctgdb
from ctgdb import CtgdbError


@pytest.fixture
def db(new_place, monkeypatch):
    known_place(new_place).use(monkeypatch)
    with ctgdb.connect(write=True) as opened:
        yield opened


def names(frame):
    return [NAMES[trace_guid] for trace_guid in frame.trace_guid]


def test_a_cohort_keeps_its_members_their_order_and_how_they_were_chosen(db):
    chosen = db.tracings(study_group="healthy_no_acidosis")
    db.save_cohort("it's; well", chosen, note="Controls")
    db.save_cohort("picked", db.tracings().iloc[[2, 0]])
    db.query("update ctg.tracing set infant_guid = :infant where stage = 'combined'", infant=guid("well", "infant"))
    assert len(db.tracings(study_group="healthy_no_acidosis")) == 3
    with warnings.catch_warnings(action="error"):
        assert db.cohort("it's; well").equals(chosen)
    assert list(db.cohort("picked").trace_guid) == list(db.tracings().trace_guid.iloc[[2, 0]])
    assert list(db.cohorts().definition) == [
        "Controls\ndb.tracings(study_group='healthy_no_acidosis')",
        "2 rows, chosen in Python from the 4 of:\ndb.tracings()",
    ]


def test_a_name_is_taken_again_only_by_the_same_members_or_with_replace(db):
    for _ in range(2):
        db.save_cohort("a", [guid("sick"), 1001])
    with pytest.raises(CtgdbError, match="other members"):
        db.save_cohort("a", guid("well"))
    assert names(db.cohort("a")) == ["sick", "early"]
    db.save_cohort("a", guid("well"), replace=True)
    assert names(db.cohort("a")) == ["well"]
    db.remove_cohort("a")
    with pytest.raises(CtgdbError, match="no cohort 'a'"):
        db.cohort("a")


def test_changes_are_told_and_a_withdrawal_leaves_no_guid(db):
    query = f"select trace_guid from ctg.tracing where trace_guid in ('{guid('sick')}', :other, :third) order by 1"
    saved = db.query(query, other=guid("well").replace("-", ""), third=guid("early"))
    db.save_cohort("a", saved)
    db.query("delete from ctg.tracing where trace_guid in :gone", gone=[guid("sick")])
    db.query("insert into patterns.processing values (:guid, 'raw', 9, '{}', '1')", guid=guid("well"))
    with pytest.warns(UserWarning, match="3 members.*1 withdrawn and 1 reprocessed"):
        assert sorted(names(db.cohort("a"))) == ["early", "well"]
    states = db.query("select state from ctg.cohort_state order by place").state
    assert dict(zip(names(saved), states, strict=True)) == {
        "sick": "withdrawn",
        "well": "reprocessed",
        "early": "unchanged",
    }
    assert db.cohorts().definition[0].count("<GUID>") == 3


@pytest.mark.parametrize(("name", "tracings"), [("", 1001), (" a", 1001), ("a\n", 1001), (3, 1001), ("a", [])])
def test_slips_save_nothing(db, name, tracings):
    with pytest.raises(CtgdbError, match=r"name is|no tracings"):
        db.save_cohort(name, tracings)
    assert db.cohorts().empty


def test_a_cohorts_name_is_not_taken_for_a_tracing(db):
    db.save_cohort("pilot", guid("sick"))
    with pytest.raises(CtgdbError, match=r"give db.cohort\('pilot'\)"):
        db.table_one("pilot")


def test_a_reader_is_told_how_to_write(known_db):
    with pytest.raises(CtgdbError, match=r"connect\(write=True\)"):
        known_db.save_cohort("a", 1001)


def test_the_command_saves_from_sql_and_files_and_lists_shows_and_removes(db, tmp_path):
    query = "select 1, trace_guid from ctg.tracing where source_record = '1001'"
    files = {"a.sql": query, "b.txt": "\ufeff1001\n\n", "c.csv": f"note,TRACE_GUID\nx,{guid('early')}\n"}
    assert "1 tracing." in run("cohort", "save", "query", "--sql", query, "--note", "why\x1b[2J").stdout
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
        assert run("cohort", "save", name, "--file", tmp_path / name).exit_code == 0
        assert names(db.cohort(name)) == ["early"]
    shown = run("cohort", "show", "query").stdout
    assert all(part in shown for part in ("why\\x1b[2J", query, f"unchanged    {guid('early')}  1001"))
    assert run("cohort", "remove", "query").exit_code == 0
    assert [line.split()[0] for line in run("cohort", "list").stdout.splitlines()] == ["cohort", *files]
    (tmp_path / "d.csv").write_text("1001\n1001,2\n")
    for options, message in (
        ([], "either --sql or --file"),
        (["--sql", "select 1"], "trace_guid column"),
        (["--sql", "delete from ctg.tracing returning trace_guid"], "read-only"),
        (["--file", tmp_path / "d.csv"], "d.csv, line 2"),
    ):
        assert message in run("cohort", "save", "bad", *options).stderr


def test_tracings_are_chosen_by_their_warnings(db):
    rows = "values (:sick::uuid, 'no_up'), (:sick, 'two_fetal_rates'), (:well, 'no_up')"
    db.query(f"insert into ctg.tracing_warning {rows}", sick=guid("sick"), well=guid("well"))
    assert sorted(names(db.tracings(with_warning=True))) == ["sick", "well"]
    assert names(db.tracings(without_warning=True)) == ["early", "bare"]
    assert names(db.tracings(with_warning="no_up", without_warning=["two_fetal_rates"])) == ["well"]
    with pytest.raises(CtgdbError, match="Did you mean 'no_up'"):
        db.tracings(with_warning="noup")

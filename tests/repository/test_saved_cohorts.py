import warnings

import pytest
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


def test_a_reader_is_told_how_to_write(known_db):
    with pytest.raises(CtgdbError, match=r"connect\(write=True\)"):
        known_db.save_cohort("a", 1001)

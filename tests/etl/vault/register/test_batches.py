"""Several exports: later batches and corrections."""

import pytest
from support.register import NOON, birth, find_mrn, gas, site_fixture, traces  # noqa: F401

from ctgdb_etl.vault.history import History
from ctgdb_etl.vault.register import update as register
from ctgdb_etl.vault.register.lookup import find_mother, withdraw_mother
from ctgdb_etl.vault.register.report import TableCounts
from ctgdb_etl.vault.register.snapshot import snapshot

BIRTHS = [birth("A"), birth("B"), birth("C")]
GASES = [gas("A", 7.1), gas("B", 7.2), gas("C", 7.3)]
in_place_or_as_a_copy = pytest.mark.parametrize("batch", ["export", "copy"])


@pytest.fixture(autouse=True)
def first_batch(site):
    site.ingest(births=BIRTHS, blood_gas=GASES, crosswalk=traces(TA="MA", TB="MB", TC="MC"))


def phs(site):
    return sorted(site.values("blood_gas", "ph"))


def test_a_repeat_parses_nothing_and_changes_nothing(site, monkeypatch):
    first = site.ingest(escore=f"infant_id,time,tone\nnobody,{NOON},1\n")
    before = History(site.vault).origin(), snapshot(site.vault)
    monkeypatch.delattr(register, "read_rows")
    again = site.ingest()
    assert (History(site.vault).origin(), snapshot(site.vault)) == before
    assert (again.counts, again.problems) == (first.counts, first.problems)
    assert (first.failed, again.failed) == (True, False)


def test_the_same_tables_in_another_folder_add_nothing(site):
    before = snapshot(site.vault)
    assert not site.ingest("copy", births=BIRTHS, blood_gas=GASES, crosswalk=traces(TA="MA")).problems
    assert snapshot(site.vault) == before


@pytest.mark.parametrize("batch", ["export", "later"])
def test_a_later_batch_keeps_earlier_rows_and_guids(site, batch):
    guid, mother = site.guid("A"), find_mother(site.vault, "MA").mother_guid
    sibling = birth("D", mrn="MA", birth_time="2017-06-01 12:00")
    site.ingest(batch, births=[sibling], blood_gas=[gas("D", 7.4, time="")], crosswalk=traces(TD="MA"))
    assert phs(site) == [7.1, 7.2, 7.3, 7.4]
    assert (site.guid("A"), site.values("infant", "mother_guid", "D")) == (guid, [mother])
    assert find_mrn(site.vault, "TB") == "MB"


def test_a_cumulative_register_with_only_the_new_gases_loses_none(site):
    site.ingest("later", births=[*BIRTHS, birth("D")], blood_gas=[gas("D", 7.4)])
    assert phs(site) == [7.1, 7.2, 7.3, 7.4]


def test_a_table_on_its_own_adds_new_rows_and_corrects_those_that_it_repeats(site):
    site.ingest("later", blood_gas=[gas("A", 7.15, source="cord_venous"), gas("B", 6.9)])
    assert phs(site) == [6.9, 7.1, 7.15, 7.3]
    assert site.ingest().counts["blood_gas"] == TableCounts(3, loaded=2, superseded=1)
    assert phs(site) == [6.9, 7.1, 7.15, 7.3]


@in_place_or_as_a_copy
def test_a_corrected_table_leaves_no_stale_row(site, batch):
    before = History(site.vault).origin()
    report = site.ingest(batch, births=BIRTHS, blood_gas=[gas("A", 6.8), gas("B", 7.2)])
    assert phs(site) == [6.8, 7.2]
    assert "clinical/blood_gas.csv no longer holds 1 of its earlier rows, which were deleted" in report.problems
    assert History(site.vault).origin() != before


@in_place_or_as_a_copy
def test_a_corrected_reject_leaves_the_report(site, batch):
    site.ingest(blood_gas=[gas("A", 72.5), gas("B"), gas("c")])
    assert site.rejects() == [(2, "ph"), (2, ""), (4, "infant_id")]
    report = site.ingest(batch, births=BIRTHS, blood_gas=GASES)
    assert (report.failed, report.rejects_path, site.rejects(), phs(site)) == (False, None, [], [7.1, 7.2, 7.3])


def test_an_emptied_table_deletes_its_rows(site):
    site.ingest(blood_gas="infant_id,time,source,ph\n")
    assert phs(site) == []


def test_a_corrected_birth_time_shifts_rows_of_other_batches(site):
    guid = site.guid("A")
    site.ingest("later", births=[birth("A", birth_time="2015-06-01 11:00")])
    assert (site.guid("A"), site.values("blood_gas", "time_s", "A")) == (guid, [3900])
    report = site.ingest("later", births=[birth("A", birth_time="2015-06-02 12:00")])
    assert (report.failed, site.rejects(), len(report.problems)) == (True, [(2, "time")], 2)


def test_a_row_loads_once_its_birth_arrives(site):
    assert site.ingest("early", blood_gas=[gas("D", 7.4)]).failed
    assert not site.ingest("later", births=[birth("D")]).failed
    assert (site.values("blood_gas", "ph", "D"), site.rejects()) == ([7.4], [])


@pytest.mark.parametrize("change", [[], [birth("C", stillborn="yes")], [birth("C"), birth("D", mrn="MC")]])
def test_an_infant_who_leaves_the_cohort_is_removed_and_returns_with_the_same_guid(site, change):
    before, guids = snapshot(site.vault), ([site.guid("C")], [find_mother(site.vault, "MC").mother_guid])
    site.ingest(births=BIRTHS[:2] + change)
    taken = snapshot(site.vault)
    assert ((taken.removed_infants, taken.removed_mothers), phs(site)) == (guids, [7.1, 7.2])
    site.ingest(births=[row | {"stillborn": ""} for row in BIRTHS])
    assert snapshot(site.vault) == before


def test_a_register_cut_off_in_mid_row_deletes_nobody(site):
    text = (site.folder / "export/births.csv").read_text()
    assert site.ingest(births=text[: text.index("MC")]).failed
    assert site.guid("C")


def test_a_rejected_correction_leaves_the_earlier_birth_in_force(site):
    before = snapshot(site.vault), find_mother(site.vault, "MA")
    assert site.ingest(births=[birth("A", birth_time="noonish"), *BIRTHS[1:]]).failed
    assert (snapshot(site.vault), find_mother(site.vault, "MA")) == before


def test_changed_settings_are_applied(site):
    site.ingest(births=[birth("A", gestational_age_weeks=36), *BIRTHS[1:]])
    site.ingest(settings={"min_gestational_weeks": 37})
    assert phs(site) == [7.2, 7.3]


@in_place_or_as_a_copy
def test_a_corrected_mrn_moves_the_infant_and_the_tracing(site, batch):
    old = find_mother(site.vault, "MA").mother_guid
    site.ingest(batch, births=[birth("A", mrn="MX"), *BIRTHS[1:]], crosswalk=traces(TA="MX", TB="MB", TC="MC"))
    assert site.values("infant", "mother_guid", "A") == [find_mother(site.vault, "MX").mother_guid]
    assert (snapshot(site.vault).removed_mothers, find_mrn(site.vault, "TA")) == ([old], "MX")


@pytest.mark.parametrize("mrns", [("MD", ""), ("", "MD")])
@pytest.mark.parametrize("others", [{}, {"TA": "MA", "TB": "MB"}], ids=["alone", "in a cumulative table"])
def test_a_valid_mrn_stands_against_an_invalid_one_in_either_order(site, mrns, others):
    for batch, mrn in zip(("second", "third"), mrns, strict=True):
        report = site.ingest(batch, crosswalk=traces(TD=mrn, **others))
    assert (find_mrn(site.vault, "TD"), site.rejects()) == ("MD", [])
    assert any("valid one stands" in problem for problem in report.problems) == (mrn == "")


def test_two_valid_mrns_conflict_beside_an_invalid_one_and_one_blanked_in_place_is_gone(site):
    site.ingest("later", crosswalk=traces(TA="MX") + traces(TA=""))
    site.ingest(crosswalk=traces(TA="MA", TB="", TC="MC"))
    assert (find_mrn(site.vault, "TA"), find_mrn(site.vault, "TB")) == (None, "")


def test_identifiers_that_another_batch_reuses_are_conflicts(site):
    before = snapshot(site.vault)
    stranger = birth("A", mrn="MX", birth_time="2016-01-01 08:00")
    report = site.ingest("later", births=[stranger], crosswalk=traces(TA="MX"))
    assert report.counts == {"births": TableCounts(1, rejected=1), "crosswalk": TableCounts(1, rejected=1)}
    assert (snapshot(site.vault), find_mrn(site.vault, "TA")) == (before, None)
    withdraw_mother(site.vault, mrn="MX")
    assert snapshot(site.vault).tables == before.tables
    site.ingest("later", crosswalk=traces(TX="MX"))
    assert (find_mrn(site.vault, "TA"), site.rejects()) == ("MA", [])


def test_rows_that_came_with_a_conflicting_birth_do_not_go_to_the_earlier_infant(site):
    stranger = birth("A", mrn="MX", birth_time="2015-06-03 08:00")
    report = site.ingest("later", births=[stranger], blood_gas=[gas("A", 6.8, time="2015-06-03 08:05")])
    assert (report.counts["blood_gas"], phs(site)) == (TableCounts(1, rejected=1), [7.1, 7.2, 7.3])


def test_a_batch_that_lists_an_infant_again_keeps_its_earlier_rows(site):
    report = site.ingest("later", births=BIRTHS[:1], blood_gas=[gas("A", 7.15, source="cord_venous")])
    assert phs(site) == [7.1, 7.15, 7.2, 7.3]
    assert report.problems == ["clinical/blood_gas.csv adds to infants who had rows already: 1 earlier row kept"]


def test_a_row_that_replaces_another_is_told(site):
    report = site.ingest(births=[birth("A", apgar_5=3), *BIRTHS[1:]], blood_gas=[gas("A", 7.1, time=""), *GASES[1:]])
    assert report.problems == [
        "births.csv gives other values for 1 earlier row, now replaced",
        "clinical/blood_gas.csv gives other values for 1 earlier row, now replaced",
    ]
    assert site.values("blood_gas", "time_s", "A") == [None]


def test_new_settings_for_an_old_batch_undo_no_later_correction(site):
    births = [birth(name, apgar_1=1, apgar_5=5, weight=3000) for name in "ABC"]
    site.ingest(births=births)
    site.ingest("second", births=[birth("A", apgar_1=2)], blood_gas=[gas("A", 6.9)])
    site.ingest("third", births=[birth("A", apgar_5=6, birth_time="2015-06-01 11:00")])
    for settings in (
        {"columns": {"weight": "birth_weight_g"}},
        {"columns": {"weight": "birth_weight_g"}, "missing": ("x",)},
    ):
        site.ingest(settings=settings)
        site.ingest("second", settings)
        assert site.rows("infant", "apgar_1", "apgar_5", "birth_weight_g", infant="A") == [(2, 6, 3000)]
        assert site.rows("blood_gas", "ph", "time_s", infant="A") == [(6.9, 3900)]
        assert site.values("infant", "birth_weight_g") == [3000] * 3


def test_new_settings_for_an_old_batch_bring_back_no_deleted_row(site):
    site.ingest("copy", births=BIRTHS, blood_gas=GASES[:2])
    for words in ("x", "y"):
        site.ingest(settings={"missing": (words,)})
        assert phs(site) == [7.1, 7.2]

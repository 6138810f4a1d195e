"""Rows and columns that a later table no longer has."""

import pytest
from support.register import birth, find_mrn, gas, site_fixture, traces  # noqa: F401

from ctgdb_etl.vault.register.lookup import find_infant, withdraw_mother

KEEP, DELETE = {"absent_rows": "keep"}, {"absent_rows": "delete"}


def extract(site, infants, settings=None):
    return site.ingest(
        settings=settings,
        births=[birth(name) for name in infants],
        blood_gas=[gas(name, 7 + int(name) / 100) for name in infants],
        crosswalk=traces(**{f"T{name}": f"M{name}" for name in infants}),
    )


def held(site):
    """The infants in the vault, each of whom must have kept a gas and a tracing."""
    infants = [name for name in "123456789" if find_infant(site.vault, name)]
    assert [name for name in "123456789" if find_mrn(site.vault, f"T{name}")] == infants
    assert sorted(site.values("blood_gas", "ph")) == [7 + int(name) / 100 for name in infants]
    return "".join(infants)


@pytest.mark.parametrize(
    ("later", "settings", "expected"),
    [
        ("456789", None, "123456789"),
        ("456789", KEEP, "123456789"),
        ("456789", DELETE, "456789"),
        ("1234", None, "1234"),
        ("1234", KEEP, "123456"),
        ("1234", DELETE, "1234"),
        ("1", None, "123456"),
        ("1", DELETE, "1"),
    ],
)
@pytest.mark.parametrize("afterwards", [False, True])
def test_absent_rows_are_deleted_only_where_a_table_merely_shrank(site, later, settings, expected, afterwards):
    extract(site, "123456")
    guid = site.guid("6")
    report = extract(site, later, None if afterwards else settings)
    told = sum("absent_rows" in problem for problem in report.problems)
    assert told == (3 if later != "1234" and (afterwards or not settings) else 0)
    site.ingest(settings=settings)
    assert (held(site), site.rejects()) == (expected, [])
    assert "6" not in expected or site.guid("6") == guid


def test_rows_that_were_kept_outlast_a_later_deletion_until_the_setting_says_otherwise(site):
    for infants in ("123456", "456789", "45678"):
        extract(site, infants)
    assert held(site) == "12345678"
    touched = site.ingest(settings=DELETE).touched
    assert (held(site), touched.mothers, touched.traces) == ("45678", {"M1", "M2", "M3"}, {"T1", "T2", "T3"})


def test_a_row_that_another_batch_replaced_is_not_taken_for_a_gain(site):
    extract(site, "1234")
    site.ingest("later", births=[birth("1", apgar_5=3)])
    extract(site, "123")
    assert held(site) == "123"


def test_an_infant_who_rolled_out_keeps_its_gas_though_no_new_infant_has_one(site):
    site.ingest(births=[birth("1"), birth("2")], blood_gas=[gas("1"), gas("2")])
    site.ingest(births=[birth("2"), birth("3")], blood_gas=[gas("2")])
    assert site.values("blood_gas", "ph", "1") == [7.2]


def test_one_infants_rolling_rows_are_all_kept(site):
    for first in (1, 3, 7):
        gases = [gas("A", 7 + minute / 100, time=f"2015-06-01 12:{minute:02}") for minute in range(first, first + 4)]
        site.ingest(births=[birth("A")], blood_gas=gases)
    assert site.values("blood_gas", "time_s") == [60 * minute for minute in range(1, 11)]


def test_a_cut_off_table_deletes_nobody_whatever_the_setting(site):
    extract(site, "123")
    text = (site.folder / "export/births.csv").read_text()
    site.ingest(settings=DELETE, births=text[: text.index("M3")])
    assert held(site) == "123"


@pytest.mark.parametrize("settings", [{}, KEEP])
def test_a_corrected_time_zone_doubles_no_row(site, settings):
    extract(site, "12")
    site.ingest(settings=settings | {"timezone": "Europe/Prague"})
    assert (held(site), site.values("blood_gas", "time_s")) == ("12", [300, 300])


@pytest.mark.parametrize("stillborn", ["yes", "no"])
def test_a_withdrawal_reaches_deleted_rows(site, stillborn):
    site.ingest(births=[birth("A"), birth("B", birth_weight_g=3217, stillborn=stillborn)], blood_gas=[gas("B", 7.123)])
    site.ingest(births=[birth("A")], blood_gas="infant_id,source,ph\n")
    withdraw_mother(site.vault, mrn="MB")
    site.ingest(settings=KEEP)
    stored = (site.vault.folder / "vault.sqlite").read_bytes()
    assert (b":3217" in stored, b":7.123" in stored, len(site.values("infant", "sex"))) == (False, False, 1)


@pytest.mark.parametrize("batch", ["export", "later"])
def test_a_lacking_column_keeps_its_values_and_a_blank_cell_clears_one(site, batch):
    site.ingest(births=[birth("A", birth_weight_g=3400, apgar_5=4, discharge_time="2015-06-02 12:00")])
    site.ingest(batch, births=[birth("A", birth_time="2015-06-01 11:00", apgar_5="", nicu_admission="yes")])
    columns = ("birth_weight_g", "apgar_5", "nicu_admission", "discharge_s")
    assert [site.values("infant", column)[0] for column in columns] == [3400, None, True, 25 * 3600]


@pytest.mark.parametrize(
    ("column", "out", "within"), [("plurality", 2, 1), ("stillborn", "yes", "no"), ("gestational_age_weeks", 30, 39)]
)
def test_what_decides_the_cohort_is_kept_too(site, column, out, within):
    site.ingest(births=[birth("A", apgar_5=4, **{column: out})])
    site.ingest("second", births=[birth("A", nicu_admission="yes")])
    assert site.guid("A") is None
    site.ingest("third", births=[birth("A", **{column: within})])
    assert (site.values("infant", "apgar_5"), site.values("infant", "nicu_admission")) == ([4], [True])


def test_a_birth_time_that_contradicts_a_kept_time_is_rejected(site):
    site.ingest(births=[birth("A", death_time="2015-06-01 13:00")])
    site.ingest("later", births=[birth("A", birth_time="2015-06-01 14:00")])
    assert (site.rejects(), site.values("infant", "death_s")) == ([(2, "death_time")], [None])


def test_clinical_tables_keep_lacking_columns_too(site):
    site.ingest(births=[birth("A")], blood_gas=[gas("A", 7.1)], nmds="infant_id,seizure_time\nA,2015-06-01 13:00\n")
    site.ingest(
        "later", blood_gas="infant_id,source,lactate_mmol_l\nA,cord_arterial,9\n", nmds="infant_id,stroke\nA,y\n"
    )
    assert [site.values("blood_gas", column) for column in ("time_s", "ph", "lactate_mmol_l")] == [[300], [7.1], [9]]
    assert (site.values("nmds", "seizure_s"), site.values("nmds", "stroke")) == ([3600], [True])


def test_a_corrected_mapping_takes_back_what_the_wrong_one_gave(site):
    site.ingest(settings={"columns": {"score": "apgar_1"}}, births=[birth("A", score=7)])
    site.ingest(settings={"columns": {"score": "apgar_5"}})
    assert (site.values("infant", "apgar_1"), site.values("infant", "apgar_5")) == ([None], [7])


def test_a_follow_up_with_other_columns_has_not_merely_shrunk(site):
    site.ingest(births=[birth(name, apgar_5=9) for name in "ABC"])
    site.ingest(births=[birth(name, nicu_admission="yes") for name in "AB"])
    assert site.values("infant", "apgar_5") == [9, 9, 9]

"""One export: what is loaded, excluded and rejected."""

import pickle
from datetime import UTC, date, datetime

import pytest
from support.register import NOON, SETTINGS, birth, find_mrn, gas, site_fixture, traces  # noqa: F401

from ctgdb.errors import CtgdbError
from ctgdb_etl.settings import MrnRule
from ctgdb_etl.vault.file import open_vault
from ctgdb_etl.vault.history import History
from ctgdb_etl.vault.register.lookup import Birth, find_infant, find_mother, identify, withdraw_mother
from ctgdb_etl.vault.register.report import TableCounts
from ctgdb_etl.vault.register.snapshot import snapshot
from ctgdb_etl.vault.register.update import update_register

RULE = {"mrn": MrnRule("1100", 8, 7)}


def revision(vault):
    return History(vault).origin()


def exclusions(site, mrn):
    return [birth.exclusion for birth in find_mother(site.vault, mrn).births]


def test_a_trace_leads_to_its_mother_and_her_births(site):
    births = [birth("A", mrn="1234567", gestational_age_weeks="39+0")]
    site.ingest(settings=RULE, births=births, crosswalk=traces(T1="110001234567", T2="12X"))
    mother = find_mother(site.vault, find_mrn(site.vault, "T1"))
    assert mother.births == (Birth(site.guid("A"), datetime(2015, 6, 1, 19, tzinfo=UTC).timestamp() * 1000, 39, None),)
    assert pickle.loads(pickle.dumps(mother)) == mother
    assert (find_mrn(site.vault, "T2"), find_mrn(site.vault, "T3"), find_mother(site.vault, "")) == ("", None, None)
    who = {"mrn": "110001234567", "infant_id": "A", "birth_time": "2015-06-01 19:00:00+00:00"}
    assert identify(site.vault, site.guid("A").upper()) == identify(site.vault, mother.mother_guid) == who
    assert identify(site.vault, "nobody") is None


@pytest.mark.parametrize(
    ("columns", "exclusion"),
    [
        ({}, None),
        ({"gestational_age_weeks": 35}, None),
        ({"gestational_age_weeks": "34w6d", "stillborn": "yes"}, "pregnancy_not_in_cohort"),
        ({"stillborn": "Y", "plurality": 2, "death_time": "2015-05-30 08:00"}, "stillborn"),
        ({"plurality": "Twin"}, "multiples"),
        ({"birth_time": "2015-01-01 00:00"}, None),
        ({"birth_time": "2015-12-31 23:59"}, None),
        ({"birth_time": "2014-12-31 23:59"}, "pregnancy_not_in_cohort"),
        ({"birth_time": "2016-01-01 00:00"}, "pregnancy_not_in_cohort"),
    ],
)
def test_who_enters_the_cohort(site, columns, exclusion):
    dates = {"study_start": date(2015, 1, 1), "study_end": date(2015, 12, 31)}
    report = site.ingest(settings=dates, births=[birth("A", **columns)], blood_gas=[gas("A", time="")])
    assert exclusions(site, "MA") == [exclusion]
    counts = TableCounts(1, excluded=1) if exclusion else TableCounts(1, loaded=1)
    assert report.counts == {"births": counts, "blood_gas": counts}
    assert len(site.values("infant", "infant_guid")) == len(site.values("maternal", "mother_guid")) == counts.loaded
    assert not report.failed


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ({"birth_time": "2015-06-01 12:09"}, ["multiples", "multiples"]),
        ({"birth_time": "2015-06-01 12:09", "apgar_5": 88}, ["multiples", "multiples"]),
        ({"birth_time": "noonish"}, ["pregnancy_not_in_cohort"]),
        ({"birth_time": "noonish", "plurality": 1}, [None]),
        ({"birth_time": "2016-06-01 12:00", "apgar_5": 88}, [None, None]),
    ],
)
def test_a_twin_is_no_singleton_though_plurality_is_blank_or_the_other_row_bad(site, second, expected):
    site.ingest(births=[birth("A"), birth("B", mrn="MA", **second)])
    assert exclusions(site, "MA") == expected


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("birth_time", "2015-06-01"),
        ("birth_time", "2015-11-01 01:30"),
        ("birth_time", "2015-03-08 02:30"),
        ("birth_time", ""),
        ("mrn", "6.93217E+12"),
        ("infant_id", ""),
    ],
)
def test_a_bad_identifier_or_birth_time_costs_its_own_row_only(site, column, text):
    report = site.ingest(births=[birth("A"), birth("B") | {column: text}, birth("C")])
    assert report.counts["births"] == TableCounts(3, loaded=2, rejected=1)
    assert report.failed
    assert site.rejects() == [(3, column)]
    assert report.problems[0].startswith(f"births.csv, line 3: {column} ")
    assert not text or text not in report.problems[0]
    assert report.rejects_path.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("column", "text", "stored_as", "cause"),
    [
        ("apgar_5", "88", "infant.apgar_5", "out_of_range"),
        ("apgar_5", "7.5", "infant.apgar_5", "unreadable"),
        ("birth_weight_g", "3.4", "infant.birth_weight_g", "out_of_range"),
        ("birth_weight_g", "7 stone", "infant.birth_weight_g", "unit"),
        ("maternal_age", "90", "pregnancy.maternal_age_years", "out_of_range"),
        ("nicu_admission", "Jane Roe", "infant.nicu_admission", "not_listed"),
        ("sex", "=Jane Roe", "infant.sex", "not_listed"),
        ("death_time", "2015-05-01 12:00", "infant.death_s", "out_of_range"),
    ],
)
def test_a_bad_cell_costs_that_cell(site, column, text, stored_as, cause):
    report = site.ingest(births=[birth("A"), birth("B", apgar_1=7) | {column: text}, birth("C")])
    assert (report.counts["births"], report.failed, report.bad_cells) == (TableCounts(3, loaded=3), True, 1)
    assert (site.rejects(), site.values("infant", "apgar_1", "B")) == ([(3, column)], [7])
    assert (site.values(*stored_as.split("."), "B"), site.marks("B")) == ([None], {stored_as: cause})
    assert text not in report.problems[0]


def test_bad_clinical_rows_are_reported_by_line_and_column(site):
    gases = [
        gas("A"),
        gas("A", 72.5),
        gas("nobody"),
        gas("A", time="2014-06-01 12:05"),
        gas("A", time="", source="infant_venous"),
        gas("A", ""),
        gas("A", base_deficit=5, base_excess=5),
        gas("B"),
        gas("A", time="2015-06-01 11:59", source="infant_venous"),
    ]
    escore = f'infant_id,time,tone\nA,"{NOON},1\nA,{NOON},2\nA\n'
    report = site.ingest(births=[birth("A"), birth("B", apgar_1=11)], blood_gas=gases, escore=escore)
    assert report.counts["blood_gas"] == TableCounts(9, loaded=6, rejected=3)
    in_gases = [(3, "ph"), (3, ""), (4, "infant_id"), (5, "time"), (6, "time"), (7, ""), (8, "base_excess")]
    assert site.rejects() == [(3, "apgar_1"), *in_gases, (10, "time"), (2, ""), (4, "")]
    assert site.values("escore", "tone") == [2]
    assert "clinical/blood_gas.csv: and 3 more" in report.problems


def test_conflicting_rows_are_never_guessed(site):
    births = [birth("A"), birth("A", birth_time="2015-06-01 13:00"), birth("B"), birth("B")]
    report = site.ingest(births=births, crosswalk=traces(T1="MA", T2="MB") + traces(T1="MB", T2="MB"))
    assert report.counts["births"] == TableCounts(4, loaded=1, rejected=2, superseded=1)
    assert report.counts["crosswalk"] == TableCounts(4, loaded=1, rejected=2, superseded=1)
    assert (site.guid("A"), find_mrn(site.vault, "T1"), find_mrn(site.vault, "T2")) == (None, None, "MB")


def test_a_table_of_one_row_a_birth_joins_the_births_columns(site):
    births = [birth("A", hypothermia="active"), birth("B", hypothermia="active")]
    site.ingest(births=births, nmds="infant_id,hypothermia,stroke\nA,,yes\nB,none,yes\n")
    assert (site.values("nmds", "hypothermia", "A"), site.values("nmds", "stroke", "A")) == (["active"], [True])
    assert site.rejects() == [(3, "hypothermia")]


def test_a_mother_has_the_latest_known_values(site):
    later = birth("B", mrn="MA", birth_time="2017-06-01 12:00", race_ethnicity="multiple")
    site.ingest(births=[later, birth("A", race_ethnicity="asian", blood_group="AB")])
    assert (site.values("maternal", "race_ethnicity"), site.values("maternal", "blood_group")) == (["multiple"], ["ab"])


def test_unknown_columns_and_files_are_named_and_not_stored(site):
    report = site.ingest(births=[birth("A", mother_name="Jane Roe")], notes="infant_id,note\nA,Jane Roe\n")
    assert (report.unknown_columns, report.unknown_files) == ({"births": ("mother_name",)}, ("notes.csv",))
    assert b"Jane" not in (site.vault.folder / "vault.sqlite").read_bytes()


def test_a_site_maps_its_own_names(site):
    names = {"columns": {"baby": "infant_id", "cooling": "hypothermia"}, "values": {"hypothermia": {"3": "active"}}}
    site.ingest(settings=names, births=f"Baby,MRN,Birth Time,Cooling\nA,1,{NOON},3\n")
    assert site.values("nmds", "hypothermia") == ["active"]


def test_the_births_table_settles_the_order_of_day_and_month(site):
    births = [birth("A", birth_time="01/06/2015 12:00"), birth("B", birth_time="13/06/2015 12:00")]
    report = site.ingest(births=births, blood_gas=[gas("A", time="01/06/2015 12:05")])
    assert (report.date_order, site.values("blood_gas", "time_s")) == ("dmy", [300])


@pytest.mark.parametrize(
    ("tables", "settings", "cause"),
    [
        ({"births": "infant_id,mrn\nA,1\n"}, {}, "birth_time is missing"),
        ({"births": [birth("A", birth_time="01/06/2015 12:00")]}, {}, "date_order"),
        ({"births": [birth("A")]}, {"timezone": None}, "timezone"),
        ({"births": [birth("A")], "crosswalk": "Trace Identifier,Name\nT,N\n"}, {}, "MRN is missing"),
    ],
)
def test_an_unreadable_register_changes_nothing(site, tables, settings, cause):
    before = revision(site.vault)
    with pytest.raises(CtgdbError, match=cause):
        site.ingest(settings=settings, **tables)
    assert (revision(site.vault), find_infant(site.vault, "A")) == (before, None)


def test_an_unreadable_clinical_table_leaves_its_earlier_rows_and_the_other_tables(site):
    site.ingest(births=[birth("A")], blood_gas=[gas("A")])
    report = site.ingest(births=[birth("A"), birth("B")], blood_gas="infant_id,ph\nA,7.1\n")
    assert report.failed
    assert "source is missing" in report.problems[0]
    assert (site.values("blood_gas", "ph"), report.counts["births"].loaded) == ([7.2], 2)
    assert site.rejects() == [(0, "")]
    assert site.ingest().failed


def test_a_dry_run_writes_nothing(site, tmp_path):
    site.ingest(births=[birth("A", apgar_5=88)])
    with open_vault(tmp_path / "other", dry_run=True) as vault:
        report = update_register(vault, tmp_path / "export", SETTINGS)
    assert (report.failed, report.rejects_path, (tmp_path / "other").exists()) == (True, None, False)


def test_a_withdrawn_mother_is_erased_and_stays_out(site):
    births = [birth("A", mrn="1234567", birth_weight_g=3217), birth("B", mrn="7654321")]
    site.ingest(settings=RULE, births=births, blood_gas=[gas("A", 7.123), gas("B")], crosswalk=traces(T="1234567"))
    infant, mother, before = site.guid("A"), find_mother(site.vault, "110001234567").mother_guid, revision(site.vault)
    assert (
        withdraw_mother(site.vault, "110001234567") == withdraw_mother(site.vault, "110001234567") == [mother, infant]
    )
    assert revision(site.vault) != before

    births.append(birth("C", mrn="1234567", birth_time="2017-06-01 12:00"))
    report = site.ingest("later", RULE, births=births, blood_gas=[gas("A", 7.123), gas("C", time="")])
    assert report.counts == {"births": TableCounts(3, loaded=1, withdrawn=2), "blood_gas": TableCounts(2, withdrawn=2)}
    taken = snapshot(site.vault)
    assert (taken.removed_infants, taken.removed_mothers) == ([infant], [mother])
    assert site.values("infant", "infant_guid") == [site.guid("B")]
    assert find_mother(site.vault, find_mrn(site.vault, "T")).withdrawn
    assert find_infant(site.vault, "A").exclusion
    stored = b"".join(path.read_bytes() for path in site.vault.folder.iterdir())
    assert b":3217" not in stored
    assert b":7.123" not in stored


def test_a_mother_whom_no_table_lists_yet_stays_out(site):
    withdraw_mother(site.vault, "1234567")
    assert site.ingest(births=[birth("A", mrn="1234567")]).counts["births"] == TableCounts(1, withdrawn=1)

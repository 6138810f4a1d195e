"""The study groups at each edge of their rules, and the cesarean indications."""

import uuid

import pytest
from sqlalchemy.exc import IntegrityError

from ctgdb.early.tables import DECLARATIONS
from ctgdb.schema.early import TABLES
from ctgdb.storage.store import open_store
from ctgdb.vocabulary import STUDY_GROUPS

H = 3600
ITEMS = ("consciousness", "activity", "tone", "reflexes", "posture", "autonomic")
WELL = {"apgar_5": 9, "disposition": "home", "hypothermia": "none"} | dict.fromkeys(
    ("nicu_admission", "intubation", "chest_compressions", "seizure_medication", "hypoxic_injury_on_imaging"), False
)
NORMAL, ACID = [(None, "cord_arterial", 7.3, 2)], [(60, "cord_arterial", 6.9, 15)]


@pytest.fixture(scope="module")
def database(new_place):
    place = new_place(migrated=True)
    with open_store(place.home, place.url, access="create") as store:
        yield store


@pytest.fixture
def connection(database):
    """Rolled back after each test."""
    with database.engine.connect() as opened:
        yield opened


def add(connection, gases=(), exams=(), rejected=(), **columns):
    """A well infant, but for what is given: gases as (seconds, source, pH, deficit), exams as (seconds, score)."""
    guid = str(uuid.uuid4())
    values = WELL | columns | {"infant_guid": guid, "mother_guid": guid}
    for name, declared in DECLARATIONS.items():
        if declared.grain != "many":
            table = TABLES[name]
            connection.execute(table.insert(), {key: value for key, value in values.items() if key in table.c})
    for gas in gases:
        row = dict(zip(("time_s", "source", "ph", "base_deficit_mmol_l", "ph_bound"), gas, strict=False))
        connection.execute(TABLES["blood_gas"].insert(), {"infant_guid": guid} | row)
    for cell in rejected:
        row = dict(zip(("table_name", "column_name", "cause"), cell, strict=True))
        connection.execute(TABLES["rejected_value"].insert(), {"infant_guid": guid} | row)
    for time_s, score in exams:
        items = {item: 3 * (at < score) for at, item in enumerate(ITEMS)}
        connection.execute(TABLES["escore"].insert(), {"infant_guid": guid, "time_s": time_s} | items)


def label(connection, **story):
    add(connection, **story)
    return connection.exec_driver_sql("select * from early.study_group").one()


@pytest.mark.parametrize(
    ("gases", "group"),
    [
        ([], "healthy_no_gas"),
        ([(0, "cord_arterial", 7.0, 9.99)], "healthy_no_acidosis"),
        ([(0, "cord_arterial", 7.0, None, "below")], "acidosis_no_hie"),
        ([(0, None, 6.8, 20)], "healthy_no_gas"),
        ([(0, "cord_arterial", 6.999, None)], "acidosis_no_hie"),
        ([*NORMAL, (3 * H, "cord_venous", None, 10)], "acidosis_no_hie"),
        ([(0, "cord_venous", 7.5, -15)], "healthy_no_acidosis"),
        ([*NORMAL, (2 * H - 1, "infant_capillary", 7.3, 10)], "acidosis_no_hie"),
        ([(2 * H, "infant_arterial", 6.8, 20)], "healthy_no_gas"),
        ([(H, "infant_arterial", 6.8, 9)], "healthy_no_acidosis"),
        ([(H, "infant_venous", 7.1, 20), (H - 1, "infant_venous", 7.3, None)], "healthy_no_acidosis"),
        ([(H, "infant_venous", 7.3, 2), (H, "infant_arterial", 7.1, 12)], "acidosis_no_hie"),
    ],
)
def test_which_gases_count(connection, gases, group):
    assert label(connection, gases=gases).study_group == group


@pytest.mark.parametrize(
    ("story", "group", "severity"),
    [
        ({"exams": [(H, 1)], "hypothermia": "active"}, "hie", "mild"),
        ({"exams": [(H - 1, 6), (6 * H - 1, 2), (6 * H, 6)]}, "hie", "mild"),
        ({"exams": [(2 * H, 1), (3 * H, 3)], "hypothermia": "active"}, "hie", "moderate_severe"),
        ({"exams": [(2 * H, 1)], "seizure_s": 24 * H - 1}, "hie", "moderate_severe"),
        ({"exams": [(2 * H, 1), (9 * H, 1)], "hypoxic_injury_on_imaging": True, "death_s": 6 * H}, "hie", "mild"),
        ({"exams": [(2 * H, 1)], "hypothermia": "active", "seizure_s": 30 * H}, "hie", "moderate_severe"),
        ({"exams": [(2 * H, 1)], "hypothermia": "active", "seizure": True}, "hie", "moderate_severe"),
        ({"exams": [(2 * H, 1)], "seizure_s": 24 * H}, "acidosis_no_hie", None),
        ({"exams": [(2 * H, 1)], "seizure": True}, "acidosis_no_hie", None),
        ({"exams": [(2 * H, 4), (6 * H, 0)], "hypothermia": "passive"}, "acidosis_no_hie", None),
        ({"exams": [(H - 1, 4), (6 * H, 4)], "hypothermia": "active"}, "acidosis_no_hie", None),
        ({"hypoxic_injury_on_imaging": True}, "distant_hie", None),
        ({"exams": [(2 * H, 6)], "hypothermia": "active", "death_s": 6 * H - 1}, "death_under_6h", None),
    ],
)
def test_an_infant_with_acidosis(connection, story, group, severity):
    row = label(connection, gases=ACID, **story)
    assert (row.study_group, row.hie_severity) == (group, severity)
    assert row.outside_strict_definition == (group == "acidosis_no_hie")
    assert group in STUDY_GROUPS


@pytest.mark.parametrize(("gases", "group"), [([], "intervention_no_gas"), (NORMAL, "intervention_no_acidosis")])
@pytest.mark.parametrize(
    "story",
    [
        {"apgar_5": 6},
        {"nicu_admission": True},
        {"disposition": "transfer"},
        {"disposition": "death"},
        {"death_s": 6 * H},
        {"rejected": [("infant", "death_s", "date_alone")]},
        {"rejected": [("nmds", "seizure_s", "date_alone")]},
        {"exams": [(60, 1)]},
        {"intubation": True},
        {"chest_compressions": True},
        {"seizure": True},
        {"seizure_s": 48 * H},
        {"seizure_medication": True},
        {"hypothermia": "transient"},
        {"hypothermia": "active", "exams": [(2 * H, 6), (7 * H, 6)]},
    ],
)
def test_each_intervention(connection, story, gases, group):
    assert label(connection, gases=gases, **story).study_group == group


@pytest.mark.parametrize(
    ("condition", "labels_all"),
    [("study_group in ('hie', 'acidosis_no_hie')", False), ("acidosis", False), ("study_group <> 'hie'", True)],
)
def test_a_query_for_the_graver_groups_does_not_label_the_others(connection, condition, labels_all):
    plan = connection.exec_driver_sql(f"explain select infant_guid from early.study_group where {condition}").scalars()
    assert any("resuscitation" in line for line in plan) == labels_all  # which only the milder groups ask about


def test_a_well_infant_with_all_the_evidence(connection):
    row = label(connection, gases=NORMAL, exams=[(2 * H, 0)], apgar_5=7)
    assert (row.study_group, row.acidosis, row.cord_ph, row.worst_score) == ("healthy_no_acidosis", False, 7.3, 0)
    assert (row.has_missing_evidence, row.missing_evidence) == (False, [])


def test_unknown_is_no_evidence_of_harm_but_is_shown(connection):
    row = label(connection, **dict.fromkeys(WELL))
    assert (row.study_group, row.acidosis, row.has_missing_evidence) == ("healthy_no_gas", None, True)
    assert set(row.missing_evidence) == set(WELL)


@pytest.mark.parametrize(
    ("cell", "missing"),
    [
        (("blood_gas", "ph"), ["blood_gas"]),
        (("blood_gas", "lactate_mmol_l"), []),
        (("escore", "tone"), ["escore"]),
        (("infant", "death_s"), ["death_s"]),
        (("nmds", "seizure"), ["seizure_s"]),
    ],
)
def test_a_rejected_value_that_the_rules_ask_about_is_missing_evidence(connection, cell, missing):
    row = label(connection, rejected=[(*cell, "unreadable")])
    assert (row.study_group, row.missing_evidence) == ("healthy_no_gas", missing)


def test_acidosis_with_no_exam_is_within_the_strict_definition_but_lacks_evidence(connection):
    row = label(connection, gases=ACID)
    assert (row.outside_strict_definition, row.missing_evidence) == (False, ["worst_score_1_to_6h"])


@pytest.mark.parametrize(
    ("view", "rows"), [("study_group", 2), ("gas_summary", 1), ("escore_summary", 1), ("cesarean_indication", 1)]
)
def test_each_view_has_one_row_an_infant(connection, view, rows):
    add(connection, gases=NORMAL + ACID, exams=[(H, 1), (7 * H, 2)], delivery_mode="cesarean")
    add(connection, delivery_mode="vaginal", labor_arrest=True)
    counts = connection.exec_driver_sql(f"select count(*), count(distinct infant_guid) from early.{view}")
    assert tuple(counts.one()) == (rows, rows)


@pytest.mark.parametrize(
    ("story", "expected"),
    [
        ({"cesarean_indication": "fetal_status", "labor_arrest": True}, ("fetal_status", "recorded")),
        ({"presentation": "breech", "prior_cesarean": True}, ("malpresentation", "inferred")),
        ({"prior_cesarean": True}, ("repeat", "inferred")),
        ({}, (None, "unknown")),
    ],
)
def test_cesarean_indication(connection, story, expected):
    add(connection, delivery_mode="cesarean", **story)
    assert (
        tuple(connection.exec_driver_sql("select indication, basis from early.cesarean_indication").one()) == expected
    )


@pytest.mark.parametrize("story", [{"maternal_age_years": 90}, {"sex": "Roe"}, {"apgar_5": 88}])
def test_the_tables_themselves_refuse_what_the_declarations_do(connection, story):
    with pytest.raises(IntegrityError):
        add(connection, **story)

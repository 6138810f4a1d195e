from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctgdb.early.tables import DECLARATIONS
from ctgdb_etl.clinical.names import Meaning
from ctgdb_etl.clinical.sheet import Column, cleaned, read_sheet
from ctgdb_etl.clinical.values import read_values, shift_time
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.unreadable import Unreadable

ZONE = ZoneInfo("America/Los_Angeles")


def field(name):
    table, column = name.split(".")
    return next(field for field in DECLARATIONS[table].fields if field.name == column)


def read_cell(name, text, header=None, **settings):
    site, meaning = Settings(timezone=ZONE.key, **settings), Meaning(field(name), header or field(name).source)
    return read_values([Column(meaning, cleaned(pa.array([text]), meaning, site))], site, None)


def read(name, text, header=None, **settings):
    """The value of one cell, and whether it failed."""
    values = read_cell(name, text, header, **settings)
    return values.columns[field(name).name][0], bool(values.bad)


def shifted(name, text, birth):
    return shift_time(field(name), read(name, text)[0], round(birth.timestamp() * 1000), ZONE.key)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("infant.birth_weight_g", "3,450", 3450),
        ("infant.birth_weight_g", "3.450", 3450),
        ("infant.birth_weight_g", "3,450 g", 3450),
        ("infant.birth_weight_g", "3449.86", 3450),
        ("infant.birth_weight_g", "7 lb 8 oz", 3402),
        ("infant.birth_weight_g", "7lbs. 8.5oz", 3416),
        ("infant.birth_weight_g", "3,620 kg", 3620),
        ("infant.birth_weight_g", "3.45 kg (7 lb 9.7 oz)", 3450),
        ("edoc.temperature_c", "37 °C (98.6 °F)", 37),
        ("pregnancy.maternal_age_years", "34 y.o.", 34),
        ("infant.length_cm", "20 in", 50.8),
        ("pregnancy.maternal_height_cm", "5' 4\"", 162.56),
        ("pregnancy.gestational_age_weeks", "280 days", 40),
        ("blood_gas.pco2_kpa", "60 mm Hg", 7.9993),
        ("blood_gas.lactate_mmol_l", "45.04 mg/dL", 5),
        ("infant_lab.glucose_mg_dl", "5 mmol/l", 90.08),
        ("infant_lab.creatinine_mg_dl", "100 \N{MICRO SIGN}mol/L", 1.1312),
        ("infant_lab.hemoglobin_g_dl", "150 g/L", 15),
        ("infant_lab.platelets_10e9_l", "250 x10^3/uL", 250),
        ("edoc.temperature_c", "98.6 °F", 37),
        ("infant.apgar_5", ".", None),
        ("infant.apgar_5", "UNK", None),
        ("infant.nicu_admission", "Checked", True),
        ("infant.nicu_admission", "Unchecked", False),
        ("cervical_exam.effacement_pct", "80%", 80),
        ("infant.apgar_5", "9.0", 9),
        ("infant.apgar_5", "NULL", None),
        ("infant.sex", "f", "female"),
        ("infant.sex", "U", None),
        ("infant.nicu_admission", "Unknown", None),
        ("blood_gas.ph", "7,123", 7.123),
        ("blood_gas.source", "Cord Arterial", "cord_arterial"),
        ("delivery.delivery_mode", "C-Section", "cesarean"),
        ("nmds.hypothermia", "None", "none"),
        ("pregnancy.maternal_age_years", "31.9", 31),
        ("pregnancy.gestational_age_weeks", "39+2", 39.2857),
        ("pregnancy.gestational_age_weeks", "39 2/7", 39.2857),
        ("pregnancy.gestational_age_weeks", "39w", 39),
        ("anomaly.icd_code", "q21.0", "Q21.0"),
        ("anomaly.icd_code", "745.4", "745.4"),
        ("maternal_diagnosis.icd_code", "O36.8130", "O36.8130"),
    ],
)
def test_spellings(name, text, value):
    assert read(name, text) == (value, False)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("infant.birth_weight_g", "340 kg", "is outside"),
        ("infant.birth_weight_g", "7 stone", "has a unit other than"),
        ("infant.birth_weight_g", "7 lb 17 oz", "is not a number"),
        ("infant.birth_weight_g", "<500", "is not a number"),
        ("blood_gas.ph", "7.2 venous", "is not a number"),
        ("infant.birth_weight_g", "120", "is under 250 g"),
        ("infant.death_s", "2015-06-21 00:00:00", "is a date without a time of day"),
        ("infant.death_s", "2015-06-21", "is a date without a time of day"),
        ("infant.death_s", "42176.58", "is a spreadsheet's number"),
        ("infant.death_s", "2015-06-31 10:00", "is not a date and time"),
    ],
)
def test_a_fault_has_one_cause(name, text, cause):
    [bad] = read_cell(name, text).bad[0].values()
    assert bad.cause.text.startswith(cause)


def test_base_excess_is_the_deficit_with_the_other_sign():
    assert read("blood_gas.base_deficit_mmol_l", "-45", "base_excess") == (45, False)


@pytest.mark.parametrize("text", ["Jane Roe", "Q21.ANNA", "M1234567", "1234567", "2015-06-01", "01.06.15", "Q21.0 Roe"])
def test_no_text_column_can_hold_a_name_date_or_mrn(text):
    for table in DECLARATIONS.values():
        for column in table.fields:
            if column.kind in ("word", "icd"):
                assert read(f"{table.name}.{column.name}", text) == (None, True)


@given(st.integers(0, 10**9), st.integers(0, 10**7), st.integers(-124, 124), st.booleans())
def test_the_shift_is_the_elapsed_time_on_the_grid_whatever_the_date(birth_s, samples, jitter_ms, local):
    birth = datetime(2000, 1, 1, tzinfo=UTC) + timedelta(seconds=birth_s)
    clock = (birth + timedelta(milliseconds=250 * samples + jitter_ms)).astimezone(ZONE)
    text = (clock.replace(tzinfo=None) if local and not clock.fold else clock).isoformat(timespec="milliseconds")
    assert shifted("escore.time_s", text, birth) == samples / 4


@pytest.mark.parametrize(("born", "seconds"), [("00:50-07:00", 2400), ("01:40-07:00", 3000), ("01:30-08:00", 0)])
def test_a_gas_in_the_repeated_hour_takes_the_first_pass_not_before_birth(born, seconds):
    assert shifted("blood_gas.time_s", "2015-11-01 01:30", datetime.fromisoformat(f"2015-11-01 {born}")) == seconds


def test_another_time_in_the_repeated_hour_is_not_guessed():
    cause = shifted("cervical_exam.time_s", "2015-11-01 01:30", datetime(2015, 11, 1, 6, tzinfo=ZONE))
    assert "UTC offset" in cause.text


@pytest.mark.parametrize("day", ["2015-06-01", "2015-03-08", "2015-03-09", "2015-11-01", "2015-11-02"])
@pytest.mark.parametrize("days", [-31, -1, 0, 1])
def test_a_date_does_not_give_away_the_time_of_birth(day, days):
    midnight = datetime.fromisoformat(day).replace(tzinfo=ZONE)
    text = str(midnight.date() + timedelta(days))
    births = [midnight + timedelta(minutes=minutes) for minutes in (0, 30, 463, 719, 721, 1020, 1410, 1439)]
    assert {shifted("uds.time_s", text, birth) for birth in births} == {days * 86400}


def test_a_site_maps_values_under_either_name_of_a_column():
    assert read("pregnancy.maternal_age_years", "99", values={"maternal_age_years": {"99": ""}}) == (None, False)


def test_a_blank_file_is_not_a_table_without_rows(tmp_path):
    (path := tmp_path / "blood_gas.csv").touch()
    with pytest.raises(Unreadable, match="blank"):
        read_sheet(path, ["infant_id"], [field("blood_gas.ph")], Settings(), None, once=False)

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctgdb.schema.early.tables import DECLARATIONS
from ctgdb_etl.clinical.values import read_values, shift_time
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.table import Table, read_table
from ctgdb_etl.tables.unreadable import Unreadable

ZONE = ZoneInfo("America/Los_Angeles")


def field(name):
    table, column = name.split(".")
    return next(field for field in DECLARATIONS[table].fields if field.name == column)


def read(name, text, header=None):
    """The value of one cell, and whether it failed."""
    table = Table({header or field(name).source: pa.array([text])}, np.array([2]))
    values = read_values(table, [field(name)], Settings(timezone=ZONE.key), None)
    return values.columns[field(name).name][0], bool(values.faults)


def shifted(name, text, birth):
    return shift_time(field(name), read(name, text)[0], round(birth.timestamp() * 1000), ZONE.key)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("infant.birth_weight_g", "3,450", 3450),
        ("infant.birth_weight_g", "3.450", 3450),
        ("infant.birth_weight_g", "3,450 g", 3450),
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
        ("infant.birth_weight_g", "340 kg", "is not a number"),
        ("infant.death_s", "2015-06-21", "is a date without a time of day"),
        ("infant.death_s", "42176.58", "is a spreadsheet's number"),
        ("infant.death_s", "2015-06-31 10:00", "is not a date and time"),
    ],
)
def test_a_fault_has_one_cause(name, text, cause):
    table = Table({field(name).source: pa.array([text])}, np.array([2]))
    [(_, given)] = read_values(table, [field(name)], Settings(timezone=ZONE.key), None).faults[0]
    assert given.startswith(cause)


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
    with pytest.raises(ValueError, match="UTC offset"):
        shifted("cervical_exam.time_s", "2015-11-01 01:30", datetime(2015, 11, 1, 6, tzinfo=ZONE))


@pytest.mark.parametrize("day", ["2015-06-01", "2015-03-08", "2015-03-09", "2015-11-01", "2015-11-02"])
@pytest.mark.parametrize("days", [-31, -1, 0, 1])
def test_a_date_does_not_give_away_the_time_of_birth(day, days):
    midnight = datetime.fromisoformat(day).replace(tzinfo=ZONE)
    text = str(midnight.date() + timedelta(days))
    births = [midnight + timedelta(minutes=minutes) for minutes in (0, 30, 463, 719, 721, 1020, 1410, 1439)]
    assert {shifted("uds.time_s", text, birth) for birth in births} == {days * 86400}


def test_a_site_maps_values_under_either_name_of_a_column():
    table = Table({"maternal_age": pa.array(["99"])}, np.array([2]))
    site = Settings(values={"maternal_age_years": {"99": ""}})
    values = read_values(table, [field("pregnancy.maternal_age_years")], site, None)
    assert (values.columns, values.faults) == ({"maternal_age_years": [None]}, {})


def test_a_blank_file_is_not_a_table_without_rows(tmp_path):
    (path := tmp_path / "blood_gas.csv").touch()
    with pytest.raises(Unreadable, match="blank"):
        read_values(read_table(path, Settings(), ["infant_id"]), [], Settings(), None)

"""Tables as a hospital's own systems write them, and the slips that come with them."""

import pytest
from support.register import NOON, birth, find_mrn, gas, site_fixture, traces  # noqa: F401

from ctgdb.errors import CtgdbError
from ctgdb_etl.vault.register.lookup import find_infant

BIRTHS = {"births.csv": f"infant_id,mrn,birth_time\nA,MA,{NOON}\nB,MB,{NOON}"}
NOON_MS = 1_433_185_200_000  # 19:00 UTC
LABS = """
    missing = ["QNS"]
    [tables.blood_gas]
    files = "labs/*.csv"
    long = { name = "TEST", value = "RESULT", unit = "UNITS" }
    [tables.blood_gas.columns]
    BABY = "infant_id"
    DRAWN = "time"
"""


def births_with(column, cells, **others):
    return [birth(f"I{at}", **{column: cell}, **others) for at, cell in enumerate(cells)]


def test_a_delivery_log_in_two_files_with_its_own_names_zone_and_units(site):
    toml = """
        study_end = 2015-06-01
        [tables.births]
        files = "Log*.csv"
        timezone = "UTC"
        [tables.births.columns]
        BABY = "infant_id"
        MOM = "mrn"
        DAY = "birth_date"
        CLOCK = "birth_time"
        WT = { column = "birth_weight_g", unit = "oz" }
        "Length (in)" = "length_cm"
        WEEKS = "gestational_age_weeks"
        DAYS = { column = "gestational_age_weeks", unit = "days" }
    """
    header = "BABY,MOM,DAY,CLOCK,WT,Length (in),WEEKS,DAYS"
    first, second = "A,MA,2015-06-01 00:00:00.000,1900,120,20,39,2", "B,MB,2015-06-02,0105,7 lb 8 oz,.,40,"
    files = {"Log 1.csv": f"{header}\n{first}\n\n(1 row affected)", "LOG 2.CSV": f"{header}\n{first}\n{second}"}
    assert site.read(toml, files).problems == []
    assert find_infant(site.vault, "A").birth_ms == NOON_MS
    assert site.rows("infant", "birth_weight_g", "length_cm") == [
        (3402, 50.8),
        (3402, None),
    ]  # B's local day is the 1st
    assert sorted(site.values("pregnancy", "gestational_age_weeks")) == [39.2857, 40]


@pytest.mark.parametrize(("header", "hours"), [("DEL_UTC_DTTM", 7), ("BirthUtcInstant", 7), ("Outcome time", 0)])
def test_a_header_may_say_that_its_times_are_utc(site, header, hours):
    site.read(f'[columns]\n"{header}" = "birth_time"', {"births.csv": f"infant_id,mrn,{header}\nA,MA,{NOON}"})
    assert find_infant(site.vault, "A").birth_ms == NOON_MS - hours * 3_600_000


def test_one_column_may_be_set_to_utc(site):
    births = f"infant_id,mrn,BORN,death_time\nA,MA,{NOON},{NOON}"
    site.read('[columns]\nBORN = { column = "birth_time", unit = "UTC" }', {"births.csv": births})
    assert site.values("infant", "death_s") == [7 * 3600]


def test_a_long_extract_becomes_a_row_a_sample(site):
    toml = f'{LABS}VESSEL = "source"\n"BE (ecf)" = "base_excess"\nPCO2 = "pco2_kpa"\nLAC = "lactate_mmol_l"'
    results = ["pH,<6.80 (LL),", "BE (ecf),<-30,mEq/L", "PCO2,75,mm Hg", "LAC,Roe,", "Note,Jane,"]
    lines = [f"A,{NOON},cord arterial,{result}" for result in results]
    lines += [f"B,{NOON},cord venous,{result}" for result in ("pH,7.3,", "PCO2,5,kPa", "PCO2,6,kPa", "LAC,QNS,")]
    lines[0] = lines[0].replace("cord arterial", "Cord_Arterial")
    report = site.read(toml, BIRTHS | {"labs/a.csv": "\n".join(["BABY,DRAWN,VESSEL,TEST,RESULT,UNITS", *lines])})
    columns = ("ph", "ph_bound", "base_deficit_mmol_l", "base_deficit_mmol_l_bound", "pco2_kpa")
    assert site.rows("blood_gas", *columns) == [(6.8, "below", 30, "above", 9.9992), (7.3, None, None, None, None)]
    assert site.marks("A") == {"blood_gas.lactate_mmol_l": "unreadable"}
    assert site.marks("B") == {"blood_gas.pco2_kpa": "conflict"}
    assert site.rejects() == [(5, "lactate_mmol_l"), (9, "pco2_kpa")]
    assert report.unknown_columns == {"blood_gas": ("1 component of TEST",)}


def test_components_may_name_their_vessel_and_a_misspelt_one_is_told(site):
    toml = f'{LABS}APH = "cord_arterial_ph"\nVPH = "cord_venous_ph"\nABF = "cord_arterial_base_excess"'
    lines = [f"A,{NOON},{result}," for result in ("APH,7.1", "VPH,7.2", "ABE,-12")]
    report = site.read(toml, BIRTHS | {"labs/a.csv": "\n".join(["BABY,DRAWN,TEST,RESULT,UNITS", *lines])})
    assert site.rows("blood_gas", "source", "ph", "time_s") == [("cord_arterial", 7.1, 0), ("cord_venous", 7.2, 0)]
    assert report.problems == [
        "labs/a.csv lacks a name that [tables.blood_gas.columns] maps to cord_arterial_base_excess"
    ]


def test_cord_gases_side_by_side_in_the_delivery_log(site):
    toml = """
        [tables.births]
        files = "log.csv"
        [tables.blood_gas]
        files = "log.csv"
        [tables.blood_gas.columns]
        "Art pH" = "cord_arterial_ph"
        "Art pCO2 (mmHg)" = "cord_arterial_pco2_kpa"
        "Ven pH" = "cord_venous_ph"
    """
    log = f"""infant_id,mrn,birth_time,Art pH,Art pCO2 (mmHg),Ven pH
        A,MA,{NOON},7.1,60,7.2
        B,MB,{NOON},,,7.3
        C,MC,{NOON},,,"""
    assert not site.read(toml, {"log.csv": log}).failed
    expected = [("cord_arterial", 7.1, 7.9993), ("cord_venous", 7.2, None), ("cord_venous", 7.3, None)]
    assert site.rows("blood_gas", "source", "ph", "pco2_kpa") == expected
    with pytest.raises(CtgdbError, match=r"map it under \[tables.blood_gas.columns"):
        site.read('[tables.births.columns]\nPH = "cord_arterial_ph"', {})


def test_a_blood_pressure_in_one_cell(site):
    site.ingest(births=[birth("A")], edoc=f"infant_id,time,Blood Pressure\nA,{NOON},120/80 mmHg\nA,{NOON},95\n")
    assert site.rows("edoc", "systolic_mmhg", "diastolic_mmhg") == [(120, 80)]
    assert set(site.marks("A")) == {"edoc.systolic_mmhg", "edoc.diastolic_mmhg"}


def test_redcap_rows_fill_each_other_but_never_from_another_birth(site):
    text = f"""mrn,redcap_repeat_instrument,infant_id,birth_time,blood_group,apgar_5,intubation,source,ph
        MA,,A,{NOON},o,9,,,
        MA,resus,,,,,Checked,,
        MA,gas,,,,,,cord_arterial,7.1
        MB,,,,ab,,,,
        MB,baby,B,{NOON},,3,,,
        MB,baby,C,2017-06-01 12:00,,,,,
        MB,gas,,,,,,cord_arterial,6.9"""
    site.read('[tables.births]\nfiles = "data.csv"\n[tables.blood_gas]\nfiles = "data.csv"', {"data.csv": text})
    assert [site.values("infant", "apgar_5", infant) for infant in "ABC"] == [[9], [3], [None]]
    assert site.values("resuscitation", "intubation", "A") == [True]
    assert sorted(site.values("maternal", "blood_group")) == ["ab", "o"]
    assert (site.values("blood_gas", "ph"), site.rejects()) == ([7.1], [(8, "infant_id")])


def test_rows_that_a_join_repeats_lose_only_the_cells_that_differ(site):
    repeated = [birth("A", apgar_5=9, sex="f", apgar_1=""), birth("A", apgar_5=3, sex="f", apgar_1=2)]
    preterm = [birth("B", gestational_age_weeks=weeks) for weeks in (30, 31)]
    site.ingest(births=repeated + preterm)
    assert site.rows("infant", "apgar_1", "apgar_5", "sex") == [(2, None, "female")]
    assert site.marks("A") == {"infant.apgar_5": "conflict"}
    assert site.rejects() == [(2, "apgar_5"), (4, "infant_id"), (5, "infant_id")]


@pytest.mark.parametrize("table", ["births", "infant"])
@pytest.mark.parametrize(
    ("text", "cause"),
    [("2015-06-01", "date_alone"), ("2015-06-04 00:00:00", "date_alone"), ("1970-01-01", "out_of_range")],
)
def test_a_date_alone_shows_a_death_unless_it_is_a_stand_in(site, table, text, cause):
    report = site.ingest(**{"births": [birth("A")]} | {table: [birth("A", death_time=text)]})
    assert (site.marks("A"), report.failed) == ({"infant.death_s": cause}, cause != "date_alone")
    assert site.values("infant", "death_s") == [None]


@pytest.mark.parametrize(
    ("column", "cells", "message"),
    [
        ("birth_weight_g", [118, 120, 131], 'unit = "oz"'),
        ("birth_weight_g", [3.1, 3.4, 2.9], 'unit = "kg"'),
        ("prepregnancy_weight_kg", [130, 150, 170], 'unit = "lb"'),
        ("gestational_age_weeks", [275, 280, 266], 'unit = "days"'),
        ("gestational_age_weeks", [f"39.{at % 7}" for at in range(35)], 'unit = "weeks.days"'),
        ("nicu_admission", [1, 1, 1, 2], "coded 1 and 2"),
        ("birth_time", [f"2015-06-0{day} 00:00" for day in "123"], "all at midnight"),
        ("birth_time", [f"2015-06-0{day} 07:00Z" for day in "123"], "all at midnight"),
        ("sex", [f"Roe {at}" for at in range(10)], "nearly every cell of sex"),
    ],
)
def test_a_column_that_is_wrong_as_a_whole_stops_its_table(site, column, cells, message):
    with pytest.raises(CtgdbError, match=message) as refusal:
        site.ingest(births=births_with(column, cells))
    assert "Roe" not in str(refusal.value)
    assert site.values("infant", "infant_guid") == []


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"ph": [7.3, 7.2, 7.15], "base_deficit": [-2, -5, -8]}, 'map its column to "base_excess"'),
        ({"ph": [""] * 5, "base_deficit": [-2, -5, -8, -3, -1]}, 'map its column to "base_excess"'),
        ({"ph": [6.9], "base_excess": [18]}, 'map its column to "base_deficit"'),
        ({"po2_kpa": [18, 25, 31]}, 'unit = "mmHg"'),
        ({"pco2 (psi)": [1]}, "a unit that is not known"),
    ],
)
def test_a_wrong_column_of_gases_costs_only_the_gases(site, columns, message):
    gases = [gas("A", **dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]
    report = site.ingest(settings={"columns": {"pco2psi": "pco2_kpa"}}, births=[birth("A")], blood_gas=gases)
    assert report.failed and message in report.problems[0]
    assert (len(site.values("infant", "sex")), site.values("blood_gas", "ph")) == (1, [])


def test_a_number_that_could_be_in_either_unit_is_not_guessed(site):
    site.ingest(births=[birth("A"), birth("B")], blood_gas=[gas("A", po2_kpa="18 mmHg"), gas("B", po2_kpa=20)])
    assert (site.values("blood_gas", "po2_kpa", "A"), site.marks("B")) == ([2.3998], {"blood_gas.po2_kpa": "unit"})
    report = site.ingest("later", {"columns": {"po2": "po2_kpa"}}, blood_gas=[gas("B", po2=20)])
    assert 'unit = "mmHg"' in report.problems[0]


def test_a_header_may_not_contradict_the_setting(site):
    toml = '[columns]\n"Weight (kg)" = { column = "birth_weight_g", unit = "oz" }'
    with pytest.raises(CtgdbError, match=r"says kg, but export\.toml says oz"):
        site.read(toml, {"births.csv": f"infant_id,mrn,birth_time,Weight (kg)\nA,MA,{NOON},3.5"})


def test_part_of_a_column_in_ounces_or_at_midnight_is_not_stored(site):
    site.ingest(births=births_with("birth_weight_g", [3400, 3500, 120]))
    assert (site.values("infant", "birth_weight_g", "I2"), site.rejects()) == ([None], [(4, "birth_weight_g")])
    times = [f"2015-06-0{day} {clock}" for day in "123" for clock in ("00:00", "14:05")]
    assert site.ingest("later", births=births_with("birth_time", times)).counts["births"].rejected == 3


def test_weeks_and_days_may_be_written_with_a_dot(site):
    toml = '[columns]\nGA = { column = "gestational_age_weeks", unit = "weeks.days" }'
    site.read(toml, {"births.csv": f"infant_id,mrn,birth_time,GA\nA,MA,{NOON},39.2\nB,MB,{NOON},39.8"})
    assert (site.values("pregnancy", "gestational_age_weeks", "A"), site.rejects()[0][0]) == ([39.2857], 3)


def test_a_crosswalk_may_list_files(site):
    site.ingest(crosswalk=traces(**{"strips\\E5.1.csv.gz": "MA", "E6.2": "MB"}))
    assert (find_mrn(site.vault, "E5.1"), find_mrn(site.vault, "E6.2")) == ("MA", "MB")


def test_redcap_events_with_labels(site):
    text = f"infant_id,Event Name,mrn,birth_time,apgar_5,Complete?\nA,Birth,MA,{NOON},,Complete\nA,Day 1,,,4,Complete"
    assert not site.ingest(births=text).failed
    assert site.values("infant", "apgar_5") == [4]

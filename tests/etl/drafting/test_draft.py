import csv
import re
import tomllib
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pandas as pd
import pytest

from ctgdb.errors import CtgdbError
from ctgdb_etl.drafting.draft import draft
from ctgdb_etl.drafting.fields import match_field
from ctgdb_etl.drafting.recognise import looks_like_export
from ctgdb_etl.jobs.init import init
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.table import read_table
from ctgdb_etl.vault.register.files import matching

NAMES = ("Okafor", "White", "Lindqvist", "Black")
BORN = [datetime(2021, 5, 10 + n, 9, 7) for n in range(12)]
MRNS = [f"00{481200 + 37 * n}" for n in range(12)]
BABIES = [str(7731000 + 11 * n) for n in range(12)]


def table(path, columns):
    """A value that is not a list fills its column, and a short list repeats."""
    path.parent.mkdir(parents=True, exist_ok=True)
    cells = [value if isinstance(value, list) else [value] for value in columns.values()]
    rows = [[column[at % len(column)] for column in cells] for at in range(max(map(len, cells)))]
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([list(columns), *rows])


def log(folder, **columns):
    table(folder / "Delivery Log 2021.csv", {"MOM_MRN": MRNS, "BABY_MRN": BABIES, "DEL_DTTM": BORN} | columns)


def settings(folder, guesses=False):
    """The draft as it stands, or with every guess taken."""
    text = draft(folder).text
    return tomllib.loads(re.sub(r"(?m)^# (?=.* # CHECK:)", "", text) if guesses else text)


@pytest.mark.parametrize(
    ("header", "meaning"),
    [
        ("DLVRY_DT_TM", "birth_time"),
        ("Date/Time of Birth", "birth_time"),
        ("Geb.-Datum", "birth_time"),
        ("birthwt", "birth_weight_g"),
        ("Apgar5Min", "apgar_5"),
        ("APGAR_TEN_MIN", "apgar_10"),
        ("DISCH_DISPOSITION_DISP", "disposition"),
        ("resus___ppv", "ventilation"),
        ("PED_BIRTH_WT_NUM", "birth_weight_g"),
        ("Poids de naissance (g)", "birth_weight_g"),
        ("Length (days)", None),
        ("MOM_BIRTH_DATE", None),
        ("Maternal Weight", None),
    ],
)
def test_a_header_is_known_by_its_words(header, meaning):
    match = match_field(header, "births")
    assert (match.meaning if match and match.sure else None) == meaning


@pytest.mark.parametrize(
    ("header", "cells", "stands", "guess"),
    [
        ("BIRTH_WT", [3400, 2950], "birth_weight_g", None),
        ("BIRTH_WT", ["3,400", "2,950"], "birth_weight_g", None),
        ("BIRTH_WT", ["7 lb 8 oz"], "birth_weight_g", None),
        ("BIRTH_WT_OZ", [120, 104], {"column": "birth_weight_g", "unit": "oz"}, None),
        ("BIRTH_WT", [120, 104], None, {"column": "birth_weight_g", "unit": "oz"}),
        ("GA", [273, 280], None, {"column": "gestational_age_weeks", "unit": "days"}),
        ("GA", [39.2, 40.6], None, {"column": "gestational_age_weeks", "unit": "weeks.days"}),
        ("GA", [39.2, 40.7], "gestational_age_weeks", None),
        ("BIRTH_WT", ["3 stone", "4 stone"], None, "birth_weight_g"),
        ("NICU", [1, 2], None, "nicu_admission"),
        ("Live Birth", ["Yes", "No"], None, None),
        ("APGAR_5", [240, 350], None, None),
        ("Apgar @ 5", [9, 8], "apgar_5", None),
        ("GEST_DAYS", [0, 6], {"column": "gestational_age_weeks", "unit": "days"}, None),
        ("ROM_UTC", BORN, {"column": "membrane_rupture_time", "unit": "UTC"}, None),
        ("Onset of labour", ["Induced", "Spont"], "induced", None),
        ("Length of pushing", ["35 minutes", "40 minutes"], None, None),
        ("Vikt", [3400, 2950], None, "birth_weight_g"),
        ("Grav.längd", ["39+2", "40+0"], None, "gestational_age_weeks"),
        ("How", ["SVD", "Forceps"], None, "delivery_mode"),
    ],
)
def test_a_guess_that_could_change_a_result_is_a_comment(tmp_path, header, cells, stands, guess):
    log(tmp_path, **{header: cells})
    assert settings(tmp_path)["tables"]["births"]["columns"].get(header) == stands
    assert settings(tmp_path, guesses=True)["tables"]["births"]["columns"].get(header) == (guess or stands)
    assert "timezone" not in settings(tmp_path)


def test_words_get_meanings_and_no_is_not_a_missing_value(tmp_path):
    log(tmp_path, DEL_METHOD=["SVD", "Ventouse", "Not recorded"], GENDER=[1, 2], NICU=["No", "Yes"])
    drafted = settings(tmp_path)
    assert drafted["missing"] == ["Not recorded"]
    words = {"delivery_mode": {"SVD": "vaginal", "Ventouse": "instrumental"}, "sex": {}}
    assert drafted["tables"]["births"]["values"] == words


@pytest.mark.parametrize(("days", "order"), [([3, 25], "dmy"), ([3, 4], None)])
def test_the_date_order_stands_only_if_a_date_proves_it(tmp_path, days, order):
    log(tmp_path, DEL_DTTM=[f"{day:02}/05/2021" for day in days], Uhrzeit="09:07")
    drafted = settings(tmp_path)
    assert drafted.get("date_order") == order
    assert list(drafted["tables"]["births"]["columns"].values())[2:] == ["birth_date", "birth_time"]


def test_a_lab_extract_fills_two_tables_and_shows_that_the_births_are_in_utc(tmp_path):
    log(tmp_path)
    labs = {
        "PAT_ID": [baby for baby in BABIES for _ in range(3)],
        "TAKEN_TIME": [born - timedelta(hours=6, minutes=55) for born in BORN for _ in range(3)],
        "SPECIMEN": ["Cord Arterial", "Cord Arterial", "Serum"],
        "COMPONENT": ["pH", "BE", "Hgb"],
        "RESULT": [7.2, -4, 16],
        "UOM": ["", "mmol/L", "g/dL"],
    }
    table(tmp_path / "labs/gases.csv", labs)
    tables = settings(tmp_path)["tables"]
    assert tables["blood_gas"]["long"] == {"name": "COMPONENT", "value": "RESULT", "unit": "UOM"}
    common = {"PAT_ID": "infant_id", "TAKEN_TIME": "time"}
    assert tables["blood_gas"]["columns"] == common | {"SPECIMEN": "source", "pH": "ph", "BE": "base_excess"}
    assert tables["infant_lab"]["columns"] == common | {"Hgb": "hemoglobin_g_dl"}
    assert "timezone" not in tables["births"]
    assert settings(tmp_path, guesses=True)["tables"]["births"]["timezone"] == "UTC"


def test_tracings_are_tied_by_their_names_and_nobody_is_shown(tmp_path):
    log(tmp_path, mat_lastname=list(NAMES), SEEN=["Dr Haddad"], DISCH_DISP=["Home"] * 11 + ["With aunt Ferreira"])
    (tmp_path / "strips").mkdir()
    with zipfile.ZipFile(tmp_path / "strips/Okafor and others.zip", "w") as archive:
        for name, mrn, born in zip(NAMES, MRNS, BORN, strict=False):
            archive.writestr(f"{name}_{int(mrn)}_{born:%Y%m%d}.csv", f"SAMPLE_DT_TM,US1,UA\n{born},140,10\n")
    (tmp_path / "White 00481237.csv").write_text("Pat White,Mother,Baby,00481237,7.2\n")
    (tmp_path / "Lindqvist.txt").write_text("Lindqvist;Mother ID;Baby ID\nYamada;Mother ID;Baby ID\n")
    (tmp_path / "sheet.csv").write_text(f"Patient Yamada,Mother MRN,Baby ID\nx,{MRNS[0]},{BABIES[0]}\n")
    text = draft(tmp_path).text
    assert not re.findall("|".join([*NAMES, "Haddad", "Ferreira", "Yamada", r"\d{4}"]), text, re.IGNORECASE)
    assert "1 word that" in text
    drafted = settings(tmp_path, guesses=True)
    columns = {"SAMPLE_DT_TM": "timestamp", "US1": "HR1"}
    assert drafted["tables"]["tracings"] == {"files": "strips/**/*", "file_name": "*_{mrn}_*", "columns": columns}
    assert drafted["mrn"] == {"prefix": "", "digits": 8, "min_digits": 6}
    assert matching(tmp_path, [drafted["tables"]["births"]["files"]]) == [tmp_path / "Delivery Log 2021.csv"]


def test_a_header_stays_text_in_the_draft(tmp_path):
    log(tmp_path, **{'Sex "\\\x7f]': "Male", "odd\x0b\u2028site = 'x'": [1, 2, 3]})
    drafted = settings(tmp_path)
    assert drafted["tables"]["births"]["columns"]['Sex "\\\x7f]'] == "sex"
    assert set(drafted) == {"tables"}


def test_init_replaces_no_file_and_writes_none_for_other_folders(tmp_path):
    table(tmp_path / "1001.txt", {"note": ["a", "b"]})
    assert not looks_like_export(tmp_path)
    with pytest.raises(CtgdbError, match="nothing was written"):
        init(tmp_path)
    log(tmp_path)
    assert looks_like_export(tmp_path)
    assert "births: 1 file" in init(tmp_path)
    (tmp_path / "export.toml").write_text("# mine")
    with pytest.raises(CtgdbError, match="replaces no file"):
        init(tmp_path)
    assert (tmp_path / "export.toml").read_text() == "# mine"


def test_a_results_time_is_no_stand_in_for_its_collection(tmp_path):
    log(tmp_path)
    gases = {"BABY_MRN": BABIES, "SPECIMEN": "Cord Arterial", "PH": 7.2, "RESULT_TIME": BORN}
    table(tmp_path / "gases.csv", gases)
    assert "RESULT_TIME" not in settings(tmp_path)["tables"]["blood_gas"]["columns"]
    table(tmp_path / "gases.csv", gases | {"SPECIMN_TAKEN_TIME": BORN})
    assert settings(tmp_path)["tables"]["blood_gas"]["columns"]["SPECIMN_TAKEN_TIME"] == "time"


def test_a_word_wins_over_its_code_and_a_header_may_explain_its_codes(tmp_path):
    log(tmp_path, DEL_METHOD_C=[250, 251], DEL_METHOD_NAME=["SVD", "Forceps"], **{"NICU (1=yes, 2=no)": [1, 2]})
    births = settings(tmp_path)["tables"]["births"]
    assert list(births["columns"])[3:] == ["DEL_METHOD_NAME", "NICU (1=yes, 2=no)"]
    assert births["values"]["nicu_admission"] == {"1": "yes", "2": "no"}


def test_redcaps_forms_are_tables_and_its_dictionary_explains_them(tmp_path):
    def form(at, cells):
        return [cell if row == at else "" for cell in cells * (12 // len(cells)) for row in range(3)]

    columns = {
        "record_id": [n for n in range(1, 13) for _ in range(3)],
        "redcap_repeat_instrument": ["", "gas", "exam"],
        "mat_urn": form(0, MRNS),
        "baby_dob": form(0, BORN),
        "q7": form(0, [1, 2, 9]),
        "resus___2": form(0, [0, 1]),
        "gas_dt": form(1, BORN),
        "gas_type": form(1, [1, 2]),
        "gas_ph": form(1, [7.2]),
        "sarnat_dt": form(2, BORN),
        "sarnat_tone": form(2, [1, 2]),
    }
    table(tmp_path / "Okafor_DATA_2021.csv", columns)
    dictionary = {
        "Variable / Field Name": ["q7", "resus", "gas_type", "sarnat_tone"],
        "Form Name": "any",
        "Section Header": "",
        "Field Type": ["radio", "checkbox", "radio", "radio"],
        "Field Label": ["Sex of baby", "Resuscitation", "Sample type", "Tone"],
        "Choices": [
            "1, Male | 2, Female | 9, Unknown",
            "1, PPV | 2, Intubation",
            "1, Cord artery | 2, Ask Dr Haddad",
            "1, Normal | 2, Mild",
        ],
    }
    table(tmp_path / "Okafor_DataDictionary.csv", dictionary)
    assert not re.search("Okafor|Haddad", draft(tmp_path).text)
    births, gases, exams = map(settings(tmp_path)["tables"].get, ("births", "blood_gas", "escore"))
    assert births["columns"] == {"mat_urn": "mrn", "baby_dob": "birth_time", "q7": "sex", "resus___2": "intubation"}
    assert births["values"] == {"sex": {"1": "male", "2": "female", "9": ""}}
    assert gases["columns"] == {"record_id": "infant_id", "gas_dt": "time", "gas_type": "source", "gas_ph": "ph"}
    assert gases["values"] == {"source": {"1": "cord_arterial"}}
    assert exams["columns"]["sarnat_dt"] == "time"
    assert exams["values"] == {"tone": {"1": "0", "2": "1"}}


def test_a_stata_label_gives_a_name_and_a_unit(tmp_path):
    log(tmp_path)
    labs = pd.DataFrame({"baby_id": BABIES, "drawn": BORN, "v3": 3.9})
    labs.to_stata(tmp_path / "labs.dta", write_index=False, variable_labels={"v3": "Glucose mmol/l"})
    assert settings(tmp_path)["tables"]["infant_lab"]["columns"]["v3"] == {"column": "glucose_mg_dl", "unit": "mmol/L"}


def test_a_padded_date_goes_with_its_time_and_no_other_time_is_a_gass(tmp_path):
    born = {"DEL_DTTM": [f"{time:%F} 00:00:00.000" for time in BORN], "Time of Delivery": "0907"}
    log(tmp_path, **born, MOM_DOB="1990-02-03", CORD_ART_PH=7.2, CORD_VEN_PH=7.3)
    births, gases = (own["columns"] for own in settings(tmp_path, guesses=True)["tables"].values())
    assert list(births.values())[2:] == ["birth_date", "birth_time"]
    assert list(gases.values()) == ["infant_id", "cord_arterial_ph", "cord_venous_ph"]


@pytest.mark.parametrize(("header", "suspects"), [("DEL_DTTM", []), ("DEL_UTC_DTTM", ["blood_gas"])])
def test_a_clock_that_agrees_with_one_in_utc_is_suspect(tmp_path, header, suspects):
    table(tmp_path / "births.csv", {"MOM_MRN": MRNS, "BABY_MRN": BABIES, header: BORN})
    table(tmp_path / "gases.csv", {"BABY_MRN": BABIES, "TAKEN_TIME": BORN, "CORD_ART_PH": 7.2})
    assert [kind for kind, own in settings(tmp_path, guesses=True)["tables"].items() if "timezone" in own] == suspects


@pytest.mark.parametrize("by_folder", [True, False])
def test_tracings_are_tied_by_their_folder_or_by_a_table_that_lists_their_names(tmp_path, by_folder):
    log(tmp_path)
    episodes = [f"E{5000 + n}" for n in range(12)]
    for mrn, episode, born in zip(MRNS, episodes, BORN, strict=True):
        name = f"efm/{mrn}/trace.csv" if by_folder else f"efm/{episode}.csv"
        table(tmp_path / name, {"timestamp": [born] * 2, "FHR": 140})
    if by_folder:
        assert settings(tmp_path)["tables"]["tracings"]["file_name"] == "{mrn}/*"
    else:
        table(tmp_path / "index.csv", {"EpisodeID": episodes, "PatientMRN": MRNS})
        assert settings(tmp_path)["tables"]["crosswalk"]["columns"] == {
            "EpisodeID": "Trace Identifier",
            "PatientMRN": "MRN",
        }


@pytest.mark.parametrize(
    "cells", [["Home"] * 11 + ["Home with Pat White"], ["Rania Haddad"], ["Home", "HADDAD, RANIA"]]
)
def test_a_name_is_not_shown_for_its_known_words_or_for_being_common(tmp_path, cells):
    log(tmp_path, DISCH_DISP=cells)
    (tmp_path / "Delivery Log 2021.csv").rename(tmp_path / "Delivery Log of Dr Haddad.csv")
    assert not re.search("White|Haddad", draft(tmp_path).text, re.IGNORECASE)


def test_a_workbook_may_have_a_sheet_for_each_table(tmp_path):
    book = openpyxl.Workbook()
    for name, cell in (("Weight", 3400), ("Art pH", 7.2)):
        sheet = book.create_sheet()
        sheet.append(["Baby", name])
        sheet.append(["B1", cell])
    book.save(tmp_path / "log.xlsx")
    gases = read_table(tmp_path / "log.xlsx", Settings(columns={"baby": "infant_id", "artph": "ph"}), ["infant_id"])
    assert gases.other(1).to_pylist() == ["7.2"]


def test_a_word_that_many_share_is_shown_for_its_meaning(tmp_path):
    log(tmp_path, DEL_METHOD=["SVD", "Sugklocka"])
    assert settings(tmp_path, guesses=True)["tables"]["births"]["values"]["delivery_mode"]["Sugklocka"] == "?"


def test_a_flowsheets_blood_pressure_is_one_cell(tmp_path):
    log(tmp_path)
    rows = {"BABY_MRN": BABIES, "RECORDED_TIME": BORN, "FLO_MEAS_NAME": ["BP", "Pulse"], "MEAS_VALUE": ["120/80", 80]}
    table(tmp_path / "flowsheet.csv", rows)
    assert settings(tmp_path)["tables"]["edoc"]["columns"]["BP"] == "blood_pressure"


def test_a_ph_under_a_laboratorys_own_code_is_guessed_from_its_numbers(tmp_path):
    log(tmp_path)
    table(tmp_path / "lab.csv", {"BABY_MRN": BABIES, "TestCode": ["X1", "X2"], "Result": [7.21, 4]})
    assert settings(tmp_path)["tables"]["blood_gas"]["columns"] == {"BABY_MRN": "infant_id"}
    assert settings(tmp_path, guesses=True)["tables"]["blood_gas"]["columns"]["X1"] == "cord_arterial_ph"

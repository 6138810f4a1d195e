import csv
import re
import tomllib
import zipfile
from datetime import datetime, timedelta

import pytest

from ctgdb.errors import CtgdbError
from ctgdb_etl.drafting.draft import draft
from ctgdb_etl.drafting.fields import match_field
from ctgdb_etl.drafting.recognise import looks_like_export
from ctgdb_etl.jobs.init import init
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
        ("NICU", [1, 2], None, "nicu_admission"),
        ("Live Birth", ["Yes", "No"], None, None),
        ("APGAR_5", [240, 350], None, None),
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
    text = draft(tmp_path).text
    assert not re.findall("|".join([*NAMES, "Haddad", "Ferreira", "Yamada", r"\d{4}"]), text, re.IGNORECASE)
    assert "1 rare word" in text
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

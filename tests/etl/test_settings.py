import pickle
from datetime import date

import pytest

from ctgdb.errors import CtgdbError
from ctgdb_etl.settings import MrnRule, Settings, name_key
from ctgdb_etl.settings_file import load_settings

FULL = """
timezone = "Europe/Prague"
study_start = 2011-01-01
study_end = "2019-12-31"
date_order = "DMY"
[mrn]
prefix = "1100"
digits = 8
[columns]
"Größe (g)" = "birth_weight_g"
[sensors]
Ultraschall = "External"
[values.stillborn]
T = true
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_settings_read_however_they_are_saved(tmp_path, encoding):
    (tmp_path / "export.toml").write_bytes(FULL.replace("\n", "\r\n").encode(encoding))
    settings = load_settings(tmp_path / "export.toml")
    assert settings == Settings(
        timezone="Europe/Prague",
        study_start=date(2011, 1, 1),
        study_end=date(2019, 12, 31),
        date_order="dmy",
        mrn=MrnRule("1100", 8, 8),
        columns={"grösseg": "birth_weight_g"},
        sensors={"ultraschall": "external"},
        values={"stillborn": {"t": "true"}},
    )
    assert pickle.loads(pickle.dumps(settings)) == settings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('time_zone = "UTC"', r"unknown key time_zone. Did you mean 'timezone'"),
        ('timezone = "Europe/Prag"', "Did you mean 'Europe/Prague'"),
        ('timezone = "EST"', "no summer time.*America/New_York"),
        ('[tables.births]\nfiles = "../*.csv"', "within the export's folder"),
        ('[tables.blood_gas]\nlong = { name = "TEST" }', "long.value is missing"),
        ('[extra.note]\ntype = "text"', "one of number, boolean, word, time"),
        ('[extra.bmi]\ntype = "number"', "extra.bmi.min is missing"),
        ('window_hours = "72"', "window_hours must be a number"),
        ("window_hours = nan", "window_hours must be a number"),
        ("study_start = 2011", "study_start must be a date"),
        ("study_start = 2012-01-01\nstudy_end = 2011-01-01", "study_start is after"),
        ('date_order = "ymd"', "one of mdy, dmy"),
        ('encoding = "zip"', "is not an encoding"),
        ("[mrn]\ndigit = 8", r"mrn.digit. Did you mean 'digits'"),
        ("[mrn]\ndigits = 8\nprefix = 11", "mrn.prefix must be text"),
        ("[mrn]\ndigits = 8\nmin_digits = 9", "min_digits is more"),
        ('[mrn]\ndigits = 8\ntimezone = "UTC"', "belongs above"),
        ('[monitors]\nFM30 = "Avalon"\ndate_order = "dmy"', "monitors.date_order. It belongs above"),
        ('[monitors]\nFM30 = ""', "must be a name"),
        ('[sensors]\nUS2 = "doppler"', 'sensors."US2" must be one of'),
        ('[columns]\n"a b" = "mrn"\nAB = "sex"', "mapped twice"),
        ('[values]\nsex = "F"', "values.sex must be a table"),
        ("timezone = ", "export.toml: Invalid value"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    (tmp_path / "export.toml").write_text(text)
    with pytest.raises(CtgdbError, match=message):
        load_settings(tmp_path / "export.toml")


def test_a_key_ignores_spelling_but_not_meaning():
    assert name_key("Trace DT") == name_key(" TRACE_DT") == name_key("trace-dt")
    assert len({name_key(word) for word in ("O+", "O-", "O", "-1", "1", "1.5", "15", "<5", "5")}) == 9

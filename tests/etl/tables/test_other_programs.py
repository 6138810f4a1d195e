"""Tables as SAS, Stata, Spark, query tools and workbook libraries write them."""

import re
import zipfile
from datetime import UTC, date, datetime, time

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import xlwt

from ctgdb_etl.settings import Settings
from ctgdb_etl.tables import limits
from ctgdb_etl.tables.table import read_heads, read_table
from ctgdb_etl.tables.times.parse import parse_times
from ctgdb_etl.tables.unreadable import Unreadable

BIRTH = datetime(2013, 4, 17, 10, 5)
BIRTH_S = (BIRTH - datetime(1960, 1, 1)).total_seconds()


def columns(path, *names):
    table = read_table(path, Settings(), names)
    assert not table.bad_rows
    return {name: cells.to_pylist() for name, cells in table.columns.items()}


@pytest.mark.parametrize("version", [5, 8])
def test_sas_numbers_are_read_by_their_formats(tmp_path, version):
    values = {"mrn": 123, "born": BIRTH_S, "utc": BIRTH_S, "day": BIRTH_S // 86_400, "clock": 36_300, "ph": 7.1}
    formats = {"mrn": "Z8.", "born": "DATETIME20.", "utc": "E8601DZ25.", "day": "MMDDYY10.", "clock": "TIME5."}
    frame = pd.DataFrame([values | {"note": "a, b"}, {"note": "c"}])
    pyreadstat.write_xport(frame, tmp_path / "t.xpt", variable_format=formats, file_format_version=version)
    assert columns(tmp_path / "t.xpt", *frame) == {
        "mrn": ["00000123", ""],
        "born": ["2013-04-17 10:05:00.000", ""],
        "utc": ["2013-04-17 10:05:00.000Z", ""],
        "day": ["2013-04-17", ""],
        "clock": ["10:05:00", ""],
        "ph": ["7.1", ""],
        "note": ["a, b", "c"],
    }


def test_stata_labels_stand_for_their_codes_and_special_missing_values_are_blank(tmp_path):
    frame = pd.DataFrame({"sex": [1, 2, 3], "apgar": [9, "a", None], "born": [BIRTH_S * 1000] * 3})
    pyreadstat.write_dta(
        frame,
        tmp_path / "t.dta",
        variable_value_labels={"sex": {1: "Male", 2: "Féminin"}},
        missing_user_values={"apgar": ["a"]},
        variable_format={"born": "%tcCCYY-NN-DD_HH:MM"},
    )
    assert columns(tmp_path / "t.dta", *frame) == {
        "sex": ["Male", "Féminin", "3"],
        "apgar": ["9", "", ""],
        "born": ["2013-04-17 10:05:00.000"] * 3,
    }


def test_a_stata_float_gives_what_was_typed_unless_it_has_lost_digits(tmp_path):
    frame = pd.DataFrame({"ph": np.float32([7.1]), "mrn": np.float32([123_456_789]), "day": [BIRTH]})
    frame.to_stata(tmp_path / "t.dta", write_index=False, convert_dates={"day": "td"})
    assert columns(tmp_path / "t.dta", *frame) == {"ph": ["7.1"], "mrn": ["1.234568E+08"], "day": ["2013-04-17"]}


@pytest.mark.parametrize(("name", "write"), [("t.dta", pyreadstat.write_dta), ("t.xpt", pyreadstat.write_xport)])
def test_a_statistical_file_that_is_cut_short_or_too_large_is_refused(tmp_path, monkeypatch, name, write):
    write(pd.DataFrame({"mrn": np.arange(1.0, 301), "x": 1.0, "y": 2.0}), path := tmp_path / name)
    assert read_heads(path, None)[0].count(b"\n") == 201
    with monkeypatch.context() as patch, pytest.raises(Unreadable, match="limit"):
        patch.setattr(limits, "MAX_CELLS", 100)
        columns(path, "mrn")
    path.write_bytes(path.read_bytes()[:-1001])
    with pytest.raises(Unreadable, match="damaged"):
        columns(path, "mrn")


def test_parquet_is_a_table(tmp_path):
    zoned = pa.array([BIRTH.replace(tzinfo=UTC)], pa.timestamp("ms", "Asia/Tokyo"))
    pq.write_table(pa.table({"mrn": [123.0], "born": zoned, "day": [date(2013, 4, 17)], "x": [[1]]}), tmp_path / "t.pq")
    expected = {"mrn": ["123"], "born": ["2013-04-17 10:05:00.000Z"], "day": ["2013-04-17"]}
    assert columns(tmp_path / "t.pq", *expected) == expected


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("mrn,note\n---,----\n1,a b\n2,é\n\n(2 rows affected)\n\nCompletion time: 2020-01-01T10:00:00\n", [3, 4]),
        ("mrn   note\n----- -----\n    1 a b\n    2 é\n\n(2 row(s) affected)\n", [3, 4]),
        (" mrn | note\n-----+------\n   1 | a b\n   2 | é\n(2 rows)\n", [3, 4]),
        ("\nMRN NOTE\n--- ----\n  1 a b\n\nMRN NOTE\n--- ----\n  2 é\n\n2 rows selected.\n", [4, 8]),
        ("+---+----+\n|mrn|note|\n+---+----+\n| 1 |a b |\n| 2 |é   |\n+---+----+\n2 rows in set (0.00 sec)\n", [4, 5]),
    ],
)
def test_what_a_query_tool_prints_around_its_rows_is_no_row(tmp_path, text, lines):
    (path := tmp_path / "t.rpt").write_text(text, encoding="utf-8")
    assert columns(path, "mrn", "note") == {"mrn": ["1", "2"], "note": ["a b", "é"]}
    assert read_table(path, Settings(), ["mrn"]).lines.tolist() == lines


def test_dashes_among_the_rows_stay_a_row_and_a_shifted_line_is_reported(tmp_path):
    (path := tmp_path / "t.csv").write_text("fhr,up\n140,10\n---,---\n141,11\n")
    assert columns(path, "fhr")["fhr"] == ["140", "---", "141"]
    path.write_text("mrn note\n--- ----\n12345 a\n2   b\n")
    assert [row.line for row in read_table(path, Settings(), ["mrn"]).bad_rows] == [3]


@pytest.mark.parametrize("text", ["10:05:00 +0000 UTC", "03:05:00 -0700 PDT", "12:05+02:00[Europe/Prague]"])
def test_a_zones_name_may_follow_the_offset(text):
    times = parse_times(pa.array([f"2013-04-17 {text}"]), Settings())
    assert times.ms.tolist() == [BIRTH.replace(tzinfo=UTC).timestamp() * 1000]


def workbook(path, rows, *edits, formats=()):
    """A workbook whose XML is then edited as another program would have written it."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in formats:
        book.active[cell].number_format = number_format
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            for pattern, replacement in edits:
                part = re.sub(pattern, replacement, part)
            archive.writestr(name, part)
    return path


@pytest.mark.parametrize(("result", "flag", "cell"), [("0", "1", "#VALUE!"), ("0", "0", "0"), ("9", "1", "9")])
def test_a_formulas_zero_counts_only_if_it_was_computed(tmp_path, result, flag, cell):
    stored = (rb"</f><v ?/>|</f><v></v>", f"</f><v>{result}</v>".encode())
    stale = (b'fullCalcOnLoad="1"', f'fullCalcOnLoad="{flag}"'.encode())
    path = workbook(tmp_path / "t.xlsx", [["a", "b"], ["=4+5", 0]], stored, stale)
    assert columns(path, "a", "b") == {"a": [cell], "b": ["0"]}


def test_a_literal_percent_sign_does_not_scale(tmp_path):
    formats = [("A2", '0"%"'), ("B2", r"0\%"), ("C2", "0%")]
    path = workbook(tmp_path / "t.xlsx", [[*"abcd"], [80, 80, 0.8, time(10, 5)]], formats=formats)
    assert columns(path, *"abcd") == {"a": ["80"], "b": ["80"], "c": ["80%"], "d": ["10:05:00"]}


def test_a_strict_workbook_is_read(tmp_path):
    strict = (
        rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/",
        rb"http://purl.oclc.org/ooxml/\1/",
    )
    assert columns(workbook(tmp_path / "t.xlsx", [["a", "b"], ["x", 9]], strict), "a", "b") == {"a": ["x"], "b": ["9"]}


def test_an_old_workbooks_uncomputed_formula_is_a_bad_value_and_its_time_has_no_date(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("births")
    for at, (name, value) in enumerate({"a": xlwt.Formula("4+5"), "b": "", "c": time(10, 5)}.items()):
        sheet.write(0, at, name)
        sheet.write(1, at, value, xlwt.easyxf(num_format_str="hh:mm"))
    book.save(path := tmp_path / "t.xls")
    assert columns(path, *"abc") == {"a": ["#VALUE!"], "b": [""], "c": ["10:05:00"]}

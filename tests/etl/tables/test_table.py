import gzip
import zipfile
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.dialects import dialects

from ctgdb.errors import CtgdbError
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables import limits
from ctgdb_etl.tables.table import find_table, read_table
from ctgdb_etl.tables.unreadable import Unreadable


@pytest.fixture
def read(tmp_path):
    def read(data, site=None, name="table.csv"):
        (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return read_table(tmp_path / name, site or Settings(), ["infant_id", "mrn"], ["note"])

    return read


def cells(table, name):
    return table.columns[name].to_pylist()


@settings(derandomize=True, deadline=None, max_examples=80)
@given(dialects, st.lists(st.text("añë ,;|\"'0", max_size=8), max_size=6))
def test_every_dialect_gives_the_same_cells(tmp_path_factory, dialect, notes):
    rows = [[f"B{at}", "00123", note, "Muñoz"] for at, note in enumerate(notes)]
    path = dialect.save(tmp_path_factory.mktemp("t"), "births", ["Infant ID", "mrn", "note", "name"], rows)
    table = read_table(path, Settings(), ["infant_id", "mrn"], ["note", "sex"])
    assert cells(table, "note") == [note.strip() for note in notes]
    assert cells(table, "mrn") == ["00123"] * len(notes)
    assert table.lines.tolist() == [at + 2 + 2 * dialect.title for at in range(len(notes))]
    assert [name.lower() for name in table.unknown] == ["name"]
    assert not table.bad_rows


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.text('a,"\n ', max_size=40))
def test_no_text_swallows_a_later_row(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text(f"infant_id,mrn,note\n{text}\nB,1,x\n")
    table = read_table(path, Settings(), ["infant_id", "mrn"])
    assert (cells(table, "infant_id")[-1], table.lines[-1]) == ("B", text.count("\n") + 3)


@pytest.mark.parametrize("last", ["C,3,z", 'C,3,"z, z"', 'C,3,z"'])
def test_a_stray_quote_costs_only_its_row(read, last):
    table = read(f'infant_id,mrn,note\nA,1,"x\nB,2,y\n{last}\n')
    assert cells(table, "infant_id") == ["B", "C"]
    assert [(row.line, row.cause) for row in table.bad_rows] == [(2, "a quotation mark is not closed")]


def test_lines_are_true_across_blank_rows_and_cells_of_several_lines(read):
    table = read('infant_id,mrn,note\n\nA,1,"two\nlines"\n,,\nB,2\nC,3,x,y\nD,4,\n')
    assert (table.lines.tolist(), cells(table, "note")) == ([3, 8], ["two\nlines", ""])
    assert [row.line for row in table.bad_rows] == [6, 7]


@pytest.mark.parametrize("text", ["infant_id,mrn,\nA,1\n", "infant_id,mrn\nA,1,\n", "sep=;\ninfant_id;mrn\nA;1\x1a"])
def test_spare_separators_and_marks_are_harmless(read, text):
    table = read(text)
    assert (cells(table, "mrn"), table.unknown, table.bad_rows) == (["1"], (), ())


def test_an_unquoted_comma_does_not_shift_a_row(read):
    table = read("infant_id,name,mrn,note\nA,Jo,1,\nB,Smith, Al,2,\nC,Ann,3,\n")
    assert (cells(table, "mrn"), table.bad_rows[0].line) == (["1", "3"], 3)


def test_a_row_of_data_is_never_shown_as_a_header(read):
    with pytest.raises(Unreadable, match="columns infant_id, mrn are missing") as error:
        read("B1,1100123,Smith\nB2,1100124,note\n")
    assert "Smith" not in str(error.value)
    assert "1100" not in str(error.value)


def test_a_missing_or_doubled_column_is_named(read):
    with pytest.raises(Unreadable, match="line 1: the required column mrn is missing"):
        read("infant_id,note\nA,x\n")
    with pytest.raises(Unreadable, match="more than one column mrn"):
        read("infant_id,mrn,MRN\nA,1,2\n")


def test_a_site_names_its_columns_and_code_page(read):
    site = Settings(columns={"dítě": "Infant ID"}, encoding="cp1250")
    assert cells(read("Dítě,mrn\nŘ,1\n".encode("cp1250"), site), "infant_id") == ["Ř"]


@pytest.mark.parametrize(("encoding", "name"), [("cp1250", "Šťastná"), ("cp850", "Müller"), ("cp932", "山田　花子")])
def test_names_in_any_code_page_cost_no_row(read, encoding, name):
    assert cells(read(f"infant_id,name,mrn\nA,{name},007\n".encode(encoding)), "mrn") == ["007"]


def test_text_that_is_not_in_the_sites_encoding_is_refused(read):
    with pytest.raises(Unreadable, match=r"line 2: .* check encoding"):
        read(b"infant_id,mrn\nA,\x81\n", Settings(encoding="cp1250"))


def test_text_that_is_guarded_against_excel_is_unwrapped(read):
    assert cells(read('infant_id,mrn\nA,="007"\nB,"=""008"""\n'), "mrn") == ["007", "008"]


@pytest.mark.parametrize("data", [b"", b"\xef\xbb\xbf\r\n", gzip.compress(b"")], ids=["empty", "mark", "packed"])
def test_a_blank_file_has_no_rows(read, data):
    assert cells(read(data), "mrn") == []


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(b"infant_id,mrn\nA,1\n")[:-9], "damaged or cut short"),
        (b"PK\x03\x04junk", "damaged or cut short"),
        (b"infant_id,mrn\nA,1\n\0\0\0", "line 3: the file is not text"),
        ("infant_id,mrn\nA,1\n".encode("utf-16")[:-1], "UTF-16 text is damaged"),
        (b"infant_id,mrn\nA," + b"1" * (2 << 20), "line 2: the line is longer"),
    ],
    ids=range(5),
)
def test_a_damaged_file_is_refused(read, data, message):
    with pytest.raises(Unreadable, match=message):
        read(data)


def test_the_size_limit_holds_for_packed_files_too(read, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10_000)
    text = b"infant_id,mrn\n" + b"A,1\n" * 5000
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("table.csv", text)
    for data in (text, gzip.compress(text), (tmp_path / "bomb.zip").read_bytes()):
        with pytest.raises(Unreadable, match="larger than the limit"):
            read(data)


def test_a_packed_bomb_is_refused_before_it_is_unpacked(read):
    with pytest.raises(Unreadable, match="200 times its packed size"):
        read(gzip.compress(b"A,1\n" * (1 << 20)) * 250)


def test_a_workbook_gives_what_its_cells_show(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet()
    for row in (["Births"], [], ["infant_id", "mrn", "note"], ["A", 110001234567.0, datetime(2013, 4, 1)], ["B", 123]):
        sheet.append(row)
    sheet.append(["C", 12345678901234567, datetime(2013, 4, 1).date()])
    sheet["B5"].number_format = "00000"
    book.save(tmp_path / "births.xlsx")
    table = read_table(tmp_path / "births.xlsx", Settings(), ["infant_id", "mrn"], ["note"])
    assert cells(table, "mrn") == ["110001234567", "00123", "1.23456789012346E+16"]
    assert cells(table, "note") == ["2013-04-01 00:00:00.000", "", "2013-04-01"]
    assert table.lines.tolist() == [4, 5, 6]


def test_a_formula_that_was_never_computed_is_not_a_blank(tmp_path):
    book = openpyxl.Workbook()
    for row in (["infant_id", "note"], ["A", "=4+5"]):
        book.active.append(row)
    book.save(tmp_path / "births.xlsx")
    assert cells(read_table(tmp_path / "births.xlsx", Settings(), ["infant_id"], ["note"]), "note") == ["#VALUE!"]


def test_a_damaged_workbook_is_refused(read):
    with pytest.raises(Unreadable, match="not an Excel workbook"):
        read(b"PK\x03\x04junk", name="births.xlsx")


def test_a_table_is_found_under_any_suffix_but_only_once(tmp_path):
    for name in ("Blood Gas.CSV.gz", "~$blood_gas.xlsx", "blood_gas.pdf"):
        (tmp_path / name).touch()
    assert find_table(tmp_path, "blood_gas").name == "Blood Gas.CSV.gz"
    assert find_table(tmp_path / "absent", "births") is None
    (tmp_path / "blood_gas.xlsx").touch()
    with pytest.raises(CtgdbError, match="keep one"):
        find_table(tmp_path, "blood_gas")

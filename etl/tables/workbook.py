"""A spreadsheet's sheets as CSV text, one line a row, so that they take the same path as any other table."""

import csv
import io
import re
import struct
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from .files import read_bytes
from .limits import check_table, check_unpacked
from .unreadable import Unreadable

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
EXACT_DIGITS = 15  # a spreadsheet keeps no more, so a longer whole number has lost its last digits
_SHEET_ROWS = 1 << 20
_UNCOMPUTED = "#VALUE!"  # what a formula without a result reads as: a bad value, and not a blank
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[\$[^]]*]')  # the parts of a number format that are shown as they stand
_STRICT_NAMESPACE = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_OLD_EXCEL_MAGIC = b"\xd0\xcf\x11\xe0"
_XLS_FORMULA = 0x0006  # the type of a record, whose result lies 6 bytes in ([MS-XLS] 2.4.127)
_XLS_BLANK_RESULT = b"\x03\0\0\0\0\0\xff\xff"
_XLS_ERROR_RESULT = b"\x02\0\x0f\0\0\0\xff\xff"


def read_sheets(path: Path, max_rows: int | None = None) -> list[bytes]:
    """The text of each sheet."""
    if not (data := read_bytes(path)):
        return []
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            sheets = (_xls if data.startswith(_OLD_EXCEL_MAGIC) else _xlsx)(data)
            return [as_csv(islice(rows, max_rows)) for rows in sheets]
    except Unreadable:
        raise
    except Exception:  # the libraries raise a dozen kinds, with messages that may quote a cell
        raise Unreadable("the file is not an Excel workbook, is damaged, or needs a password") from None


def _xlsx(data: bytes) -> Iterator[Iterable[list[str]]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()), len(data))
        parts = {name: archive.read(name) for name in archive.namelist()}
    if _STRICT_NAMESPACE.search(parts.get("_rels/.rels", b"")):
        data = _transitional(parts)
    has_formulas = any(_FORMULA.search(part) for name, part in parts.items() if "worksheets/" in name)
    # A script that computes nothing stores 0 or a blank, and asks the next program to compute it all.
    is_stale = any(re.search(rb'fullCalcOnLoad="(1|true)"', parts[name]) for name in parts if "workbook" in name)
    del parts

    def sheets(results: bool) -> Iterator[Any]:
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results).worksheets:
            sheet.reset_dimensions()  # some programs record them wrongly, which would drop rows
            yield sheet.iter_rows()

    def text(cell: Any, written: Any = None) -> str:
        if written is not None and written.data_type == "f":
            is_zero = cell.value == 0 or (cell.is_date and _is_day_zero(cell.value))
            if (is_stale or cell.data_type == "n") if cell.value is None else (is_stale and is_zero):
                return _UNCOMPUTED
        return _cell_text(cell.value, cell.number_format or "")

    if has_formulas:
        for results, formulas in zip(sheets(results=True), sheets(results=False), strict=True):
            yield (list(map(text, *rows)) for rows in zip(results, formulas, strict=True))
    else:
        yield from ((list(map(text, row)) for row in rows) for rows in sheets(results=True))


def _is_day_zero(value: object) -> bool:
    """Whether it is what openpyxl makes of a 0 that is formatted as a date, a time or a duration."""
    return value in (datetime.min.time(), timedelta())


def _transitional(parts: dict[str, bytes]) -> bytes:
    """A Strict Open XML workbook with the usual namespaces, which alone openpyxl knows."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, _STRICT_NAMESPACE.sub(rb"http://schemas.openxmlformats.org/\1/2006/", part))
    return data.getvalue()


def _xls(data: bytes) -> Iterator[Iterable[list[str]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=_xls_records(data), formatting_info=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(value, book.datemode)
            value = moment.time() if 0 <= value < 1 else moment
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code[value]
        return _cell_text(value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "")

    for sheet in book.sheets():
        yield ([text(cell) for cell in row] for row in sheet.get_rows())


def _xls_records(data: bytes) -> bytes:
    """The workbook's records. If every formula's result is blank, none was computed, and each becomes an error."""
    from xlrd.compdoc import CompDoc

    document = CompDoc(data, logfile=io.StringIO())
    stream = bytearray(document.get_named_stream("Workbook") or document.get_named_stream("Book"))
    results, at = [], 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _XLS_FORMULA:
            results.append(slice(at + 10, at + 18))
        at += 4 + size
    if all(stream[result] == _XLS_BLANK_RESULT for result in results):
        for result in results:
            stream[result] = _XLS_ERROR_RESULT
    return bytes(stream)


def _cell_text(value: object, number_format: str) -> str:
    if isinstance(value, datetime):
        nearest = (value + timedelta(microseconds=500)).isoformat(" ", "milliseconds")
        shows_time = "h" in _LITERALS.sub("", number_format).lower()
        return nearest if shows_time else nearest.removesuffix(" 00:00:00.000")
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in number_format and "%" in _LITERALS.sub("", number_format):
            return f"{value * 100:.{EXACT_DIGITS}g}%"
        digits = number_text(value)
        return digits.zfill(len(number_format)) if re.fullmatch("0+", number_format) else digits
    return "" if value is None else " ".join(str(value).splitlines())


def number_text(value: float) -> str:
    return f"{value:.{EXACT_DIGITS}G}"


def as_csv(rows: Iterable[list[str]]) -> bytes:
    """Rows are padded to one width, as a sheet does not store the blank cells at a row's end."""
    filled: list[list[str]] = []
    width = 0
    for row in rows:
        while row and not row[-1]:
            row.pop()
        filled.append(row)
        if row:
            check_table(len(filled), width := max(width, len(row)))
        elif len(filled) > _SHEET_ROWS:
            raise ValueError("more rows than a sheet can have")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row and row + [""] * (width - len(row)) for row in filled)
    return text.getvalue().encode()

"""A spreadsheet's sheets as CSV text, one line a row, so that they take the same path as any other table."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from .limits import check_size, check_table, check_unpacked
from .text import file_errors
from .unreadable import Unreadable

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
_EXACT_DIGITS = 15  # a spreadsheet keeps no more, so a longer whole number has lost its last digits
_SHEET_ROWS = 1 << 20
_UNCOMPUTED = re.compile(rb'<c (r="\w+")(?: s="\d+")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_OLD_EXCEL_MAGIC = b"\xd0\xcf\x11\xe0"


def read_sheets(path: Path) -> list[bytes]:
    """The text of each sheet."""
    with file_errors():
        check_size(path.stat().st_size)
        data = path.read_bytes()
    if not data:
        return []
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            return [_as_csv(rows) for rows in (_xls if data.startswith(_OLD_EXCEL_MAGIC) else _xlsx)(data)]
    except Unreadable:
        raise
    except Exception:  # the libraries raise a dozen kinds, with messages that may quote a cell
        raise Unreadable("the file is not an Excel workbook, is damaged, or needs a password") from None


def _xlsx(data: bytes) -> Iterator[Iterable[list[str]]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()), len(data))
        data = _with_uncomputed_marked(archive) or data
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # some programs record them wrongly, which would drop rows
        yield ([_cell_text(cell.value, cell.number_format or "") for cell in row] for row in sheet.iter_rows())


def _with_uncomputed_marked(archive: zipfile.ZipFile) -> bytes | None:
    """A copy in which each formula without a result is an error, not a blank. None if there is no such formula."""
    if not any(_UNCOMPUTED.search(archive.read(name)) for name in archive.namelist() if "worksheets/" in name):
        return None
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as marked:
        for name in archive.namelist():
            marked.writestr(name, _UNCOMPUTED.sub(rb'<c \1 t="e"><v>#VALUE!</v></c>', archive.read(name)))
    return data.getvalue()


def _xls(data: bytes) -> Iterator[Iterable[list[str]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            value = xlrd.xldate_as_datetime(value, book.datemode)
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            value = xlrd.error_text_from_code[value]
        return _cell_text(value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "")

    for sheet in book.sheets():
        yield ([text(cell) for cell in row] for row in sheet.get_rows())


def _cell_text(value: object, number_format: str) -> str:
    if isinstance(value, datetime):
        nearest = (value + timedelta(microseconds=500)).isoformat(" ", "milliseconds")
        shows_time = "h" in number_format.lower()
        return nearest if shows_time else nearest.removesuffix(" 00:00:00.000")
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in number_format:
            return f"{value * 100:.{_EXACT_DIGITS}g}%"
        digits = f"{value:.{_EXACT_DIGITS}G}"
        return digits.zfill(len(number_format)) if re.fullmatch("0+", number_format) else digits
    return "" if value is None else " ".join(str(value).splitlines())


def _as_csv(rows: Iterable[list[str]]) -> bytes:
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

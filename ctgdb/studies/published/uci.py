"""The UCI Cardiotocography table (Campos and Bernardes 2000), from its workbook or a CSV of either sheet."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ...errors import CtgdbError

STATES = ("normal", "suspect", "pathological")  # NSP 1, 2 and 3
RATES = ["AC", "FM", "UC", "DL", "DS", "DP"]  # per second. The sheet Raw Data has them as counts
HISTOGRAM = ["Width", "Min", "Max", "Nmax", "Nzeros", "Mode", "Mean", "Median", "Variance", "Tendency"]
FEATURES = ["LB", *RATES, "ASTV", "MSTV", "ALTV", "MLTV", *HISTOGRAM]  # not A to CLASS: the experts' verdict again
REQUIRED = [*FEATURES, "NSP"]
SPAN = ["b", "e"]  # the segment's start and end, in seconds

# The names in fetal_health.csv, a much copied form of the table, in the order of REQUIRED.
_LONG_NAMES = """
    baseline_value accelerations fetal_movement uterine_contractions light_decelerations severe_decelerations
    prolongued_decelerations abnormal_short_term_variability mean_value_of_short_term_variability
    percentage_of_time_with_abnormal_long_term_variability mean_value_of_long_term_variability histogram_width
    histogram_min histogram_max histogram_number_of_peaks histogram_number_of_zeroes histogram_mode histogram_mean
    histogram_median histogram_variance histogram_tendency fetal_health
"""
_NAMES = {name.lower(): name for name in (*REQUIRED, *SPAN, "FileName")} | {
    long.replace("_", ""): name for long, name in zip(_LONG_NAMES.split(), REQUIRED, strict=True)
}
_STATE_CODES = {word: code for code, state in enumerate(STATES, 1) for word in (state, state[0], state[:10])}
_MISSING = ("", "na", "n/a", "#n/a", "nan", "null")
_FLAG = re.compile(r"-?[01]([.,]0+)?")
_MAX_TITLE_ROWS = 50

Sheet = list[tuple[int, list[str]]]  # each row's line and cells


def read_uci(path: Path) -> pd.DataFrame:
    """The columns `row` (from 1), FEATURES, NSP and, if the table has it, FileName. A blank number is NaN."""
    try:
        headers = [(_columns(cells), sheet[at + 1 :], cells) for sheet in _sheets(path) for at, cells in _tops(sheet)]
        columns, body, header = max(headers, key=lambda found: len(found[0]), default=({}, [], []))
        if missing := [name for name in REQUIRED if name not in columns]:
            raise ValueError(f"this is not the UCI table: it has no column {', '.join(missing)}")
        columns |= _span_columns(header, body)
        width = max(at for at, cell in enumerate(header) if cell) + 1
        records = [record for line, cells in body if (record := _record(line, cells, columns, width))]
    except OSError as error:
        raise CtgdbError(f"{path}: {error.strerror}.") from None
    except ValueError as error:
        raise CtgdbError(f"{path}: {error}.") from None
    table = pd.DataFrame(records, columns=list(columns))
    if set(SPAN) <= set(table) and (table[RATES].fillna(0) % 1 == 0).all(axis=None):
        seconds = table["e"] - table["b"]
        table[RATES] = table[RATES].div(seconds.where(seconds > 0), axis="index")
    return table.drop(columns=SPAN, errors="ignore").assign(row=range(1, len(table) + 1))


def _tops(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    return enumerate(cells for _, cells in sheet[:_MAX_TITLE_ROWS])


def _name(cell: str) -> str | None:
    """A column's name without the suffix that pandas and R give a repeated one, as in AC.1."""
    return _NAMES.get(re.sub(r"\.+\d+$|[\W_]", "", cell).lower())


def _columns(header: list[str]) -> dict[str, int]:
    """Each column's place. The sheet Data has six names twice, and the later columns are the rates."""
    return {name: at for at, name in enumerate(map(_name, header)) if name and name not in SPAN}


def _span_columns(header: list[str], body: Sheet) -> dict[str, int]:
    """The columns of a segment's start and end. Two of the experts' patterns are also B and E, but hold only flags."""

    def is_span(at: int) -> bool:
        cells = [row[at] for _, row in body if at < len(row) and row[at]]
        return sum(not _FLAG.fullmatch(cell) for cell in cells) > len(cells) / 4

    return {name: at for at, name in enumerate(map(_name, header)) if name in SPAN and is_span(at)}


def _record(line: int, cells: list[str], columns: dict[str, int], width: int) -> dict[str, float | str] | None:
    """A row's values, or None for the rows of totals at the foot, which have neither a baseline nor a state."""
    texts = {name: cells[at] if at < len(cells) else "" for name, at in columns.items()}
    if not any(cells[1:]) or (texts["LB"].lower() in _MISSING and texts["NSP"].lower() in _MISSING):
        return None
    if len(cells) < width or any(cells[width:]):
        raise ValueError(f"line {line} has {len(cells)} cells where {width} are expected")
    if texts.get("FileName") == "":
        raise ValueError(f"line {line} has no FileName")
    texts["NSP"] = str(_STATE_CODES.get(texts["NSP"].lower(), texts["NSP"]))
    record = {name: text if name == "FileName" else _number(text, name, line) for name, text in texts.items()}
    if record["NSP"] not in (1, 2, 3) and texts["NSP"].lower() not in _MISSING:
        raise ValueError(f"line {line}: NSP must be 1, 2 or 3")
    return record


def _number(text: str, name: str, line: int) -> float:
    """A cell's number. A comma is decimal in a feature, as none reaches 1,000, and marks thousands in the span."""
    if text.lower() in _MISSING:
        return math.nan
    if name in SPAN and not re.fullmatch(r"\d+[.,]0+", text):
        text = re.sub(r"(?<=\d)[.,' ](?=\d{3}(?!\d))", "", text)
    try:
        number = float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"line {line}: {name} is not a number")
    return number


def _sheets(path: Path) -> list[Sheet]:
    """A workbook's sheets, or a text file as each separator would cut it."""
    data = path.read_bytes()
    try:
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            import xlrd

            book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())
            grids = [[sheet.row_values(row) for row in range(sheet.nrows)] for sheet in book.sheets()]
        elif data.startswith(b"PK\x03\x04"):
            import openpyxl

            grids = [list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data), data_only=True)]
        else:
            lines = re.split(r"\r\n?|\n", _decoded(data))
            # A line at a time, so that a stray quotation mark cannot swallow the rows after it.
            grids = [
                [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines]
                for separator in ",;\t|"
            ]
    except Exception:  # the libraries raise a dozen kinds
        raise ValueError("this is neither a workbook nor a CSV file. Unpack it if it is an archive") from None
    return [[(line, [_text(cell) for cell in row]) for line, row in enumerate(grid, 1)] for grid in grids]


def _text(cell: object) -> str:
    return "" if cell is None else unicodedata.normalize("NFKC", str(cell)).strip()


def _decoded(data: bytes) -> str:
    """The file's text. Only its FileName column could hold more than ASCII, and any decoding keeps those distinct."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")

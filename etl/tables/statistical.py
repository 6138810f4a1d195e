"""A SAS or Stata file as CSV text, so that it takes the same path as any other table."""

import io
import math
import re
import warnings
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .files import read_bytes
from .limits import check_table
from .unreadable import Unreadable
from .workbook import EXACT_DIGITS, as_csv, number_text

_READERS = {".sas7bdat": "read_sas7bdat", ".xpt": "read_xport", ".dta": "read_dta"}
STATISTICAL_SUFFIXES = tuple(_READERS)
_EPOCH = datetime(1960, 1, 1)  # of both programs
_TRANSPORT_RECORD_BYTES = 80
_DAY_S = 86_400
_FLOAT_BITS = 24  # the precision of Stata's default type, float
_DOUBLE_BITS = 53
# A display format is all that tells a time from a number. SAS counts seconds, and Stata milliseconds.
_MOMENT = re.compile(r"(DATETIME|DATEAMPM|MDYAMPM|NLDATM[A-Z]*|DT[A-Z]+|(E|B|IS)8601(DT|DN|DZ|DX|LX))[\d.]*|%-?tc.*")
_UTC_MOMENT = re.compile(r"(E|B|IS)8601D[ZX][\d.]*")
_DATE = re.compile(
    r"(DATE|(DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|(E|B|IS)8601DA|WORDDAT[EX]|WEEKDAT[EX]|NLDATE[A-Z]*|EURDFD[DE])[\d.]*|%-?t?d.*"
)
_TIME_OF_DAY = re.compile(r"(TIME|TIMEAMPM|HHMM|TOD|NLTIME|(E|B|IS)8601TM)[\d.]*|%-?tc[HhMmSsAaPp.:_ ]+")
_ZERO_PADDED = re.compile(r"Z(\d+)\.?0?|%0(\d+)\.0[fg]")


def read_statistical(path: Path, encoding: str | None, max_rows: int | None = None) -> bytes:
    """The variables' names, then a line for each observation. A labelled value is its label."""
    if not (data := read_bytes(path)):
        return b""
    columns, meta = _read(path, data, encoding, max_rows)
    cells = [_texts(list(values), name, meta, path.suffix.lower()) for name, values in columns.items()]
    return as_csv([list(columns), *map(list, zip(*cells, strict=True))])


def read_variable_labels(path: Path) -> dict[str, str]:
    labels = _read(path, read_bytes(path), None, 1)[1].column_names_to_labels
    return {name: label for name, label in labels.items() if label}


def _read(path: Path, data: bytes, encoding: str | None, max_rows: int | None) -> Any:
    """The columns by name, and the library's account of them."""
    import pyreadstat  # slow to import

    suffix = path.suffix.lower()
    if suffix == ".xpt" and len(re.findall(rb"HEADER RECORD\*{7}MEMB(?:ER|V8) ", data)) > 1:
        raise Unreadable("the transport file holds several data sets: write one to a file")
    if suffix == ".xpt" and len(data) % _TRANSPORT_RECORD_BYTES:  # the file does not say how many rows it has
        raise Unreadable("the file is damaged or cut short")

    reader = partial(getattr(pyreadstat, _READERS[suffix]), output_format="dict", disable_datetime_conversion=True)

    def read(**options: Any) -> Any:
        try:
            return reader(io.BytesIO(data), **options)
        except (pyreadstat.ReadstatError, UnicodeError):  # a transport file does not name its encoding
            return reader(io.BytesIO(data), encoding=encoding or "WINDOWS-1252", **options)

    try:
        with warnings.catch_warnings(action="ignore"):
            meta = read(metadataonly=True)[1]
            check_table(meta.number_rows or 0, meta.number_columns)
            return read(row_limit=max_rows or 0)
    except Unreadable:
        raise
    except Exception:  # the library's messages may quote a cell
        raise Unreadable(f"the file is not a {'Stata' if suffix == '.dta' else 'SAS'} file, or is damaged") from None


def _texts(values: list[Any], name: str, meta: Any, suffix: str) -> list[str]:
    labels = meta.variable_value_labels.get(name, {})
    shown = meta.original_variable_types.get(name) or ""
    if suffix == ".dta":
        bits = _FLOAT_BITS if meta.readstat_variable_types[name] == "float" else _DOUBLE_BITS
    else:  # SAS stores a number of LENGTH under 8 by cutting off its last bytes
        shown, bits = shown.upper(), _DOUBLE_BITS - 8 * (8 - min(meta.variable_storage_width.get(name) or 8, 8))
    spell = _speller(shown, bits)

    def text(value: Any) -> str:
        if value is None or value != value:  # NaN, which the special missing values .a to .z become too
            return ""
        value = labels.get(value, value)
        return " ".join(value.splitlines()) if isinstance(value, str) else spell(float(value))

    texts = {value: text(value) for value in set(values)}
    return [texts.get(value, "") for value in values]


def _speller(shown: str, bits: int) -> Callable[[float], str]:
    """How to write the numbers of a variable that has this display format and precision."""
    if _DATE.fullmatch(shown):
        return lambda days: _moment(days * _DAY_S).removesuffix(" 00:00:00.000")
    unit_s = 0.001 if shown.startswith("%") else 1
    if _TIME_OF_DAY.fullmatch(shown):
        return lambda value: _moment(value * unit_s).removeprefix(f"{_EPOCH:%Y-%m-%d} ").removesuffix(".000")
    if _MOMENT.fullmatch(shown) and bits > _FLOAT_BITS:  # in a float a time is minutes off, so it stays a bad value
        zone = "Z" if _UTC_MOMENT.fullmatch(shown) else ""
        return lambda value: _moment(value * unit_s) + zone
    padded = _ZERO_PADDED.fullmatch(shown)
    return lambda value: _number(value, bits).zfill(int(padded[1] or padded[2]) if padded else 0)


def _moment(seconds: float) -> str:
    try:
        return (_EPOCH + timedelta(milliseconds=round(seconds * 1000))).isoformat(" ", "milliseconds")
    except OverflowError:
        return number_text(seconds)


def _number(value: float, bits: int) -> str:
    """The number that was meant: 7.1 for a float's 7.0999999."""
    if bits == _DOUBLE_BITS or not math.isfinite(value):
        return number_text(value)
    if abs(value) > 2**bits:  # it has lost its last digits, and in exponent form it cannot pass for an MRN
        return f"{value:E}"
    if value.is_integer():
        return number_text(value)
    if bits == _FLOAT_BITS:
        return str(np.float32(value))
    return f"{value:.{min(max(int((bits - 1) * math.log10(2)), 1), EXACT_DIGITS)}G}"

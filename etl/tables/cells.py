"""Numbers, yes or no, and words, from a column of text. What cannot be read is marked, never just left blank."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ctgdb.arrays import Bools, Codes, Floats, Ints

from ..settings import name_key

MISSING_WORDS = ("na", "n/a", "#n/a", "nan", "null", "\\n", "<na>", "nat")  # as R, Excel, pandas and SQL write it
_YES = ("yes", "y", "true", "t", "1", "1.0", "ja", "j", "oui", "si", "sí", "wahr", "vrai")
_NO = ("no", "n", "false", "f", "0", "0.0", "nein", "nee", "nej", "non", "falsch", "faux")
_YES_NO = dict.fromkeys(_YES, 1.0) | dict.fromkeys(_NO, 0.0)

_DECIMAL = re.compile(r"[+-]?(\d++(?:[.,]\d*+)?|[.,]\d++)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,' ])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?", re.ASCII)
_FULL_WIDTH = {0xFEE0 + code: code for code in b"+,-.0123456789"}
_TYPOGRAPHY = str.maketrans("\u2212\u2019\u00a0\u202f", "-'  ") | _FULL_WIDTH  # a true minus, and marks of thousands


@dataclass(frozen=True)
class Parsed:
    """A value for each cell. It is NaN where the cell is blank, and where it `failed`."""

    values: Floats
    failed: Bools


def buffers(cells: pa.StringArray) -> tuple[Codes, NDArray[np.int32]]:
    """The bytes of a column without nulls, and where each cell starts and ends in them."""
    _, offsets, text = cells.buffers()
    bounds = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset) if len(cells) else np.zeros(1, np.int32)
    arrays = np.frombuffer(text or b"", np.uint8), bounds
    for array in arrays:
        array.flags.writeable = False  # Numba would compile twice, for writable and for read-only arrays
    return arrays


def distinct(cells: pa.Array) -> tuple[list[str], Ints]:
    """The different texts of a column, and which of them each cell holds."""
    encoded = pc.dictionary_encode(cells)
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)


def blank_missing(cells: pa.StringArray) -> pa.StringArray:
    """Blank the cells that say outright that there is no value, such as `NA` and `NULL`."""
    return pc.if_else(pc.is_in(pc.ascii_lower(cells), pa.array(MISSING_WORDS)), "", cells)


def translate(cells: pa.StringArray, words: Mapping[str, str]) -> pa.StringArray:
    """Replace each cell whose `name_key` is among the words, and leave the others."""
    if not words:
        return cells
    texts, which = distinct(cells)
    return pa.array([text and words.get(name_key(text), text) for text in texts], pa.string()).take(which)


def parse_yes_no(cells: pa.StringArray) -> Parsed:
    """1 for yes and 0 for no. Access writes -1 for yes, but beside anything but 0 it is more likely `unknown`."""
    texts, which = distinct(cells)
    words = {"-1": 1.0, "0": 0.0} if set(texts) <= {"-1", "0", ""} else _YES_NO
    values = np.array([words.get(text.casefold().replace(",", "."), np.nan) for text in texts])
    return Parsed(values[which], (np.isnan(values) & np.array([bool(text) for text in texts], np.bool_))[which])


def parse_numbers(
    cells: pa.StringArray,
    within: tuple[float, float] = (-math.inf, math.inf),
    at: Ints | None = None,
    counts: bool = False,
) -> Parsed:
    """Finite numbers with a decimal point or comma, from all cells or from those `at` some positions.

    `3,450` and `3.450` may be thousands. The reading that alone lies `within` the column's plausible range wins;
    failing that, the other cells' decimal mark decides; failing that, it is thousands in a column of `counts`, and
    elsewhere a point is decimal and a comma fails. The range is not otherwise checked.
    """
    from .scanning import OTHER, read_decimals  # Numba is slow to import

    chosen = np.arange(len(cells)) if at is None else at
    values, kinds = np.empty(len(chosen)), np.empty(len(chosen), np.uint8)
    read_decimals(*buffers(cells), chosen, values, kinds)
    failed = kinds == OTHER
    if failed.any():
        texts, which = distinct(cells.take(chosen[failed]))
        marks = _decimal_marks(cells if at is None else cells.take(at))
        values[failed] = np.array([_number(text, within, marks, counts) for text in texts])[which]
        failed &= np.isnan(values)
    return Parsed(values, failed)


def _decimal_marks(cells: pa.StringArray) -> str:
    """Which of point and comma some cell of the column proves to be a decimal mark."""
    pattern = r"^[+-]?(\d*[{0}](\d\d?|\d{{4,}})|(0|\d{{4,}}|\d+([^\d{0}]\d{{3}})+)[{0}]\d+)$"
    return "".join(mark for mark in ".," if pc.any(pc.match_substring_regex(cells, pattern.format(mark))).as_py())


def _number(text: str, within: tuple[float, float], marks: str, counts: bool) -> float:
    text = text.translate(_TYPOGRAPHY)
    decimal = float(text.replace(",", ".")) if _DECIMAL.fullmatch(text) else math.nan
    if not (match := _GROUPED.fullmatch(text)):
        return decimal if math.isfinite(decimal) else math.nan
    grouped = float(text.replace(match["mark"], "").replace(",", "."))
    if math.isnan(decimal):
        return grouped if math.isfinite(grouped) else math.nan
    plausible = [value for value in (decimal, grouped) if within[0] <= value <= within[1]]
    if len(plausible) == 1:
        return plausible[0]
    if len(marks) == 1:
        return decimal if marks == match["mark"] else grouped
    if counts:
        return grouped
    return decimal if match["mark"] == "." else math.nan

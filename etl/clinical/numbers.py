"""A column of numbers in its field's unit, from cells such as `3450`, `7 lb 8 oz`, `39+2` and `<6.80`."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ctgdb.arrays import Bools, Floats, Ints
from ctgdb.early.fields import Field

from ..tables.cells import distinct, parse_numbers
from .sheet import Column, is_given
from .units import PARTS, WEEKS_DOT_DAYS, Conversion, converter, known_unit

DECIMALS = 4  # that a converted value keeps

_BOUND = re.compile(r"(?:(<=?|\u2264|less than|below)|(>=?|\u2265|greater than|above))\s*(.+)", re.IGNORECASE)
_RESTATED = re.compile(r"(?<=[a-zFC\"]) ?\(\d[\d.,a-z°'\" ]*[a-zFC\"]\)$")  # the end of 3.45 kg (7 lb 9.7 oz)
_LAB_FLAG = re.compile(r"(?<=\d)(\s*\(?(HH?|LL?|[*!]+)\)?){1,2}$")  # high, low or critical
_WEEKS_AND_DAYS = re.compile(r"(\d\d)(?: ?(?:\+|w[a-z]*),? ?(?:([0-6]) ?(?:d[a-z]*|/7)?)?| ([0-6])/7)", re.I | re.ASCII)
_TWO_PARTS = re.compile(r"(\d+)(?:\.0+)?\s*([^\d\s.,]+)[\s.,]*(\d+(?:[.,]\d+)?)\s*([^\d\s]*)", re.ASCII)
_NUMBER_AND_UNIT = re.compile(r"(.*?\d)(?:\s*([^\W\deE].*|[%°#\"/].*|')|\s+(10[\^*eE].+))")


@dataclass(frozen=True)
class Numbers:
    values: Floats  # NaN where the cell is blank or has either fault. The field's range is not yet applied
    sides: Ints  # -1 where the true value is below the one given, 1 where above
    unreadable: Bools
    wrong_unit: Bools
    has_unit: Bools  # in the cell, or in a column of units


def read_numbers(column: Column, field: Field) -> Numbers:
    """A cell's unit wins over its column of units, and that over the header. None may contradict export.toml."""
    texts, which = distinct(column.cells)
    if column.meaning.unit == WEEKS_DOT_DAYS:
        texts = [re.sub("[.,]", "+", text) for text in texts]
    split = [_split(text, field) for text in texts]
    numbers = pa.array([number for _, number, _ in split], pa.string()).take(which)
    sides = np.array([side for side, _, _ in split], np.int64)[which]
    names, unit_of = distinct(pa.array([unit for *_, unit in split], pa.string()))
    unit_of = unit_of[which]
    if column.units is not None and field.unit:
        listed, listed_of = distinct(column.units)
        unit_of = np.where(np.array([bool(name) for name in names], np.bool_)[unit_of], unit_of, listed_of + len(names))
        names += listed
    values, given = np.full(len(which), np.nan), is_given(column.cells)
    wrong_unit, has_unit = np.zeros((2, len(which)), np.bool_)
    for at in np.unique(unit_of[given]).tolist():
        rows = np.flatnonzero((unit_of == at) & given)
        has_unit[rows] = bool(names[at])
        if not (convert := _conversion(names[at], column, field)):
            wrong_unit[rows] = ~parse_numbers(numbers, at=rows).failed
            continue
        read = parse_numbers(numbers, (convert.back(field.low), convert.back(field.high)), rows).values
        values[rows] = read if convert == Conversion() else np.round(read * convert.factor + convert.offset, DECIMALS)
    bare = given & ~has_unit & (column.meaning.unit is None)
    stated = np.bincount(unit_of[has_unit], minlength=1)
    if bare.any() and stated.max() >= np.count_nonzero(bare):  # a unit may just be missing from the few
        other = _conversion(names[stated.argmax()], column, field)
        if other and other != Conversion():
            wrong_unit |= bare & (values >= other.back(field.low)) & (values <= other.back(field.high))
            values[wrong_unit] = np.nan
    return Numbers(values, sides, given & np.isnan(values) & ~wrong_unit, wrong_unit, has_unit)


def _conversion(unit: str, column: Column, field: Field) -> Conversion | None:
    usual = converter(column.meaning.unit or field.unit, field)
    if not unit:
        return usual
    larger, *smaller = unit.split("\n")
    if column.meaning.is_unit_set and usual not in [converter(name, field) for name in (larger, *smaller)]:
        return None
    return converter(larger, field)


def _split(text: str, field: Field) -> tuple[int, str, str]:
    """A cell's side, its number and its unit. One in two parts has both units, on two lines, and counts the first."""
    side, text = 0, _LAB_FLAG.sub("", text) if field.bounded else text
    if field.bounded and (bound := _BOUND.fullmatch(text)):
        side, text = -1 if bound[1] else 1, bound[3]
    if not field.unit or text.isdecimal():
        return side, text, ""
    text = _RESTATED.sub("", text)
    if field.kind == "weeks" and (weeks := _WEEKS_AND_DAYS.fullmatch(text)):
        return side, f"{int(weeks[1]) + int(weeks[2] or weeks[3] or 0) / 7:.{DECIMALS}f}", "weeks\ndays"
    if (parts := _TWO_PARTS.fullmatch(text)) and (larger := known_unit(parts[2]) or "") in PARTS:
        (smaller, size), few = PARTS[larger], float(parts[3].replace(",", "."))
        is_sound = few < size and known_unit(parts[4] or smaller) == smaller
        return side, f"{float(parts[1]) + few / size:.8f}" if is_sound else text, f"{larger}\n{smaller}"
    match = _NUMBER_AND_UNIT.fullmatch(text)
    return (side, match[1], match[2] or match[3]) if match else (side, text, "")

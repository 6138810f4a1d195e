"""A value that comes in two columns: a date and a time of day, or pounds and ounces."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..tables.cells import parse_numbers
from .names import Meaning
from .units import PARTS, known_unit

Part = tuple[Meaning, pa.StringArray]

MIDNIGHT = re.compile(r"[ T:]+(0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM)$", re.IGNORECASE)
DAY_ZERO = re.compile(r"^(1899-12-3[01]|19[067]0-01-01|12/3[01]/1899|3[01][/.]12[/.]1899|0?1[/.]0?1[/.]1900)[ T]")
_HAS_DATE = re.compile(r"\d[-/.]\d+[-/.]\d|\d{8}|[a-z]{3}[-. ]*\d{2}|\d[-. ]*[a-z]{3,}[-. ]*\d", re.IGNORECASE)


def joined_parts(first: Part, second: Part) -> Part | None:
    """The two columns as one; None if they are not parts of one value."""
    if first[0].field.is_time:
        date, time = sorted((first, second), key=lambda part: (part[0].role != "date", -_dates(part[1])))
        is_pair = date[0].role != time[0].role or _dates(time[1]) * 2 <= _dates(date[1])
        whole = replace(time[0], role="value", unit=time[0].unit or date[0].unit)
        return (whole, _date_and_time(date[1], time[1])) if is_pair else None
    for large, small in ((first, second), (second, first)):
        unit = known_unit(large[0].unit or large[0].field.unit) or ""
        if unit in PARTS and PARTS[unit][0] == known_unit(small[0].unit or ""):
            remainders = parse_numbers(small[1]).values
            if np.count_nonzero(remainders >= PARTS[unit][1]) <= np.count_nonzero(remainders < PARTS[unit][1]):
                return replace(large[0], unit=unit), _in_two_units(large[1], small[1], unit)
    return None


def _has_date(text: str) -> bool:
    return bool(_HAS_DATE.search(text)) and not re.fullmatch(r"\d\d?[:.]\d\d[:.]\d\d([.,]\d+)?", text)


def _dates(cells: pa.StringArray) -> int:
    return sum(_has_date(DAY_ZERO.sub("", text)) for text in cells[:1000].to_pylist())


def _date_and_time(dates: pa.StringArray, times: pa.StringArray) -> pa.StringArray:
    """A spreadsheet or a database pads a date with midnight, and a time of day with its own day zero."""
    clocks = [re.sub(r"^(\d+)\.0$", r"\1", DAY_ZERO.sub("", text)) for text in times.to_pylist()]
    digits = max((len(clock) for clock in clocks if clock.isdecimal()), default=0)
    if digits in (3, 4, 6):  # 905 is 09:05. With five digits they are more likely seconds
        width = max(digits, 4)
        clocks = [":".join(re.findall("..", clock.zfill(width))) if clock.isdecimal() else clock for clock in clocks]
    pairs = zip(dates.to_pylist(), clocks, strict=True)
    texts = [clock if _has_date(clock) else f"{MIDNIGHT.sub('', date)} {clock}".strip() for date, clock in pairs]
    return pa.array(texts, pa.string())


def _in_two_units(large: pa.StringArray, small: pa.StringArray, unit: str) -> pa.StringArray:
    """The smaller part alone is left unreadable: 8 oz beside a blank is not the infant's weight."""
    pairs = zip(large.to_pylist(), small.to_pylist(), strict=True)
    return pa.array([f"{many} {unit} {few} {PARTS[unit][0]}" if few else many for many, few in pairs], pa.string())

"""The ways a date and time are spelled.

A cell's *shape* is its text with every digit turned to 0. A column has few shapes, and all cells of one shape keep
each field in the same place, so a pattern is matched once a shape and not once a row.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

_MONTH_NAMES = (  # English, then German, French, Spanish and Dutch
    "january januar janvier enero januari",
    "february februar février febrero februari",
    "march märz mrz mars marzo maart mrt",
    "april avril abril",
    "may mai mayo mei",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto augustus",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_NAME = r"(?P<name>[^\W\d_]{3,})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>0000|00)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<first>00?)(?:[-/]|\. ?)(?P<second>00?)(?:[-/]|\. ?)(?P<year>0000)",
    r"(?P<first>00?)[/.](?P<second>00?)[/.](?P<year>00)",  # with hyphens, the year might be first
    rf"{_DAY}[-/ ]?{_NAME},?[-/ ]?{_YEAR}",
    rf"{_NAME}[-/ ]+{_DAY},?[-/ ]+{_YEAR}",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
)
_FRACTION = r"(?:[.,:](?P<fraction>0{1,3})0*)?"
_OFFSET = r"(?P<sign>[+-])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?"
# Go and Java follow the offset with the zone's name (`+0000 UTC`, `-0700 PDT`), which adds nothing to it.
_ZONE = rf"\s*(?P<utc>z|utc|gmt)?\s*(?:{_OFFSET}(?:\s+(?![ap]m)[a-z]{{2,5}}|\s*\[[\w/+-]+\])?)?"
_TIME = rf"(?P<hour>00?)[:.](?P<minute>00)(?:[:.](?P<sec>00){_FRACTION})?\s*(?:(?P<half>[ap])\.?\s?m\.?)?{_ZONE}"
_COMPACT = (
    rf"(?P<year>0000)(?P<month>00)(?P<day>00)(?:[t ]?(?P<hour>00)(?P<minute>00)(?:(?P<sec>00){_FRACTION})?{_ZONE})?"
)
_MAX_LENGTH = 80


@dataclass(frozen=True)
class Spelling:
    """Where the digits of each field lie, in bytes, and what the letters say."""

    spans: dict[str, range]
    month: int | None  # if it is named
    half: str | None  # "a" or "p" on a 12-hour clock
    zone_sign: int | None  # of the offset from UTC; None for a local time


@lru_cache(maxsize=1)
def _patterns() -> list[re.Pattern[str]]:
    spelled = [rf"{_WEEKDAY}{date}(?:(?:,?\s+(?:at\s+)?|[t:_]){_TIME})?" for date in _DATES]
    return [re.compile(pattern, re.IGNORECASE) for pattern in (*spelled, _COMPACT)]


@lru_cache(maxsize=4096)
def spelling_of(shape: str) -> Spelling | None:
    """How to read cells of a shape; None if it is not a date's."""
    if len(shape) > _MAX_LENGTH:
        return None
    match = next(filter(None, (pattern.fullmatch(shape) for pattern in _patterns())), None)
    if not match:
        return None
    parts = {name: text.lower() for name, text in match.groupdict().items() if text}
    month = _month(parts["name"]) if "name" in parts else None
    if month == 0:
        return None
    spans = {
        name: range(start := len(shape[: match.start(name)].encode()), start + len(text))
        for name, text in parts.items()
        if text.isdigit()
    }
    sign = -1 if parts.get("sign") == "-" else 1 if "sign" in parts or "utc" in parts else None
    return Spelling(spans, month, parts.get("half"), sign)


def is_calendar_time(text: str) -> bool:
    """Whether it is spelled as a date, and not as a bare number."""
    return not text.replace(".", "", 1).isdigit() and spelling_of(re.sub("[0-9]", "0", text)) is not None


def _month(name: str) -> int:
    """The one month whose name starts so, or 0."""
    months = [at for at, names in enumerate(_MONTH_NAMES, 1) if any(full.startswith(name) for full in names.split())]
    return months[0] if len(months) == 1 else 0

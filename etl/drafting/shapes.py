"""What a column's cells look like."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from statistics import median

import pyarrow as pa

from ..clinical.parts import DAY_ZERO, MIDNIGHT
from ..clinical.sheet import NO_VALUE
from ..settings import DateOrder, name_key
from ..tables.times.parse import parse_clock_times
from ..tables.times.spellings import is_calendar_time
from ..tables.unreadable import Unreadable
from . import lexicon
from .fields import match_field
from .labels import Label
from .phrases import Match, Words, surest, words_of, written_words

MOST = 0.6  # the share of a column's cells that decides what it holds
BLANKS = frozenset((*NO_VALUE, "", "-"))
_NO_VALUE = frozenset(map(name_key, lexicon.NO_VALUE.split("|")))
_NUMBER = re.compile(r"[<>=≤≥ ]*([-+]?(?:\d++(?:[.,]\d*+)?|\.\d++))(?![\d:/.-])")
_SMALL = re.compile(r"\d\d?([.,]\d+)?")
_THOUSANDS = re.compile(r"[1-9][.,]\d{3}")
_HAS_TIME = re.compile(r"\d:\d\d|\d{12}|[ T]\d\d?\.\d\d$")
_MILITARY_TIME = re.compile(r"([01]?\d|2[0-3])[0-5]\d")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)?", re.IGNORECASE)


def says_no_value(text: str) -> bool:
    return len(text) < 20 and name_key(text) in _NO_VALUE


class Column:
    """A header and its cells. `owners` says whose row each cell is in."""

    def __init__(self, name: str, cells: Sequence[str], owners: Sequence[str] = (), label: Label | None = None) -> None:
        self.name, self.cells, self.owners, self.label = name, cells, owners, label or Label()

    @property
    def words(self) -> Words:
        return words_of(self.name) | words_of(self.label.text)

    def match(self, kind: str) -> Match | None:
        """The field of this table that its label or its header names."""
        found = [match for text in (self.label.text, self.name) if text and (match := match_field(text, kind))]
        if not (best := surest(found)):
            return None
        return next((replace(best, unit=own.unit) for own in found if own.unit and own.meaning == best.meaning), best)

    @cached_property
    def counts(self) -> dict[str, int]:
        """How often each text occurs, leaving out those that say that there is no value."""
        counted = Counter(self.cells).most_common()
        return {text: count for text, count in counted if text.lower() not in BLANKS and not says_no_value(text)}

    @cached_property
    def people(self) -> Counter[str]:
        """How many different patients have each text."""
        return Counter(text for text, _ in set(zip(self.cells, self.owners, strict=False)))

    @cached_property
    def numbers(self) -> list[float]:
        """The number that each cell starts with, if it does."""
        found = ((_NUMBER.match(text), count) for text, count in self.counts.items())
        return [float(match[1].replace(",", ".")) for match, count in found if match for _ in range(count)]

    @cached_property
    def typical(self) -> float | None:
        """The median, if most cells are numbers."""
        return median(self.numbers) if len(self.numbers) > MOST * sum(self.counts.values()) else None

    def mostly(self, holds: Callable[[str], object]) -> bool:
        return sum(count for text, count in self.counts.items() if holds(text)) > MOST * sum(self.counts.values())

    @cached_property
    def has_dates(self) -> bool:
        return not self.has_only_times and self.mostly(
            lambda text: is_calendar_time(text) or re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\d{4,6})?", text)
        )

    @cached_property
    def has_only_dates(self) -> bool:
        return self.has_dates and not self.mostly(lambda text: _HAS_TIME.search(MIDNIGHT.sub("", text)))

    @cached_property
    def has_only_times(self) -> bool:
        """Bare digits, such as 0905, count under a header with the word Time."""
        is_military = "time" in written_words(self.name) and self.mostly(_MILITARY_TIME.fullmatch)
        return is_military or self.mostly(lambda text: _TIME_OF_DAY.fullmatch(DAY_ZERO.sub("", text)))

    @property
    def has_units(self) -> bool:
        return self.mostly(re.compile(r"[<>\d., ]+[a-zA-Z°+/].*").fullmatch)

    @property
    def may_be_thousands(self) -> bool:
        """Whether every number under 100 is written like 3,450 or 3.450."""
        return not any(_SMALL.fullmatch(text) and not _THOUSANDS.fullmatch(text) for text in self.counts)

    def of_rows(self, rows: Sequence[int]) -> "Column":
        return Column(self.name, [self.cells[at] for at in rows], [self.owners[at] for at in rows], self.label)


def date_orders(columns: Sequence[Column]) -> set[DateOrder]:
    """The orders of day and month that the dates allow: one if they prove it, and none if it makes no difference."""
    texts = [text for column in columns if column.has_dates for text in column.counts]
    try:
        order = parse_clock_times(pa.array(texts, pa.string()), None, dates_allowed=True).date_order
    except Unreadable:
        return {"mdy", "dmy"}
    return {order} if order else set()

"""Which of the columns that found no place could be a site's own. All are offered as comments."""

import math
import re

from ..report import count
from . import lexicon
from .lines import Line
from .shapes import Column

_IDENTIFYING = frozenset(lexicon.IDENTIFYING.split())
_HARMLESS = frozenset(lexicon.HARMLESS.split())
_MAX_NUMBER = 500  # larger ones may be years, rooms or codes
_MAX_WORDS = 12
_YES_NO = frozenset(("yes", "no", "y", "n", "true", "false", "0", "1", "checked", "unchecked"))


def extra_name(column: Column) -> str:
    """The header as a name for SQL. It differs only in case and punctuation, so the column needs no mapping."""
    return re.sub(r"[\W_]+", "_", column.name.lower()).strip("_")


def extra_lines(column: Column) -> list[str] | None:
    """The body of the column's [extra] section. No bound is a cell's value, and only harmless words are shown."""
    words = column.words | set(re.findall("name", column.name.lower()))
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", extra_name(column)):
        return None
    if not column.counts or words & _IDENTIFYING or column.has_only_times:
        return None
    if column.has_dates:
        lines = None if "birth" in words or column.has_only_dates else [Line("type", "time")]
    elif {text.lower() for text in column.counts} <= _YES_NO:
        lines = [Line("type", "boolean")]
    elif column.typical is not None:
        if (largest := max(map(abs, column.numbers))) > _MAX_NUMBER:
            return None
        bound = 10 ** math.ceil(math.log10(2 * largest + 2))
        low = -bound if min(column.numbers) < 0 else 0
        lines = [Line("type", "number"), Line("min", low), Line("max", bound)]
    elif len(column.counts) <= min(_MAX_WORDS, sum(column.counts.values()) / 2):
        shown = sorted(text.lower() for text in column.counts if set(text.lower().split()) <= _HARMLESS)
        hidden = len(column.counts) - len(shown)
        rest = f"  # add the column's {count(hidden, 'other word')}" * bool(hidden)
        return [
            str(Line("type", "word")),
            f"{Line('values', list(dict.fromkeys(shown)))}{rest}",
            str(Line("description", column.name)),
        ]
    else:
        lines = None
    return None if lines is None else [*map(str, lines), str(Line("description", column.name))]

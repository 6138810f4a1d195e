"""A site's own columns. They are closed like ctgdb's, so that none can carry an identifier or a date."""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ctgdb.early.births import FOLLOW_UP_S
from ctgdb.early.fields import DAY_S, Field
from ctgdb.early.observations import PREGNANCY_S
from ctgdb.early.tables import DECLARATIONS

from ..settings import Extra, name_key

LARGEST_NUMBER = 15_000  # any date since 2001 is more, as a day count of SAS, Stata, R or a spreadsheet
MOST_WORDS = 100
MOST_EXTRAS = 500
_NAME = re.compile(r"[a-z][a-z0-9_]{0,47}")
_WORD = re.compile(r"[^\x00-\x1f]{1,60}")
_IDENTIFIER_OR_DATE = re.compile(r"(\d[ -]?){5}|\d+([-/.])\w+\2\d+")
_TAKEN = {
    "infant_id",
    "infant_guid",
    "mother_guid",
    "mrn",
    "birth_time",
    "birth_date",
    "plurality",
    "stillborn",
    "site",
}
_TAKEN |= {"xmin", "xmax", "cmin", "cmax", "ctid", "tableoid"}  # every table of PostgreSQL has these
_TAKEN |= {name for t in DECLARATIONS.values() if t.grain != "many" for f in t.fields for name in (f.name, f.source)}


def extra_fields(extras: Mapping[str, Extra]) -> tuple[Field, ...]:
    """The columns in order of name. Raises ValueError, naming the key, for a declaration that is not closed."""
    if len(extras) > MOST_EXTRAS:
        raise ValueError(f"there are more than {MOST_EXTRAS} extras")
    keys = set(map(name_key, _TAKEN))
    for name in extras:
        if not _NAME.fullmatch(name):
            raise ValueError(f"extra.{name} must be named by up to 48 small letters, digits and underscores")
        if name_key(name) in keys:
            raise ValueError(f"extra.{name} is named like another column")
        keys.add(name_key(name))
    return tuple(_field(name, extras[name]) for name in sorted(extras))


def widened(earlier: Extra, later: Extra) -> Extra:
    """One declaration that allows the values of two of the same type."""
    both = (earlier, later)
    bounds = [_range(extra) for extra in both]
    low, high = (min(low for low, _ in bounds), max(high for _, high in bounds))
    words = tuple(dict.fromkeys(earlier.values + later.values))
    ranged = replace(later, min=low, max=high) if later.type in ("number", "time") else later
    return replace(ranged, values=words, description=later.description or earlier.description)


def dump_extras(extras: Mapping[str, Extra]) -> str:
    return json.dumps({name: vars(extras[name]) for name in sorted(extras)})


def load_extras(text: str | bytes) -> dict[str, Extra]:
    return {name: Extra(**plain | {"values": tuple(plain["values"])}) for name, plain in json.loads(text).items()}


def _range(extra: Extra) -> tuple[float, float]:
    """In days, for a time."""
    return (
        -PREGNANCY_S / DAY_S if extra.min is None else extra.min,
        FOLLOW_UP_S / DAY_S if extra.max is None else extra.max,
    )


def _field(name: str, extra: Extra) -> Field:
    meaning = extra.description.rstrip(".") or "A site's own column"
    if extra.type == "boolean":
        return Field(name, "flag", meaning, is_extra=True)
    if extra.type == "word":
        _check_words(name, extra.values)
        return Field(name, "word", meaning, words=extra.values, is_extra=True)
    low, high = _range(extra)
    if not low < high:
        raise ValueError(f"extra.{name}.min must be less than its max")
    if max(-low, high) > LARGEST_NUMBER:
        raise ValueError(
            f"extra.{name} has a range wide enough to carry an identifier or a date: "
            f"keep min and max within {LARGEST_NUMBER:,} of 0"
        )
    if extra.type == "time":
        return Field(name, "time", meaning, low * DAY_S, high * DAY_S, is_extra=True)
    return Field(name, "number", meaning, low, high, extra.unit, is_extra=True)


def _check_words(name: str, words: Iterable[str]) -> None:
    keys = [name_key(word) for word in words]
    if not 0 < len(keys) <= MOST_WORDS or len(set(keys)) < len(keys) or not all(keys):
        raise ValueError(
            f"extra.{name}.values must list 1 to {MOST_WORDS} words that differ in their letters or digits"
        )
    if any(_IDENTIFIER_OR_DATE.search(word) or not _WORD.fullmatch(word) for word in words):
        raise ValueError(f"extra.{name}.values must be short words, and none may look like an identifier or a date")

"""How a clinical column is declared. The one declaration drives its reading, checking, time shift and comment."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

HOUR_S = 3600
DAY_S = 24 * HOUR_S

# An ICD-10 or ICD-9 code with its dot. No run of more than four digits and no word fits, so no MRN, date or name does.
ICD_PATTERN = r"^([A-Z][0-9][0-9A](\.[0-9AX]{1,3}[0-9ADS]?)?|[0-9]{3}(\.[0-9]{1,2})?)$"

NAME_PATTERN = r"^[^\x00-\x1f]{1,48}$"  # of a site, a table or a column; none is taken from a cell

Kind = Literal["flag", "word", "icd", "name", "integer", "years", "number", "weeks", "time", "day"]
Grain = Literal["mother", "birth", "many"]


@dataclass(frozen=True)
class Field:
    """One column of an EARLY table."""

    name: str
    kind: Kind
    meaning: str
    low: float = 0
    high: float = 0
    unit: str = ""
    words: tuple[str, ...] = ()
    synonyms: Mapping[str, str] = field(default_factory=dict)  # other spellings of the words
    header: str = ""  # the column's name in an export, where that differs
    negated_header: str = ""  # a column that gives the same number with the other sign
    required: bool = False  # an export must have the column, and a blank cell is a fault
    bounded: bool = False  # an analyser's result, which may be given as <6.80 or >30
    is_extra: bool = False  # a site's own
    neonatal: bool = False  # a time that follows birth, which settles the repeated autumn hour
    null: str = "unknown"  # what NULL means; blank if the column is never NULL

    @property
    def source(self) -> str:
        """The column's name in an export."""
        return self.header or self.name

    @property
    def is_time(self) -> bool:
        return self.kind in ("time", "day")

    @property
    def bound(self) -> "Field":
        """The column that marks where a `bounded` field holds a bound."""
        meaning = f"Where the true {self.name} lies, if only the analyser's limit is stored"
        return Field(f"{self.name}_bound", "word", meaning, words=("below", "above"), null="it is not a limit")

    @property
    def allowed(self) -> str:
        """The stored values, in words."""
        if self.kind == "flag":
            return "yes or no"
        if self.kind == "word":
            return "one of " + ", ".join(self.words)
        if self.kind == "icd":
            return "an ICD-10 or ICD-9 code with its dot"
        if self.kind == "name":
            return "a short name"
        if self.is_time:
            return f"from {_from_birth(self.low)} to {_from_birth(self.high)}"
        return f"{self.low:g} to {self.high:g} {self.unit}".rstrip()

    @property
    def comment(self) -> str:
        unit = {"time": ", in seconds from birth", "day": ", in seconds from birth, rounded to whole days"}
        values = "" if self.kind in ("flag", "name") else f" ({self.allowed})"
        return f"{self.meaning}{unit.get(self.kind, '')}{values}." + (f" NULL: {self.null}." if self.null else "")


@dataclass(frozen=True)
class EarlyTable:
    """An EARLY table: its key, which its grain implies, and then its fields."""

    name: str
    grain: Grain  # one row a mother, one row a birth, or any number of rows a birth
    meaning: str
    fields: tuple[Field, ...]
    needs_value: bool = False  # a row with no measurement would pass for a normal one

    @property
    def columns(self) -> tuple[Field, ...]:
        """The fields, and then the columns that ctgdb fills by itself."""
        site = Field("site", "name", "The hospital, as export.toml names it", null="it has no name")
        bounds = (field.bound for field in self.fields if field.bounded)
        return (*self.fields, *bounds, *[site] * (self.name == "infant"))

    @property
    def keys(self) -> tuple[str, ...]:
        if self.name == "infant":
            return ("infant_guid", "mother_guid")
        return ("mother_guid",) if self.grain == "mother" else ("infant_guid",)


def _from_birth(seconds: float) -> str:
    if not seconds:
        return "birth"
    span = f"{abs(seconds) / DAY_S:g} days" if abs(seconds) > DAY_S else f"{abs(seconds) / HOUR_S:g} h"
    return f"{span} {'before' if seconds < 0 else 'after'} birth"


def flag(name: str, meaning: str) -> Field:
    return Field(name, "flag", meaning)


def word(name: str, meaning: str, words: str, *, required: bool = False, **synonyms: str) -> Field:
    """A column held to `words`, which are separated by spaces."""
    return Field(name, "word", meaning, words=tuple(words.split()), synonyms=synonyms, required=required)


def integer(name: str, meaning: str, low: int, high: int, unit: str = "") -> Field:
    return Field(name, "integer", meaning, low, high, unit)


def number(name: str, meaning: str, low: float, high: float, unit: str = "") -> Field:
    return Field(name, "number", meaning, low, high, unit)


def lab(name: str, meaning: str, low: float, high: float, unit: str = "") -> Field:
    return Field(name, "number", meaning, low, high, unit, bounded=True)


def time(name: str, meaning: str, low_s: int, high_s: int, *, required: bool = False, neonatal: bool = False) -> Field:
    """A clock time in the export, stored as seconds from birth: `time` as `time_s`, `death_time` as `death_s`."""
    header = "time" if name == "time_s" else name.removesuffix("_s") + "_time"
    return Field(name, "time", meaning, low_s, high_s, header=header, required=required, neonatal=neonatal)


def day(meaning: str, low_s: int, high_s: int) -> Field:
    """A date, stored as calendar days from birth: the seconds from a midnight would give away the time of birth."""
    return Field("time_s", "day", meaning, low_s, high_s, header="time", required=True)

"""Which field a column's name, or a long table's component, stands for, and in what unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from ctgdb.early.fields import Field

from ..settings import Settings, name_key
from ..tables.unreadable import Unreadable
from .units import converter, known_unit, split_header, units_of

UTC = "UTC"  # the one unit that a time may have
BLOOD_PRESSURE = "blood_pressure"  # 120/80 in one cell

_SAYS_UTC = re.compile(r"(?<![a-z])(utc|gmt)(?![a-z]|\s*[+-]\s*\d)|(?-i:(?<=[a-z])U(tc|TC)(?![a-z]))", re.IGNORECASE)
# What a laboratory writes in brackets after a test's name, and is no unit.
_QUALIFIERS = {
    "a",
    "art",
    "arterial",
    "b",
    "blood",
    "calc",
    "cord",
    "ecf",
    "plasma",
    "poc",
    "serum",
    "t",
    "v",
    "venous",
}


@dataclass(frozen=True)
class Meaning:
    field: Field
    name: str  # one of the field's `headers`
    role: Literal["value", "date", "unit"] = "value"  # a field's date or its unit may have a column of its own
    unit: str | None = None
    is_unit_set: bool = False  # by export.toml, which no header or cell may contradict
    is_unit_assumed: bool = False  # neither the site's name nor export.toml gives one
    is_inferred: bool = False  # from a name and a unit, so it yields to a column that is named outright
    vessel: str | None = None  # of a gas value whose name gives it, as cord_arterial_ph does


def headers(field: Field) -> list[str]:
    """The names under which an export may give a field."""
    names = [field.source] if field.is_time else [field.source, field.name, field.negated_header]
    return [name for name in dict.fromkeys(names) if name]


class Names:
    def __init__(self, fields: Iterable[Field], settings: Settings) -> None:
        self._settings = settings
        self._own: dict[str, Meaning] = {}
        self._stems: dict[str, Meaning] = {}  # `birth_weight` of birth_weight_g
        self._vessels: dict[str, re.Pattern[str]] = {}
        self.used: set[str] = set()  # the keys of [columns] that `meaning` has met
        for field in fields:
            if field.name == "source":
                self._vessels = {word: re.compile(word.replace("_", "[ _]") + "[ _]", re.I) for word in field.words}
            if field.name == "systolic_mmhg":
                self._own[name_key(BLOOD_PRESSURE)] = Meaning(field, BLOOD_PRESSURE)
            for name in headers(field):
                self._own[name_key(name)] = meaning = Meaning(field, name)
                if field.is_time:
                    date = re.sub("time$|$", "date", name, count=1)
                    self._own.setdefault(name_key(date), replace(meaning, role="date"))
                    self._stems[name_key(name)] = meaning
                elif field.unit:
                    stem = name if field.is_extra else split_header(name)[0]
                    self._stems.setdefault(name_key(stem), meaning)
                    for unit_column in (f"{name}unit", f"{stem}unit", f"{stem}units"):
                        self._own.setdefault(name_key(unit_column), replace(meaning, role="unit"))

    def ours(self, name: str) -> Meaning | None:
        """What one of ctgdb's own names means, or such a name with another unit: `birth_weight_oz`."""
        if own := self._own.get(name_key(name)):
            return own
        for vessel, prefix in self._vessels.items():
            if (match := prefix.match(name)) and (rest := self.ours(name[match.end() :])) and not rest.field.words:
                return replace(rest, vessel=vessel)
        stem, unit = split_header(name)
        meaning = self._stems.get(name_key(stem)) or self._own.get(name_key(stem))
        if not (meaning and unit and fits(unit, meaning.field)):
            return None
        return replace(meaning, unit=UTC if meaning.field.is_time else unit, is_inferred=True)

    def meaning(self, written: str) -> Meaning | None:
        """What a site's name means. Raises Unreadable if its unit is unknown, or is not the one that is set."""
        stem, unit = split_header(written)
        for key in (name_key(written), name_key(stem)):
            if meaning := self.ours(self._settings.columns.get(key, "")):
                is_inferred = key != name_key(written)
                if not is_inferred or (unit and fits(unit, meaning.field)):
                    self.used.add(key)
                    return self._with_unit(replace(meaning, is_inferred=is_inferred), written, key)
            if key == name_key(written) and (own := self._own.get(key)):
                return own
        return self.ours(written)

    def _with_unit(self, meaning: Meaning, written: str, key: str) -> Meaning:
        field, (_, shown), given = meaning.field, split_header(written), self._settings.units.get(key) or meaning.unit
        if field.is_time:
            return replace(meaning, unit=UTC) if given or _SAYS_UTC.search(written) else meaning
        if meaning.role == "unit" or not field.unit:
            return meaning
        in_brackets = written.rstrip(" :").endswith((")", "]", "\uff09")) and name_key(shown or "") not in _QUALIFIERS
        if name_key(written) in self._own or not (shown and (in_brackets or fits(shown, field))):
            shown = None  # ctgdb's own name says nothing of the site's unit, and nor does the S of WEIGHT_S
        if shown and given and known_unit(shown) and converter(shown, field) != converter(given, field):
            raise Unreadable(f"the header of {meaning.name} says {known_unit(shown)}, but export.toml says {given}")
        if (unit := given or shown) and not fits(unit, field):
            raise Unreadable(
                f"the {'setting' if given else 'header'} of {meaning.name} gives a unit that is not known for it. "
                f"Set one of {', '.join(units_of(field))}, as in {unit_setting(meaning.name, units_of(field)[0])}"
            )
        return replace(meaning, unit=unit, is_unit_set=bool(given), is_unit_assumed=not unit and not self.ours(written))


def fits(unit: str, field: Field) -> bool:
    return unit.upper() == UTC if field.is_time else bool(field.unit and converter(unit, field))


def unit_setting(name: str, unit: str) -> str:
    return f'YOUR_COLUMN = {{ column = "{name}", unit = "{unit}" }} under [columns] in export.toml'

"""The units that a site may give a value in, and their conversion to a column's own."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ctgdb.early.fields import Field

# Each kind of quantity has its units, and how many of the first one each makes.
_KINDS: tuple[dict[str, float], ...] = (
    {"g": 1, "kg": 1000, "oz": 28.349523125, "lb": 453.59237},
    {"cm": 1, "in": 2.54, "m": 100, "mm": 0.1, "ft": 30.48},
    {"kPa": 1, "mmHg": 0.133322387415},
    {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800},
    {"years": 1, "months": 1 / 12},
    {"g/L": 1, "g/dL": 10, "mg/dL": 0.01, "mg/L": 0.001},
    {"mmol/L": 1, "umol/L": 0.001, "mEq/L": 1},  # the ions here have one charge
    {"10^9/L": 1, "/uL": 0.001},
    {"U/L": 1, "ukat/L": 60},
    {"%": 1, "L/L": 100},
    {"mL": 1, "L": 1000},
    {"bpm": 1},
    {"C": 1, "F": 5 / 9},
)
_BY_MASS, _BY_AMOUNT = _KINDS[5:7]
_GRAMS_A_MOLE = {"lactate": 90.08, "glucose": 180.16, "creatinine": 113.12, "hemoglobin": 16_114.5}  # Hb: a monomer
_SPELLINGS = {
    "g": "gm gms gr grm gram grams gramm gramme grammes",
    "kg": "kgs kilo kilos kilogram kilograms",
    "oz": "ozs ounce ounces",
    "lb": "lbs pound pounds #",
    "cm": "cms centimeter centimeters centimetre centimetres",
    "in": 'ins inch inches "',
    "m": "meter meters metre metres",
    "ft": "foot feet '",
    "mmHg": "torr mm[hg]",
    "seconds": "s sec secs second",
    "minutes": "min mins minute",
    "hours": "h hr hrs hour",
    "days": "d day",
    "weeks": "w wk wks week completedweeks weeksdays weeks+days wks+days w+d",
    "years": "y yo y/o yr yrs year completedyears",
    "months": "mo month",
    "g/dL": "gm/dl g%",
    "mg/dL": "mg%",
    "mmol/L": "mmol mmoll mmole/l",
    "umol/L": "mcmol/l",
    "10^9/L": "109/l 10e9/l 10*9/l 10^3/ul 103/ul 10e3/ul 10*3/ul k/ul k/mcl k/mm3 10^3/mm3 thou/ul /nl",
    "/uL": "/mm3 cells/ul cells/mm3",
    "U/L": "iu/l units/l [iu]/l",
    "%": "pct percent",
    "mL": "cc",
    "bpm": "/min aminute permin perminute beats/min breaths/min",
    "C": "degc celsius degreescelsius cel",
    "F": "degf fahrenheit degreesfahrenheit [degf]",
}
_UNITS = {unit.lower(): unit for kind in _KINDS for unit in kind}
_UNITS |= {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_FAHRENHEIT_AT_FREEZING = 32
_IN_BRACKETS = re.compile(r"(.*\S)\s*[(\[\uff08]([^()]+)[)\]\uff09]\W*")
_WORD_BREAK = re.compile(r"[\s_,.]+|(?<=[a-z])(?=[A-Z])")

WEEKS_DOT_DAYS = "weeks.days"  # in which 39.2 is 39 weeks and 2 days
# A value may come in two parts, as in 7 lb 8 oz. This has the smaller unit, and how many of it make the larger.
PARTS = {"lb": ("oz", 16), "ft": ("in", 12), "weeks": ("days", 7), "hours": ("minutes", 60)}


@dataclass(frozen=True)
class Conversion:
    factor: float = 1
    offset: float = 0

    def __call__(self, value: float) -> float:
        return value * self.factor + self.offset

    def back(self, value: float) -> float:
        return (value - self.offset) / self.factor


@lru_cache(maxsize=1024)
def known_unit(text: str) -> str | None:
    """ctgdb's spelling of a unit."""
    key = re.sub(r"[\s°.]|^[x\xd7]\s*(?=10)", "", unicodedata.normalize("NFKC", text).lower()).replace("\u03bc", "u")
    return _UNITS.get(key) or _UNITS.get(key.replace("_", "/"))


def converter(unit: str, field: Field) -> Conversion | None:
    """From a unit to the field's own. None if ctgdb does not know the unit, or it measures something else."""
    if unit.casefold() == field.unit.casefold():
        return Conversion()
    theirs, ours = known_unit(unit) or "", known_unit(field.unit) or ""
    sizes = _sizes(field)
    if theirs not in sizes:
        return None
    factor = sizes[theirs] / sizes[ours]
    zero_theirs, zero_ours = (_FAHRENHEIT_AT_FREEZING * (name == "F") for name in (theirs, ours))
    return Conversion(factor, zero_ours - zero_theirs * factor)


def units_of(field: Field) -> list[str]:
    """The units that the field can be given in."""
    return list(_sizes(field)) or [field.unit] * bool(field.unit)


def split_header(header: str) -> tuple[str, str | None]:
    """A column's name and its unit: what stands in brackets at its end, or else last words that are a known unit."""
    if match := _IN_BRACKETS.fullmatch(header):
        return match[1], match[2].strip().removeprefix("in ")
    for gap in _WORD_BREAK.finditer(header):
        if gap.start() and known_unit(header[gap.end() :]):
            return header[: gap.start()], header[gap.end() :]
    return header, None


def _sizes(field: Field) -> dict[str, float]:
    ours = known_unit(field.unit)
    if ours in _BY_MASS | _BY_AMOUNT and (grams := _GRAMS_A_MOLE.get(field.name.partition("_")[0])):
        return _BY_MASS | {unit: size * grams / 1000 for unit, size in _BY_AMOUNT.items()}
    return next((kind for kind in _KINDS if ours in kind), {})

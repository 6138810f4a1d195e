"""Which of ctgdb's columns a header names."""

from dataclasses import replace
from functools import cache, lru_cache

from ctgdb.early.births import BIRTH_TABLES
from ctgdb.early.fields import Field
from ctgdb.early.observations import OBSERVATION_TABLES
from ctgdb.early.tables import DECLARATIONS

from ..clinical.names import BLOOD_PRESSURE, UTC, fits
from ..clinical.units import known_unit, split_header
from ..vault.register.rows import COHORT_FIELDS
from . import lexicon
from .phrases import Match, best_match, surest, words_of

BIRTHS, BLOOD_GAS = "births", "blood_gas"
ID_WORDS = frozenset(("id", "mrn", "encounter"))
VESSELS = {"arterial": "cord_arterial", "venous": "cord_venous"}
_OF_THE_INFANT = {field.source for name in ("infant", "resuscitation", "nmds") for field in DECLARATIONS[name].fields}
_OF_THE_MOTHER = {field.source for name in ("maternal", "pregnancy") for field in DECLARATIONS[name].fields}
_OF_THE_MOTHER = _OF_THE_MOTHER - {"gestational_age_weeks"} | {"admission_time"}
_ALSO_SAID = {  # words that say no more than the table's name does
    BIRTHS: ("infant", "mother", "birth"),
    BLOOD_GAS: ("infant", "cord", "arterial", "venous", "capillary"),
    "escore": ("infant", "sarnat", "exam", "neuro"),
    "cervical_exam": ("cervical", "exam", "sve"),
}


@cache
def fields_of(kind: str) -> dict[str, Field]:
    """A table's fields, by the names that export.toml may map a column to."""
    births = (*COHORT_FIELDS, *(field for table in BIRTH_TABLES for field in table.fields))
    fields = {field.source: field for field in (births if kind == BIRTHS else DECLARATIONS[kind].fields)}
    for field in [field for field in fields.values() if field.negated_header]:
        fields[field.negated_header] = replace(field, low=-field.high, high=-field.low)
    return fields | ({BLOOD_PRESSURE: fields["systolic_mmhg"]} if "systolic_mmhg" in fields else {})


def match_field(header: str, kind: str) -> Match | None:
    """The field that a header names. The mother's date of birth is not the birth time, nor her weight the infant's."""
    words = words_of(header)
    foreign = (_OF_THE_INFANT | {"birth_time"}) if "mother" in words else _OF_THE_MOTHER if "infant" in words else set()
    meanings = {name: phrases for name, phrases in _phrases(kind).items() if name not in foreign}
    is_per_birth = kind == BIRTHS or DECLARATIONS[kind].grain != "many"
    spare = _ALSO_SAID.get(BIRTHS if is_per_birth else kind, ("infant", "mother"))
    stem, unit = split_header(header)
    with_unit = best_match(stem, meanings, spare) if unit else None
    match = best_match(header, meanings, spare)
    if unit and with_unit and fits(unit, fields_of(kind)[with_unit.meaning]):
        is_other = match and match.sure and not with_unit.sure
        match = match if is_other else replace(with_unit, unit=known_unit(unit))
    is_utc = match and words & {"utc", "gmt"} and fields_of(kind)[match.meaning].is_time
    return replace(match, unit=UTC) if match and is_utc else match


def match_signal(header: str) -> str | None:
    """What a tracing's column surely is."""
    match = surest(best_match(text, lexicon.TRACING_COLUMNS) for text in (header, split_header(header)[0]))
    return match.meaning if match and match.sure else None


@lru_cache(maxsize=4096)
def is_known_header(header: str) -> bool:
    if len(header) > 80 or not header:
        return False
    kinds = (BIRTHS, *(table.name for table in OBSERVATION_TABLES))
    found = (best_match(header, lexicon.LONG_COLUMNS), *(match_field(header, kind) for kind in kinds))
    is_field = any(match and (match.sure or match.size > 1) for match in found)
    return is_field or bool(words_of(header) & ID_WORDS or match_signal(header))


@cache
def _phrases(kind: str) -> dict[str, str]:
    return {name: f"{name}|{split_header(name)[0]}|{lexicon.COLUMNS.get(name, '')}" for name in fields_of(kind)}

"""Which of ctgdb's columns a header names."""

import re
from dataclasses import replace
from functools import cache

from ctgdb.schema.early.births import BIRTH_TABLES
from ctgdb.schema.early.fields import Field
from ctgdb.schema.early.tables import DECLARATIONS

from ..vault.register.rows import COHORT_FIELDS
from . import lexicon
from .phrases import Match, best_match, words_of

BIRTHS, BLOOD_GAS = "births", "blood_gas"
ID_WORDS = frozenset(("id", "mrn", "encounter"))
VESSELS = {"arterial": "cord_arterial", "venous": "cord_venous"}
_DAYS = Field("gestational_age_days", "integer", "Days beyond the completed weeks", 0, 6)
_OF_THE_INFANT = {field.source for name in ("infant", "resuscitation", "nmds") for field in DECLARATIONS[name].fields}
_OF_THE_MOTHER = {field.source for name in ("maternal", "pregnancy") for field in DECLARATIONS[name].fields}
_OF_THE_MOTHER = _OF_THE_MOTHER - {"gestational_age_weeks"} | {"admission_time"}
_UNIT_SUFFIX = re.compile(r"_(g|cm|kg|kpa|mmol_l|pct|bpm|mmhg|c|g_dl|mg_dl|10e9_l|u_l|s)$")
_ALSO_SAID = {  # words that say no more than the table's name does
    BIRTHS: ("infant", "mother", "birth"),
    BLOOD_GAS: ("infant", "cord", "arterial", "venous", "capillary"),
    "escore": ("infant", "sarnat", "exam", "neuro"),
    "cervical_exam": ("cervical", "exam", "sve"),
}


@cache
def fields_of(kind: str) -> dict[str, Field]:
    """A table's fields, by the names that export.toml may map a column to."""
    births = (*COHORT_FIELDS, _DAYS, *(field for table in BIRTH_TABLES for field in table.fields))
    fields = {field.source: field for field in (births if kind == BIRTHS else DECLARATIONS[kind].fields)}
    for field in [field for field in fields.values() if field.negated_header]:
        fields[field.negated_header] = replace(field, low=-field.high, high=-field.low)
    return {name: field for name, field in fields.items() if not name.endswith("_beyond_range")}


def match_field(header: str, kind: str) -> Match | None:
    """The field that a header names. The mother's date of birth is not the birth time, nor her weight the infant's."""
    words = words_of(header)
    foreign = (_OF_THE_INFANT | {"birth_time"}) if "mother" in words else _OF_THE_MOTHER if "infant" in words else set()
    meanings = {name: phrases for name, phrases in _phrases(kind).items() if name not in foreign}
    is_per_birth = kind == BIRTHS or DECLARATIONS[kind].grain != "many"
    return best_match(header, meanings, _ALSO_SAID.get(BIRTHS if is_per_birth else kind, ("infant", "mother")))


def is_known_header(header: str) -> bool:
    if len(header) > 80 or not header:
        return False
    others = (best_match(header, names) for names in (lexicon.LONG_COLUMNS, lexicon.TRACING_COLUMNS))
    found = (*others, *(match_field(header, kind) for kind in (BIRTHS, BLOOD_GAS, "escore", "infant_lab", "edoc")))
    return bool(words_of(header) & ID_WORDS) or any(match and (match.sure or match.size > 1) for match in found)


@cache
def _phrases(kind: str) -> dict[str, str]:
    return {name: f"{name}|{_UNIT_SUFFIX.sub('', name)}|{lexicon.COLUMNS.get(name, '')}" for name in fields_of(kind)}

"""The `early` schema: the 19 clinical tables of Kearney et al. 2024, Table 1, built from their declarations."""

from typing import Any

from sqlalchemy import (
    Boolean,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    Index,
    SmallInteger,
    Table,
    Text,
    Uuid,
    text,
)
from sqlalchemy.types import TypeEngine

from ..early.fields import ICD_PATTERN, EarlyTable, Field
from ..early.tables import STORED
from .base import metadata, one_of

_OWNERS = {"mother_guid": "maternal", "infant_guid": "infant"}
_GRAINS = {"mother": ". One row a mother.", "birth": ". One row a birth.", "many": "."}
_TYPES: dict[str, type[TypeEngine[Any]]] = {
    "flag": Boolean,
    "word": Text,
    "icd": Text,
    "name": Text,
    "integer": SmallInteger,
    "years": SmallInteger,
}
# The few rows that put an infant in a graver study group, by table: the index's name and its condition.
_ADVERSE = {
    "blood_gas": ("acidotic", "ph <= 7.0 or base_deficit_mmol_l >= 10"),
    "infant": ("died", "death_s is not null"),
    "nmds": (
        "adverse",
        "hypothermia <> 'none' or seizure or seizure_s is not null or seizure_medication or hypoxic_injury_on_imaging",
    ),
    "resuscitation": ("adverse", "intubation or chest_compressions"),
}


def _key(table: EarlyTable, name: str) -> Column[str]:
    owner = _OWNERS[name]
    primary = table.grain != "many" and name == table.keys[0]
    parents = [] if owner == table.name else [ForeignKey(f"early.{owner}.{name}", ondelete="CASCADE")]
    comment = f"The {name.removesuffix('_guid')}'s random identifier."
    return Column(
        name, Uuid(as_uuid=False), *parents, primary_key=primary, nullable=False, index=not primary, comment=comment
    )


def _column(field: Field) -> Column[Any]:
    return Column(field.name, _TYPES.get(field.kind, Double), nullable=bool(field.null), comment=field.comment)


def _check(field: Field) -> CheckConstraint:
    if field.kind == "word":
        return one_of(field.name, field.words)
    rule = f"~ '{ICD_PATTERN}'" if field.kind == "icd" else f"between {field.low} and {field.high}"
    return CheckConstraint(f"{field.name} {rule}", name=field.name)


def _table(table: EarlyTable) -> Table:
    return Table(
        table.name,
        metadata,
        *(_key(table, name) for name in table.keys),
        *(_column(field) for field in table.columns),
        *(_check(field) for field in table.columns if field.kind not in ("flag", "name")),
        schema="early",
        comment=table.meaning + _GRAINS[table.grain],
    )


TABLES = {name: _table(table) for name, table in STORED.items()}
for _name, (_rows, _condition) in _ADVERSE.items():
    Index(f"{_name}_{_rows}_idx", TABLES[_name].c.infant_guid, postgresql_where=text(_condition))

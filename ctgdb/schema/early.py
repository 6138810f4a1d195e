"""The `early` schema: the 19 clinical tables of Kearney et al. 2024, Table 1, built from their declarations."""

from typing import Any

from sqlalchemy import Boolean, CheckConstraint, Column, Double, ForeignKey, SmallInteger, Table, Text, Uuid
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

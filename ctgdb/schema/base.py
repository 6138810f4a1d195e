"""What the schema modules share."""

from collections.abc import Iterable

from sqlalchemy import CheckConstraint, MetaData

SCHEMAS = ("early", "ctg", "patterns")

metadata = MetaData(
    naming_convention={
        "pk": "%(table_name)s_pkey",
        "fk": "%(table_name)s_%(column_0_N_name)s_fkey",
        "uq": "%(table_name)s_%(column_0_N_name)s_key",
        "ix": "%(table_name)s_%(column_0_N_name)s_idx",
        "ck": "%(table_name)s_%(constraint_name)s_check",
    }
)


def one_of(column: str, words: Iterable[str]) -> CheckConstraint:
    """A constraint that holds a text column to our own words."""
    listed = ", ".join(f"'{word}'" for word in words)
    return CheckConstraint(f"{column} in ({listed})", name=column)

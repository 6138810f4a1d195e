"""What the schema modules share."""

from collections.abc import Iterable

from sqlalchemy import CheckConstraint, Column, Double, ForeignKey, MetaData, Uuid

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


def tracing_key() -> Column[str]:
    """The first key column of a table whose rows belong to a tracing and go with it."""
    parent = ForeignKey("ctg.tracing.trace_guid", ondelete="CASCADE")
    return Column("trace_guid", Uuid(as_uuid=False), parent, primary_key=True, comment="The tracing.")


def seconds(name: str, meaning: str, *, key: bool = False, null: str = "") -> Column[float]:
    """A column of seconds. It is nullable only if `null` is given, which says when it is NULL."""
    comment = f"{meaning}, in seconds from birth (negative before it).{f' NULL {null}.' if null else ''}"
    return Column(name, Double(), primary_key=key, nullable=bool(null), comment=comment)

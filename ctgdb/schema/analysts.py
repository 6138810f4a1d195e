"""What analysts save: cohorts, and features of their own. The tables are in the `ctg` schema."""

from datetime import datetime

from sqlalchemy import (
    CheckConstraint,
    Column,
    DateTime,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Integer,
    Table,
    Text,
    UniqueConstraint,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY

from ..vocabulary import FILE_STAGES
from .base import metadata, one_of, tracing_key


def owner() -> Column[str]:
    """The column that `storage.rights.let_analysts_write` guards."""
    comment = "The database role that saved it. Only that role and the database's owner may change it."
    return Column("owner", Text, nullable=False, server_default=text("CURRENT_USER"), comment=comment)


def _saved_at() -> Column[datetime]:
    return Column(
        "saved_at", DateTime(timezone=True), nullable=False, server_default=text("now()"), comment="When it was saved."
    )


cohort = Table(
    "cohort",
    metadata,
    Column("cohort", Text, primary_key=True, comment="The cohort's name."),
    owner(),
    _saved_at(),
    Column("definition", Text, nullable=False, comment="How its members were chosen. Any GUID in it is masked."),
    Column("saved_members", Integer, nullable=False, comment="Members when it was saved (count)."),
    schema="ctg",
    comment="Named sets of tracings, which later batches do not change. One row a cohort.",
)

cohort_member = Table(
    "cohort_member",
    metadata,
    tracing_key(),
    Column("cohort", Text, ForeignKey("ctg.cohort.cohort", ondelete="CASCADE"), primary_key=True, comment="Its name."),
    Column("place", Integer, nullable=False, comment="The member's place in the order saved, from 1."),
    Column("results_digest", Text, nullable=False, comment="That of ctg.tracing_digest when the cohort was saved."),
    UniqueConstraint("cohort", "place"),
    schema="ctg",
    comment="The tracings of saved cohorts. One row for each cohort and member that has not been withdrawn.",
)

feature_set = Table(
    "feature_set",
    metadata,
    Column("feature_set", Text, primary_key=True, comment="The set's name. Its values are in ctg.features_NAME."),
    owner(),
    _saved_at(),
    Column("stage", Text, nullable=False, comment="The stage of the signals that the function was given."),
    Column("function_name", Text, nullable=False, comment="The function's module and name."),
    Column("function_digest", Text, nullable=False, comment="A digest of its code and of the values that it uses."),
    Column("features", ARRAY(Text), nullable=False, comment="The names of the numbers that it has returned."),
    CheckConstraint("feature_set ~ '^[a-z0-9_-]{1,50}$'", name="name"),
    one_of("stage", FILE_STAGES),
    schema="ctg",
    comment="Analysts' own functions of an epoch. One row a function.",
)

feature_tracing = Table(
    "feature_tracing",
    metadata,
    tracing_key(),
    Column(
        "feature_set",
        Text,
        ForeignKey("ctg.feature_set.feature_set", ondelete="CASCADE"),
        primary_key=True,
        index=True,
        comment="The set's name.",
    ),
    Column("signals_sha256", Text, nullable=False, comment="That of the signal file which the function was given."),
    schema="ctg",
    comment="The tracings that an analyst's function has been run on. One row for each tracing and feature set.",
)

feature_value = Table(
    "feature_value",
    metadata,
    Column("trace_guid", feature_tracing.c.trace_guid.type, primary_key=True, comment="The tracing."),
    Column("feature_set", Text, primary_key=True, comment="The set's name."),
    Column("epoch_start_s", Integer, primary_key=True, comment="Start of the epoch, in seconds from birth."),
    Column("numbers", ARRAY(Double), comment="In the order of ctg.feature_set.features. NULL if the function failed."),
    Column("error", Text, comment="What the function raised. NULL if all is well."),
    ForeignKeyConstraint(
        ["trace_guid", "feature_set"],
        ["ctg.feature_tracing.trace_guid", "ctg.feature_tracing.feature_set"],
        ondelete="CASCADE",
    ),
    schema="ctg",
    comment="Internal: what the views ctg.features_NAME show as columns. One row for each feature set and epoch.",
)

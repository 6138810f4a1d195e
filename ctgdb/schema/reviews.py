"""What people have marked on tracings, and how they rated them. The tables are in the `ctg` schema."""

from typing import Any

from sqlalchemy import CheckConstraint, Column, ForeignKeyConstraint, Table, Text
from sqlalchemy.dialects.postgresql import JSONB

from .analysts import owner
from .base import metadata, one_of, seconds, tracing_key

REVIEW_STATES = ("complete", "partial", "outdated")
_KEY = ("trace_guid", "kind", "source")


def _review_key() -> list[Any]:
    return [
        tracing_key(),
        Column("kind", Text, primary_key=True, comment="What was looked for, such as zigzag or contraction."),
        Column("source", Text, primary_key=True, comment="Whose marks these are, as named when they were loaded."),
    ]


annotation_review = Table(
    "annotation_review",
    metadata,
    *_review_key(),
    Column(
        "state",
        Text,
        nullable=False,
        comment="complete: what is not in ctg.annotation was judged free of this kind. partial: the rest is unknown, "
        "as the review is unfinished, had a row rejected or is of ratings. outdated: its samples or birth time "
        "changed, so its intervals were dropped.",
    ),
    seconds("reviewed_from_s", "Where the review began", null="if it took in the whole tracing"),
    owner(),
    one_of("state", REVIEW_STATES),
    schema="ctg",
    comment="The tracings that were reviewed, with or without a finding. One row for each tracing, kind and source.",
)

annotation = Table(
    "annotation",
    metadata,
    *_review_key(),
    seconds("start_s", "The interval's start", key=True),
    seconds("end_s", "The interval's end", key=True),
    Column("rating", Text, comment="The reviewer's choice from a closed list. NULL for a marked interval."),
    ForeignKeyConstraint(_KEY, [f"ctg.annotation_review.{name}" for name in _KEY], ondelete="CASCADE"),
    CheckConstraint("start_s < end_s and end_s <= 0", name="span"),
    schema="ctg",
    comment="Intervals that a reviewer marked or rated, in ctgdb review or for ctgdb annotate. One row an interval.",
)

annotated_samples = Table(
    "annotated_samples",
    metadata,
    tracing_key(),
    Column("spans", JSONB, nullable=False, comment="For each measure, the starts and lengths of its segments."),
    Column("digest", Text, nullable=False, comment="A digest of the samples in those segments."),
    schema="ctg",
    comment="Internal: what was annotated, while a tracing waits for its new samples. One row a waiting tracing.",
)

"""What ingest noticed about a tracing, and how it joined a labor's files. The tables are in the `ctg` schema."""

from sqlalchemy import Column, Double, Table, Text
from sqlalchemy.dialects.postgresql import JSONB

from ..vocabulary import WARNINGS
from .base import metadata, tracing_key

tracing_warning = Table(
    "tracing_warning",
    metadata,
    tracing_key(),
    Column("warning", Text, primary_key=True, comment=f"One of {', '.join(WARNINGS)}."),
    Column(
        "seconds",
        Double,
        comment="How long it lasts or, for wrong_time_zone, how long after the birth the FHR ends. NULL for no_fhr "
        "and no_up.",
    ),
    schema="ctg",
    comment="Reasons to doubt a tracing. One row for each tracing and warning.",
)

joined_samples = Table(
    "joined_samples",
    metadata,
    tracing_key(),
    Column("parts", Text, nullable=False, comment="A digest of the joined tracings' raw files."),
    Column("undo", JSONB, nullable=False, comment="Where samples were added, and its own counts of received samples."),
    schema="ctg",
    comment="Internal: what a tracing took from its infant's joined tracings. One row for each that took any.",
)

"""What saved models say along tracings. The tables are in the `patterns` schema."""

from sqlalchemy import Boolean, CheckConstraint, Column, Double, ForeignKey, ForeignKeyConstraint, Table, Text

from .analysts import owner
from .base import metadata, seconds, tracing_key

model = Table(
    "model",
    metadata,
    Column("model", Text, primary_key=True, comment="The name that it was applied under."),
    owner(),
    Column("study", Text, nullable=False, comment="The study that fitted it."),
    Column("trial", Text, nullable=False, comment="That study's headline trial."),
    Column("meaning", Text, nullable=False, comment="The class that a high score speaks for."),
    Column("threshold", Double, nullable=False, comment="A score over this is a positive, or an alarm (0 to 1)."),
    Column("sha256", Text, nullable=False, comment="The digest of its file, model.skops."),
    schema="patterns",
    comment="The models that ctgdb study apply has run. One row a model.",
)

score = Table(
    "score",
    metadata,
    tracing_key(),
    Column(
        "model",
        Text,
        ForeignKey("patterns.model.model", ondelete="CASCADE"),
        primary_key=True,
        index=True,
        comment="The model's name.",
    ),
    seconds("start_s", "The start of the window that was scored", key=True),
    seconds("end_s", "The end of that window"),
    Column("score", Double, nullable=False, comment="From 0 to 1. Only the study risk gives a probability."),
    Column(
        "trained_on",
        Boolean,
        nullable=False,
        comment="The model was trained on this birth or on another of its mother, so the score flatters it.",
    ),
    Column(
        "stage",
        Text,
        nullable=False,
        server_default="repaired",
        comment="Always repaired. A score is deleted when the tracing's signals of that stage are made anew.",
    ),
    ForeignKeyConstraint(
        ["trace_guid", "stage"], ["ctg.signal_file.trace_guid", "ctg.signal_file.stage"], ondelete="CASCADE"
    ),
    CheckConstraint("start_s < end_s and end_s <= 0", name="span"),
    CheckConstraint("score between 0 and 1", name="score"),
    schema="patterns",
    comment="Saved models' scores along tracings. One row for each model and window. Windows may overlap.",
)

"""Store saved models' scores along tracings."""

import sqlalchemy as sa
from alembic import op

from ctgdb.storage.connection import driver
from ctgdb.storage.rights import let_analysts_write

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "model",
        sa.Column("model", sa.Text(), nullable=False, comment="The name that it was applied under."),
        sa.Column(
            "owner",
            sa.Text(),
            server_default=sa.text("CURRENT_USER"),
            nullable=False,
            comment="The database role that saved it. Only that role and the database's owner may change it.",
        ),
        sa.Column("study", sa.Text(), nullable=False, comment="The study that fitted it."),
        sa.Column("trial", sa.Text(), nullable=False, comment="That study's headline trial."),
        sa.Column("meaning", sa.Text(), nullable=False, comment="The class that a high score speaks for."),
        sa.Column(
            "threshold", sa.Double(), nullable=False, comment="A score over this is a positive, or an alarm (0 to 1)."
        ),
        sa.Column("sha256", sa.Text(), nullable=False, comment="The digest of its file, model.skops."),
        sa.PrimaryKeyConstraint("model", name=op.f("model_pkey")),
        schema="patterns",
        comment="The models that ctgdb study apply has run. One row a model.",
    )
    op.create_table(
        "score",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column("model", sa.Text(), nullable=False, comment="The model's name."),
        sa.Column(
            "start_s",
            sa.Double(),
            nullable=False,
            comment="The start of the window that was scored, in seconds from birth (negative before it).",
        ),
        sa.Column(
            "end_s",
            sa.Double(),
            nullable=False,
            comment="The end of that window, in seconds from birth (negative before it).",
        ),
        sa.Column(
            "score", sa.Double(), nullable=False, comment="From 0 to 1. Only the study risk gives a probability."
        ),
        sa.Column(
            "trained_on",
            sa.Boolean(),
            nullable=False,
            comment="The model was trained on this birth or on another of its mother, so the score flatters it.",
        ),
        sa.Column(
            "stage",
            sa.Text(),
            server_default="repaired",
            nullable=False,
            comment="Always repaired. A score is deleted when the tracing's signals of that stage are made anew.",
        ),
        sa.CheckConstraint("score between 0 and 1", name=op.f("score_score_check")),
        sa.CheckConstraint("start_s < end_s and end_s <= 0", name=op.f("score_span_check")),
        sa.ForeignKeyConstraint(["model"], ["patterns.model.model"], name=op.f("score_model_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["trace_guid", "stage"],
            ["ctg.signal_file.trace_guid", "ctg.signal_file.stage"],
            name=op.f("score_trace_guid_stage_fkey"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f("score_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", "model", "start_s", name=op.f("score_pkey")),
        schema="patterns",
        comment="Saved models' scores along tracings. One row for each model and window. Windows may overlap.",
    )
    op.create_index(op.f("score_model_idx"), "score", ["model"], unique=False, schema="patterns")
    connection = driver(op.get_bind())
    let_analysts_write(connection, "patterns.model")
    let_analysts_write(connection, "patterns.score", parent="patterns.model", key=["model"])


def downgrade() -> None:
    op.drop_index(op.f("score_model_idx"), table_name="score", schema="patterns")
    op.drop_table("score", schema="patterns")
    op.drop_table("model", schema="patterns")

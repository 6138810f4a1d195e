"""Key public files' digests, tell copies of a vault apart, keep annotations, join a labor's files, store warnings."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

from ctgdb.storage.private_key import PrivateKey

revision = "0003"
down_revision = "0002"

LINKED = ("matched", "joined", "duplicate", "special")
STATUSES = (*LINKED, "unreadable", "empty", "invalid_mrn", "before_study", "after_study", "unknown_mrn")
STATUSES += ("pregnancy_not_in_cohort", "stillborn", "multiples", "no_data_in_window")
COMMENTS = {
    ("tracing", "status"): f"What became of it: {', '.join(STATUSES)}.",
    ("tracing", "source_format"): "The source's format, such as ge, lake, wfdb or plain.",
    ("tracing", "revision"): "Changes whenever its source's samples or their times from birth do.",
    ("public_source", "location"): "A keyed digest of where the file last was.",
    ("public_source", "stamp"): "A keyed digest of the file's size, age and permissions.",
    ("public_source", "content"): "A keyed digest of the file's bytes.",
}
NEW_COLUMNS = {
    ("public_source", "key_id"): "Tells which user's key the digests were made with.",
    ("public_source", "fingerprint"): "A digest of its combined samples. NULL if there are none, or not known.",
    ("public_source", "raw_digest"): "A digest of its raw samples. NULL if there are none, or not known.",
    ("origin", "run_token"): "Random, for each run that changes the vault. NULL from a vault of format 1.",
}


def upgrade() -> None:
    op.drop_constraint(op.f("tracing_source_format_check"), "tracing", schema="ctg")
    for (table, column), comment in COMMENTS.items():
        op.alter_column(table, column, comment=comment, schema="ctg")
    for (table, column), comment in NEW_COLUMNS.items():
        op.add_column(table, sa.Column(column, sa.Text(), comment=comment), schema="ctg")
    _key_the_digests()
    op.alter_column("public_source", "key_id", nullable=False, schema="ctg")
    _allow_statuses(STATUSES)
    _allow_measures(("HR1", "HR2", "HR3", "MHR", "UP"))
    op.create_index(
        "tracing_joined_idx", "tracing", ["infant_guid"], schema="ctg", postgresql_where="status = 'joined'"
    )
    op.create_index("tracing_lacking_idx", "tracing", ["status"], schema="ctg", postgresql_where="stage is null")
    _create_table(
        "annotated_samples",
        "Internal: what was annotated, while a tracing waits for its new samples. One row a waiting tracing.",
        sa.Column(
            "spans",
            postgresql.JSONB(),
            nullable=False,
            comment="For each measure, the starts and lengths of its segments.",
        ),
        sa.Column("digest", sa.Text(), nullable=False, comment="A digest of the samples in those segments."),
    )
    _create_table(
        "joined_samples",
        "Internal: what a tracing took from its infant's joined tracings. One row for each that took any.",
        sa.Column("parts", sa.Text(), nullable=False, comment="A digest of the joined tracings' raw files."),
        sa.Column(
            "undo",
            postgresql.JSONB(),
            nullable=False,
            comment="Where samples were added, and its own counts of received samples.",
        ),
    )
    _create_table(
        "tracing_warning",
        "Reasons to doubt a tracing. One row for each tracing and warning.",
        sa.Column(
            "warning",
            sa.Text(),
            nullable=False,
            comment="One of fhr_after_birth, wrong_time_zone, two_fetal_rates, no_fhr, no_up.",
        ),
        sa.Column(
            "seconds",
            sa.Double(),
            comment="How long it lasts or, for wrong_time_zone, how long after the birth the FHR ends. NULL for no_fhr and no_up.",
        ),
        key=["warning"],
    )


def _create_table(name: str, comment: str, *columns: sa.Column[Any], key: Sequence[str] = ()) -> None:
    op.create_table(
        name,
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        *columns,
        sa.ForeignKeyConstraint(
            ["trace_guid"], ["ctg.tracing.trace_guid"], name=op.f(f"{name}_trace_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("trace_guid", *key, name=op.f(f"{name}_pkey")),
        schema="ctg",
        comment=comment,
    )


def _allow_measures(measures: tuple[str, ...]) -> None:
    for table in ("signal_stats", "segment_stats"):
        op.drop_constraint(op.f(f"{table}_measure_check"), table, schema="ctg")
        op.create_check_constraint(op.f(f"{table}_measure_check"), table, f"measure in {measures}", schema="ctg")
        op.alter_column(table, "measure", comment=f"The monitor's socket: {', '.join(measures)}.", schema="ctg")


def _allow_statuses(statuses: Sequence[str]) -> None:
    linked = tuple(status for status in LINKED if status in statuses)
    for name, condition in (
        ("tracing_status_check", f"status in {tuple(statuses)}"),
        ("tracing_unlinked_check", f"status in {linked} or (infant_guid is null and stage is null)"),
    ):
        op.drop_constraint(op.f(name), "tracing", schema="ctg")
        op.create_check_constraint(op.f(name), "tracing", condition, schema="ctg")


def _key_the_digests() -> None:
    """The table is emptied and filled again, so that neither its file nor its statistics keep a plain digest."""
    connection = op.get_bind()
    rows = connection.exec_driver_sql(
        "select trace_guid, location, stamp, content, read_as from ctg.public_source"
    ).all()
    if rows:
        key = PrivateKey()
        op.execute("truncate ctg.public_source")
        keyed = [(guid, *map(key.seal, digests), read_as, key.id) for guid, *digests, read_as in rows]
        connection.exec_driver_sql("insert into ctg.public_source values (%s, %s, %s, %s, %s, %s)", keyed)
        op.execute("analyze ctg.public_source")


def downgrade() -> None:
    for table in ("annotated_samples", "joined_samples", "tracing_warning"):
        op.drop_table(table, schema="ctg")
    for index in ("tracing_joined_idx", "tracing_lacking_idx"):
        op.drop_index(index, "tracing", schema="ctg")
    _allow_measures(("HR1", "HR2", "MHR", "UP"))
    _allow_statuses([status for status in STATUSES if status != "joined"])
    for table, column in NEW_COLUMNS:
        op.drop_column(table, column, schema="ctg")
    formats = "source_format in ('ge', 'lake', 'tall', 'wfdb', 'fhrma', 'plain')"
    op.create_check_constraint(op.f("tracing_source_format_check"), "tracing", formats, schema="ctg")

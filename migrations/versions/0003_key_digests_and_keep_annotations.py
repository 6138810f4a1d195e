"""Key the digests of public files, tell copies of a vault apart, and let annotations wait for new samples."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

from ctgdb.storage.private_key import PrivateKey

revision = "0003"
down_revision = "0002"

COMMENTS = {
    ("tracing", "source_format"): "The source's format, such as ge, lake, wfdb or plain.",
    ("tracing", "revision"): "Changes whenever the samples or their times from birth do.",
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
    op.create_table(
        "annotated_samples",
        sa.Column("trace_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The tracing."),
        sa.Column(
            "spans",
            postgresql.JSONB(),
            nullable=False,
            comment="For each measure, the starts and lengths of its segments.",
        ),
        sa.Column("digest", sa.Text(), nullable=False, comment="A digest of the samples in those segments."),
        sa.ForeignKeyConstraint(
            ["trace_guid"],
            ["ctg.tracing.trace_guid"],
            name=op.f("annotated_samples_trace_guid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("trace_guid", name=op.f("annotated_samples_pkey")),
        schema="ctg",
        comment="Internal: what was annotated, while a tracing waits for its new samples. One row a waiting tracing.",
    )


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
    op.drop_table("annotated_samples", schema="ctg")
    for table, column in NEW_COLUMNS:
        op.drop_column(table, column, schema="ctg")
    formats = "source_format in ('ge', 'lake', 'tall', 'wfdb', 'fhrma', 'plain')"
    op.create_check_constraint(op.f("tracing_source_format_check"), "tracing", formats, schema="ctg")

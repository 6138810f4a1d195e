"""Keep ratings beside marked intervals, and let each analyst write their own annotations."""

import sqlalchemy as sa
from alembic import op

from ctgdb.storage.connection import driver
from ctgdb.storage.rights import let_analysts_write

revision = "0005"
down_revision = "0004"

OWNER = "The database role that saved it. Only that role and the database's owner may change it."
STATE = "complete: what is not in ctg.annotation was judged free of this kind. partial: the rest is unknown, as the review is unfinished, had a row rejected or is of ratings. outdated: its samples or birth time changed, so its intervals were dropped."
ANNOTATION = "Intervals that a reviewer marked or rated, in ctgdb review or for ctgdb annotate. One row an interval."
RATING = "The reviewer's choice from a closed list. NULL for a marked interval."


def upgrade() -> None:
    owner = sa.Column("owner", sa.Text(), server_default=sa.text("CURRENT_USER"), nullable=False, comment=OWNER)
    op.add_column("annotation_review", owner, schema="ctg")
    op.alter_column("annotation_review", "state", comment=STATE, schema="ctg")
    op.add_column("annotation", sa.Column("rating", sa.Text(), comment=RATING), schema="ctg")
    op.create_table_comment("annotation", ANNOTATION, schema="ctg")
    connection = driver(op.get_bind())
    let_analysts_write(connection, "ctg.annotation_review")
    let_analysts_write(
        connection, "ctg.annotation", parent="ctg.annotation_review", key=["trace_guid", "kind", "source"]
    )


def downgrade() -> None:
    op.execute("delete from ctg.annotation where rating is not null")
    for table, column in (("annotation", "rating"), ("annotation_review", "owner")):
        op.execute(f"drop trigger own_rows on ctg.{table}")
        op.drop_column(table, column, schema="ctg")

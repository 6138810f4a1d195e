"""What ctgdb records about the database itself."""

from sqlalchemy import Column, Index, Table, Text, Uuid, text

from .base import metadata

installation = Table(
    "installation",
    metadata,
    Column("database_guid", Uuid, primary_key=True, comment="Random. The home of its signal files records the same."),
    Column("views_sha256", Text, nullable=False, comment="Checksum of the view definitions last applied."),
    Column("ctgdb_version", Text, nullable=False, comment="The release of ctgdb that applied them."),
    Index("installation_one_row_idx", text("(database_guid IS NULL)"), unique=True),
    schema="ctg",
    comment="One row: the identity of this database and the state of its views.",
)

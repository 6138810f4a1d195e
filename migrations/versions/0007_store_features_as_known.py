"""Store the measures that clinical papers report, and the features as known at the time."""

from collections.abc import Iterator

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

AS_KNOWN = "epoch_features_as_known"
NO_MINUTE = "NULL if every minute is under half valid or holds part of a deceleration."
NEW_COLUMNS = {
    "stv_ms": f"Short-term variation of the pulse interval (Dawes and Redman). {NO_MINUTE} Unit: ms.",
    "ltv_ms": f"Long-term variation of the pulse interval (Dawes and Redman). {NO_MINUTE} Unit: ms.",
    "decelerative_capacity_ms": "Decelerative capacity: PRSA of the pulse interval, with T = s = 2.5 s."
    " NULL if the FHR never slows. Unit: ms.",
    "total_deceleration_area_beats": "Half of depth times duration, summed over the decelerations that start in the"
    " 120 minutes before the epoch's end (Cahill). Never NULL. Unit: beats.",
}


def _needing_up() -> Iterator[tuple[str, str, str]]:
    """The name, meaning and unit of each column that depends on UP."""
    yield "con_dwell_s", "Time in contractions, each clipped to the epoch.", "s"
    yield "rin_dwell_s", "Time at rest: usable UP outside contractions.", "s"
    since = "from the start of monitoring to the start of the epoch."
    yield "con_cumulative_dwell_s", f"Time in contractions seen in usable UP {since}", "s"
    for name, events in (
        ("contractions", "Contractions"),
        ("late_decelerations", "Late decelerations"),
        ("other_decelerations", "Decelerations, neither late nor variable,"),
    ):
        yield f"{name}_per_10min", f"{events} that start in the epoch, per 10 minutes.", "1/10 min"
    for subtype in ("early", "late", "other"):
        events = f"{subtype} decelerations that start in the epoch."
        yield f"{subtype}_deceleration_count", f"Number of {events}", "count"
        yield f"{subtype}_deceleration_area_beats", f"Summed whole area of the {events}", "beats"


def upgrade() -> None:
    for name, comment in NEW_COLUMNS.items():
        op.add_column("epoch_features", sa.Column(name, sa.Double(), comment=comment), schema="ctg")
    for name, meaning, unit in _needing_up():
        comment = f"{meaning} NULL if under 80% of the epoch's UP is usable. Unit: {unit}."
        op.alter_column("epoch_features", name, comment=comment, schema="ctg")

    op.execute(f"create table ctg.{AS_KNOWN} (like ctg.epoch_features including comments)")
    figo = "FIGO 2015: normal, suspicious, pathological. NULL if the signal is too poor."
    op.add_column(AS_KNOWN, sa.Column("figo_class", sa.Text(), comment=figo), schema="ctg")
    op.execute(
        f"""
        alter table ctg.{AS_KNOWN}
            add constraint {AS_KNOWN}_pkey primary key (trace_guid, epoch_start_s),
            add constraint {AS_KNOWN}_trace_guid_fkey foreign key (trace_guid) references ctg.tracing on delete cascade,
            add constraint {AS_KNOWN}_epoch_start_s_check check (epoch_start_s < 0 and mod(epoch_start_s, 1200) = 0),
            add constraint {AS_KNOWN}_figo_class_check check (figo_class in ('normal', 'suspicious', 'pathological'))
        """
    )
    op.create_table_comment(
        AS_KNOWN,
        "The features and classes from no sample after the epoch's end. Empty until --as-known asks for it."
        " One row for each epoch of a matched tracing with at least 80% usable FHR, as judged at its end.",
        schema="ctg",
    )
    op.create_table(
        "processing_option",
        sa.Column("name", sa.Text(), nullable=False, comment="The option: as_known."),
        sa.PrimaryKeyConstraint("name", name=op.f("processing_option_pkey")),
        schema="ctg",
        comment="Internal: optional results that ingest and reprocess keep up to date. One row for each that is on.",
    )


def downgrade() -> None:
    for table in ("processing_option", AS_KNOWN):
        op.drop_table(table, schema="ctg")
    for name in NEW_COLUMNS:
        op.drop_column("epoch_features", name, schema="ctg")

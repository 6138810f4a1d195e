"""Index the features that the report reads of every tracing."""

from alembic import op

revision = "0009"
down_revision = "0008"

INDEX = "epoch_features_trend_idx"


def upgrade() -> None:
    held = [
        *("trace_guid", "baseline_level_bpm", "fhr_stv_bpm", "fhr_prsa_dc_bpm"),
        *("acceleration_area_beats", "deceleration_area_beats", "contractions_per_10min"),
    ]
    op.create_index(INDEX, "epoch_features", ["epoch_start_s"], schema="ctg", postgresql_include=held)


def downgrade() -> None:
    op.drop_index(INDEX, "epoch_features", schema="ctg")

"""Index the few rows that put an infant in a graver study group."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

INDEXES = {
    "blood_gas_acidotic_idx": ("blood_gas", "ph <= 7.0 or base_deficit_mmol_l >= 10"),
    "infant_died_idx": ("infant", "death_s is not null"),
    "nmds_adverse_idx": (
        "nmds",
        "hypothermia <> 'none' or seizure or seizure_s is not null or seizure_medication or hypoxic_injury_on_imaging",
    ),
    "resuscitation_adverse_idx": ("resuscitation", "intubation or chest_compressions"),
}


def upgrade() -> None:
    for name, (table, condition) in INDEXES.items():
        op.create_index(name, table, ["infant_guid"], schema="early", postgresql_where=sa.text(condition))


def downgrade() -> None:
    for name, (table, _) in INDEXES.items():
        op.drop_index(name, table, schema="early")

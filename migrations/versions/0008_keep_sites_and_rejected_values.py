"""Keep sites, their own columns, analysers' limits, and rows that have a bad cell."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

BOUNDED = {
    "blood_gas": ("ph", "base_deficit_mmol_l", "pco2_kpa", "po2_kpa", "lactate_mmol_l"),
    "edoc": ("hemoglobin_g_dl", "wbc_10e9_l", "platelets_10e9_l", "creatinine_mg_dl", "glucose_mg_dl"),
    "infant_lab": (
        "hemoglobin_g_dl",
        "hematocrit_pct",
        "wbc_10e9_l",
        "platelets_10e9_l",
        "alt_u_l",
        "ast_u_l",
        "creatinine_mg_dl",
        "glucose_mg_dl",
        "inr",
        "aptt_s",
        "fibrinogen_mg_dl",
    ),
}
ONCE_REQUIRED = {
    "anesthesia": ("anesthesia_type",),
    "anomaly": ("icd_code",),
    "blood_gas": ("source",),
    "cervical_exam": ("time_s",),
    "edoc": ("time_s",),
    "escore": ("time_s",),
    "infant_lab": ("time_s",),
    "inpatient_medication": ("time_s", "medication"),
    "maternal_diagnosis": ("icd_code",),
    "maternal_diagnosis_timing": ("time_s", "icd_code"),
    "outpatient_medication": ("time_s", "medication"),
    "uds": ("time_s", "substance"),
}
CAUSES = ("unreadable", "out_of_range", "not_listed", "unit", "date_alone", "clock_change", "conflict", "blank")
UNKNOWN = " NULL: unknown."
GAS_TIME = "When drawn{}, in seconds from birth (from 1 h before birth to 365 days after birth). NULL: unknown."


def upgrade() -> None:
    site = sa.Column("site", sa.Text(), comment="The hospital, as export.toml names it. NULL: it has no name.")
    op.add_column("infant", site, schema="early")
    for table, columns in BOUNDED.items():
        for column in columns:
            name = f"{column}_bound"
            comment = f"Where the true {column} lies, if only the analyser's limit is stored (one of below, above)."
            op.add_column(
                table, sa.Column(name, sa.Text(), comment=f"{comment} NULL: it is not a limit."), schema="early"
            )
            op.create_check_constraint(
                op.f(f"{table}_{name}_check"), table, f"{name} in ('below', 'above')", schema="early"
            )
    for table, columns in ONCE_REQUIRED.items():
        for column in columns:
            op.alter_column(table, column, nullable=True, comment=_comment(table, column) + UNKNOWN, schema="early")
    op.alter_column("blood_gas", "time_s", comment=GAS_TIME.format(""), schema="early")
    _create_table(
        "rejected_value",
        "Cells that could not be stored, without their text, one row a cell.",
        sa.Column(
            "table_name",
            sa.Text(),
            nullable=False,
            comment="The table that lacks the value; births for plurality and stillborn.",
        ),
        sa.Column("column_name", sa.Text(), nullable=False, comment="The column that lacks the value."),
        sa.Column("cause", sa.Text(), nullable=False, comment=f"Why (one of {', '.join(CAUSES)})."),
        sa.CheckConstraint(f"cause in {CAUSES}", name=op.f("rejected_value_cause_check")),
    )
    op.create_index(op.f("rejected_value_infant_guid_idx"), "rejected_value", ["infant_guid"], schema="early")
    _create_table(
        "infant_extra",
        "The sites' own columns, as [extra] in export.toml declares them, for the births that have any. One row a birth.",
        sa.PrimaryKeyConstraint("infant_guid", name=op.f("infant_extra_pkey")),
    )


def _comment(table: str, column: str) -> str:
    columns = sa.inspect(op.get_bind()).get_columns(table, schema="early")
    return next(found.get("comment") or "" for found in columns if found["name"] == column)


def _create_table(name: str, comment: str, *parts: Any) -> None:
    op.create_table(
        name,
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        *parts,
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f(f"{name}_infant_guid_fkey"), ondelete="CASCADE"
        ),
        schema="early",
        comment=comment,
    )


def downgrade() -> None:
    for table in ("infant_extra", "rejected_value"):
        op.drop_table(table, schema="early")
    op.alter_column("blood_gas", "time_s", comment=GAS_TIME.format("; only a cord gas may lack it"), schema="early")
    for table, columns in ONCE_REQUIRED.items():
        for column in columns:
            op.execute(f"delete from early.{table} where {column} is null")
            comment = _comment(table, column).removesuffix(UNKNOWN)
            op.alter_column(table, column, nullable=False, comment=comment, schema="early")
    for table, columns in BOUNDED.items():
        for column in columns:
            op.drop_column(table, f"{column}_bound", schema="early")
    op.drop_column("infant", "site", schema="early")

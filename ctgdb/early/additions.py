"""The tables that ctgdb adds to those of EARLY: a site's own columns, and the cells that could not be stored."""

from .fields import EarlyTable, Field

CAUSES = ("unreadable", "out_of_range", "not_listed", "unit", "date_alone", "clock_change", "conflict", "blank")

INFANT_EXTRA = EarlyTable(
    "infant_extra",
    "birth",
    "The sites' own columns, as [extra] in export.toml declares them, for the births that have any",
    (),
)

REJECTED_VALUE = EarlyTable(
    "rejected_value",
    "many",
    "Cells that could not be stored, without their text, one row a cell",
    (
        Field("table_name", "name", "The table that lacks the value; births for plurality and stillborn", null=""),
        Field("column_name", "name", "The column that lacks the value", null=""),
        Field("cause", "word", "Why", words=CAUSES, null=""),
    ),
)

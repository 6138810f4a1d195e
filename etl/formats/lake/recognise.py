"""The data lake's entry in the table of formats."""

from ...tables.parquet import PARQUET_SUFFIXES, column_names
from ..format import MIN_COLUMNS, Candidate, Format, Recognised
from .split import COLUMNS, PATIENT


def _recognise(file: Candidate) -> Recognised | None:
    names = column_names(file.parquet, file.settings, COLUMNS).values()
    if len(names) >= MIN_COLUMNS or {PATIENT, "FHR1"} <= set(names):
        return Recognised(FORMAT.name, "", None, (file.path,), is_identified=True)
    return None


FORMAT: Format = Format(name="lake", suffixes=PARQUET_SUFFIXES, recognise=_recognise, read=None, columns=COLUMNS)

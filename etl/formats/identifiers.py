"""The columns that say whose rows these are, and a table's tracings as they divide it."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from ctgdb.arrays import Floats, Ints

from ..tables.cells import distinct
from ..tables.table import Table
from ..tables.times.autumn import UNTOLD, resolve_passes
from ..tables.times.parse import NOT_A_TIME, SKIPPED_TIME, Times
from ..tables.unreadable import Unreadable

Identifiers = tuple[str | None, str | None]  # the MRN and the Trace Identifier; None where there is no such column

MRN, PATIENT, TRACE_ID = "MRN", "PatientID", "Trace Identifier"
IDENTIFIER_COLUMNS = (MRN, PATIENT, TRACE_ID)
MAX_TRACINGS = 20_000  # in one file


def rows_by_tracing(table: Table) -> dict[Identifiers, Ints]:
    """The ascending rows of each pair of identifiers, in the order of their first rows."""
    if not len(table):
        return {}
    columns = table.columns.get(MRN, table.columns.get(PATIENT)), table.columns.get(TRACE_ID)
    (mrns, mrn), (traces, trace) = (
        ([None], np.zeros(len(table), np.int64)) if cells is None else distinct(cells) for cells in columns
    )
    pairs = mrn * len(traces) + trace
    order = np.argsort(pairs, kind="stable")
    starts = np.flatnonzero(np.diff(pairs[order])) + 1
    if len(starts) >= MAX_TRACINGS:
        raise Unreadable(f"the file holds more than the limit of {MAX_TRACINGS:,} tracings")
    groups = sorted(np.split(order, starts), key=lambda rows: int(rows[0]))
    return {(mrns[mrn[rows[0]]], traces[trace[rows[0]]]): rows for rows in groups}


def tracings_of(table: Table) -> Iterator[tuple[Identifiers, Ints, Table]]:
    """Each tracing's identifiers, its rows' places in the table, and a table of those rows."""
    for identifiers, rows in rows_by_tracing(table).items():
        if len(rows) == len(table):
            yield identifiers, rows, table
        else:
            columns = {name: cells.take(rows) for name, cells in table.columns.items()}
            first_cells = table.first_cells[rows] if len(table.first_cells) else table.first_cells  # Parquet has none
            yield identifiers, rows, replace(table, columns=columns, lines=table.lines[rows], first_cells=first_cells)


def refuse_several(table: Table, names: Collection[str]) -> None:
    """Refuse a table that is read as one recording, if one of these columns shows that it holds more."""
    for name in names:
        if name in table.columns:
            cause = f"{name} differs from the first row's: only an export's files may hold several recordings"
            table.refuse(distinct(table.columns[name])[1] != 0, cause)


def refuse_bad_times(table: Table, name: str, times: Times, may_be_blank: bool = False) -> None:
    table.refuse((times.failed if may_be_blank else np.isnan(times.ms)) & ~times.skipped, f"{name} {NOT_A_TIME}")
    table.refuse(times.skipped, f"{name} {SKIPPED_TIME}: check timezone in export.toml")


def times_at(times: Times, rows: Ints | slice) -> Times:
    return Times(times.ms[rows], times.later_ms[rows], times.failed[rows], times.skipped[rows], times.date_order)


def instants(times: Times, lines: Ints) -> Floats:
    """The instants of one tracing's rows. Their order tells the pass of the repeated autumn hour."""
    ms = resolve_passes(times)
    if np.isnan(ms).any():
        raise Unreadable(UNTOLD, int(lines[np.isnan(ms).argmax()]))
    return ms

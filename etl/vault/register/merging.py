"""Rows of one table that stand for the same birth or sample."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ...clinical.values import BadCell, Cause
from ...settings import Settings
from .rows import (
    LINES_A_FILE,
    Layout,
    Row,
    field_of,
    fill_row,
    marks,
    values_of,
)


def merged_across_files(rows: list[Row], layout: Layout, settings: Settings) -> list[Row]:
    """Rows of different files are one row if they have one identity and no cell differs.

    So extracts may overlap, and the components of a sample may come in a file each.
    """
    kept: list[Row] = []
    alike: dict[object, list[tuple[Row, set[int]]]] = defaultdict(list)  # each with the files that it is made of
    for row in rows:
        file, candidates = row.line // LINES_A_FILE, alike[row.key, row.identity, row.mrn]
        for other, files in candidates if row.cells else ():
            if other.cells and file not in files:
                old, new = values_of(other), values_of(row)
                if all(old.get(name, value) == value for name, value in new.items()):
                    files.add(file)
                    _take_bad_cells(other, row)
                    fill_row(other, old | new, layout, settings)
                    break
        else:
            kept.append(row)
            candidates.append((row, {file}))
    return kept


def _take_bad_cells(row: Row, merged: Row) -> None:
    ahead = (merged.line // LINES_A_FILE - row.line // LINES_A_FILE) * LINES_A_FILE
    for name, cell in (merged.bad or {}).items():
        row.bad = {name: cell._replace(line=ahead + (cell.line or merged.line % LINES_A_FILE))} | (row.bad or {})


def once_each(rows: Iterable[Row], layout: Layout, settings: Settings) -> list[Row]:
    """One row an infant. If its rows cannot be merged, all are rejected: which is right cannot be told."""
    by_infant: dict[object, list[Row]] = defaultdict(list)
    for row in rows:
        by_infant[row.key or row.line].append(row)
    kept = []
    for first, *others in by_infant.values():
        if merged := _merged(first, others, layout, settings) if others else first:
            kept.append(merged)
            continue
        for row in (first, *others):
            if not row.faults:
                where = _place(others[0] if row is first else first, row)
                row.faults = (("infant_id", f"is also on {where}, and the infant's rows differ"),)
                row.cells = row.times = None
            kept.append(row)
    return kept


def _merged(first: Row, others: list[Row], layout: Layout, settings: Settings) -> Row | None:
    """An infant's rows as one, as a report's joins repeat them. A cell in which they differ is lost.

    None if they differ in the mother or the birth time, or in a cell that would keep the birth out of the cohort.
    """
    if any(row.faults or (row.mrn, row.identity) != (first.mrn, first.identity) for row in (first, *others)):
        return None
    merged, given, lost = replace(first), dict[str, dict[str, Any]](), dict[str, BadCell]()
    for row in (first, *others):
        own: dict[str, dict[str, Any]] = defaultdict(dict)
        for name, value in values_of(row).items():
            own[field_of(name)][name] = value
        for name, cell in own.items():
            if given.setdefault(name, cell) != cell and name not in lost:
                cause = Cause("conflict", f"is different on {_place(row, first)}, which is the same infant's")
                lost[name] = BadCell(layout.fields[name].source, cause)
        _take_bad_cells(merged, row)
    merged.bad, merged.own_exclusion = (merged.bad or {}) | lost, None
    cells = {key: value for name, cell in given.items() if name not in lost for key, value in cell.items()}
    fill_row(merged, cells | marks(lost), layout, settings)
    return merged if merged.own_exclusion or not any(row.own_exclusion for row in (first, *others)) else None


def _place(row: Row, seen_from: Row) -> str:
    file, line = divmod(row.line, LINES_A_FILE)
    return f"line {line}" + " of another file" * (file != seen_from.line // LINES_A_FILE)

"""A table's files as rows, checked as far as the files alone allow."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...clinical.sheet import Sheet, read_sheet
from ...clinical.values import BLANK, REPEATED_HOUR, BadCell, Values, read_values
from ...settings import DateOrder, Long, Settings
from ...tables.unreadable import Unreadable
from ..mrn import is_identifier, normalise_mrn, qualify, unqualify
from .files import BIRTHS, CROSSWALK
from .merging import merged_across_files, once_each
from .rows import (
    LINES_A_FILE,
    NO_MEASUREMENT,
    TRACE_ID,
    Layout,
    Row,
    fill_birth,
    fill_clinical,
    is_infant_gas,
    marks,
    study_period,
)

NOT_AN_IDENTIFIER = "is blank, or a number that a spreadsheet has rounded"
# A crosswalk may list a tracing by its file, which is then known by its stem.
_FILE_NAME = re.compile(
    r"(?:.*[/\\])?(.+?)\.(csv|tsv|tab|txt|rpt|xls[xm]?|parquet|mat|hea|fhrm?)(\.(gz|bz2|xz|zip))?", re.I
)
_KEYS = {BIRTHS: ("infant_id", "mrn"), CROSSWALK: (TRACE_ID, "MRN")}


@dataclass(frozen=True)
class Reading:
    """What a table's files hold. Exact repeats of a row that may occur only once are left out of `rows`."""

    rows: list[Row] = field(default_factory=list)
    rows_read: int = 0
    fields: tuple[str, ...] = ()  # those that a file has a column for
    unknown_columns: tuple[str, ...] = ()
    date_order: DateOrder | None = None
    mapped: frozenset[str] = frozenset()  # the keys of [columns] that name a column or a component


class UnreadableFile(Exception):
    """One of a table's files has a fault of the whole."""

    def __init__(self, path: Path, error: Unreadable | OSError) -> None:
        self.path, self.cause = path, str(error.strerror if isinstance(error, OSError) else error)


def read_rows(
    layout: Layout, paths: Sequence[Path], settings: Settings, long: Long | None, usual_order: DateOrder | None
) -> Reading:
    """Read a table's files as one. Raises UnreadableFile."""
    keys, fields = _KEYS.get(layout.kind, ("infant_id",)), list(layout.fields.values())
    sheets = []
    for path in paths:
        try:
            sheets.append(read_sheet(path, keys, fields, settings, long, not layout.has_many))
        except (Unreadable, OSError) as error:
            raise UnreadableFile(path, error) from None
    all_values = _values(paths, sheets, settings, usual_order)
    rows: list[Row] = []
    for number, (sheet, values) in enumerate(zip(sheets, all_values, strict=True)):
        first_line = number * LINES_A_FILE
        own = _keyed(sheet, keys[0], first_line, settings)
        if layout.kind == CROSSWALK:
            rows += _with_mrns(own, sheet, settings)
        elif layout.kind == BIRTHS:
            rows += _birth_rows(_with_values(own, values), sheet, layout, settings)
        else:
            rows += _clinical_rows(_with_values(own, values), layout)
        rows += [Row(first_line + bad.line, "", faults=(("", bad.cause),)) for bad in sheet.bad_rows]
    read = len(rows)
    if layout.kind == CROSSWALK:
        rows = list({(row.key, row.mrn) if row.key else row.line: row for row in reversed(rows)}.values())[::-1]
    elif not layout.has_many:
        rows = once_each(rows, layout, settings)
    else:
        rows = merged_across_files(rows, layout, settings) if len(paths) > 1 else rows
    given = dict.fromkeys(column.meaning.field.name for sheet in sheets for column in sheet.columns)
    unknown = dict.fromkeys(name for sheet in sheets for name in sheet.unknown)
    mapped = frozenset(key for sheet in sheets for key in sheet.mapped)
    return Reading(rows, read, tuple(given), tuple(unknown), _shown_order(all_values), mapped)


def _values(paths: Sequence[Path], sheets: list[Sheet], settings: Settings, usual: DateOrder | None) -> list[Values]:
    """A file whose dates do not show the order of day and month follows the table's other files, and then `usual`."""
    read: dict[int, Values] = {}
    for is_last_try in (False, True)[len(sheets) == 1 :]:
        order = (_shown_order(read.values()) or usual) if is_last_try else None
        for at in sorted(set(range(len(sheets))) - set(read)):
            try:
                read[at] = read_values(sheets[at].columns, settings, order)
            except Unreadable as error:
                if is_last_try:
                    raise UnreadableFile(paths[at], error) from None
    return [read[at] for at in range(len(sheets))]


def _shown_order(all_values: Iterable[Values]) -> DateOrder | None:
    orders = {values.date_order for values in all_values} - {None}
    return orders.pop() if len(orders) == 1 else None


def _keyed(sheet: Sheet, column: str, first_line: int, settings: Settings) -> Iterator[Row]:
    for line, key in zip((sheet.lines + first_line).tolist(), sheet.keys[column].to_pylist(), strict=True):
        if is_identifier(key):
            yield Row(line, qualify(settings.site, key))
        else:
            yield Row(line, "", faults=((column, NOT_AN_IDENTIFIER),))


def _with_values(rows: Iterable[Row], values: Values) -> Iterator[tuple[Row, dict[str, Any]]]:
    """Each row, with the values that it gives and the marks of those that it fails to."""
    names = list(values.columns)
    for at, (row, *cells) in enumerate(zip(rows, *values.columns.values(), strict=True)):
        given = {name: cell for name, cell in zip(names, cells, strict=True) if cell is not None}
        row.bad = values.bad.get(at)
        yield row, given | marks(row.bad) if row.bad else given


def _with_mrns(rows: Iterable[Row], sheet: Sheet, settings: Settings) -> Iterator[Row]:
    """An invalid MRN is no fault of a crosswalk's row: it gives the tracing its status."""
    for row, mrn in zip(rows, sheet.keys["MRN"].to_pylist(), strict=True):
        if "." in row.key and (file := _FILE_NAME.fullmatch(unqualify(row.key)[1])):
            row.key = qualify(settings.site, file[1])
        row.mrn = row.identity = qualify(settings.site, normalise_mrn(mrn, settings.mrn) or "")
        yield row


def _birth_rows(
    rows: Iterable[tuple[Row, dict[str, Any]]], sheet: Sheet, layout: Layout, settings: Settings
) -> Iterator[Row]:
    period = study_period(settings)
    for (row, cells), mrn in zip(rows, sheet.keys["mrn"].to_pylist(), strict=True):
        row.mrn = qualify(settings.site, normalise_mrn(mrn, settings.mrn) or "") or None
        if row.mrn is None:
            row.faults += (("mrn", "breaks the [mrn] rule of export.toml" if settings.mrn else NOT_AN_IDENTIFIER),)
        row.birth_ms, *second_pass = cells.pop("birth_time", (None,))
        if second_pass:
            row.faults += (("birth_time", REPEATED_HOUR.text),)
        elif row.bad and "birth_time" in row.bad:
            row.faults += (("birth_time", row.bad.pop("birth_time").cause.text),)
        row.identity = str(row.birth_ms)
        fill_birth(row, cells, layout, settings, period)
        yield row


def _clinical_rows(rows: Iterable[tuple[Row, dict[str, Any]]], layout: Layout) -> Iterator[Row]:
    for row, cells in rows:
        is_marked = bool(row.bad) and any(cell.cause != BLANK for cell in (row.bad or {}).values())
        if not row.faults and not is_marked and layout.is_empty(cells):
            row.faults, row.bad = (NO_MEASUREMENT,), None
        elif layout.kind == "blood_gas" and is_infant_gas(cells) and cells.keys().isdisjoint(("time_s", "time_s!")):
            blank = {"time_s": BadCell("time", BLANK._replace(text="is blank, which only a cord gas may be"))}
            row.bad, cells = (row.bad or {}) | blank, cells | marks(blank)
        fill_clinical(row, cells, layout)
        yield row

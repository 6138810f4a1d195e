"""One file of a table, brought from the site's layout to a column of text for each field."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ctgdb.arrays import Bools, Ints
from ctgdb.early.fields import Field

from ..report import count
from ..settings import Long, Settings, name_key
from ..tables.cells import MISSING_WORDS, distinct, translate
from ..tables.header import check_names
from ..tables.table import BadRow, Table, read_table
from ..tables.unreadable import Unreadable
from .names import BLOOD_PRESSURE, Meaning, Names
from .parts import joined_parts

NO_VALUE = (*MISSING_WORDS, "unknown", "unk", ".", "--")
MOST_REPEATS = 10  # differing values of one component in one sample; more means that samples are not told apart
_SAS_MISSING = tuple(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz_")
_NO_UNIT = (*NO_VALUE, "-", "none")
_CHECKBOX = {"checked": "yes", "unchecked": "no"}
_REDCAP = {name_key(name) for name in ("redcap_repeat_instrument", "Repeat Instrument", "redcap_event_name")}


@dataclass(frozen=True)
class Column:
    """The text of one field, with the site's words translated and those for no value blanked."""

    meaning: Meaning
    cells: pa.StringArray
    units: pa.StringArray | None = None  # of each cell
    lines: Ints | None = None  # of each cell, in a long table

    def take(self, rows: Ints) -> "Column":
        units, lines = (None if own is None else own.take(rows) for own in (self.units, self.lines))
        return Column(self.meaning, self.cells.take(rows), units, lines)


@dataclass(frozen=True)
class Sheet:
    keys: dict[str, pa.StringArray]  # the identifiers
    columns: list[Column]  # a field may have several, which must agree
    lines: Ints
    bad_rows: tuple[BadRow, ...] = ()
    unknown: tuple[str, ...] = ()
    mapped: frozenset[str] = frozenset()  # the keys of [columns] that name one of its columns or components

    def take(self, rows: Ints) -> "Sheet":
        keys = {name: cells.take(rows) for name, cells in self.keys.items()}
        return replace(self, keys=keys, columns=[column.take(rows) for column in self.columns], lines=self.lines[rows])


def read_sheet(
    path: Path, keys: Sequence[str], fields: Sequence[Field], settings: Settings, long: Long | None, once: bool
) -> Sheet:
    """Read a file, which has `once` row an infant or several. Raises Unreadable for a fault of the whole."""
    required = [field.source for field in fields if field.required]
    table = _read(path, keys, [] if long else required, settings)
    if table.is_blank and fields:  # more often a failed export than a wish to delete every row
        raise Unreadable("the file is blank, without even a header")
    names, unknown = Names(fields, settings), []
    named = ((names.meaning(written), table.columns[name]) for name, written in table.written.items())
    found = [(meaning, cells) for meaning, cells in named if meaning]
    own_use = {name_key(name or "") for name in vars(long).values()} if long else set()
    for at, written in table.others.items():
        if written and (meaning := names.meaning(written)):
            found.append((meaning, table.other(at)))
        elif written and name_key(written) not in own_use | _REDCAP:
            unknown.append(written)
    columns = list(_columns(found, settings, unknown))
    # A short number that stands for no value, such as 99, may well be someone's identifier.
    no_identifier = [word for word in settings.missing if not re.fullmatch(r"\d{1,4}", word)]
    identifiers = {key: _blanked(table.columns[key], no_identifier) for key in keys}
    sheet = Sheet(identifiers, columns, table.lines, table.bad_rows, tuple(unknown))
    if long:
        sheet = _widened(sheet, table, long, names, settings)
    elif _is_redcap(set(map(name_key, table.others.values()))):
        sheet = _without_repeat_rows(sheet, table.other(0), once)
    sheet = _a_row_a_vessel(sheet, fields) if any(column.meaning.vessel for column in sheet.columns) else sheet
    columns = [part for column in sheet.columns for part in _pressures(column, names)]
    sheet = replace(sheet, columns=columns, mapped=frozenset(names.used))
    check_names({column.meaning.name for column in sheet.columns}, required)
    return sheet


def cleaned(cells: pa.StringArray, meaning: Meaning, settings: Settings) -> pa.StringArray:
    field, is_negated = meaning.field, meaning.name == meaning.field.negated_header
    cells = translate(cells, settings.value_names(*([meaning.name] if is_negated else [field.source, field.name])))
    synonyms = _CHECKBOX if field.kind == "flag" else field.synonyms
    cells = translate(cells, {name_key(theirs): ours for theirs, ours in synonyms.items()})
    dash = () if field.kind == "flag" else ("-",) if field.words else ("-", "none")  # these may also mean no
    own = set(map(str.lower, field.words))
    return _blanked(cells, [w for w in (*NO_VALUE, *_SAS_MISSING, *dash, *settings.missing) if w.lower() not in own])


def is_given(cells: pa.StringArray) -> Bools:
    return np.asarray(pc.not_equal(cells, ""))


def _blanked(cells: pa.StringArray, words: Sequence[str]) -> pa.StringArray:
    spellings = [word.lower() + zeros for word in words for zeros in ("", ".0", ".00")]
    return pc.if_else(pc.is_in(pc.utf8_lower(cells), pa.array(spellings, pa.string())), "", cells) if words else cells


def _read(path: Path, keys: Sequence[str], required: Sequence[str], settings: Settings) -> Table:
    """The required columns help to find the sheet and the header, unless they come in parts or with a unit."""
    try:
        return read_table(path, settings, [*keys, *required])
    except Unreadable:
        if not required:
            raise
        return read_table(path, settings, keys)


def _columns(found: list[tuple[Meaning, pa.StringArray]], settings: Settings, unknown: list[str]) -> Iterator[Column]:
    """A column for each of ctgdb's names. Those that yield to another are added to `unknown`."""
    by_name, units = defaultdict(list), {}
    for meaning, cells in found:
        if meaning.role == "unit":
            units[meaning.vessel, meaning.field.name] = _blanked(cells, (*_NO_UNIT, *settings.missing))
        else:
            by_name[meaning.vessel, meaning.name].append((meaning, cleaned(cells, meaning, settings)))
    for (vessel, name), parts in by_name.items():
        if len(parts) == 2 and (whole := joined_parts(*parts)):
            parts = [whole]
        chosen = [part for part in parts if not part[0].is_inferred] or parts[:1]
        if len(chosen) > 1:
            raise Unreadable(f"there is more than one column {name}")
        unknown += [f"{name} in {meaning.unit}" for meaning, _ in parts if meaning is not chosen[0][0]]
        yield Column(*chosen[0], units.get((vessel, chosen[0][0].field.name)))


def _groups(columns: Sequence[pa.StringArray]) -> tuple[Ints, Ints]:
    """The first row of each group of rows that are alike in all columns, and each row's group."""
    _, which = distinct(pc.binary_join_element_wise(*columns, "\n"))
    return np.unique(which, return_index=True)[1], which


def _widened(sheet: Sheet, table: Table, long: Long, names: Names, settings: Settings) -> Sheet:
    """A long table's rows that are alike in every other known column form one row."""
    places = {name_key(written): at for at, written in table.others.items()}
    if lacking := [name for name in vars(long).values() if name and name_key(name) not in places]:
        raise Unreadable(f"the column {lacking[0]}, which `long` names in export.toml, is missing")
    components, which = distinct(table.other(places[name_key(long.name)]))
    meanings = {at: meaning for at, name in enumerate(components) if name and (meaning := names.meaning(name))}
    if components and not meanings:
        raise Unreadable(f"ctgdb knows none of the components in {long.name}; map them under [columns] in export.toml")
    kept = np.flatnonzero(np.isin(which, list(meanings)))
    values = table.other(places[name_key(long.value)]).take(kept)
    units = _blanked(table.other(places[name_key(long.unit)]), _NO_UNIT).take(kept) if long.unit else None
    sheet, which = sheet.take(kept), which[kept]
    firsts, group = _groups([*sheet.keys.values(), *map(_in_one_spelling, sheet.columns)])
    wide, columns = sheet.take(firsts), list[Column]()
    for at, meaning in meanings.items():
        rows = np.flatnonzero(which == at)
        cells = cleaned(values.take(rows), meaning, settings)
        own = Column(meaning, cells, None if units is None else units.take(rows), sheet.lines[rows])
        columns += _spread(own, group[rows], len(firsts))
    # A component's name is a cell, and so is not shown.
    others = (f"{count(len(components) - len(meanings), 'component')} of {long.name}",) * (
        len(meanings) < len(components)
    )
    return replace(wide, columns=wide.columns + columns, unknown=wide.unknown + others)


def _in_one_spelling(column: Column) -> pa.StringArray:
    return translate(column.cells, {name_key(word): word for word in column.meaning.field.words})


def _spread(column: Column, group: Ints, size: int) -> Iterator[Column]:
    """A component's cells, each in its group's row. A group's further values go to further columns."""
    assert column.lines is not None
    texts = [column.cells] if column.units is None else [column.cells, column.units]
    waiting = _groups([pa.array(group).cast(pa.string()), *texts])[0]
    waiting = waiting[is_given(column.cells)[waiting]]
    for _ in range(MOST_REPEATS):
        rows, firsts = np.unique(group[waiting], return_index=True)
        source = np.full(size, -1)
        source[rows] = waiting[firsts]
        cells, *units = (text.take(pa.array(source, mask=source < 0)).fill_null("") for text in texts)
        yield Column(column.meaning, cells, units[0] if units else None, column.lines[source])
        if not len(waiting := np.delete(waiting, firsts)):
            return
    raise Unreadable(
        f"rows that are otherwise alike give over {MOST_REPEATS} values of {column.meaning.name}; "
        "map the column that tells them apart, such as their time, under [columns] in export.toml"
    )


def _is_redcap(names: set[str]) -> bool:
    """An export with labels calls its events `Event Name`, as other systems call other things."""
    return bool(_REDCAP & names) or {name_key("Event Name"), name_key("Complete?")} <= names


def _without_repeat_rows(sheet: Sheet, records: pa.StringArray, once: bool) -> Sheet:
    """REDCap gives a record a row for each event and repeated form, which is blank outside that form.

    A record may be a mother with several births. Then each keeps to its own rows, and those that name no infant.
    """
    named, *others = sheet.keys.values()
    everywhere, is_shared = np.ones(len(records), np.bool_), ~is_given(named)
    record = np.where(is_given(records), distinct(records)[1], len(records) + np.arange(len(records)))
    infants = _filled(named, record, everywhere)
    infant = _groups([pa.array(record).cast(pa.string()), infants])[1]

    def filled(cells: pa.StringArray) -> pa.StringArray:
        return _filled(_filled(cells, infant, everywhere), record, is_shared)

    texts = [column.cells for column in sheet.columns] or others
    used = np.any([~everywhere, *map(is_given, texts)], axis=0)
    if once:
        is_alone = np.bincount(record, is_shared & used, len(record) * 2)[record] == 1
        used &= is_given(infants) | ~is_alone | ~np.isin(record, record[~is_shared])  # else its births have its cells
    columns = [replace(column, cells=filled(column.cells)) for column in sheet.columns] if once else sheet.columns
    keys = dict(zip(sheet.keys, [infants, *map(filled, others)], strict=True))
    return replace(sheet, keys=keys, columns=columns).take(np.flatnonzero(used))


def _filled(cells: pa.StringArray, group: Ints, may_give: Bools) -> pa.StringArray:
    """Fill the blanks of each group in which the rows that may give a text all give the same."""
    given, text = is_given(cells), distinct(cells)[1]
    givers = np.flatnonzero(given & may_give)
    source = np.full(group.max(initial=0) + 1, -1)
    source[group[givers]] = givers
    source[group[givers[text[givers] != text[source[group[givers]]]]]] = -1
    return cells.take(np.where(given | (source[group] < 0), np.arange(len(cells)), source[group]))


def _a_row_a_vessel(sheet: Sheet, fields: Sequence[Field]) -> Sheet:
    """Gas values whose names give their vessel become a row for each vessel that has any."""
    measured = [column for column in sheet.columns if column.meaning.field.bounded]
    vessels = list(dict.fromkeys(column.meaning.vessel for column in measured))
    has_value = [np.any([is_given(c.cells) for c in measured if c.meaning.vessel == own], axis=0) for own in vessels]
    rows, which = np.nonzero(np.reshape(has_value, (len(vessels), len(sheet.lines))).T)
    stacked, vessel = sheet.take(rows), pa.array([own or "" for own in vessels], pa.string()).take(which)
    source = Column(Meaning(next(field for field in fields if field.name == "source"), "source"), vessel)
    columns = []
    for column in stacked.columns:
        own = pc.equal(vessel, column.meaning.vessel or "")
        if column.meaning.field == source.meaning.field:
            source = replace(source, cells=pc.if_else(own, column.cells, vessel))
        elif column.meaning.field.is_time and not column.meaning.vessel:
            columns.append(column)
        else:
            columns.append(replace(column, cells=pc.if_else(own, column.cells, "")))
    return replace(stacked, columns=[*columns, source])


def _pressures(column: Column, names: Names) -> Iterator[Column]:
    """120/80 as two columns, and any other column as it is. A lone number could be either, so it is unreadable."""
    if column.meaning.name != BLOOD_PRESSURE:
        yield column
        return
    pair = r"^([\d.,]+) ?/ ?([\d.,]+)( ?\pL[\pL ]*)?$"
    is_sound = pc.or_(pc.match_substring_regex(column.cells, pair), pc.equal(column.cells, ""))
    for name, part in (("systolic_mmhg", r"\1\3"), ("diastolic_mmhg", r"\2\3")):
        own = names.ours(name)
        assert own
        cells = pc.if_else(is_sound, pc.replace_substring_regex(column.cells, pair, part), "?")
        yield replace(column, meaning=replace(column.meaning, field=own.field), cells=cells)

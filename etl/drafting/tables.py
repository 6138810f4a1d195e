"""Which of ctgdb's tables each of a site's tables fills. One file may fill several."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ctgdb.early.tables import DECLARATIONS

from ..clinical.units import known_unit
from ..report import count
from ..settings import name_key
from . import lexicon
from .columns import Placed, may_show, place, write
from .fields import BIRTHS, BLOOD_GAS, VESSELS, fields_of
from .identifiers import Identifiers, id_columns, shares
from .lines import MARK, Line, Section
from .phrases import best_match
from .shapes import Column, date_orders, says_no_value
from .survey import Sheet

CROSSWALK = "crosswalk"
_MIN_BIRTH_COLUMNS = 4
_MAX_LONG_COLUMNS = 15
_OF_A_GAS = frozenset(("gas", "cord", "specimen", "collected"))  # the other times of a delivery log are not its gases'
# Of tables that take the same columns, the first is the likelier.
_KINDS = sorted(DECLARATIONS, key=lambda kind: kind not in ("infant_lab", "maternal_diagnosis"))


@dataclass
class Tables:
    """The sections so far, with their files."""

    sections: dict[str, Section] = field(default_factory=dict)
    paths: defaultdict[str, list[Path]] = field(default_factory=lambda: defaultdict(list))
    spare: dict[str, Column] = field(default_factory=dict)  # the columns of births that have no place
    missing: set[str] = field(default_factory=set)
    clocks: dict[str, dict[str, str]] = field(default_factory=dict)  # each infant's first time, by table
    in_utc: set[str] = field(default_factory=set)  # the tables whose header says so of that time

    def section(self, kind: str, sheet: Sheet) -> Section:
        self.paths[kind] += sheet.paths
        section = self.sections.setdefault(kind, Section(kind))
        if len(set(sheet.paths)) < len(sheet.paths):
            section.notes.append(
                f"{MARK}: a workbook has this table on several sheets. Save each as a file of its own."
            )
        return section

    def add_births(self, sheet: Sheet, ids: Identifiers) -> None:
        section = self.section(BIRTHS, sheet)
        for column, name, whose in ((ids.infant, "infant_id", "infant"), (ids.mother, "mrn", "mother")):
            if column:
                section.map(column.name, name, doubt=ids.doubts.get(column.name, ""))
            else:
                section.notes.append(f'{MARK}: no column was found that names the {whose}. Map one to "{name}".')
        columns = [column for column in columns_of(sheet, ids.infant) if name_key(column.name) not in section.columns]
        for form in _repeated_forms(columns):
            columns = _without(columns, self._add_kinds(sheet, ids.infant, form, _KINDS))
        placed = place(columns, BIRTHS)
        self._write(section, placed)
        left = _without(columns, placed)
        of_gases = [column for column in left if not column.has_dates or column.words & _OF_A_GAS]
        left = _without(left, self._add_kinds(sheet, ids.infant, of_gases, [BLOOD_GAS]))
        self.spare |= {name_key(column.name): column for column in left}

    def add_crosswalk(self, sheet: Sheet, trace: Column, mrn: Column, ids: Identifiers) -> None:
        section = self.section(CROSSWALK, sheet)
        section.map(trace.name, "Trace Identifier")
        section.map(mrn.name, "MRN", doubt="no birth has these MRNs" * (not ids.mothers_among(mrn.counts)))

    def add_clinical(self, sheet: Sheet, ids: Identifiers) -> str | None:
        """Returns why the table has no place, if it has none."""
        keys = id_columns(columns_of(sheet))
        known = ids.infant.counts if ids.infant else {}
        key = next((column for column in keys if shares(column.counts, known)), None)
        key = key or next((column for column in keys if "infant" in column.words), None)
        if not key:
            by_mother = any(ids.mother and shares(column.counts, ids.mother.counts) for column in keys)
            return "its rows name the mother, and not the infant" if by_mother else "no column has the infants' ids"
        before = set(self.sections)
        columns = [column for column in columns_of(sheet, key) if column.name != key.name]
        left = self._add_long(sheet, key, columns)
        left = _without(columns, self._add_kinds(sheet, key, columns, _KINDS)) if left is None else left
        own = [section for kind, section in self.sections.items() if sheet.paths[0] in self.paths[kind]]
        if not own:
            return "init knows none of its columns"  # so its header may be a title, and is not shown
        section = next((section for section in own if section.kind not in before), own[0])
        if known and not shares(key.counts, known, exactly=True):
            section.notes.append(f"{MARK}: few or none of the ids in {key.name} are spelled as in the births table.")
        if left:
            section.notes.append(f"Not stored: {', '.join(column.name for column in left)}.")
        return None

    def _add_kinds(self, sheet: Sheet, key: Column | None, columns: list[Column], kinds: Sequence[str]) -> list[Placed]:
        """Give the columns to the table that takes most of them, and so on."""
        if not key:
            return []
        shared = _shared_out(columns, kinds, [])
        for kind, placed in shared:
            self._add(sheet, kind, key, placed)
        return [each for _, placed in shared for each in placed]

    def _add_long(self, sheet: Sheet, key: Column, columns: list[Column]) -> list[Column] | None:
        """A table with a row for each component. Returns the columns that are left, or None if it is not one."""
        if not (long := _long_columns(columns)):
            return None
        rows_of: defaultdict[str, list[int]] = defaultdict(list)
        for at, name in enumerate(long["name"].cells):
            rows_of[name].append(at)
        values = long["value"].cells
        parts = [
            Column(name, values, key.cells).of_rows(own)
            for name, own in rows_of.items()
            if may_show(name, long["name"])
        ]
        hidden = len(rows_of) - len(parts)
        columns = [column for column in columns if column not in long.values()]
        shared = _shared_out(parts, _KINDS, columns, "unit" in long)
        for kind, placed in shared:
            rows = sorted(at for each in placed if each.column in parts for at in rows_of[each.column.name])
            narrowed = [
                each if each.column in parts else replace(each, column=each.column.of_rows(rows)) for each in placed
            ]
            section = self._add(sheet, kind, key, narrowed)
            section.set(Line("long", {role: column.name for role, column in long.items()}))
            parts = _without(parts, placed)
        if shared and (parts or hidden):
            names = [*(part.name for part in parts), *[count(hidden, "rare one")] * bool(hidden)]
            self.sections[shared[0][0]].notes.append(f"Components that are not stored: {', '.join(names)}.")
        return _without(columns, [each for _, placed in shared for each in placed]) if shared else None

    def _add(self, sheet: Sheet, kind: str, key: Column, placed: list[Placed]) -> Section:
        section = self.section(kind, sheet)
        section.map(key.name, "infant_id")
        if kind == BLOOD_GAS:
            placed = _with_vessels(placed)
        given = {each.name for each in placed} | ({"source"} if any(map(_names_vessel, placed)) else set())
        for name in [name for name, own in fields_of(kind).items() if own.required and name not in given]:
            section.notes.append(f'{MARK}: the table needs a column for "{name}", and none was found.')
        self._write(section, placed)
        return section

    def _write(self, section: Section, placed: list[Placed]) -> None:
        for each in placed:
            write(each, section, section.kind)
            self.missing |= set(filter(says_no_value, set(each.column.cells)))
            if each.name in ("time", "birth_time") and each.column.has_dates and not each.column.has_only_dates:
                rows = zip(each.column.owners, each.column.cells, strict=False)
                self.clocks[section.kind] = {owner: time for owner, time in reversed(list(rows)) if time}
                self.in_utc |= {section.kind} if each.unit else set()
        section.date_orders |= date_orders([each.column for each in placed])


def columns_of(sheet: Sheet, key: Column | None = None) -> list[Column]:
    owners = sheet.columns.get(key.name, ()) if key else ()
    return [Column(name, cells, owners, sheet.labels.get(name)) for name, cells in sheet.columns.items()]


def births_score(sheet: Sheet) -> int:
    """How many of a birth's columns a table has. It needs a birth time, which is likelier among many of them."""
    columns = columns_of(sheet)
    placed = place(columns, BIRTHS)
    is_named, has_time = _has_birth_time(placed), any(each.name == "birth_time" for each in placed)
    if not has_time or not (is_named or len(placed) > _MIN_BIRTH_COLUMNS) or _long_columns(columns):
        return 0
    return len(placed) + len(id_columns(columns)) + _MIN_BIRTH_COLUMNS * is_named


def crosswalk_columns(sheet: Sheet, of_tracings: Collection[str]) -> tuple[Column, Column] | None:
    """The trace identifier and the MRN, if the table is a crosswalk."""
    columns = columns_of(sheet)
    named = [(match.size, column) for column in columns if (match := best_match(column.name, {"": lexicon.TRACE_IDS}))]
    traces = [column for _, column in sorted(named, key=lambda pair: -pair[0]) if not column.has_dates]
    others = [column for column in columns if column.words.isdisjoint(("mrn", "mother", "patient", "infant"))]
    traces = [column for column in others if shares(column.counts, of_tracings, exactly=True)] or traces
    mrns = [column for column in id_columns(columns) if column not in traces and "infant" not in column.words]
    mrns.sort(key=lambda column: "mrn" not in column.words)
    return (traces[0], mrns[0]) if traces and mrns and not _shared_out(columns, _KINDS, []) else None


def _repeated_forms(columns: Sequence[Column]) -> list[list[Column]]:
    """The columns of each form that REDCap repeats, which are blank in the rows of every other form."""
    names = next((column.cells for column in columns if name_key(column.name).endswith("repeatinstrument")), ())
    forms: defaultdict[str, list[Column]] = defaultdict(list)
    for column in columns:
        if len(own := {name for name, cell in zip(names, column.cells, strict=False) if cell}) == 1:
            forms[own.pop()].append(column)
    return [form for name, form in forms.items() if name and not _has_birth_time(place(form, BIRTHS))]


def _has_birth_time(placed: Sequence[Placed]) -> bool:
    return any(each.name == "birth_time" and "birth" in each.column.words for each in placed)


def _long_columns(columns: Sequence[Column]) -> dict[str, Column] | None:
    """The columns of a component's name, value and unit. The cells tell the name's: they are ctgdb's columns."""

    def components(column: Column) -> int:
        if column.typical is not None or column.has_dates or len(column.counts) > max(len(column.cells) / 2, 8):
            return 0
        parts = [Column(text, ()) for text in list(column.counts)[:200]]
        return sum(
            len(place(parts, kind, True)) for kind in (BLOOD_GAS, "infant_lab", "edoc", "escore", "cervical_exam")
        )

    def named(role: str) -> list[Column]:
        found = ((best_match(column.name, lexicon.LONG_COLUMNS), column) for column in columns if not column.has_dates)
        fitting = [(match, column) for match, column in found if match and match.meaning == role and column is not name]
        return [column for _, column in sorted(fitting, key=lambda pair: (not pair[0].sure, pair[0].size))]

    name = max(columns, key=components, default=None)
    if not name or not components(name):  # a laboratory's own codes, perhaps, under headers that say so
        sure = {match.meaning: c for c in columns if (match := best_match(c.name, lexicon.LONG_COLUMNS)) and match.sure}
        return sure if {"name", "value"} <= set(sure) and len(columns) < _MAX_LONG_COLUMNS else None
    values = [column for column in named("value") if column.numbers or not column.words & {"status", "flag"}]
    values = values or [column for column in columns if column.typical is not None and not id_columns([column])]
    units = named("unit") or [column for column in columns if column is not name and column.mostly(known_unit)]
    return dict(zip(("name", "value", "unit"), (name, values[0], *units), strict=False)) if values else None


def _shared_out(
    columns: list[Column], kinds: Sequence[str], beside: list[Column], has_units: bool = False
) -> list[tuple[str, list[Placed]]]:
    """Each table that takes some of the columns, with those and with any that it takes of the ones `beside` them."""

    def evidence(kind: str, placed: list[Placed]) -> int:
        fields, names = fields_of(kind), {each.name for each in placed}
        has_required = all(name in names for name, own in fields.items() if own.required and name != "source")
        telling = [each for each in placed if each.column in columns and each.name not in ("time", "source", "route")]
        return len(telling) * (
            has_required and any(not each.doubt or each.unit or each.name == "ph" for each in telling)
        )

    shared: list[tuple[str, list[Placed]]] = []
    kinds = list(kinds)
    while kinds:
        tried = {kind: place(columns, kind, has_units) + place(beside, kind) for kind in kinds}
        best = max(kinds, key=lambda kind: evidence(kind, tried[kind]))
        if not evidence(best, tried[best]):
            break
        taken = [each.column for _, placed in shared for each in placed if not each.doubt]
        shared.append((best, [each for each in tried[best] if not (each.doubt and each.column in taken)]))
        columns = _without(columns, [each for each in tried[best] if each.name != "time"])
        kinds.remove(best)
    return shared


def _with_vessels(placed: list[Placed]) -> list[Placed]:
    """The values' names tell the vessel if they all can, and must if no column does."""
    values = [each for each in placed if each.name not in ("time", "source")]
    named = [_names_vessel(each) and "cord" in each.column.words for each in values]
    placed = [each for each in placed if each.name != "source" or not (all(named) or (any(named) and each.doubt))]
    if any(each.name == "source" for each in placed):
        return [replace(each, target=each.name) if _names_vessel(each) else each for each in placed]
    told = []
    for each in placed:
        if each.name != "time" and not (_names_vessel(each) and "cord" in each.column.words):
            target = each.target if _names_vessel(each) else f"{VESSELS['arterial']}_{each.name}"
            each = replace(each, target=target).doubted("is that the vessel?")
        told.append(each)
    return told


def _names_vessel(placed: Placed) -> bool:
    return placed.target.startswith(tuple(VESSELS.values()))


def _without(columns: Sequence[Column], placed: Sequence[Placed]) -> list[Column]:
    return [column for column in columns if all(column is not each.column for each in placed)]

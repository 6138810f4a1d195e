"""The [tables.tracings] section: which files are tracings, what their columns are, and whose each one is."""

import re
from collections import Counter
from pathlib import Path

from ..formats.plain.layout import ALIASES, COLUMNS
from ..settings import name_key
from ..tables.table import table_stem
from .fields import match_signal
from .globs import masked
from .identifiers import Identifiers, id_columns
from .lines import MARK, Line, Section
from .shapes import Column, date_orders
from .survey import Sheet, Survey

_TOKEN = re.compile(r"[^\W_]*\d{3}[^\W_]*|\d{4,}")
_READ_AS_IT_IS = {name_key(name): name for name in COLUMNS} | ALIASES


def paths_of(found: Survey) -> list[Path]:
    return [*found.recordings, *(path for sheet in found.tracings for path in sheet.paths)]


def identifiers_in(found: Survey) -> set[str]:
    """What may be MRNs or Trace Identifiers, from the tracings' cells and names."""
    cells = (text for sheet in found.tracings for column in id_columns(_columns(sheet)) for text in column.counts)
    names = (text for path in paths_of(found) for text in (path.name, _stem(path), *_tokens(path, found.folder)))
    return {*cells, *names, *found.trace_ids}


def draft_tracings(found: Survey, ids: Identifiers, has_crosswalk: bool) -> tuple[Section, dict[str, str]]:
    """The section without its `files`, and the last clock time of some mothers' tracings, by MRN."""
    section, ends = Section("tracings"), dict[str, str]()
    unnamed = list(found.recordings)
    named = {path: text for path in paths_of(found) if (text := _mrn_in(path, found.folder, ids))}
    for sheet in found.tracings:
        columns = _columns(sheet)
        mrn = next((column for column in id_columns(columns) if ids.mothers_among(column.counts)), None)
        if mrn:
            section.map(mrn.name, "MRN")
        else:
            unnamed += sheet.paths
        clock = _map_signals(section, [column for column in columns if column is not mrn])
        if clock is None:
            section.notes.append(f"{MARK}: some tracings have no column of clock times, and cannot be tied to a birth.")
        elif not clock.has_only_dates:
            owners = mrn.cells[1::2] if mrn else [named.get(path, "") for path in sheet.paths]
            ends |= dict(zip(owners, clock.cells[1::2], strict=False))
        section.date_orders |= date_orders(columns)
    patterns = Counter(_pattern(path, named[path]) for path in unnamed if path in named)
    if patterns and not has_crosswalk:
        ids.mothers_among([named[path] for path in unnamed if path in named])
        doubt = "not all of the names are made so" * (len(patterns) > 1)
        section.set(Line("file_name", patterns.most_common(1)[0][0], doubt))
    elif unnamed and not has_crosswalk and len(unnamed) > len(found.recordings):
        section.set(Line("file_name", "{mrn}_*", "no column, file name or crosswalk has the mothers' MRNs"))
    return section, ends


def _columns(sheet: Sheet) -> list[Column]:
    return [Column(name, cells) for name, cells in sheet.columns.items()]


def _map_signals(section: Section, columns: list[Column]) -> Column | None:
    """Map the columns that would not be read under their own names, and return the one with dates."""
    dated = [column for column in columns if column.has_dates]
    clock = next((column for column in dated if not column.has_only_dates), None)
    targets = {clock.name: "timestamp"} if clock else {}
    if not clock and dated and (times := [column for column in columns if column.has_only_times]):
        clock, targets = dated[0], {dated[0].name: "date", times[0].name: "time"}
    for column in columns:
        if (signal := match_signal(column.name)) and signal not in ("timestamp", *targets.values()):
            targets[column.name] = signal
    for header, target in targets.items():
        if _READ_AS_IT_IS.get(name_key(header)) != target:
            section.map(header, target)
    if left := [c.name for c in columns if c.name not in targets and name_key(c.name) not in _READ_AS_IT_IS]:
        section.notes.append(f"Not read: {', '.join(left)}. The signals are HR1, HR2, MHR and UP.")
    return clock


def _stem(path: Path) -> str:
    return table_stem(path) or path.stem


def _tokens(path: Path, folder: Path) -> list[str]:
    """From the file's name, and then from its folder's."""
    text = f"{_stem(path)} {path.relative_to(folder).parent.name}"
    return [*_TOKEN.findall(text), *re.findall(r"\d{4,}", text)]


def _mrn_in(path: Path, folder: Path, ids: Identifiers) -> str | None:
    return next((token for token in _tokens(path, folder) if token.lstrip("0") in ids.mrns), None)


def _pattern(path: Path, mrn: str) -> str:
    """The file's name with {mrn} in the MRN's place, and a star for whatever else may differ or identify."""
    before, _, after = (path.name if mrn in path.name else f"{path.parent.name}/{path.name}").partition(mrn)
    start = "".join(map(masked, re.split(r"([ _.-])", before)))
    end = masked(after[:1]) + "*" * bool(after) + "/*" * ("/" in after[1:])
    return re.sub(r"\*+", "*", f"{start}{{mrn}}{end}")

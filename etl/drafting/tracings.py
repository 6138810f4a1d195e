"""The [tables.tracings] section: which files are tracings, what their columns are, and whose each one is."""

import re
from collections import Counter
from pathlib import Path

from ..formats.plain.columns import ALIASES, COLUMNS
from ..settings import name_key
from ..tables.table import table_stem
from . import lexicon
from .globs import masked
from .identifiers import Identifiers, id_columns
from .lines import MARK, Line, Section
from .phrases import best_match
from .shapes import Column, date_orders
from .survey import Sheet, Survey

_TOKEN = re.compile(r"[^\W_]*\d{3}[^\W_]*|\d{4,}")
_READ_AS_IT_IS = {name_key(name): name for name in COLUMNS} | ALIASES


def paths_of(found: Survey) -> list[Path]:
    return [*found.recordings, *(path for sheet in found.tracings for path in sheet.paths)]


def identifiers_in(found: Survey) -> set[str]:
    """What may be MRNs, from the tracings' cells and names."""
    cells = (text for sheet in found.tracings for column in id_columns(_columns(sheet)) for text in column.counts)
    return {*cells, *(token for path in paths_of(found) for token in _tokens(path))}


def draft_tracings(found: Survey, ids: Identifiers, has_crosswalk: bool) -> tuple[Section, dict[str, str]]:
    """The section without its `files`, and the last clock time of some mothers' tracings, by MRN."""
    section, ends = Section("tracings"), dict[str, str]()
    unnamed = list(found.recordings)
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
            owners = mrn.cells[1::2] if mrn else [_mrn_in(path, ids) or "" for path in sheet.paths]
            ends |= dict(zip(owners, clock.cells[1::2], strict=False))
        section.date_orders |= date_orders(columns)
    patterns = Counter(pattern for path in unnamed if (pattern := _pattern(path, ids)))
    if patterns and not has_crosswalk:
        ids.mothers_among([mrn_text for path in unnamed if (mrn_text := _mrn_in(path, ids))])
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
        match = best_match(column.name, lexicon.TRACING_COLUMNS)
        if match and match.sure and match.meaning not in ("timestamp", *targets.values()):
            targets[column.name] = match.meaning
    for header, target in targets.items():
        if _READ_AS_IT_IS.get(name_key(header)) != target:
            section.map(header, target)
    if left := [c.name for c in columns if c.name not in targets and name_key(c.name) not in _READ_AS_IT_IS]:
        section.notes.append(f"Not read: {', '.join(left)}. The signals are HR1, HR2, MHR and UP.")
    return clock


def _tokens(path: Path) -> list[str]:
    stem = table_stem(path) or path.stem
    return [*_TOKEN.findall(stem), *re.findall(r"\d{4,}", stem)]


def _mrn_in(path: Path, ids: Identifiers) -> str | None:
    return next((token for token in _tokens(path) if token.lstrip("0") in ids.mrns), None)


def _pattern(path: Path, ids: Identifiers) -> str | None:
    """The file's name with {mrn} in the MRN's place, and a star for whatever else may differ or identify."""
    if not (mrn := _mrn_in(path, ids)):
        return None
    before, _, after = path.name.partition(mrn)
    return (
        "".join(map(masked, re.split(r"([ _.-])", before)))
        + "{mrn}"
        + (after[:1] and masked(after[:1]) + "*").replace("**", "*")
    )

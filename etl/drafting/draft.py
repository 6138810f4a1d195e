"""From a survey of a folder to the text of its export.toml."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from ctgdb.errors import CtgdbError

from ..report import count
from ..tables.times.parse import HOUR_MS, parse_clock_times
from .extras import extra_lines, extra_name
from .fields import BIRTHS, BLOOD_GAS
from .globs import files_line, masked_path
from .identifiers import Identifiers, id_columns, identify
from .lines import MARK, Line, comment
from .survey import Sheet, Survey, survey
from .tables import CROSSWALK, Tables, births_score, columns_of, crosswalk_columns
from .tracings import draft_tracings, identifiers_in, paths_of

TRACINGS = "tracings"
_MIN_PAIRS = 3  # of times that must agree on a difference between two clocks
_MAX_ZONE_HOURS = 14
_NEAR_BIRTH = {BLOOD_GAS: "blood gases are drawn", TRACINGS: "tracings end"}
_INTRODUCTION = f"""\
# Drafted by `ctgdb init`. A line marked {MARK} is a guess that could change a result, so it is commented out.
# Settle each one: correct it and take off its first "# ", or leave it out. Then run `ctgdb ingest` on this folder.
# Your names are on the left and ctgdb's on the right. A column with neither a line nor ctgdb's name is never stored."""


@dataclass(frozen=True)
class Draft:
    text: str
    files: dict[str, int]  # how many of the files that were opened each table has
    unplaced: int

    @property
    def checks(self) -> int:
        return self.text.count(f"{MARK}:")


def draft(folder: Path) -> Draft:
    """Raises CtgdbError if no file has a place."""
    found = survey(folder)
    tables, ids = _tables(found)
    if paths := paths_of(found):
        tables.sections[TRACINGS], ends = draft_tracings(found, ids, CROSSWALK in tables.sections)
        tables.paths[TRACINGS] = paths
        if ids.mother and ids.infant:
            pairs = zip(ids.infant.cells, ids.mother.cells, strict=True)
            tables.clocks[TRACINGS] = {infant: ends[mother] for infant, mother in pairs if mother in ends}
    if not tables.sections:
        raise CtgdbError(f"{folder} holds no table of births and no tracing that init can tell: nothing was written")
    every = {*found.left, *(path for paths in tables.paths.values() for path in paths)}
    for kind, section in tables.sections.items():
        others = found.left if kind == TRACINGS else every  # a file that a table names is never taken for a tracing
        files = files_line(tables.paths[kind], others, folder, whole_folders=kind == TRACINGS)
        section.settings = {"files": files} | section.settings
    _compare_clocks(tables)
    offers = list(_extras(tables))
    blocks = [_INTRODUCTION, "\n".join(_general(tables, ids)), *map(str, tables.sections.values()), *offers]
    left = Counter((masked_path(path, folder), why) for path, why in found.left.items())
    if left:
        lines = (comment(f"{glob} ({count(files, 'file')}): {why}.") for (glob, why), files in left.items())
        blocks.append(
            "\n".join(["# Not placed. A star stands for a part of a name that might identify someone.", *lines])
        )
    counts = {kind: len(set(tables.paths[kind])) for kind in tables.sections}
    return Draft("\n\n".join(blocks) + "\n", counts, len(found.left))


def _tables(found: Survey) -> tuple[Tables, Identifiers]:
    scores = {sheet: births_score(sheet) for sheet in found.tables}
    best = max(scores.values(), default=0)
    births = sorted((sheet for sheet in found.tables if scores[sheet] > 0.75 * best), key=lambda sheet: -scores[sheet])
    others, of_tracings = [sheet for sheet in found.tables if sheet not in births], identifiers_in(found)
    crosswalks = {sheet: pair for sheet in others if (pair := crosswalk_columns(sheet, of_tracings))}
    clinical = [sheet for sheet in others if sheet not in crosswalks]
    of_tracings = of_tracings.union(*(mrn.counts for _, mrn in crosswalks.values()))
    of_tables = [column for sheet in clinical for column in id_columns(columns_of(sheet))]
    tables, each = Tables(), [identify(columns_of(sheet), of_tracings, of_tables) for sheet in births]
    for sheet, own in zip(births, each, strict=True):
        tables.add_births(sheet, own)
    ids = each[0] if each else Identifiers()
    for sheet, pair in crosswalks.items():
        tables.add_crosswalk(sheet, *pair, ids)
    unplaced: dict[Sheet, str | None] = {sheet: tables.add_clinical(sheet, ids) for sheet in clinical}
    placed = {path for paths in tables.paths.values() for path in paths}
    found.left |= {path: why for sheet, why in unplaced.items() if why for path in sheet.paths if path not in placed}
    return tables, ids


def _general(tables: Tables, ids: Identifiers) -> Iterator[str]:
    """The settings above the first table. Each table's date order is settled here too."""
    yield str(Line("timezone", "Region/City", "the hospital's time zone, such as America/Chicago or Europe/London"))
    yield '# site = "north"  # needed only if the database will hold several hospitals'
    orders = {kind: section.date_orders for kind, section in tables.sections.items() if section.date_orders}
    proven = {order for allowed in orders.values() if len(allowed) == 1 for order in allowed}
    if orders and not proven:
        yield str(Line("date_order", "mdy", 'no date shows whether 03/04 is in March ("mdy") or in April ("dmy")'))
    elif len(proven) == 1 and all(allowed == proven for allowed in orders.values()):
        yield str(Line("date_order", min(proven)))
    else:
        for kind, allowed in orders.items():
            doubt = "this table's dates do not show their order" * (len(allowed) > 1)
            tables.sections[kind].set(Line("date_order", min(allowed & proven), doubt))
    if tables.missing:
        yield f"{Line('missing', sorted(tables.missing))}  # words for no value"
    if BIRTHS not in tables.sections:
        yield comment(f"{MARK}: no table with a birth time was found. Name it as files under [tables.births].")
    if rule := ids.mrn_rule():
        yield str(Line("mrn", asdict(rule), "some files leave out the start of an MRN"))


def _compare_clocks(tables: Tables) -> None:
    """Cord gases are drawn, and tracings end, close to the birth. If they are hours off, one clock is likely UTC."""
    gaps = {kind: gap for kind in _NEAR_BIRTH if (gap := _usual_gap(tables, kind)) is not None}
    for kind, gap in gaps.items():
        named = tables.in_utc & {BIRTHS, kind}
        if gap and not named:
            suspect = kind if 0 in gaps.values() else BIRTHS  # of three clocks, the odd one
            doubt = (
                f"{_NEAR_BIRTH[kind]} about {abs(gap)} h {'after' if gap > 0 else 'before'} the birth. Is one in UTC?"
            )
        elif not gap and len(named) == 1:
            suspect, doubt = min({BIRTHS, kind} - named), f"its clock agrees with a time of {min(named)} that is in UTC"
        else:
            continue
        tables.sections[suspect].set(Line("timezone", "UTC", doubt))


def _usual_gap(tables: Tables, kind: str) -> int | None:
    """The whole hours by which a table's clock is ahead of the births', if most births agree."""
    born, other = (_hours(tables, name) for name in (BIRTHS, kind))
    gaps = [round(other[infant] - born[infant]) for infant in born.keys() & other.keys()]
    if len(gaps) < _MIN_PAIRS or abs(usual := round(float(np.median(gaps)))) > _MAX_ZONE_HOURS:
        return None
    return usual if sum(abs(gap - usual) <= 1 for gap in gaps) > len(gaps) / 2 else None


def _hours(tables: Tables, kind: str) -> dict[str, float]:
    """What the clock read, for the times that carry no offset."""
    if not (times := tables.clocks.get(kind)):
        return {}
    section = tables.sections[kind]
    clock = parse_clock_times(pa.array(times.values(), pa.string()), max(section.date_orders, default="mdy"))
    is_local = np.isnan(clock.offset_ms) & ~np.isnan(clock.ms)
    return {owner: ms / HOUR_MS for owner, ms, local in zip(times, clock.ms.tolist(), is_local, strict=True) if local}


def _extras(tables: Tables) -> Iterator[str]:
    """Offer the columns of births that could be the site's own, and list the others as not stored."""
    offered = {
        extra_name(column): (column, lines) for column in tables.spare.values() if (lines := extra_lines(column))
    }
    if offered:
        yield comment("Columns of births that you could keep as your own. Uncomment a section to store its column.")
    for name, (_, lines) in offered.items():
        yield "\n".join(f"# {line}" for line in (f"[extra.{name}]", *lines))
    kept = [column for column, _ in offered.values()]
    if left := [column.name for column in tables.spare.values() if column not in kept]:
        tables.sections[BIRTHS].notes.append(f"Not stored: {', '.join(left)}.")

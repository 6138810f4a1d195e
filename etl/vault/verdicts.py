"""Which of an infant's tracings is matched, and which are joined to it, duplicates or special.

Of identical tracings the first met stays. Those that overlap another and differ there are special. The rest are one
labor: the *lead* is matched, and the database adds to it the samples of the others, which are joined. The lead stays
the lead for as long as it can, so that a labor keeps its GUID when more of its files arrive.
"""

import json
import sqlite3
from collections.abc import Iterable
from itertools import combinations, groupby
from operator import itemgetter
from typing import NamedTuple

from ..records import Warnings
from ..stages.sketch import differ
from .connection import AMONG
from .link.rules import Labor

_OF_THE_WHOLE = ("no_fhr", "no_up")  # a labor has these warnings only if all of its files do


class _Rival(NamedTuple):
    trace_guid: str
    verdict: str
    is_read: bool
    fingerprint: str | None
    source_id: int
    labor: int


def judge(db: sqlite3.Connection, infant_guids: Iterable[str], now: int) -> set[str]:
    """Give the infants' tracings their verdicts, as a change at the sequence `now`. Returns their GUIDs."""
    rows = db.execute(
        f"select infant_guid, lead.trace_guid, t.{', '.join(_Rival._fields)}"
        f" from tracing as t left join lead using (infant_guid) where infant_guid {AMONG}"
        " order by infant_guid, source_id, labor",
        [json.dumps(sorted(infant_guids))],
    ).fetchall()
    updates, promoted, leads = [], [], []
    for (infant_guid, held), own in groupby(rows, itemgetter(0, 1)):
        rivals = [_Rival._make(row[2:]) for row in own]
        verdicts = _verdicts(db, rivals, held)
        for guid, before, is_read, *_ in rivals:
            if verdicts[guid] != before or is_read:  # a lead's warnings change with those of the joined tracings
                updates.append((verdicts[guid], now, guid))
            if verdicts[guid] == "matched" and is_read:
                promoted += [(guid,)] * (before != "matched")
                leads += [(infant_guid, guid)] * (guid != held)
    db.executemany("update tracing set verdict = ?, changed = ? where trace_guid = ?", updates)
    db.executemany("insert or ignore into promoted_tracing values (?)", promoted)
    db.executemany("replace into lead values (?, ?)", leads)
    return {row[2] for row in rows}


def _verdicts(db: sqlite3.Connection, rivals: list[_Rival], held: str | None) -> dict[str, str]:
    """`held` is the infant's lead so far."""
    read = [rival for rival in rivals if rival.is_read]
    firsts = {rival.fingerprint: rival for rival in reversed(read)}
    verdicts = {rival.trace_guid: "duplicate" for rival in read if firsts[rival.fingerprint] != rival}
    for one, other in combinations(firsts.values(), 2):
        if _conflict(db, one, other):
            verdicts[one.trace_guid] = verdicts[other.trace_guid] = "special"
    labor = [rival for rival in rivals if rival.trace_guid not in verdicts]
    lead = min(labor, key=lambda rival: (rival.trace_guid != held, not rival.is_read), default=None)
    return verdicts | {rival.trace_guid: "matched" if rival == lead else "joined" for rival in labor}


def _conflict(db: sqlite3.Connection, one: _Rival, other: _Rival) -> bool:
    """A tracing that a vault of format 1 read has no sketch, and then any overlap counts."""
    query = "select blocks from sketch where trace_guid in (?, ?)"
    sketches = [blocks for (blocks,) in db.execute(query, [one.trace_guid, other.trace_guid])]
    if len(sketches) == 2:
        return differ(*sketches)
    first, second = (
        Labor(**json.loads(db.execute("select labors from source where id = ?", [source_id]).fetchone()[0])[labor])
        for *_, source_id, labor in (one, other)
    )
    return any(first.overlaps(start, end + 1) for start, end in second.spans)


def warnings_of_labor(parts: Iterable[Warnings]) -> Warnings:
    """The warnings of a matched tracing and those joined to it, taken together."""
    each = list(parts)
    together: Warnings = {name: None for name in _OF_THE_WHOLE if all(name in own for own in each)}
    for name in {name for own in each for name in own}.difference(_OF_THE_WHOLE):
        together[name] = max((own[name] or 0 for own in each if name in own), key=abs)
    return together

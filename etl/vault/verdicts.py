"""Which of an infant's tracings is matched, and which are joined to it, duplicates or special.

Of identical tracings the first met stays. Those that overlap another and differ there are special. The rest are one
labor: the *lead* is matched, and the database adds to it the samples of the others, which are joined. The lead stays
the lead for as long as it can, so that a labor keeps its GUID when more of its files arrive.
"""

import json
import sqlite3
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from ..records import Warnings
from ..stages.sketch import differ
from .link.rules import Labor

_OF_THE_WHOLE = ("no_fhr", "no_up")  # a labor has these warnings only if all of its files do


class _Rival(NamedTuple):
    trace_guid: str
    verdict: str
    is_read: bool
    fingerprint: str | None
    source_id: int
    labor: int


def judge(db: sqlite3.Connection, infant_guid: str, now: int) -> set[str]:
    """Give each of the infant's tracings its verdict, as a change at the sequence `now`. Returns their GUIDs."""
    query = f"select {', '.join(_Rival._fields)} from tracing where infant_guid = ? order by source_id, labor"
    rivals = list(map(_Rival._make, db.execute(query, [infant_guid])))
    read = [rival for rival in rivals if rival.is_read]
    firsts = {rival.fingerprint: rival for rival in reversed(read)}
    verdicts = {rival.trace_guid: "duplicate" for rival in read if firsts[rival.fingerprint] != rival}
    for one, other in combinations(firsts.values(), 2):
        if _conflict(db, one, other):
            verdicts[one.trace_guid] = verdicts[other.trace_guid] = "special"
    labor = [rival for rival in rivals if rival.trace_guid not in verdicts]
    held = db.execute("select trace_guid from lead where infant_guid = ?", [infant_guid]).fetchone()
    if lead := min(labor, key=lambda rival: ((rival.trace_guid,) != held, not rival.is_read), default=None):
        verdicts |= {rival.trace_guid: "matched" if rival == lead else "joined" for rival in labor}
        if lead.is_read and (lead.trace_guid,) != held:
            db.execute("replace into lead values (?, ?)", [infant_guid, lead.trace_guid])
    for guid, before, *_ in rivals:
        db.execute("update tracing set verdict = ?, changed = ? where trace_guid = ?", [verdicts[guid], now, guid])
        if verdicts[guid] == "matched" != before:
            db.execute("insert or ignore into promoted_tracing values (?)", [guid])
    return set(verdicts)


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

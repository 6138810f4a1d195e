"""All that the page may learn and do. What a blind reviewer must not see is never read here."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from ..reports.paper.stored import load_annotations, load_strips
from ..reports.paper.strip import Strip, make_strip
from ..reports.paper.viewer.page import describe_legend, describe_strip
from ..repository import Database
from ..repository.session import Session
from ..storage.connection import Connection
from . import edits, guards, tiles
from .task import Refused, Task

STRIPS_KEPT = 4  # the one in view, its neighbors, and one for a second tab

# The raw file's checksum changes with the samples and their times, whether a new revision or a join brought them.
_STORED = """
    select f.sha256, s.start_s, s.end_s, t.time_reference, t.stage
    from ctg.tracing as t join ctg.signal_file as f using (trace_guid),
    lateral (select min(start_s), max(end_s) from ctg.signal_stats where trace_guid = t.trace_guid) s (start_s, end_s)
    where t.trace_guid = %s and f.stage = 'raw'
        and not exists (select from ctg.annotated_samples where trace_guid = t.trace_guid)
"""
_PROGRESS = """
    select trace_guid, count(*) filter (where state = 'complete' and kind = any(%(kinds)s)),
        bool_or(kind = any(%(rated)s))
    from ctg.annotation_review
    where source = %(source)s and state <> 'outdated' and (kind = any(%(kinds)s) or kind = any(%(rated)s)) group by 1
"""
_OUTCOMES = """
    select g.study_group, b.ph, i.apgar_1, i.apgar_5, d.delivery_mode
    from ctg.tracing as t join early.infant as i using (infant_guid)
    left join early.delivery as d using (infant_guid)
    left join lateral (select study_group from early.group_label where infant_guid = t.infant_guid offset 0) g on true,
    lateral (select min(ph) as ph from early.blood_gas where infant_guid = t.infant_guid and source = 'cord_arterial') b
    where t.trace_guid = %s
"""
_OUTCOME_NAMES = ("Study group", "Cord arterial pH", "Apgar (1 min)", "Apgar (5 min)", "Delivery")
_CHANGED = "The tracing's samples or birth time have changed since it was shown."


@dataclass(frozen=True)
class _Stored:
    stamp: str  # tells whether the samples are still those that the page shows
    span: tuple[float, float]
    time_reference: str | None
    stage: str


class Desk:
    """The page knows a tracing by a key, which is another for each reviewer. The keys' order is the shuffled one."""

    def __init__(self, db: Database, session: Session, task: Task, guids: list[str]) -> None:
        self.task, self._db, self._session = task, db, session
        keyed = [(_digest(task.reviewer, guid), guid) for guid in guids]
        self._guids = dict(keyed if task.show else sorted(keyed))
        self._strip = lru_cache(STRIPS_KEPT)(self._load)
        self.identity = _digest(session.store.state().database_guid, task.cohort, task.reviewer)
        if task.reviewer:
            with session.transaction() as connection:
                guards.check_names(connection, task.reviewer, task.kinds, task.rated)

    def listing(self) -> list[dict[str, Any]]:
        task, names = self.task, {}
        with self._session.transaction() as connection:
            own = {"source": task.reviewer, "kinds": list(task.kinds), "rated": list(task.rated)}
            is_done = {
                guid: finished == len(task.kinds) and (is_rated or bool(task.kinds))
                for guid, finished, is_rated in connection.execute(_PROGRESS, own)
            }
            if task.show:
                query = """select trace_guid, coalesce(source_record, left(trace_guid::text, 8))
                           from ctg.tracing where trace_guid = any(%s::uuid[])"""
                names = dict(connection.execute(query, [list(self._guids.values())]).fetchall())
        progress = {None: "new", False: "begun", True: "done"}
        return [
            {"key": key, "name": names.get(guid, f"Tracing {number}"), "progress": progress[is_done.get(guid)]}
            for number, (key, guid) in enumerate(self._guids.items(), 1)
        ]

    def tracing(self, key: str) -> dict[str, Any]:
        """All but the samples, of which it has only an outline."""
        with self._tracing(key) as (connection, guid, stored):
            own = edits.read(connection, self.task, guid)
            outcomes = connection.execute(_OUTCOMES, [guid]).fetchone() if self.task.show else None
        first_s, last_s = max(stored.span[0], -(self.task.last_s or float("inf"))), stored.span[1]
        if first_s >= last_s:
            raise Refused("This tracing has no samples in the time under review.")
        strip = self._strip(key, stored)
        if self.task.show:
            strip = replace(strip, annotations=load_annotations(self._db, guid, first_s, last_s))
        return {
            "stamp": stored.stamp,
            "extent_s": (first_s, last_s),
            "is_whole": first_s == stored.span[0],
            "strip": describe_strip(strip),
            "legend": describe_legend([strip]),
            "outline": tiles.outline(strip),
            "outcomes": [pair for pair in zip(_OUTCOME_NAMES, outcomes or (), strict=False) if pair[1] is not None],
            "own": own,
        }

    def samples(self, key: str, stamp: str, level: int, number: int) -> dict[str, Any]:
        with self._tracing(key) as (_, _, stored):
            if stamp != stored.stamp:
                raise Refused(_CHANGED)
        return tiles.tile(self._strip(key, stored), level, number)

    def change(self, key: str, stamp: object, wanted: object) -> dict[str, Any]:
        """Make all of the edits or none. Returns the reviewer's annotations as they then are."""
        if not self.task.reviewer:
            raise Refused("Nothing can be changed without --reviewer.")
        with self._tracing(key, hold=True) as (connection, guid, stored):
            if stamp != stored.stamp:
                raise Refused(_CHANGED)
            edits.apply(connection, self.task, guid, stored.span, wanted)
            return edits.read(connection, self.task, guid)

    @contextmanager
    def _tracing(self, key: str, *, hold: bool = False) -> Iterator[tuple[Connection, str, _Stored]]:
        with self._session.transaction() as connection:
            if hold:
                guards.hold_samples(connection)
            row = connection.execute(_STORED, [self._guids.get(key)]).fetchone()
            if not row or row[1] is None:
                raise Refused("This tracing has no samples now. It was withdrawn, or is being loaded again.")
            yield connection, self._guids[key], _Stored(_digest(key, row[0]), (row[1], row[2]), *row[3:])

    def _load(self, key: str, stored: _Stored) -> Strip:
        guid, start_s = self._guids[key], -self.task.last_s if self.task.last_s else None
        if self.task.show:
            [strip] = load_strips(self._db, [guid], [], start_s, None, annotations=False)
        elif stored.stage == "raw":
            raise Refused("This tracing has not been processed yet. It can be reviewed after ctgdb reprocess.")
        else:  # repair is a detector too: it draws a baseline, and says which signal is false
            strip = make_strip(self._db.load(guid, "combined", start_s=start_s), "", stored.time_reference)
        with self._tracing(key) as (_, _, now):
            if now != stored:
                raise Refused(_CHANGED)
        return strip


def _digest(*parts: str | None) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:20]

"""Reading and writing the ledger's tracings, of one source or of a whole cohort."""

import json
import sqlite3
from collections.abc import Sequence
from typing import Any

from .connection import AMONG
from .history import History
from .link.rules import Placement
from .link.tracings import Tracing
from .verdicts import judge

Change = tuple[int, list[Tracing], list[Tracing]]  # a source, with its old and its new tracings
_Row = tuple[Any, ...]

_COLUMNS = ", ".join(("revision", *Placement._fields, "fingerprint", "raw_digest", "is_read", "warnings"))
# sqlite3 is slow to bind None, and most rows have these two.
_VALUES = "?, ?, ?, ?, ?, ?, ?, nullif(?, ''), nullif(?, ''), ?, ?, ?, ?"
_INSERT = f"insert into tracing ({_COLUMNS}, verdict, changed, source_id, trace_guid) values ({_VALUES}, ?, ?)"
_UPDATE = f"update tracing set ({_COLUMNS}, verdict, changed) = ({_VALUES}) where source_id = ? and +trace_guid = ?"
_HAVE_HAD_TRACINGS = """
select value from json_each(?)
where exists (select 1 from tracing where infant_guid = value) or exists (select 1 from lead where infant_guid = value)
"""


def read_tracings(db: sqlite3.Connection, source_ids: Sequence[int]) -> dict[int, list[Tracing]]:
    found: dict[int, list[Tracing]] = {source_id: [] for source_id in source_ids}
    query = f"select source_id, trace_guid, {_COLUMNS} from tracing where source_id {AMONG} order by source_id, rowid"
    for source_id, guid, revision, *placement, fingerprint, raw_digest, is_read, text in db.execute(
        query, [json.dumps(source_ids)]
    ):
        warnings = {} if text == "{}" else json.loads(text)
        found[source_id].append(
            Tracing(guid, revision, Placement._make(placement), fingerprint, raw_digest, bool(is_read), warnings)
        )
    return found


class TracingWriter:
    """Makes one change to the ledger out of those of many sources, which must come in order of their ids.

    Where an infant gets its first tracings and none is read, the first leads and the others are joined. They are
    written so at once, and only the other infants are judged.
    """

    def __init__(self, db: sqlite3.Connection, history: History) -> None:
        self._db, self._history, self._now = db, history, 0
        self._touched: set[str] = set()
        self._met: set[str] = set()  # the infants of the tracings written so far
        self._to_judge: set[str] = set()

    def write(self, changes: Sequence[Change]) -> None:
        if not changes:
            return
        now = self._now = self._now or self._history.advance()
        added, updated, deleted, newcomers = list[_Row](), list[_Row](), [], []
        for source_id, old, new in changes:
            in_place = False
            if old:
                self._to_judge.update(infant for t in old if (infant := t.placement.infant_guid))
                if not (in_place := (guids := [t.trace_guid for t in old]) == [t.trace_guid for t in new]):
                    deleted += guids
            for t in new:
                verdict, infant = t.placement.status, t.placement.infant_guid
                if infant and t.is_read:
                    self._to_judge.add(infant)
                elif infant in self._met:
                    verdict = "joined"
                elif infant:
                    self._met.add(infant)
                    newcomers.append(infant)
                samples = (
                    t.fingerprint or "",
                    t.raw_digest or "",
                    int(t.is_read),
                    json.dumps(t.warnings) if t.warnings else "{}",
                )
                row = (t.revision, *t.placement, *samples, verdict, now, source_id, t.trace_guid)
                (updated if in_place else added).append(row)
        db, kept = self._db, {row[-1] for row in (*added, *updated)}
        self._to_judge.update(infant for (infant,) in db.execute(_HAVE_HAD_TRACINGS, [json.dumps(newcomers)]))
        gone = [[guid] for guid in deleted if guid not in kept]
        db.executemany("delete from tracing where trace_guid = ?", ([guid] for guid in deleted))
        db.executemany(f"insert into removed_tracing values (?, null, {now:d})", gone)
        db.executemany("delete from sketch where trace_guid = ?", gone)
        db.executemany(_INSERT, added)
        db.executemany(_UPDATE, updated)
        self._touched.update(kept, deleted)

    def finish(self) -> set[str]:
        """Returns the GUIDs of every tracing that may have changed or been removed."""
        self._touched |= judge(self._db, self._to_judge, self._now)
        return self._touched

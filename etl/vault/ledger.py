"""The ledger of sources: where each was met, when it has samples, and which tracings it became."""

import json
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from ..records import TracingRow
from .connection import Vault
from .history import History
from .link.rules import Labor, Placement
from .link.tracings import Tracing
from .verdicts import judge, warnings_of_labor

NOT_A_PATH = b"\0"  # opens a place that is not a file's path

# A file that went bad keeps its link. Its fault then stays here, since one about a clock change would date the birth.
_ROWS = """
select t.trace_guid, t.revision, t.fingerprint is not null and not t.is_read, t.verdict, s.format, t.infant_guid,
    t.time_reference, s.ignored_rows, case when t.verdict = 'unreadable' then s.problem end, t.warnings,
    case when t.verdict = 'matched' then (select json_group_array(json(warnings)) from tracing
        where infant_guid = t.infant_guid and verdict = 'joined' and is_read) end
from tracing as t join source as s on s.id = t.source_id
"""
_PLACEMENT = ", ".join(column.name for column in fields(Placement))
_TRACING = f"trace_guid, revision, {_PLACEMENT}, fingerprint, raw_digest, is_read, warnings"
_AMONG = "in (select value from json_each(?))"


@dataclass(kw_only=True)
class Source:
    """A recording's file, or one patient of a data lake. A copy of it elsewhere is the same source."""

    id: int = 0  # 0 until it is saved
    format: str
    name: bytes  # the file's name without its suffixes, or the lake's patient identifier
    content: str  # a digest
    trace_id: str | None
    batch_id: int  # the batch whose settings read and link it
    mrn: str | None = None  # as it was last linked
    relinked_by: bytes | None = None  # the folder of the later batch whose tables changed its link
    read_as: str | None = None  # a digest of the content and settings that the fields below come from
    problem: str | None = None
    ignored_rows: int | None = None
    labors: list[Labor] = field(default_factory=list)  # empty until it has given samples


_SOURCE_COLUMNS = [column.name for column in fields(Source)]


@dataclass(frozen=True)
class Location:
    """A place where a source was met, and what was there."""

    place: bytes
    stamp: str
    content: str
    source_id: int

    @property
    def path(self) -> Path | None:
        return None if self.place.startswith(NOT_A_PATH) else Path(os.fsdecode(self.place))


class Ledger:
    def __init__(self, vault: Vault) -> None:
        self.vault, self._db, self.history = vault, vault.db, History(vault)

    def batch_id(self, folder: Path, rules: str) -> int:
        key = [os.fsencode(folder), rules]
        self._db.execute("insert or ignore into batch values (null, ?, ?)", key)
        return int(self._db.execute("select id from batch where folder = ? and settings = ?", key).fetchone()[0])

    def batch(self, batch_id: int) -> tuple[Path, str]:
        folder, rules = self._db.execute("select folder, settings from batch where id = ?", [batch_id]).fetchone()
        return Path(os.fsdecode(folder)), rules

    def batch_ids(self) -> list[int]:
        return [batch_id for (batch_id,) in self._db.execute("select id from batch")]

    def source(self, source_id: int) -> Source:
        return self.sources("id = ?", source_id)[0]

    def sources(self, condition: str, *parameters: Any) -> list[Source]:
        """Those that meet a SQL condition on the fields of Source, the oldest first."""
        query = f"select {', '.join(_SOURCE_COLUMNS)} from source where {condition} order by +id"
        found = []
        for *columns, labors in self._db.execute(query, parameters):
            named = dict(zip(_SOURCE_COLUMNS, columns, strict=False))
            found.append(Source(**named, labors=[Labor(**labor) for labor in json.loads(labors)]))
        return found

    def source_ids(self, column: str | None = None, values: Iterable[str | int] = ()) -> list[int]:
        """Of all sources, or of those with one of the values in a column."""
        where, parameters = (f"where {column} {_AMONG}", [json.dumps(list(values))]) if column else ("", [])
        return [source_id for (source_id,) in self._db.execute(f"select id from source {where}", parameters)]

    def sources_of(self, trace_guids: Iterable[str]) -> list[Source]:
        chosen = f"id in (select source_id from tracing where trace_guid {_AMONG})"
        return self.sources(chosen, json.dumps(list(trace_guids)))

    def sources_warned(self, warning: str) -> set[int]:
        query = "select source_id from tracing where warnings <> '{}' and instr(warnings, ?)"
        return {source_id for (source_id,) in self._db.execute(query, [warning])}

    def last_source_id(self) -> int:
        return int(self._db.execute("select coalesce(max(id), 0) from source").fetchone()[0])

    def save(self, source: Source) -> int:
        row = vars(source) | {"id": source.id or None, "labors": json.dumps(list(map(vars, source.labors)))}
        statement = f"replace into source ({', '.join(row)}) values ({', '.join('?' * len(row))})"
        source.id = self._db.execute(statement, list(row.values())).lastrowid or 0
        return source.id

    def merge(self, source_id: int, into: int) -> None:
        """Drop a source that has no tracings. Its files now count as copies of another source."""
        self._db.execute("update location set source_id = ? where source_id = ?", [into, source_id])
        self._db.execute("delete from source where id = ?", [source_id])

    def location(self, place: bytes) -> Location | None:
        row = self._db.execute("select * from location where place = ?", [place]).fetchone()
        return Location(*row) if row else None

    def locations(self, source_id: int) -> list[Location]:
        """The latest first."""
        rows = self._db.execute("select * from location where source_id = ? order by rowid desc", [source_id])
        return [Location(*row) for row in rows]

    def locate(self, location: Location) -> None:
        self._db.execute("replace into location values (?, ?, ?, ?)", list(vars(location).values()))

    def tracings(self, source_id: int) -> list[Tracing]:
        rows = self._db.execute(f"select {_TRACING} from tracing where source_id = ? order by rowid", [source_id])
        return [
            Tracing(guid, revision, Placement(*placement), fingerprint, raw_digest, bool(is_read), json.loads(warnings))
            for guid, revision, *placement, fingerprint, raw_digest, is_read, warnings in rows
        ]

    def set_tracings(self, source_id: int, new: list[Tracing], old: list[Tracing] | None = None) -> set[str]:
        """Replace a source's tracings. Returns the GUIDs of every tracing that this may have changed or removed."""
        old = self.tracings(source_id) if old is None else old
        touched, now = {tracing.trace_guid for tracing in (*old, *new)}, self.history.advance()
        if old:
            self._db.execute("delete from tracing where source_id = ?", [source_id])
        for guid in touched - {tracing.trace_guid for tracing in new}:
            self._db.execute("insert into removed_tracing values (?, null, ?)", [guid, now])
            self._db.execute("delete from sketch where trace_guid = ?", [guid])
        for t in new:
            row = [t.trace_guid, t.revision, *vars(t.placement).values(), t.fingerprint, t.raw_digest, t.is_read]
            row += [json.dumps(t.warnings), source_id, t.placement.status, now]
            columns = f"{_TRACING}, source_id, verdict, changed"
            self._db.execute(f"insert into tracing ({columns}) values ({', '.join('?' * len(row))})", row)
        for infant in filter(None, {tracing.placement.infant_guid for tracing in (*old, *new)}):
            touched |= judge(self._db, infant, now)
        return touched

    def judge_special(self) -> set[str]:
        """Judge again the tracings that are special. A vault of format 1 set aside any that differed."""
        rows = self._db.execute("select distinct infant_guid from tracing where verdict = 'special'").fetchall()
        return {guid for (infant,) in rows for guid in judge(self._db, infant, self.history.advance())}

    def set_sketches(self, sketches: Mapping[str, bytes]) -> None:
        self._db.executemany("replace into sketch values (?, ?)", sketches.items())

    def promoted(self) -> set[str]:
        """The tracings that were once set aside and then matched. Whichever their batch, they have stages to go."""
        return {guid for (guid,) in self._db.execute("select trace_guid from promoted_tracing")}

    def rows(self, guids: Iterable[str] | None = None, *, since: int = -1) -> Iterator[TracingRow]:
        """Of some tracings, or of all that changed after the sequence `since`. GUID order tells nothing about them."""
        chosen = f"t.changed > {since:d}" if guids is None else f"t.trace_guid {_AMONG}"
        parameters = [] if guids is None else [json.dumps(list(guids))]
        for (
            guid,
            revision,
            has_moved,
            status,
            format,
            infant,
            reference,
            ignored,
            error,
            own,
            joined,
        ) in self._db.execute(f"{_ROWS} where {chosen} order by +t.trace_guid", parameters):
            yield TracingRow(
                trace_guid=guid,
                # Samples that were stored before the tracing was linked anew are not those of its present link.
                revision=str(uuid.uuid5(uuid.UUID(revision), "moved")) if has_moved else revision,
                status=status,
                source_format=format,
                infant_guid=infant,
                time_reference=reference,
                ignored_rows=ignored,
                error=error,
                warnings=warnings_of_labor([json.loads(own), *json.loads(joined or "[]")]),
            )

    def unread(self) -> set[str]:
        """The tracings that have been linked to a birth since their source was last read."""
        rows = self._db.execute("select trace_guid from tracing where zero_ms is not null and not is_read")
        return {guid for (guid,) in rows}

    def removed(self, since: int = -1) -> list[str]:
        rows = self._db.execute("select trace_guid from removed_tracing where changed > ? order by 1", [since])
        return [guid for (guid,) in rows]

    def mark_withdrawn(self, trace_guids: Iterable[str], mrn: str | None) -> None:
        """Note whose these removed tracings were, so that their GUIDs can name her again."""
        statement = "update removed_tracing set withdrawn_mrn = ? where trace_guid = ?"
        self._db.executemany(statement, ((mrn, guid) for guid in trace_guids))

    def withdrawn_tracings(self, mrn: str) -> list[str]:
        rows = self._db.execute("select trace_guid from removed_tracing where withdrawn_mrn = ?", [mrn])
        return [guid for (guid,) in rows]

    def withdrawn_mrn(self, trace_guid: str) -> str | None:
        query = "select withdrawn_mrn from removed_tracing where trace_guid = ?"
        row = self._db.execute(query, [trace_guid]).fetchone()
        return row[0] if row else None

    def guids(self) -> Iterator[str]:
        """Every GUID that the vault has ever given to a tracing or an infant."""
        query = "select trace_guid from tracing union all select trace_guid from removed_tracing"
        return (guid for (guid,) in self._db.execute(f"{query} union all select guid from infant"))

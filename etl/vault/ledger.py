"""The ledger of sources: where each was met, when it has samples, and which tracings it became."""

import json
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from operator import itemgetter
from pathlib import Path
from typing import Any

from ctgdb.workers.batching import batched

from ..records import TracingRow
from .connection import AMONG, Vault
from .history import History
from .link.rules import Labor
from .link.tracings import Tracing
from .tracing_table import TracingWriter, read_tracings
from .verdicts import judge, warnings_of_labor

SOURCES_A_PAGE = 2000
NOT_A_PATH = b"\0"  # opens a place that is not a file's path
SHARED = b"\0\0"  # follows the path, and is followed by a number, where a file holds several sources

# A file that went bad keeps its link. Its fault then stays here, since one about a clock change would date the birth.
_ROWS = """
select t.trace_guid, t.revision, t.fingerprint is not null and not t.is_read, t.verdict, s.format, t.infant_guid,
    t.time_reference, s.ignored_rows, case when t.verdict = 'unreadable' then s.problem end, t.warnings,
    case when t.verdict = 'matched' then (select json_group_array(json(warnings)) from tracing
        where infant_guid = t.infant_guid and verdict = 'joined' and is_read) end
from tracing as t join source as s on s.id = t.source_id
"""
_SLASH = os.fsencode(os.sep)


@dataclass(slots=True)
class Source:
    """A file's recording of one patient, or one patient of a data lake. A copy of it elsewhere is the same source."""

    format: str
    name: bytes  # the file's name without its suffixes, or the lake's patient identifier
    content: str  # a digest
    trace_id: str | None
    batch_id: int  # the batch whose settings read and link it
    id: int = 0  # 0 until it is saved
    stated_mrn: str | None = None  # as the file or its name gives it
    values_digest: str | None = None  # of its sample values, without their times; None for a GE file
    own_mrn: str | None = None  # the stated one, or a lake's name, normalised and with its site
    relinked_by: bytes | None = None  # the folder of the later batch whose tables changed its link
    read_as: str | None = None  # a digest of the content and settings that the fields below come from
    problem: str | None = None
    ignored_rows: int | None = None
    labors: list[Labor] = field(default_factory=list)  # empty until it has given samples


_SOURCE_COLUMNS = [column.name for column in fields(Source)]
_ID = itemgetter(_SOURCE_COLUMNS.index("id"))


@dataclass(frozen=True)
class Location:
    """A place where a source was met, and what was there."""

    place: bytes
    stamp: str
    content: str
    source_id: int

    @property
    def path(self) -> Path | None:
        return None if self.place.startswith(NOT_A_PATH) else Path(os.fsdecode(self.place.partition(SHARED)[0]))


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

    def batch_ids(self, folder: Path | None = None) -> list[int]:
        """Of all batches, or of one folder's."""
        rows = self._db.execute("select id from batch where coalesce(folder = ?, 1)", [folder and os.fsencode(folder)])
        return [batch_id for (batch_id,) in rows]

    def source(self, source_id: int) -> Source:
        return self.sources("id = ?", source_id)[0]

    def sources(self, condition: str, *parameters: Any) -> list[Source]:
        """Those that meet a SQL condition on the fields of Source, the oldest first."""
        query = f"select {', '.join(_SOURCE_COLUMNS)} from source where {condition}"
        rows = sorted(self._db.execute(query, parameters), key=_ID)
        labors = json.loads(f"[{','.join(row[-1] for row in rows)}]")  # one call is several times quicker than many
        sources = [Source(*row) for row in rows]
        for source, own in zip(sources, labors, strict=True):
            source.labors = [Labor(**labor) for labor in own]
        return sources

    def pages(self, source_ids: Iterable[int]) -> Iterator[list[Source]]:
        """The sources, a page at a time."""
        for chunk in batched(sorted(source_ids), SOURCES_A_PAGE):
            yield self.sources(f"id {AMONG}", json.dumps(chunk))

    def source_ids(self, column: str, values: Iterable[str | int]) -> list[int]:
        """Of the sources with one of the values in a column."""
        rows = self._db.execute(f"select id from source where {column} {AMONG}", [json.dumps(list(values))])
        return [source_id for (source_id,) in rows]

    def sources_of(self, trace_guids: Iterable[str]) -> list[Source]:
        chosen = f"id in (select source_id from tracing where trace_guid {AMONG})"
        return self.sources(chosen, json.dumps(list(trace_guids)))

    def relinked_by(self, folder: Path) -> list[int]:
        rows = self._db.execute("select id from source where relinked_by = ?", [os.fsencode(folder)])
        return [source_id for (source_id,) in rows]

    def sources_warned(self, warning: str) -> set[int]:
        query = "select source_id from tracing where warnings <> '{}' and instr(warnings, ?)"
        return {source_id for (source_id,) in self._db.execute(query, [warning])}

    def last_source_id(self) -> int:
        return int(self._db.execute("select coalesce(max(id), 0) from source").fetchone()[0])

    def save(self, source: Source) -> int:
        row = {name: getattr(source, name) for name in _SOURCE_COLUMNS}
        row |= {"id": source.id or None, "labors": json.dumps(list(map(vars, source.labors)))}
        statement = f"replace into source ({', '.join(row)}) values ({', '.join('?' * len(row))})"
        source.id = self._db.execute(statement, list(row.values())).lastrowid or 0
        return source.id

    def drop(self, source_id: int, heir: int | None = None) -> set[str]:
        """Forget a source that gave no samples; its files then count as copies of `heir`. Returns the touched GUIDs."""
        touched = self.set_tracings(source_id, [])
        self._db.execute("update location set source_id = ?1 where source_id = ?2 and ?1", [heir, source_id])
        self._db.execute("delete from location where source_id = ?", [source_id])
        self._db.execute("delete from source where id = ?", [source_id])
        return touched

    def locations_at(self, place: bytes) -> list[Location]:
        """Of the source or sources that were last met at a unit's place."""
        query = "select * from location where place = ? or place between ? and ?"
        return [Location(*row) for row in self._db.execute(query, [place, place + SHARED, place + SHARED + b"\xff"])]

    def has_locations_under(self, folder: bytes) -> bool:
        query = "select 1 from location where place between ? and ? limit 1"
        return bool(self._db.execute(query, [folder + _SLASH, folder + _SLASH + b"\xff"]).fetchone())

    def vacate(self, locations: Iterable[Location]) -> None:
        self._db.executemany("delete from location where place = ?", ([at.place] for at in locations))

    def locations(self, source_id: int) -> list[Location]:
        """The latest first."""
        rows = self._db.execute("select * from location where source_id = ? order by rowid desc", [source_id])
        return [Location(*row) for row in rows]

    def locate(self, location: Location) -> None:
        self._db.execute("replace into location values (?, ?, ?, ?)", list(vars(location).values()))

    def tracings(self, source_id: int) -> list[Tracing]:
        return self.tracings_of([source_id])[source_id]

    def tracings_of(self, source_ids: Sequence[int]) -> dict[int, list[Tracing]]:
        return read_tracings(self._db, source_ids)

    def set_tracings(self, source_id: int, new: list[Tracing], old: list[Tracing] | None = None) -> set[str]:
        """Replace a source's tracings. Returns the GUIDs of every tracing that this may have changed or removed."""
        writer = TracingWriter(self._db, self.history)
        writer.write([(source_id, self.tracings(source_id) if old is None else old, new)])
        return writer.finish()

    def set_relinked_by(self, folder: Path, source_ids: Sequence[int]) -> None:
        statement = f"update source set relinked_by = ? where id {AMONG}"
        self._db.execute(statement, [os.fsencode(folder), json.dumps(source_ids)])

    def judge_special(self) -> set[str]:
        """Judge again the tracings that are special. A vault of format 1 set aside any that differed."""
        rows = self._db.execute("select distinct infant_guid from tracing where verdict = 'special'").fetchall()
        return judge(self._db, {infant for (infant,) in rows}, self.history.advance()) if rows else set()

    def set_sketches(self, sketches: Mapping[str, bytes]) -> None:
        self._db.executemany("replace into sketch values (?, ?)", sketches.items())

    def promoted(self) -> set[str]:
        """The tracings that were once set aside and then matched. Whichever their batch, they have stages to go."""
        return {guid for (guid,) in self._db.execute("select trace_guid from promoted_tracing")}

    def rows(self, guids: Iterable[str] | None = None, *, since: int = -1) -> Iterator[TracingRow]:
        """Of some tracings, or of all that changed after the sequence `since`. GUID order tells nothing about them."""
        chosen = f"t.changed > {since:d}" if guids is None else f"t.trace_guid {AMONG}"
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

    def mark_withdrawn(self, tracings: Iterable[tuple[str, str | None]]) -> None:
        """Note the MRN of each of these removed GUIDs, so that it can name her again."""
        self._db.executemany("update removed_tracing set withdrawn_mrn = ?2 where trace_guid = ?1", tracings)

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

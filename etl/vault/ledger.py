"""The vault's record of source files: where each was, when it has samples, and which tracings it became."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..clinical.snapshot import Snapshot
from ..records import Entry, Origin
from .link.parts import Part
from .link.rules import Labor, Placement
from .register import update as register

if TYPE_CHECKING:
    from .connection import Vault

# Paths and names are blobs: a file's name need not be valid text.
SCHEMA = """
create table progress (sequence integer not null, clinical_revision text not null, register_revision text);
insert into progress values (0, '', null);
create table batch (id integer primary key, folder blob not null, settings text not null, unique (folder, settings));
create table source (
    id integer primary key,
    format text not null,
    name blob not null,
    content text not null,
    trace_id text,
    batch_id integer not null references batch,
    relinked_by blob,
    read_as text,
    problem text,
    ignored_rows integer,
    labors text not null
);
create index source_name on source (name);
create table location (
    path blob primary key, stamp text not null, content text not null, source_id integer not null references source
);
create index location_source on location (source_id);
create table part (
    trace_guid text primary key,
    revision text not null,
    source_id integer not null references source,
    status text not null,
    labor integer not null,
    infant_guid text,
    time_reference text,
    zero_ms integer,
    window_samples integer,
    fingerprint text,
    verdict text not null
);
create index part_source on part (source_id);
create index part_infant on part (infant_guid) where infant_guid is not null;
create table removed_tracing (trace_guid text primary key, withdrawn_mrn text);
create table promoted_tracing (trace_guid text primary key);
create table lake (folder blob primary key, files text not null, stamp text not null, problems text not null)
"""

# A file that went bad keeps its link. Its fault then stays here, since one about a clock change would date the birth.
_ENTRIES = """
select p.trace_guid, p.revision, p.verdict, s.format, p.infant_guid, p.time_reference, s.ignored_rows,
    case when p.verdict = 'unreadable' then s.problem end
from part as p join source as s on s.id = p.source_id
"""


@dataclass(kw_only=True)
class Source:
    """A tracing file, or one patient of a data lake. A copy of it elsewhere is the same source."""

    id: int | None = None
    format: str
    name: bytes  # the file's, without suffixes, or the lake's patient identifier
    content: str  # a digest
    trace_id: str | None
    batch_id: int  # whose settings read it
    relinked_by: bytes | None = None  # the folder of the later batch whose tables changed its link
    read_as: str | None = None  # a digest of the content and settings that the fields below come from
    problem: str | None = None
    ignored_rows: int | None = None
    labors: list[Labor] = field(default_factory=list)


_SOURCE_COLUMNS = [column.name for column in fields(Source)][:-1]  # in the table's order, without the labors


@dataclass(frozen=True)
class Location:
    path: Path
    stamp: str
    content: str
    source_id: int


class Ledger:
    def __init__(self, vault: Vault) -> None:
        self.vault, self._db = vault, vault.db
        self._snapshot: tuple[str, Snapshot] | None = None

    def origin(self) -> Origin:
        """The vault's present state. Its sequence rises with every change, so that an older delivery can be told."""
        revision = register.revision(self.vault)
        if not self._db.execute("select 1 from progress where register_revision = ?", [revision]).fetchone():
            self._snapshot = revision, register.snapshot(self.vault)
            self._db.execute(
                "update progress set sequence = sequence + (clinical_revision <> ?1),"
                " clinical_revision = ?1, register_revision = ?2",
                [self._snapshot[1].digest(), revision],
            )
        return Origin(self.vault.id, *self._db.execute("select clinical_revision, sequence from progress").fetchone())

    def snapshot(self) -> Snapshot:
        """The clinical tables. `origin` may just have taken them, which is slow for a large cohort."""
        taken, self._snapshot = self._snapshot, None
        return taken[1] if taken and taken[0] == register.revision(self.vault) else register.snapshot(self.vault)

    def sequence(self) -> int:
        return int(self._db.execute("select sequence from progress").fetchone()[0])

    def batch_id(self, folder: Path, settings: str) -> int:
        key = [os.fsencode(folder), settings]
        if row := self._db.execute("select id from batch where folder = ? and settings = ?", key).fetchone():
            return int(row[0])
        return int(self._db.execute("insert into batch values (null, ?, ?) returning id", key).fetchone()[0])

    def batch(self, batch_id: int) -> tuple[Path, str]:
        folder, settings = self._db.execute("select folder, settings from batch where id = ?", [batch_id]).fetchone()
        return Path(os.fsdecode(folder)), settings

    def source(self, source_id: int) -> Source:
        return next(self._sources("where id = ?", source_id))

    def sources_named(self, name: bytes) -> list[Source]:
        return list(self._sources("where name = ? order by id", name))

    def sources_traced(self, trace_id: str) -> list[Source]:
        return list(self._sources("where trace_id = ? order by id", trace_id))

    def all_sources(self) -> Iterator[Source]:
        """Read a page at a time, so that the caller may change each."""
        last: int | None = 0
        while page := list(self._sources("where id > ? order by id limit 1000", last)):
            yield from page
            last = page[-1].id

    def _sources(self, where: str, *parameters: Any) -> Iterator[Source]:
        for *columns, labors in self._db.execute(f"select * from source {where}", parameters).fetchall():
            named = dict(zip(_SOURCE_COLUMNS, columns, strict=True))
            yield Source(**named, labors=[Labor(**labor) for labor in json.loads(labors)])

    def save(self, source: Source) -> int:
        row = [getattr(source, name) for name in _SOURCE_COLUMNS]
        row.append(json.dumps(list(map(vars, source.labors))))
        statement = f"replace into source values ({', '.join('?' * len(row))}) returning id"
        source.id = int(self._db.execute(statement, row).fetchone()[0])
        return source.id

    def merge(self, source_id: int, into: int) -> None:
        """Drop a source that has no parts. Its files now count as copies of another."""
        self._db.execute("update location set source_id = ? where source_id = ?", [into, source_id])
        self._db.execute("delete from source where id = ?", [source_id])

    def location(self, path: Path) -> Location | None:
        return next(iter(self._locations("path = ?", os.fsencode(path))), None)

    def locations(self, source_id: int) -> list[Location]:
        return self._locations("source_id = ?", source_id)

    def _locations(self, where: str, value: object) -> list[Location]:
        rows = self._db.execute(f"select * from location where {where} order by rowid desc", [value])
        return [Location(Path(os.fsdecode(path)), *rest) for path, *rest in rows]

    def locate(self, location: Location) -> None:
        row = [os.fsencode(location.path), location.stamp, location.content, location.source_id]
        self._db.execute("replace into location values (?, ?, ?, ?)", row)

    def parts(self, source_id: int) -> list[Part]:
        rows = self._db.execute("select * from part where source_id = ? order by rowid", [source_id])
        return [Part(guid, revision, Placement(*placement), mark) for guid, revision, _, *placement, mark, _ in rows]

    def source_of(self, trace_guid: str) -> Source | None:
        return next(self._sources("where id = (select source_id from part where trace_guid = ?)", trace_guid), None)

    def set_parts(self, source_id: int, parts: list[Part], old: list[Part] | None = None) -> set[str]:
        """Replace a source's parts. Returns the GUIDs of every tracing that this may have changed or removed."""
        old = self.parts(source_id) if old is None else old
        touched = {part.trace_guid for part in (*old, *parts)}
        if old == parts:
            return touched
        self._db.execute("update progress set sequence = sequence + 1")
        if old:
            self._db.execute("delete from part where source_id = ?", [source_id])
        for guid in touched - {part.trace_guid for part in parts}:
            self._db.execute("insert into removed_tracing values (?, null)", [guid])
        for part in parts:
            row = [part.trace_guid, part.revision, source_id, *vars(part.placement).values(), part.fingerprint]
            self._db.execute("insert into part values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", [*row, part.placement.status])
        for infant in {part.placement.infant_guid for part in (*old, *parts) if part.fingerprint}:
            if infant:
                touched |= self._compare(infant)
        return touched

    def _compare(self, infant_guid: str) -> set[str]:
        """Of identical tracings the first met stays. If more than one then remains, all those are special."""
        rows = self._db.execute(
            "select trace_guid, fingerprint, verdict from part where infant_guid = ? and fingerprint is not null"
            " order by source_id, labor",
            [infant_guid],
        ).fetchall()
        firsts = {fingerprint: guid for guid, fingerprint, _ in reversed(rows)}
        for guid, fingerprint, before in rows:
            verdict = "duplicate" if firsts[fingerprint] != guid else "special" if len(firsts) > 1 else "matched"
            self._db.execute("update part set verdict = ? where trace_guid = ?", [verdict, guid])
            if verdict == "matched" != before:
                self._db.execute("insert or ignore into promoted_tracing values (?)", [guid])
        return {guid for guid, *_ in rows}

    def promoted(self) -> set[str]:
        """The tracings that were once set aside and then matched. Whichever their batch, they have stages to go."""
        return {guid for (guid,) in self._db.execute("select trace_guid from promoted_tracing")}

    def entries(self, guids: Iterable[str] | None = None) -> Iterator[Entry]:
        """Those of some tracings or of all, in the order of their GUIDs, which tells nothing about them."""
        chosen = "" if guids is None else "where p.trace_guid in (select value from json_each(?))"
        parameters = [] if guids is None else [json.dumps(list(guids))]
        for guid, revision, status, format, infant, reference, ignored, error in self._db.execute(
            f"{_ENTRIES} {chosen} order by p.trace_guid", parameters
        ):
            yield Entry(
                trace_guid=guid,
                revision=revision,
                status=status,
                source_format=format,
                infant_guid=infant,
                time_reference=reference,
                ignored_rows=ignored,
                error=error,
            )

    def unread(self) -> set[str]:
        """The tracings that have been linked to a birth since their source was last read."""
        rows = self._db.execute("select trace_guid from part where zero_ms is not null and fingerprint is null")
        return {guid for (guid,) in rows}

    def removed(self) -> list[str]:
        return [guid for (guid,) in self._db.execute("select trace_guid from removed_tracing order by trace_guid")]

    def mark_withdrawn(self, trace_guids: Iterable[str], mrn: str | None) -> None:
        """Note whose these removed tracings were, so that their GUIDs can name her again."""
        statement = "update removed_tracing set withdrawn_mrn = ? where trace_guid = ?"
        self._db.executemany(statement, ((mrn, guid) for guid in trace_guids))

    def count_withdrawn(self, mrn: str) -> int:
        return int(
            self._db.execute("select count(*) from removed_tracing where withdrawn_mrn = ?", [mrn]).fetchone()[0]
        )

    def withdrawn_mrn(self, trace_guid: str) -> str | None:
        row = self._db.execute(
            "select withdrawn_mrn from removed_tracing where trace_guid = ?", [trace_guid]
        ).fetchone()
        return row[0] if row else None

    def guids(self) -> Iterator[str]:
        """Every GUID that the vault has ever given to a tracing or an infant."""
        query = "select trace_guid from part union all select trace_guid from removed_tracing"
        return (guid for (guid,) in self._db.execute(f"{query} union all select guid from infant"))

    def lake(self, folder: Path) -> tuple[list[Path], str, list[str]]:
        """A data lake's files, a stamp of them all when they were last split, and the problems met then."""
        row = self._db.execute(
            "select files, stamp, problems from lake where folder = ?", [os.fsencode(folder)]
        ).fetchone()
        return (list(map(Path, json.loads(row[0]))), row[1], json.loads(row[2])) if row else ([], "", [])

    def lake_of(self, file: Path) -> Path | None:
        """The folder of the data lake that a file is part of."""
        return next((folder for folder in file.parents if file in self.lake(folder)[0]), None)

    def set_lake(self, folder: Path, files: list[Path], stamp: str, problems: list[str]) -> None:
        row = [os.fsencode(folder), json.dumps(list(map(str, files))), stamp, json.dumps(problems)]
        self._db.execute("replace into lake values (?, ?, ?, ?)", row)

    def move_lake_sources(self, folder: Path, batch_id: int) -> list[int]:
        """The patients of a folder's lake, which from now on have that batch's settings."""
        rows = self._db.execute(
            "select id from source where format = 'lake' and batch_id in (select id from batch where folder = ?)",
            [os.fsencode(folder)],
        ).fetchall()
        self._db.executemany(
            f"update source set batch_id = {batch_id:d} where id = ? and batch_id <> {batch_id:d}", rows
        )
        return [source_id for (source_id,) in rows]

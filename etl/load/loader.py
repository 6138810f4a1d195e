"""The one writer of tracings: it commits each whole or not at all, and keeps the signal files in step with the rows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, fields
from typing import Any

import pyarrow as pa
from sqlalchemy import Connection

from ctgdb.schema import SCHEMAS
from ctgdb.storage.connection import driver
from ctgdb.storage.durable import write_text
from ctgdb.storage.home import UNFINISHED, signal_paths
from ctgdb.storage.store import Store
from ctgdb.vocabulary import LINKED_STATUSES, STAGES

from ..clinical.snapshot import Snapshot
from ..records import Entry, Origin, Product
from ..stages.coverage import REPAIRED_SHARES
from ..workers.batching import batched
from .clinical import load_snapshot
from .copy import copy_table

ENTRIES_A_STATEMENT = 5000
TABLES = {  # by the stage that fills them
    "raw": ("ctg.signal_stats", "ctg.segment_stats"),
    "combined": ("ctg.signal_coverage",),
    "repaired": (),
    "patterns": ("patterns.event", "patterns.episode", "patterns.epoch_class", "patterns.contraction_onset"),
    "features": ("ctg.epoch_features",),
}
ENTRY_COLUMNS = [field.name for field in fields(Entry)]
ENTRY_TYPES = {"trace_guid": "uuid", "revision": "uuid", "infant_guid": "uuid", "ignored_rows": "integer"}
CHOSEN = "trace_guid = any(%(guids)s::uuid[])"

# A failed stage's error outlasts a change of status.
UPSERT = f"""
insert into ctg.tracing as t ({", ".join(ENTRY_COLUMNS)})
select * from unnest({", ".join(f"%s::{ENTRY_TYPES.get(name, 'text')}[]" for name in ENTRY_COLUMNS)})
on conflict (trace_guid) do update set
    {", ".join(f"{name} = excluded.{name}" for name in ENTRY_COLUMNS[1:-1])},
    error = case when t.failed_stage is null then excluded.error else t.error end
"""
HELD = f"""
select {", ".join(f"{name}::{'text' if name != 'ignored_rows' else 'integer'}" for name in ENTRY_COLUMNS[:-1])},
    case when failed_stage is null then error end
from ctg.tracing where {CHOSEN}
"""
TOO_FAR = f"""
select trace_guid::text from ctg.tracing
where {CHOSEN} and status <> 'matched' and (stage = any(%(late)s) or failed_stage = any(%(late)s))
"""
FROM_VAULT = """
select trace_guid::text from ctg.tracing as t where not exists (
    select from ctg.public_source as p where p.trace_guid = t.trace_guid)
union all
select infant_guid::text from early.infant as i where not exists (
    select from ctg.tracing as t join ctg.public_source using (trace_guid) where t.infant_guid = i.infant_guid)
"""


class Changes:
    """One transaction."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.old_paths: set[str] = set()
        self.wrote = False

    def execute(self, statement: str, parameters: Any = None) -> list[Any]:
        # Not prepared: a plan made for an empty table would stay in use as it fills.
        cursor = driver(self.connection).execute(statement, parameters, prepare=False)
        return cursor.fetchall() if cursor.description else []

    def remove(self, guids: Sequence[str]) -> None:
        if guids:
            paths = self.execute(f"select path from ctg.signal_file where {CHOSEN}", {"guids": list(guids)})
            self.old_paths.update(path for (path,) in paths)
            gone = self.execute(f"delete from ctg.tracing where {CHOSEN} returning 1", {"guids": list(guids)})
            self.wrote |= bool(gone)

    def enter(self, entries: Iterable[Entry]) -> None:
        """Add or update tracings. A new revision drops all that was made from the old one."""
        for chunk in batched(entries, ENTRIES_A_STATEMENT):
            held = {row[0]: row for row in self.execute(HELD, {"guids": [entry.trace_guid for entry in chunk]})}
            rows = [row for entry in chunk if (row := _row(entry)) != held.get(entry.trace_guid)]
            if rows:
                revised = [guid for guid, revision, *_ in rows if guid in held and held[guid][1] != revision]
                self._clear(revised, "raw")
                self._outdate_annotations(revised)
                self.execute(UPSERT, [list(column) for column in zip(*rows, strict=True)])
                self._set_aside([row[0] for row in rows if row[0] in held])
                self.wrote = True

    def add(self, products: Sequence[Product]) -> None:
        """Store workers' rows in place of those from the same stages."""
        if not products:
            return
        guids = [product.trace_guid for product in products]
        stored = self.execute(
            f"select trace_guid::text from ctg.tracing where {CHOSEN} and stage is not null", {"guids": guids}
        )
        replaced = {guid for (guid,) in stored}
        for stage in STAGES:
            self._clear([p.trace_guid for p in products if p.first_stage == stage and p.trace_guid in replaced], stage)
        if covered := [p.trace_guid for p in products if p.first_stage == "repaired" and p.stage]:
            self.execute(f"delete from ctg.signal_coverage where {CHOSEN}", {"guids": covered})
        tables = defaultdict(list)
        for product in products:
            for name, rows in product.rows.items():
                if rows.num_rows:
                    tables[name].append(rows)
        for name, parts in tables.items():
            copy_table(self.connection, name, pa.concat_tables(parts, promote_options="permissive").combine_chunks())
        self.execute(
            "update ctg.tracing as t set stage = coalesce(p.stage, t.stage), failed_stage = p.failed, error = p.error"
            " from unnest(%s::uuid[], %s::text[], %s::text[], %s::text[]) as p (trace_guid, stage, failed, error)"
            " where t.trace_guid = p.trace_guid",
            [guids, *([getattr(p, name) for p in products] for name in ("stage", "failed_stage", "error"))],
        )
        self._set_aside(guids)
        self.wrote = True

    def load_clinical(self, snapshot: Snapshot) -> None:
        load_snapshot(self.connection, snapshot)
        self.wrote = True

    def set_origin(self, origin: Origin) -> None:
        self.execute(
            "insert into ctg.origin as o (vault_id, clinical_revision, sequence) values (%s, %s, %s)"
            " on conflict (vault_id) do update"
            " set clinical_revision = excluded.clinical_revision, sequence = excluded.sequence"
            " where o is distinct from excluded",
            astuple(origin),
        )

    def _outdate_annotations(self, guids: list[str]) -> None:
        """Their times counted from the old time 0. The review stays, to show what has to be loaded again."""
        if guids:
            self.execute(f"delete from ctg.annotation where {CHOSEN}", {"guids": guids})
            self.execute(f"update ctg.annotation_review set state = 'outdated' where {CHOSEN}", {"guids": guids})

    def _set_aside(self, guids: list[str]) -> None:
        """A duplicate or special tracing keeps its raw and combined files, but no event or feature that could count."""
        if guids:
            too_far = self.execute(TOO_FAR, {"guids": guids, "late": list(STAGES[STAGES.index("repaired") :])})
            self._clear([guid for (guid,) in too_far], "repaired")

    def _clear(self, guids: list[str], first_stage: str) -> None:
        """Drop the results of a stage and of those after it."""
        if not guids:
            return
        place = STAGES.index(first_stage)
        chosen = {"guids": guids, "stages": list(STAGES[place:]), "left": STAGES[place - 1] if place else None}
        for table in (table for stage in STAGES[place:] for table in TABLES[stage]):
            self.execute(f"delete from {table} where {CHOSEN}", chosen)
        if first_stage == "repaired":
            blanks = ", ".join(f"{name} = null" for name in REPAIRED_SHARES)
            self.execute(f"update ctg.signal_coverage set {blanks} where {CHOSEN}", chosen)
        self.execute(f"delete from patterns.processing where {CHOSEN} and stage = any(%(stages)s)", chosen)
        paths = self.execute(
            f"delete from ctg.signal_file where {CHOSEN} and stage = any(%(stages)s) returning path", chosen
        )
        self.old_paths.update(path for (path,) in paths)
        self.execute(
            f"update ctg.tracing set stage = %(left)s, failed_stage = null, error = null where {CHOSEN}", chosen
        )


class Loader:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._wrote = False

    def fetch(self, statement: str, parameters: Any = None) -> list[Any]:
        with self.store.engine.begin() as connection:
            return Changes(connection).execute(statement, parameters)

    def origin(self) -> Origin | None:
        rows = self.fetch("select vault_id::text, clinical_revision, sequence from ctg.origin")
        return Origin(*rows[0]) if rows else None

    def holds_others(self, guids: Iterable[str]) -> bool:
        """Whether a vault gave the database a tracing or an infant that is not among these."""
        others = {guid for (guid,) in self.fetch(FROM_VAULT)}
        others.difference_update(guids)
        return bool(others)

    def lacking(self) -> set[str]:
        """The linked tracings that have no samples yet."""
        linked = "select trace_guid::text from ctg.tracing where stage is null and status = any(%s)"
        return {guid for (guid,) in self.fetch(linked, [list(LINKED_STATUSES)])}

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Clear up after any writer that died, and leave word for the next one. The caller is the only writer."""
        marker = self.store.home / UNFINISHED
        if marker.exists():
            self.sweep()
        write_text(marker, "A ctgdb command is writing here, or one was interrupted. The next one removes this file.\n")
        yield
        marker.unlink()

    @contextmanager
    def changes(self) -> Iterator[Changes]:
        """Files are deleted only once no committed row lists them."""
        with self.store.engine.begin() as connection:
            changes = Changes(connection)
            yield changes
            if changes.old_paths:  # a stage that gave the same bytes again gave the same name
                guids = list({path.rpartition("/")[2][:36] for path in changes.old_paths})
                kept = changes.execute(f"select path from ctg.signal_file where {CHOSEN}", {"guids": guids})
                changes.old_paths.difference_update(path for (path,) in kept)
        self._wrote |= changes.wrote
        for path in changes.old_paths:
            (self.store.home / path).unlink(missing_ok=True)

    def analyze(self) -> None:
        """Gather the planner's statistics, since the embedded server stops before it would do so itself."""
        if self._wrote:
            stale = "select relid::regclass::text from pg_stat_user_tables where schemaname = any(%s)"
            self.fetch(f"analyze {', '.join(name for (name,) in self.fetch(stale, [list(SCHEMAS)]))}")

    def sweep(self) -> None:
        """Delete the files that no row lists: those of a run or a worker that died."""
        listed = {path for (path,) in self.fetch("select path from ctg.signal_file")}
        for path in signal_paths(self.store.home):
            if path not in listed:
                (self.store.home / path).unlink(missing_ok=True)


@contextmanager
def open_loader(store: Store) -> Iterator[Loader]:
    """Become the only writer. A command that may yet refuse to start takes the two steps apart."""
    loader = Loader(store)
    with store.exclusive(), loader.writing():
        yield loader


def _row(entry: Entry) -> tuple[Any, ...]:
    return tuple(getattr(entry, name) for name in ENTRY_COLUMNS)

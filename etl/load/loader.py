"""The one writer of the database. It keeps the signal files in step with the rows."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ctgdb.storage.durable import write_text
from ctgdb.storage.home import UNFINISHED, signal_paths
from ctgdb.storage.store import Store
from ctgdb.vocabulary import LINKED_STATUSES, RATE_HZ, SCHEMAS

from ..records import Origin
from .changes import CHOSEN, Changes, Effects

FROM_VAULT = """
select trace_guid::text from ctg.tracing as t where not exists (
    select from ctg.public_source as p where p.trace_guid = t.trace_guid)
union all
select infant_guid::text from early.infant as i where not exists (
    select from ctg.tracing as t join ctg.public_source using (trace_guid) where t.infant_guid = i.infant_guid)
"""
HOLDINGS = f"""
select t.trace_guid::text, t.revision::text, t.status, round((p.settings ->> 'window_s')::float8 * {RATE_HZ})::integer
from ctg.tracing as t left join patterns.processing as p on p.trace_guid = t.trace_guid and p.stage = 'raw'
"""
# A large table is passed over until it has grown by a tenth, as the server's own autovacuum would.
STALE = """
select relid::regclass::text from pg_stat_user_tables join pg_class on oid = relid
where schemaname = any(%s) and (
    %s or relpages < 100 or pg_relation_size(relid) > 1.1 * relpages * current_setting('block_size')::integer)
"""


class Holding(NamedTuple):
    """What the database has of a tracing."""

    revision: str
    status: str
    window_samples: int | None  # None if it has no samples


class Loader:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.effects = Effects()  # of all its transactions
        self.follows_interruption = False

    def fetch(self, statement: str, parameters: Any = None) -> list[Any]:
        with self.store.transaction() as connection:
            return Changes(connection, self.store.home).execute(statement, parameters)

    def origin(self) -> Origin | None:
        rows = self.fetch("select vault_id::text, clinical_revision, sequence, run_token from ctg.origin")
        return Origin(*rows[0]) if rows else None

    def holds_others(self, guids: Iterable[str]) -> bool:
        """Whether a vault gave the database a tracing or an infant that is not among these."""
        others = {guid for (guid,) in self.fetch(FROM_VAULT)}
        others.difference_update(guids)
        return bool(others)

    def holdings(self) -> dict[str, Holding]:
        return {guid: Holding(*rest) for guid, *rest in self.fetch(HOLDINGS)}

    def lacking(self) -> set[str]:
        """The linked tracings that have no samples yet."""
        linked = "select trace_guid::text from ctg.tracing where stage is null and status = any(%s)"
        return {guid for (guid,) in self.fetch(linked, [list(LINKED_STATUSES)])}

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Delete an interrupted writer's files, and mark the home as being written. Needs the writer's lock."""
        marker = self.store.home / UNFINISHED
        if marker.exists():
            self.follows_interruption = True
            self.sweep()
        write_text(marker, "A ctgdb command is writing here, or one was interrupted. The next one removes this file.\n")
        yield
        marker.unlink()

    @contextmanager
    def changes(self) -> Iterator[Changes]:
        """One transaction. A file that loses its row is deleted after the commit."""
        with self.store.transaction() as connection:
            changes = Changes(connection, self.store.home)
            yield changes
            if changes.old_paths:  # a stage that gave the same bytes again gave the same name
                guids = list({path.rpartition("/")[2][:36] for path in changes.old_paths})
                kept = changes.execute(f"select path from ctg.signal_file where {CHOSEN}", {"guids": guids})
                changes.old_paths.difference_update(path for (path,) in kept)
        self.effects.add(changes.effects)
        for path in changes.old_paths:
            (self.store.home / path).unlink(missing_ok=True)

    def analyze(self) -> None:
        """Gather the planner's statistics, since the embedded server stops before it would do so itself.

        After a removal all are gathered anew, because pg_stats shows analysts some values of each column.
        """
        if self.effects.wrote and (stale := self.fetch(STALE, [list(SCHEMAS), bool(self.effects.removed_guids)])):
            self.fetch(f"analyze {', '.join(name for (name,) in stale)}")

    def sweep(self) -> None:
        """Delete the files that no row lists: those of a run or a worker that died."""
        listed = {path for (path,) in self.fetch("select path from ctg.signal_file")}
        for path in signal_paths(self.store.home):
            if path not in listed:
                (self.store.home / path).unlink(missing_ok=True)

"""One transaction of the loader, in which each tracing is stored whole or not at all."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, field, fields
from pathlib import Path
from typing import Any

from ctgdb.storage.connection import Connection
from ctgdb.workers.batching import batched

from ..clinical.snapshot import Snapshot
from ..records import Origin, Product, TracingRow
from ..stages.catalog import NAMES, STAGES, stages_from
from . import annotations
from .clinical import load_snapshot
from .copy import copy_csv

ROWS_A_STATEMENT = 5000
ROW_COLUMNS = [column.name for column in fields(TracingRow) if column.name != "warnings"]
ROW_TYPES = {"trace_guid": "uuid", "revision": "uuid", "infant_guid": "uuid", "ignored_rows": "integer"}
CHOSEN = "trace_guid = any(%(guids)s::uuid[])"

# A failed stage's error outlasts a change of status.
UPSERT = f"""
insert into ctg.tracing as t ({", ".join(ROW_COLUMNS)})
select * from unnest({", ".join(f"%s::{ROW_TYPES.get(name, 'text')}[]" for name in ROW_COLUMNS)})
on conflict (trace_guid) do update set
    {", ".join(f"{name} = excluded.{name}" for name in ROW_COLUMNS[1:-1])},
    error = case when t.failed_stage is null then excluded.error else t.error end
"""
HELD = f"""
select {", ".join(f"{name}::{'text' if name != 'ignored_rows' else 'integer'}" for name in ROW_COLUMNS[:-1])},
    case when failed_stage is null then error end
from ctg.tracing where {CHOSEN}
"""
WARN = "insert into ctg.tracing_warning select * from unnest(%s::uuid[], %s::text[], %s::float8[])"
# Annotations are judged by the whole labor. So they wait while a join is to come, or has been undone.
WHOLE = f"""
select trace_guid::text from ctg.tracing as t where {CHOSEN} and case when %(are_joins)s then status = 'matched' else
    status <> 'matched' or not exists (select from ctg.tracing as j join ctg.signal_file using (trace_guid)
        where j.infant_guid = t.infant_guid and j.status = 'joined') end
"""
JOINED = f"select trace_guid::text from ctg.joined_samples where {CHOSEN}"
TOO_FAR = f"""
select trace_guid::text from ctg.tracing
where {CHOSEN} and status <> 'matched' and (stage = any(%(late)s) or failed_stage = any(%(late)s))
"""


@dataclass
class Effects:
    """What the user must be told of, or what calls for more work at the end of a run."""

    wrote: bool = False
    dropped_annotations: int = 0
    removed_guids: set[str] = field(default_factory=set)  # of tracings, infants and mothers
    entered: set[str] = field(default_factory=set)  # the tracings whose status was given anew

    def add(self, other: "Effects") -> None:
        self.wrote |= other.wrote
        self.dropped_annotations += other.dropped_annotations
        self.removed_guids |= other.removed_guids
        self.entered |= other.entered


class Changes:
    def __init__(self, connection: Connection, home: Path) -> None:
        self.connection, self.home, self.effects = connection, home, Effects()
        self.old_paths: set[str] = set()  # of the files whose rows were deleted

    def execute(self, statement: str, parameters: Any = None) -> list[Any]:
        # Not prepared: a plan made for an empty table would stay in use as it fills.
        cursor = self.connection.execute(statement, parameters, prepare=False)
        return cursor.fetchall() if cursor.description else []

    def remove(self, guids: Sequence[str]) -> None:
        if guids:
            paths = self.execute(f"select path from ctg.signal_file where {CHOSEN}", {"guids": list(guids)})
            self.old_paths.update(path for (path,) in paths)
            self.effects.dropped_annotations += annotations.count(self.execute, guids)
            gone = self.execute(
                f"delete from ctg.tracing where {CHOSEN} returning trace_guid::text", {"guids": list(guids)}
            )
            self.effects.removed_guids.update(guid for (guid,) in gone)
            self.effects.wrote |= bool(gone)

    def enter(self, tracings: Iterable[TracingRow]) -> None:
        """Add or update tracings. A new revision drops all that was made from the old one."""
        for chunk in batched(tracings, ROWS_A_STATEMENT):
            held = {row[0]: row for row in self.execute(HELD, {"guids": [tracing.trace_guid for tracing in chunk]})}
            rows = [row for tracing in chunk if (row := _row(tracing)) != held.get(tracing.trace_guid)]
            if rows:
                revised = [guid for guid, revision, *_ in rows if guid in held and held[guid][1] != revision]
                annotations.remember_samples(self.execute, self.home, revised)
                self._clear(revised, NAMES[0])
                self.execute(UPSERT, [list(column) for column in zip(*rows, strict=True)])
                self._set_aside([row[0] for row in rows if row[0] in held])
                self.effects.wrote = True
            self._warn(chunk)
            self.effects.entered.update(tracing.trace_guid for tracing in chunk)

    def _warn(self, tracings: Sequence[TracingRow]) -> None:
        chosen = {"guids": [tracing.trace_guid for tracing in tracings]}
        held = set(
            self.execute(f"select trace_guid::text, warning, seconds from ctg.tracing_warning where {CHOSEN}", chosen)
        )
        rows = {(tracing.trace_guid, *warning) for tracing in tracings for warning in tracing.warnings.items()}
        if rows != held:
            self.execute(f"delete from ctg.tracing_warning where {CHOSEN}", chosen)
            self.execute(
                WARN, [[row[0] for row in rows], [row[1] for row in rows], [row[2] and float(row[2]) for row in rows]]
            )

    def add(self, products: Sequence[Product], *, are_joins: bool = False) -> None:
        """Store workers' rows in place of those from the same stages."""
        if not products:
            return
        guids = [product.trace_guid for product in products]
        stored = self.execute(
            f"select trace_guid::text from ctg.tracing where {CHOSEN} and stage is not null", {"guids": guids}
        )
        replaced = {guid for (guid,) in stored}
        if remade := [p.trace_guid for p in products if p.first_stage == NAMES[0] and p.trace_guid in replaced]:
            joined = remade if are_joins else [guid for (guid,) in self.execute(JOINED, {"guids": remade})]
            annotations.remember_samples(self.execute, self.home, joined)
        for first in NAMES:
            self._clear([p.trace_guid for p in products if p.first_stage == first and p.trace_guid in replaced], first)
        for stage in STAGES:  # a stage that fills columns of an earlier stage's table returns those rows whole
            if redone := [p.trace_guid for p in products if p.trace_guid in replaced and stage.name in _made(p)]:
                for table in stage.columns:
                    self.execute(f"delete from {table} where {CHOSEN}", {"guids": redone})
        tables = defaultdict(list)
        for product in products:
            for name, rows in product.rows.items():
                if rows.csv:
                    tables[name, rows.columns].append(rows.csv)
        for (name, columns), parts in tables.items():
            copy_csv(self.connection, name, columns, [b"".join(parts)])
        self.execute(
            "update ctg.tracing as t set stage = coalesce(p.stage, t.stage), failed_stage = p.failed, error = p.error"
            " from unnest(%s::uuid[], %s::text[], %s::text[], %s::text[]) as p (trace_guid, stage, failed, error)"
            " where t.trace_guid = p.trace_guid",
            [guids, *([getattr(p, name) for p in products] for name in ("stage", "failed_stage", "error"))],
        )
        self._set_aside(guids)
        whole = [guid for (guid,) in self.execute(WHOLE, {"guids": guids, "are_joins": are_joins})]
        self.effects.dropped_annotations += annotations.settle(self.execute, self.home, whole)
        self.effects.wrote = True

    def load_clinical(self, snapshot: Snapshot) -> None:
        self.effects.removed_guids.update(load_snapshot(self.connection, snapshot))
        self.effects.wrote = True

    def set_origin(self, origin: Origin) -> None:
        self.execute(
            "insert into ctg.origin as o (vault_id, clinical_revision, sequence, run_token) values (%s, %s, %s, %s)"
            " on conflict (vault_id) do update"
            " set clinical_revision = excluded.clinical_revision, sequence = excluded.sequence,"
            " run_token = excluded.run_token"
            " where o is distinct from excluded",
            astuple(origin),
        )

    def _set_aside(self, guids: list[str]) -> None:
        """A tracing that is not matched keeps its raw and combined files, but no event or feature that could count."""
        if guids:
            late = [stage.name for stage in STAGES if not stage.for_set_aside]
            self._clear([guid for (guid,) in self.execute(TOO_FAR, {"guids": guids, "late": late})], late[0])

    def _clear(self, guids: list[str], first_stage: str) -> None:
        """Drop the results of a stage and of those after it."""
        if not guids:
            return
        place = NAMES.index(first_stage)
        chosen = {"guids": guids, "stages": list(NAMES[place:]), "left": NAMES[place - 1] if place else None}
        for stage in stages_from(first_stage):
            for table in stage.tables:
                self.execute(f"delete from {table} where {CHOSEN}", chosen)
            for table, columns in stage.columns.items():
                self.execute(
                    f"update {table} set {', '.join(f'{name} = null' for name in columns)} where {CHOSEN}", chosen
                )
        self.execute(f"delete from patterns.processing where {CHOSEN} and stage = any(%(stages)s)", chosen)
        paths = self.execute(
            f"delete from ctg.signal_file where {CHOSEN} and stage = any(%(stages)s) returning path", chosen
        )
        self.old_paths.update(path for (path,) in paths)
        self.execute(
            f"update ctg.tracing set stage = %(left)s, failed_stage = null, error = null where {CHOSEN}", chosen
        )


def _made(product: Product) -> list[str]:
    """The stages that a worker finished."""
    first, last = product.first_stage, product.stage
    return [stage.name for stage in stages_from(first, last)] if first and last else []


def _row(tracing: TracingRow) -> tuple[Any, ...]:
    return tuple(getattr(tracing, name) for name in ROW_COLUMNS)

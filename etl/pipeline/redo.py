"""Runs stages of stored tracings from their signal files, without their sources."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ctgdb.vocabulary import STAGES

from ..load.loader import Loader
from ..report import Report
from ..stages.chain import Redo
from ..stages.versions import VERSIONS, stage_settings
from ..workers.batching import batched, commits
from ..workers.runner import Runner

LAST_WHEN_SET_ASIDE = "combined"
FILES = "select trace_guid::text, stage, path from ctg.signal_file where trace_guid = any(%s::uuid[])"
STORED = """
select t.trace_guid::text, t.status, t.stage, t.failed_stage, array(
    select p.stage from patterns.processing as p
    where p.trace_guid = t.trace_guid and jsonb_build_array(p.version, p.settings) <> %(current)s::jsonb -> p.stage
)
from ctg.tracing as t
where t.stage is not null
    and (%(groups)s::text[] = '{}' or t.infant_guid in (
        select infant_guid from early.study_group where study_group = any(%(groups)s::text[])))
order by t.trace_guid
"""


@dataclass(frozen=True, slots=True)
class Stored:
    """A tracing with samples. Stages are places in STAGES."""

    trace_guid: str
    last: int  # that it may reach
    done: int
    failed: int | None
    outdated: int | None  # the first


@dataclass(frozen=True, slots=True)
class Step:
    trace_guid: str
    first: str
    through: str


def stored_tracings(loader: Loader, groups: Sequence[str] = ()) -> Iterator[Stored]:
    """The raw stage is never out of date here: only its source can redo it, and ingest sees to that."""
    current = json.dumps({stage: [VERSIONS[stage], stage_settings(stage)] for stage in STAGES[1:]})
    for guid, status, stage, failed, outdated in loader.fetch(STORED, {"current": current, "groups": list(groups)}):
        yield Stored(
            guid,
            STAGES.index(STAGES[-1] if status == "matched" else LAST_WHEN_SET_ASIDE),
            STAGES.index(stage),
            STAGES.index(failed) if failed in STAGES[1:] else None,
            min(map(STAGES.index, outdated), default=None),
        )


def plan(tracing: Stored, through: str | None, *, outdated: bool = False, forced: str | None = None) -> Step | None:
    """What is left to do for a tracing. With no `through` it goes as far as it went, or was going when it failed."""
    wanted = max(tracing.done, STAGES.index(forced or "raw"), STAGES.index(through or "raw"))
    if tracing.failed is not None and through is None:
        wanted = len(STAGES) - 1
    reasons = (
        tracing.done + 1,
        tracing.failed,
        tracing.outdated if outdated else None,
        forced and STAGES.index(forced),
    )
    first, last = min(place for place in reasons if isinstance(place, int)), min(wanted, tracing.last)
    return Step(tracing.trace_guid, STAGES[first], STAGES[last]) if first <= last else None


def redo(steps: Sequence[Step], loader: Loader, runner: Runner, report: Report) -> None:
    for products in commits(report.progress(runner.run(_tasks(steps, loader)), "Processing", len(steps))):
        with loader.changes() as changes:
            changes.add(products)
        report.made(products)


def _tasks(steps: Sequence[Step], loader: Loader) -> Iterator[Redo]:
    for chunk in batched(steps, 1000):
        files: dict[str, dict[str, str]] = {step.trace_guid: {} for step in chunk}
        for guid, stage, path in loader.fetch(FILES, [list(files)]):
            files[guid][stage] = path
        for step in chunk:
            yield Redo(loader.store.home, step.trace_guid, step.first, step.through, files[step.trace_guid])

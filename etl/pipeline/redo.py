"""Runs stages of stored tracings from their signal files, without their sources."""

import json
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from ctgdb.workers.batching import batched, commits
from ctgdb.workers.runner import Runner

from ..load.loader import Loader
from ..report import Report
from ..stages.catalog import LAST_FOR_SET_ASIDE, NAMES, STAGES
from ..stages.chain import Redo
from ..stages.work import AS_KNOWN

FILES = "select trace_guid::text, stage, path from ctg.signal_file where trace_guid = any(%s::uuid[])"
STORED = f"""
select t.trace_guid::text, t.status, t.stage, t.failed_stage, array(
    select p.stage from patterns.processing as p
    where p.trace_guid = t.trace_guid and jsonb_build_array(p.version, p.settings - '{AS_KNOWN}')
        <> %(current)s::jsonb -> p.stage
), %(as_known)s and exists (
    select from patterns.processing as p
    where p.trace_guid = t.trace_guid and p.stage = 'features' and not p.settings ? '{AS_KNOWN}'
)
from ctg.tracing as t
where t.stage is not null and (%(guids)s::uuid[] is null or t.trace_guid = any(%(guids)s::uuid[]))
    and (%(groups)s::text[] = '{{}}' or t.infant_guid in (
        select infant_guid from early.study_group where study_group = any(%(groups)s::text[])))
order by t.trace_guid
"""


@dataclass(frozen=True, slots=True)
class Progress:
    """How far a tracing with samples has come. Each stage is given by its place in the list of stages."""

    trace_guid: str
    last_allowed: int  # a set-aside tracing stops early
    last_done: int
    failed: int | None
    first_outdated: int | None
    lacks_as_known: bool = False  # the option is on, and its features were made without it


@dataclass(frozen=True, slots=True)
class Step:
    trace_guid: str
    first: str
    through: str


def keeps_as_known(loader: Loader) -> bool:
    """Whether the database keeps the features as known at the time."""
    return bool(loader.fetch("select name from ctg.processing_option where name = %s", [AS_KNOWN]))


def set_as_known(loader: Loader, wanted: bool) -> None:
    """Turn the option on, after which `plan` finds the tracings that lack its rows; or turn it off and drop them."""
    with loader.changes() as changes:
        if wanted:
            changes.execute("insert into ctg.processing_option values (%s) on conflict do nothing", [AS_KNOWN])
        else:
            changes.execute("delete from ctg.processing_option where name = %s", [AS_KNOWN])
            changes.execute("delete from ctg.epoch_features_as_known")
            changes.execute(
                "update patterns.processing set settings = settings - %s where settings ? %s", [AS_KNOWN] * 2
            )


def progress_of(
    loader: Loader, groups: Sequence[str] = (), guids: Collection[str] | None = None, *, as_known: bool | None = None
) -> Iterator[Progress]:
    """The raw stage never counts as out of date: only its source can redo it, and ingest sees to that.

    `as_known` stands in for the database's option, in a dry run.
    """
    current = json.dumps({stage.name: [stage.version, stage.settings()] for stage in STAGES[1:]})
    chosen = {
        "current": current,
        "groups": list(groups),
        "guids": None if guids is None else list(guids),
        "as_known": keeps_as_known(loader) if as_known is None else as_known,
    }
    for guid, status, stage, failed, outdated, lacks_as_known in loader.fetch(STORED, chosen):
        yield Progress(
            guid,
            NAMES.index(NAMES[-1] if status == "matched" else LAST_FOR_SET_ASIDE),
            NAMES.index(stage),
            NAMES.index(failed) if failed in NAMES[1:] else None,
            min(map(NAMES.index, outdated), default=None),
            lacks_as_known,
        )


def plan(tracing: Progress, through: str | None, *, outdated: bool = False, forced: str | None = None) -> Step | None:
    """The stages left to run. With no `through`, a tracing goes as far as before, or to the end if it failed."""
    wanted = max(tracing.last_done, NAMES.index(forced or NAMES[0]), NAMES.index(through or NAMES[0]))
    if tracing.failed is not None and through is None:
        wanted = len(NAMES) - 1
    reasons = (
        tracing.last_done + 1,
        tracing.failed,
        tracing.first_outdated if outdated else None,
        NAMES.index(forced) if forced else None,
        NAMES.index("features") if tracing.lacks_as_known else None,
    )
    first, last = min(place for place in reasons if place is not None), min(wanted, tracing.last_allowed)
    return Step(tracing.trace_guid, NAMES[first], NAMES[last]) if first <= last else None


def redo(steps: Sequence[Step], loader: Loader, runner: Runner, report: Report) -> None:
    for products in commits(report.progress(runner.run(_tasks(steps, loader)), "Processing", len(steps))):
        with loader.changes() as changes:
            changes.add(products)
        report.made(products)


def _tasks(steps: Sequence[Step], loader: Loader) -> Iterator[Redo]:
    as_known = keeps_as_known(loader)
    for chunk in batched(steps, 1000):
        files: dict[str, dict[str, str]] = {step.trace_guid: {} for step in chunk}
        for guid, stage, path in loader.fetch(FILES, [list(files)]):
            files[guid][stage] = path
        for step in chunk:
            yield Redo(loader.store.home, step.trace_guid, step.first, step.through, files[step.trace_guid], as_known)

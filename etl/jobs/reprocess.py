"""`ctgdb reprocess`: redo the stages that are out of date or have failed, from the stored signal files."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack

from ctgdb.commands.options import cohort_guids
from ctgdb.storage.store import open_store
from ctgdb.workers.choice import open_runner

from ..load.loader import Loader
from ..pipeline.redo import plan, progress_of, redo, set_as_known
from ..report import Report, count
from ..stages.catalog import NAMES
from .ingest import Options
from .workspace import finish


def reprocess(
    options: Options,
    forced: str | None,
    through: str | None,
    groups: Sequence[str],
    as_known: bool | None = None,
    cohort: str | None = None,
) -> Report:
    """`forced` is a stage to redo even where it is up to date. `as_known` turns that option on or off."""
    report, dry_run = Report(), options.dry_run
    with ExitStack() as stack:
        store = stack.enter_context(open_store(options.home, options.url, access="read" if dry_run else "write"))
        runner = stack.enter_context(open_runner(options.jobs, None if dry_run else options.scheduler, [store.home]))
        loader, guids = Loader(store), cohort_guids(store, cohort) if cohort else None
        if not dry_run:
            stack.enter_context(store.exclusive())
            stack.enter_context(loader.writing())
            if as_known is not None:
                set_as_known(loader, as_known)
        tracings = list(progress_of(loader, groups, guids, as_known=as_known))
        steps = [step for tracing in tracings if (step := plan(tracing, through, outdated=True, forced=forced))]
        if not dry_run:
            redo(steps, loader, runner, report)
            finish(loader, runner)
    firsts, done = (
        Counter(s.first for s in steps if s.trace_guid not in report.failed),
        "to redo" if dry_run else "redone",
    )
    report.tables += [
        f"{count(firsts[first], 'tracing')} {done} from the {first} stage on." for first in NAMES if firsts[first]
    ]
    report.tables.append(f"{count(len(tracings) - len(steps), 'tracing')} up to date, {len(report.failed):,} failed.")
    return report

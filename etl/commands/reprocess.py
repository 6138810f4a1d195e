"""`ctgdb reprocess`."""

from collections import Counter
from typing import Annotated

import typer

from ctgdb.commands.options import HomeOption, UrlOption
from ctgdb.errors import CtgdbError
from ctgdb.vocabulary import STAGES, STUDY_GROUPS

from .options import JobsOption, SchedulerOption, Stage


def reprocess(
    stage: Annotated[Stage | None, typer.Option(help="Redo this stage and those after it, up to date or not.")] = None,
    group: Annotated[list[str] | None, typer.Option(help="Only this study group. May be repeated.")] = None,
    through: Annotated[Stage | None, typer.Option(help="Also take tracings that stopped earlier this far.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report what is to do, and write nothing.")] = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Redo what is out of date or has failed, from the stored signal files. Needs no source and no vault."""
    if stage is Stage.RAW:
        raise CtgdbError("the raw stage needs the source files: run ctgdb ingest --reread PATH")
    if unknown := sorted(set(group or ()) - set(STUDY_GROUPS)):
        raise CtgdbError(f"there is no study group {unknown[0]!r}; choose from {', '.join(STUDY_GROUPS)}")

    from contextlib import ExitStack

    from ctgdb.storage.store import open_store

    from ..jobs.workspace import open_runner, tidy
    from ..load.loader import Loader, open_loader
    from ..pipeline.redo import plan, redo, stored_tracings
    from ..report import Report, count

    report = Report()
    with ExitStack() as stack:
        store = stack.enter_context(open_store(home, url, access="read" if dry_run else "write"))
        runner = stack.enter_context(open_runner(jobs, None if dry_run else scheduler, [store.home]))
        loader = Loader(store) if dry_run else stack.enter_context(open_loader(store))
        tracings = list(stored_tracings(loader, group or ()))
        steps = [step for tracing in tracings if (step := plan(tracing, through, outdated=True, forced=stage))]
        if not dry_run:
            redo(steps, loader, runner, report)
            tidy(loader, runner)
    firsts = Counter(step.first for step in steps if step.trace_guid not in report.failed)
    for first in sorted(firsts, key=STAGES.index):
        print(f"{count(firsts[first], 'tracing')} {'to redo' if dry_run else 'redone'} from the {first} stage on.")
    print(f"{count(len(tracings) - len(steps), 'tracing')} up to date, {len(report.failed):,} failed.")
    raise typer.Exit(1 if report.problems else 0)

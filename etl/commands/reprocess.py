"""`ctgdb reprocess`."""

from typing import Annotated

import typer

from ctgdb.commands.options import CohortOption, HomeOption, UrlOption
from ctgdb.errors import CtgdbError
from ctgdb.vocabulary import STAGES, STUDY_GROUPS

from .options import JobsOption, SchedulerOption, StageName


def reprocess(
    stage: Annotated[
        StageName | None, typer.Option(help="Redo this stage and those after it, up to date or not.")
    ] = None,
    group: Annotated[list[str] | None, typer.Option(help="Only this study group. May be repeated.")] = None,
    cohort: CohortOption = None,
    through: Annotated[StageName | None, typer.Option(help="Also take tracings that stopped earlier this far.")] = None,
    as_known: Annotated[
        bool | None, typer.Option(help="From now on, also keep each epoch's features from no later sample; or stop.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report what is to do, and write nothing.")] = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Redo what is out of date or has failed, from the stored signal files. Needs no source and no vault."""
    if stage == STAGES[0]:
        raise CtgdbError("the raw stage needs the source files: run ctgdb ingest --reread PATH")
    if unknown := sorted(set(group or ()) - set(STUDY_GROUPS)):
        raise CtgdbError(f"there is no study group {unknown[0]!r}; choose from {', '.join(STUDY_GROUPS)}")

    from ..jobs import reprocess as job
    from ..jobs.ingest import Options

    options = Options(home=home, url=url, jobs=jobs, scheduler=scheduler, dry_run=dry_run)
    report = job.reprocess(options, stage, through, group or (), as_known, cohort)
    print("\n".join(report.tables))
    raise typer.Exit(1 if report.problems else 0)

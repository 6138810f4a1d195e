"""`ctgdb ingest` and `ctgdb deidentify`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ctgdb.commands.options import HomeOption, UrlOption
from ctgdb.errors import CtgdbError
from ctgdb.vocabulary import STAGES

from .options import JobsOption, SchedulerOption, StageName, VaultOption

if TYPE_CHECKING:
    from ..report import Report


class DateOrder(StrEnum):
    MDY = "mdy"
    DMY = "dmy"


_LAST_STAGE = StageName(STAGES[-1])
DateOrderOption = Annotated[DateOrder | None, typer.Option(help="Month or day first, where the dates cannot tell.")]


def ingest(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Exports, deliveries, recordings or folders.")],
    through: Annotated[StageName, typer.Option(help="The last stage to run.")] = _LAST_STAGE,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report what would happen, and write nothing.")] = False,
    reread: Annotated[bool, typer.Option("--reread", help="Read unchanged files again too.")] = False,
    as_known: Annotated[
        bool, typer.Option("--as-known", help="From now on, also keep each epoch's features from no later sample.")
    ] = False,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    rate: Annotated[float | None, typer.Option(min=0.01, max=1000, help="Rows a second in a plain table.")] = None,
    scale: Annotated[
        float | None, typer.Option(min=0.001, max=1e6, help="What a plain table's values were multiplied by.")
    ] = None,
    date_order: DateOrderOption = None,
    home: HomeOption = None,
    url: UrlOption = None,
    vault: VaultOption = None,
) -> None:
    """Load recordings and clinical tables into the database, making it if need be.

    Exits with 0; with 1 if it finished but some file or row was left out; with 2 if it could not start or go on.
    """
    from ..jobs import ingest as job

    given = {"rate_hz": rate, "scale": scale, "date_order": date_order and date_order.value}
    options = job.Options(
        home=home,
        url=url,
        vault=vault,
        through=through.value,
        jobs=jobs,
        scheduler=scheduler,
        reread=reread,
        as_known=as_known,
        dry_run=dry_run,
        overrides={name: value for name, value in given.items() if value},
    )
    _finish(job.ingest(paths, options), "Dry run: nothing was written." if dry_run else "")


def deidentify(
    export: Annotated[Path, typer.Argument(metavar="EXPORT", help="A hospital export or a data lake.")],
    out: Annotated[Path, typer.Option(metavar="DELIVERY", help="A new folder, or a delivery to bring up to date.")],
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    date_order: DateOrderOption = None,
    home: Annotated[Path | None, typer.Option(envvar="CTGDB_HOME", help="Only places the default vault.")] = None,
    vault: VaultOption = None,
) -> None:
    """Write a delivery with no identifier in it, for another team to ingest. Needs no database."""
    from ..jobs import deidentify as job
    from ..jobs.ingest import Options

    overrides = {"date_order": date_order.value} if date_order else {}
    options = Options(home=home, vault=vault, jobs=jobs, scheduler=scheduler, overrides=overrides)
    _finish(job.deidentify(export, out, options), f"The delivery is in {out}.")


def _finish(report: "Report", last_line: str) -> None:
    from ..report import printable

    print(report.summary())
    if not (report.statuses or report.tables or report.read or report.unchanged):
        raise CtgdbError("found no recording and no clinical table to read")
    if last_line:
        print(printable(last_line))
    raise typer.Exit(1 if report.problems else 0)

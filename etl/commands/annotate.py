"""`ctgdb annotate`."""

import sys
from dataclasses import replace as with_fields
from pathlib import Path
from typing import Annotated

import typer

from ctgdb.commands.options import HomeOption, UrlOption
from ctgdb.commands.review import ChoicesOption
from ctgdb.errors import CtgdbError

from .ingest import DateOrderOption
from .options import VaultOption


def annotate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV file or a workbook.")],
    kind: Annotated[str, typer.Option(help="What was marked or rated, such as zigzag, contraction, figo or nichd.")],
    source: Annotated[str, typer.Option(help="A name for whoever marked it. Researchers will see it.")],
    last_minutes: Annotated[int | None, typer.Option(min=1, help="Only this long before birth was reviewed.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Also remove this kind and source from tracings that FILE does not list.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write a de-identified file instead. Needs no database.")
    ] = None,
    settings: Annotated[
        Path | None, typer.Option(metavar="TOML", help="An export.toml with the sheet's column names or encoding.")
    ] = None,
    timezone: Annotated[str | None, typer.Option(help="Of the clock times, if not the export's.")] = None,
    date_order: DateOrderOption = None,
    home: HomeOption = None,
    url: UrlOption = None,
    vault: VaultOption = None,
    choices: ChoicesOption = None,
    site: Annotated[str | None, typer.Option(help="Whose patients FILE names, where there are several.")] = None,
) -> None:
    """Load the intervals that people have marked on tracings, or their ratings.

    Exits with 0; with 1 if some row was left out; with 2 if nothing could be loaded.
    """
    from ..jobs import annotate as job
    from ..report import printable
    from ..settings import Settings
    from ..settings_file import load_settings, zone_name

    try:
        timezone = None if timezone is None else zone_name("--timezone", timezone)
    except ValueError as error:
        raise CtgdbError(str(error)) from None
    given = load_settings(settings) if settings else Settings()
    given = with_fields(
        given,
        site=site or given.site,
        timezone=timezone or given.timezone,
        date_order=date_order.value if date_order else given.date_order,
    )
    request = job.Request(
        file=file,
        kind=kind,
        source=source,
        settings=given,
        choices=choices,
        last_minutes=last_minutes,
        replace=replace,
        out=out,
        home=home,
        url=url,
        vault=vault,
    )
    done = job.annotate(request)
    for problem in done.problems:
        print(printable(problem), file=sys.stderr)
    for line in done.summary:
        print(printable(line))
    if not done.wrote:
        raise CtgdbError(f"{file} has no row that could be used, so nothing was changed")
    raise typer.Exit(1 if done.problems else 0)

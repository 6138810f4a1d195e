"""`ctgdb report`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from .options import HomeOption, UrlOption


def report(
    out: Annotated[Path, typer.Option(help="The .html file to write.")],
    min_count: Annotated[
        int,
        typer.Option(
            min=1, max=10**6, metavar="N", help="Hide counts under N, and round the others down to multiples of N."
        ),
    ] = 1,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Summarize the database on one page that holds only aggregates."""
    from ..reports.output import check_destination

    out = out.expanduser()
    check_destination(out, (".html",))

    from ..reports.summary.report import make_report, read_aggregates
    from ..repository.disclosure import Disclosure
    from ..repository.session import Session
    from ..storage.store import open_store

    with closing(Session(open_store(home, url))) as session:
        aggregates = read_aggregates(session)
    make_report(aggregates, Disclosure(min_count)).write(out)
    print(f"Wrote {out}")

"""`ctgdb report`."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from .options import CohortOption, HomeOption, UrlOption, cohort_guids


def report(
    out: Annotated[Path, typer.Option(help="The .html file to write.")],
    min_count: Annotated[
        int,
        typer.Option(
            min=1, max=10**6, metavar="N", help="Hide counts under N, and round the others down to multiples of N."
        ),
    ] = 1,
    cohort: CohortOption = None,
    by: Annotated[str, typer.Option(metavar="COLUMN", help="The groups of Table 1, such as site.")] = "study_group",
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Summarize the database on one page that holds only aggregates."""
    from ..reports.output import check_destination

    out = out.expanduser()
    check_destination(out, (".html",))

    from ..reports.summary.aggregates import read_aggregates
    from ..repository.disclosure import Disclosure
    from ..repository.session import Session
    from ..storage.store import open_store

    with closing(Session(open_store(home, url))) as session, ThreadPoolExecutor(1) as thread:
        guids = None if cohort is None else cohort_guids(session.store, cohort)
        reading = thread.submit(read_aggregates, session, guids, by)
        import pandas  # noqa: F401  # first, so that no two threads load the modules that it shares with Matplotlib

        from ..reports.summary.report import make_report  # Matplotlib loads while the server works

        aggregates = reading.result()
    make_report(aggregates, Disclosure(min_count), cohort).write(out)
    print(f"Wrote {out}")

"""Options that several commands take."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..storage.store import Store

HomeOption = Annotated[
    Path | None,
    typer.Option(
        "--home",
        envvar="CTGDB_HOME",
        show_default="./ctgdb-data",
        help="Folder of the signal files and the embedded server.",
    ),
]
UrlOption = Annotated[
    str | None,
    typer.Option("--url", envvar="CTGDB_URL", help="A PostgreSQL 15+ database to use instead of the embedded one."),
]
CohortOption = Annotated[
    str | None, typer.Option("--cohort", metavar="NAME", help="Only the tracings of this saved cohort.")
]


def cohort_guids(store: "Store", name: str) -> list[str]:
    """The members that --cohort names, in the order saved. Says on standard error if any have changed since."""
    from ..repository.saved_cohorts import members
    from ..repository.session import Session

    session = Session(store)
    try:
        found = members(session, name)
    finally:
        session.disconnect()
    if found.changes:
        print(f"note: {found.changes}", file=sys.stderr)
    return found.guids

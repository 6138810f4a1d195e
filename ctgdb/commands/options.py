"""Options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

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

"""Options that several of the data engineer's commands take."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ctgdb.vocabulary import STAGES

if TYPE_CHECKING:
    StageName = StrEnum
else:
    StageName = StrEnum("StageName", {name.upper(): name for name in STAGES})


VaultOption = Annotated[
    Path | None,
    typer.Option(
        "--vault",
        envvar="CTGDB_VAULT",
        show_default="HOME-vault",
        help="Private folder that links GUIDs to people. Only identified sources need it.",
    ),
]
JobsOption = Annotated[int | None, typer.Option("--jobs", min=1, show_default="all cores", help="Local workers.")]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers instead.")
]

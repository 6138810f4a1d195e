"""Options that several of the data engineer's commands take."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Stage(StrEnum):
    RAW = "raw"
    COMBINED = "combined"
    REPAIRED = "repaired"
    PATTERNS = "patterns"
    FEATURES = "features"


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

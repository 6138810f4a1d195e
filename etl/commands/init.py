"""`ctgdb init`."""

from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(help="A hospital's tables and tracings, as its systems wrote them.")],
    out: Annotated[Path | None, typer.Option(help="Where to write the draft. Default: FOLDER/export.toml.")] = None,
) -> None:
    """Draft the export.toml that says how to read a hospital's files."""
    from ..jobs import init as job

    print(job.init(folder, out))

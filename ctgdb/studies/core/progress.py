"""A bar on a terminal's standard error."""

import sys
from collections.abc import Iterable
from typing import TypeVar

from rich.console import Console
from rich.progress import track

Item = TypeVar("Item")


def progress(items: Iterable[Item], doing: str, total: int | None = None) -> Iterable[Item]:
    return track(items, doing, total, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())

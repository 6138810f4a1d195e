"""`ctgdb export`."""

import sys
from collections.abc import Iterable, Sequence
from contextlib import closing
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from .options import HomeOption, UrlOption

Item = TypeVar("Item")


class TableFormat(StrEnum):
    PARQUET = "parquet"
    CSV = "csv"


class SignalFormat(StrEnum):
    PARQUET = "parquet"
    WFDB = "wfdb"
    NONE = "none"


class SignalStage(StrEnum):
    RAW = "raw"
    COMBINED = "combined"
    REPAIRED = "repaired"


def export(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="A new or empty folder.")],
    group: Annotated[list[str] | None, typer.Option(help="Only this study group. May be repeated.")] = None,
    cesarean: Annotated[bool | None, typer.Option(help="Only births by cesarean, or only vaginal ones.")] = None,
    min_coverage: Annotated[float | None, typer.Option(help="The least share, 0 to 1, with a usable FHR.")] = None,
    last_minutes: Annotated[
        int | None, typer.Option(help="Measure coverage over this many minutes before birth, a multiple of 20.")
    ] = None,
    tracing: Annotated[
        list[str] | None, typer.Option(help="Only this GUID or source record, of any status. May be repeated.")
    ] = None,
    table_format: Annotated[TableFormat, typer.Option("--format", help="Of the tables.")] = TableFormat.PARQUET,
    signals: Annotated[SignalFormat, typer.Option(help="The signals' format.")] = SignalFormat.PARQUET,
    stage: Annotated[SignalStage, typer.Option(help="The signals' stage.")] = SignalStage.REPAIRED,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Write a cohort's tables and signals to a folder, with a dictionary and a manifest."""
    from ..exporting.export import Request
    from ..exporting.export import export as write_export
    from ..exporting.folder import check_unused
    from ..repository.cohort import Cohort
    from ..repository.session import Session
    from ..storage.store import open_store

    cohort = Cohort(
        study_group=group or None,
        cesarean=cesarean,
        status=None if tracing else "matched",
        min_coverage=min_coverage,
        last_minutes=last_minutes,
    )
    request = Request(
        cohort=cohort, tracings=tracing or None, format=table_format.value, signals=signals.value, stage=stage.value
    )
    out = out.expanduser()
    check_unused(out)
    with open_store(home, url) as store, closing(Session(store)) as session:
        manifest = write_export(session, request, out, _progress)
    count, size = manifest["tracings"], sum(file["size_bytes"] for file in manifest["files"])
    print(f"Exported {count:,} {'tracing' if count == 1 else 'tracings'} to {out} ({size / 1e6:,.1f} MB).")
    if manifest["signals"] and (lacking := count - manifest["signals"]["tracings"]):
        print(f"Without {stage} signals, and so with no signal_file in the cohort table: {lacking:,}.", file=sys.stderr)


def _progress(items: Sequence[Item]) -> Iterable[Item]:
    from rich.console import Console
    from rich.progress import track

    return track(items, "Signals", console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())

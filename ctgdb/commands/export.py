"""`ctgdb export`."""

import sys
from collections.abc import Iterable, Sequence
from contextlib import closing
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from ..errors import CtgdbError
from .options import CohortOption, HomeOption, UrlOption, cohort_guids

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
        float | None, typer.Option(help="Measure coverage over this many minutes before birth.")
    ] = None,
    site: Annotated[list[str] | None, typer.Option(help="Only this site. May be repeated.")] = None,
    without_warning: Annotated[
        list[str] | None, typer.Option(help="Leave out the tracings with this warning. May be repeated.")
    ] = None,
    cohort: CohortOption = None,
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

    if tracing and cohort is not None:
        raise CtgdbError("Give either --cohort or --tracing.")
    limits = Cohort(
        study_group=group or None,
        cesarean=cesarean,
        status=None if tracing or cohort is not None else "matched",
        min_coverage=min_coverage,
        last_minutes=last_minutes,
        site=site or None,
        without_warning=without_warning or None,
    )
    out = out.expanduser()
    check_unused(out)
    with open_store(home, url) as store, closing(Session(store)) as session:
        request = Request(
            cohort=limits,
            tracings=(tracing or None) if cohort is None else cohort_guids(store, cohort),
            saved_cohort=cohort,
            format=table_format.value,
            signals=signals.value,
            stage=stage.value,
        )
        manifest = write_export(session, request, out, _progress)
    count, size = manifest["tracings"], sum(file["size_bytes"] for file in manifest["files"])
    print(f"Exported {count:,} {'tracing' if count == 1 else 'tracings'} to {out} ({size / 1e6:,.1f} MB).")
    if manifest["signals"] and (lacking := count - manifest["signals"]["tracings"]):
        print(f"Without {stage} signals, and so with no signal_file in the cohort table: {lacking:,}.", file=sys.stderr)


def _progress(items: Sequence[Item]) -> Iterable[Item]:
    from rich.console import Console
    from rich.progress import track

    return track(items, "Signals", console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())

"""`ctgdb agreement`."""

import math
import sys
from typing import Annotated

import typer

from .options import CohortOption, HomeOption, UrlOption, cohort_guids
from .sql import OutputFormat, print_lines


def agreement(
    kind: Annotated[
        list[str] | None, typer.Option(help="Such as zigzag or figo. Repeat it for several.", show_default="all")
    ] = None,
    cohort: CohortOption = None,
    min_overlap: Annotated[
        float, typer.Option(min=0, max=1, help="The share of their union that two intervals must share to match.")
    ] = 0,
    output: Annotated[OutputFormat, typer.Option("--format", help="How to print the rows.")] = OutputFormat.TABLE,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Compare reviewers with each other and with the detector: kappa for ratings, F1 for intervals.

    low and high bound a 95% confidence interval.
    """
    from contextlib import closing

    from psycopg.postgres import types

    from ..repository.session import Session
    from ..review.agreement import Agreement
    from ..review.comparing import compare
    from ..review.names import kind_name
    from ..storage.scripts import Rows
    from ..storage.store import open_store
    from .result_formats import csv_lines, json_lines, table_lines

    with open_store(home, url) as store, closing(Session(store)) as session:
        guids = None if cohort is None else cohort_guids(store, cohort)
        found, notes = compare(session, [kind_name(name) for name in kind or ()], guids, min_overlap)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    oids = [types["text" if holds is str else "numeric"].oid for holds in Agreement.__annotations__.values()]
    lines = {OutputFormat.TABLE: table_lines, OutputFormat.CSV: csv_lines, OutputFormat.JSON: json_lines}[output]
    rows = ([_cell(value) for value in row] for row in found)
    print_lines(lines(Rows(list(Agreement._fields), oids, rows)), lost_status=0)


def _cell(value: object) -> str | None:
    if isinstance(value, float):
        return None if math.isnan(value) else f"{value:.3f}"
    return str(value) or None

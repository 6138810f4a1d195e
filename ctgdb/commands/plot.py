"""`ctgdb plot`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from ..errors import CtgdbError
from ..vocabulary import STAGES
from .options import CohortOption, HomeOption, UrlOption, cohort_guids

SUFFIXES = (".png", ".pdf", ".html")
_UNITS_S = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600}

PaperOption = Annotated[
    str, typer.Option(help="international (50-210 bpm, 1 cm/min, A4) or us (30-240 bpm, 3 cm/min, Letter).")
]
SpeedOption = Annotated[int | None, typer.Option(help="1, 2 or 3 cm a minute.", show_default="the paper's")]


def plot(
    out: Annotated[Path, typer.Option(help="A .png, a .pdf at true scale, or an .html that pans and zooms.")],
    tracings: Annotated[list[str] | None, typer.Argument(metavar="TRACING...", help="GUIDs or source records.")] = None,
    stage: Annotated[
        list[str] | None,
        typer.Option(help=f"{', '.join(STAGES)}. Repeat it to compare stages.", show_default="the last reached"),
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="TIME", help="From birth: -2h, -40min, -1:30 (h:mm) or -600 (seconds).")
    ] = None,
    end: Annotated[str | None, typer.Option(metavar="TIME", help="Written like --start.")] = None,
    paper: PaperOption = "international",
    speed: SpeedOption = None,
    cohort: CohortOption = None,
    no_annotations: Annotated[bool, typer.Option("--no-annotations", help="Leave out marks and ratings.")] = False,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Draw tracings on CTG paper."""
    from ..reports.output import check_destination, write_file
    from ..reports.paper.scales import choose_paper

    if bool(tracings) == (cohort is not None):
        raise CtgdbError("Name the tracings to draw, or else a saved cohort with --cohort.")
    out = out.expanduser()
    check_destination(out, SUFFIXES)
    chosen, start_s, end_s = choose_paper(paper, speed), _seconds(start, "--start"), _seconds(end, "--end")
    if start_s is not None and start_s >= (end_s or 0):
        raise CtgdbError("--start must come before --end, and before birth.")

    from ..reports.paper.stored import load_strips
    from ..repository import Database
    from ..storage.store import open_store

    with open_store(home, url) as store, Database(store) as db:
        named = tracings or cohort_guids(store, cohort or "")
        strips = load_strips(db, named, stage or [], start_s, end_s, annotations=not no_annotations)
    if out.suffix.lower() == ".html":
        from ..reports.paper.viewer.page import make_viewer

        content = make_viewer(strips, chosen)
    elif out.suffix.lower() == ".pdf":
        from ..reports.paper.pdf import make_pdf

        content = make_pdf(strips, chosen)
    else:
        from ..reports.paper.picture import draw_picture

        content = draw_picture(strips, chosen).png()
    write_file(out, content)
    print(f"Wrote {out}")


def _seconds(time: str | None, option: str) -> float | None:
    if time is None:
        return None
    text = time.strip().replace("\N{MINUS SIGN}", "-")  # as copied from a plot
    if found := re.fullmatch(r"-?(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", text):
        seconds: float = sum(int(part or 0) * unit for part, unit in zip(found.groups(), (3600, 60, 1), strict=True))
    elif found := re.fullmatch(r"-?(\d{1,9}(?:\.\d+)?) ?(s|m|min|h|)", text):
        seconds = float(found[1]) * _UNITS_S[found[2]]
    else:
        raise CtgdbError(f"{option} must be a time such as -2h, -40min, -1:30 or -600, not {time!r}.")
    if seconds and not text.startswith("-"):
        raise CtgdbError(f"Times count from birth, and so are negative. Did you mean {option} -{text}?")
    return -seconds

"""Strips as one picture: wrapped at the paper's proportions if that fits, else as an overview."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...errors import CtgdbError
from ...signals import Recording
from ..figures import CM_PER_INCH, Picture, house_style
from .drawing import Row, add_panels, cut_rows, draw_legend, draw_row, legend_height_cm
from .scales import Paper, choose_paper, time_step
from .strip import Strip, extent, make_strip

if TYPE_CHECKING:
    import pandas as pd

DPI = 110
NARROWEST_CM, WIDEST_CM = 18, 40  # between the margins
LEFT_CM, RIGHT_CM, TOP_CM = 1.6, 0.9, 0.4
MOST_ROWS = 6  # at full height
MOST_STRIPS = 12
OVERVIEW_SQUEEZE = 0.5
EVENT_COLUMNS = {"trace_guid", "event_type", "subtype", "start_s", "end_s", "height", "area", "lag_s"}
ENLARGED_BELOW_CM = 8  # a recording that takes less paper is stretched to fill the row


def draw_picture(strips: Sequence[Strip], paper: Paper, most_rows: int = MOST_ROWS) -> Picture:
    """Time runs down the picture. The strips of one stretch of time lie one below the other."""
    if len(strips) > MOST_STRIPS:
        raise CtgdbError(f"A picture holds at most {MOST_STRIPS} strips, not {len(strips)}. Use .pdf or .html.")
    rows, note = _rows(*extent(strips), paper, max(most_rows // len(strips), 1))
    width_cm, row_cm = max(rows[0].width_cm, NARROWEST_CM), rows[0].height_cm(paper)
    top_cm = TOP_CM + legend_height_cm(strips, width_cm)
    size_cm = (LEFT_CM + width_cm + RIGHT_CM, top_cm + len(rows) * len(strips) * row_cm)
    with house_style():
        picture = Picture((size_cm[0] / CM_PER_INCH, size_cm[1] / CM_PER_INCH), dpi=DPI)
        draw_legend(picture, strips, note, LEFT_CM, TOP_CM, width_cm)
        for number, (row, strip) in enumerate((row, strip) for row in rows for strip in strips):
            draw_row(add_panels(picture, paper, row, LEFT_CM, top_cm + number * row_cm), strip, paper, row)
    return picture


def draw_recording(
    recording: Recording,
    paper: str = "international",
    speed: int | None = None,
    events: "pd.DataFrame | None" = None,
    most_rows: int = MOST_ROWS,
) -> Picture:
    """A recording on its own, without the database that it came from."""
    if events is not None:
        if not EVENT_COLUMNS.issubset(getattr(events, "columns", ())):
            raise CtgdbError("events must be a frame from db.events(), with all its columns.")
        overlaps = (events["end_s"] > recording.start_s) & (events["start_s"] < recording.end_s)
        events = events[overlaps & (events["trace_guid"] == recording.trace_guid)]
    strip = make_strip(recording, f"{recording.trace_guid} \N{MIDDLE DOT} {recording.stage}", events=events)
    if strip.start_s == strip.end_s:
        raise CtgdbError("There are no samples to plot.")
    return draw_picture([strip], choose_paper(paper, speed), most_rows)


def _rows(start_s: float, end_s: float, paper: Paper, most: int) -> tuple[list[Row], str]:
    """The rows, and a note on their scale."""
    if end_s - start_s < ENLARGED_BELOW_CM * paper.s_per_cm:
        return [Row(math.floor(start_s), math.ceil(end_s), NARROWEST_CM)], "Enlarged: not the paper's proportions"
    start_s = math.floor(start_s / 60) * 60
    count = math.ceil((end_s - start_s) / (WIDEST_CM // paper.speed * 60))
    if count <= most:
        minutes = math.ceil((end_s - start_s) / count / 60)
        length_s, width_cm, squeeze = minutes * 60, minutes * paper.speed, 1.0
        note = f"In the proportions of {paper.description}"
    else:
        round_s = time_step((end_s - start_s) / most / 12) if most > 1 else 60  # so that rows have like ticks
        length_s = math.ceil((end_s - start_s) / most / round_s) * round_s
        width_cm, squeeze = WIDEST_CM, OVERVIEW_SQUEEZE
        note = "Overview: not the paper's proportions"
    return cut_rows(start_s, end_s, length_s, width_cm, squeeze), note

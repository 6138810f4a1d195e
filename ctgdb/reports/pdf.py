"""Strips as pages at the true scale of CTG paper."""

import io
import math
from collections.abc import Sequence

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from .. import __version__
from .drawing import Row, draw_legend, draw_row, legend_height_cm, write
from .figures import CM_PER_INCH, FAINT, house_style
from .paper import Paper, clock
from .strip import Strip, extent

ROW_CM = 24  # fits A4 and Letter, and is whole minutes at every speed
TOP_CM = 1.5


def make_pdf(strips: Sequence[Strip], paper: Paper) -> bytes:
    """A page for each strip and stretch of time, in order of time."""
    pages = _pages(strips, paper)
    left_cm, top_cm = (paper.page_cm[0] - ROW_CM) / 2 + 0.4, TOP_CM + legend_height_cm(strips, ROW_CM)
    out = io.BytesIO()
    with house_style(), PdfPages(out, metadata={"Creator": f"ctgdb {__version__}", "CreationDate": None}) as pdf:
        for number, (strip, row, blank_s) in enumerate(pages, 1):
            figure = Figure((paper.page_cm[0] / CM_PER_INCH, paper.page_cm[1] / CM_PER_INCH))
            draw_legend(figure, [strip], f"{paper.description} when printed at 100%", left_cm, TOP_CM, ROW_CM)
            draw_row(figure, strip, paper, row, left_cm, top_cm)
            bottom_cm = top_cm + row.height_cm(paper)
            write(figure, f"Page {number} of {len(pages)}", left_cm + ROW_CM, bottom_cm, color=FAINT, ha="right")
            if blank_s:
                skipped = f"No signal from {clock(row.start_s - blank_s)} to {clock(row.start_s)}: not printed"
                write(figure, skipped, left_cm, bottom_cm, fontweight="bold")
            pdf.savefig(figure)
    return out.getvalue()


def _pages(strips: Sequence[Strip], paper: Paper) -> list[tuple[Strip, Row, float]]:
    """Each page that has a signal, with the seconds of blank paper left out before it."""
    (start_s, end_s), length_s = extent(strips), ROW_CM * paper.s_per_cm
    end_s = math.ceil(end_s / 60) * 60
    count = math.ceil((end_s - start_s) / length_s)
    rows = [Row(end_s - n * length_s, end_s - (n - 1) * length_s, ROW_CM) for n in range(count, 0, -1)]
    pages, printed_to_s = [], dict[int, float]()
    for row in rows:
        for number, strip in enumerate(strips):
            if not strip.is_blank(row.start_s, row.end_s):
                pages.append((strip, row, row.start_s - printed_to_s.get(number, row.start_s)))
                printed_to_s[number] = row.end_s
    return pages or [(strips[0], rows[-1], 0)]

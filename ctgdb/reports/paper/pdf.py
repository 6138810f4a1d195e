"""Strips as pages at the true scale of CTG paper."""

import io
from collections.abc import Sequence

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from ... import __version__
from ..figures import CM_PER_INCH, FAINT, house_style
from .drawing import Row, add_panels, cut_rows, draw_legend, draw_row, legend_height_cm, write
from .scales import Paper, clock
from .strip import Strip, extent

ROW_CM = 24  # fits A4 and Letter, and is whole minutes at every speed
TOP_CM = 1.5


def make_pdf(strips: Sequence[Strip], paper: Paper) -> bytes:
    """One strip after another, all cut into pages at the same times."""
    rows = cut_rows(*extent(strips), ROW_CM * paper.s_per_cm, ROW_CM)
    pages = [(strip, *page) for strip in strips for page in _pages(strip, rows)]
    left_cm, top_cm = (paper.page_cm[0] - ROW_CM) / 2 + 0.4, TOP_CM + legend_height_cm(strips, ROW_CM)
    bottom_cm, out = top_cm + rows[0].height_cm(paper), io.BytesIO()
    with house_style(), PdfPages(out, metadata={"Creator": f"ctgdb {__version__}", "CreationDate": None}) as pdf:
        figure = Figure((paper.page_cm[0] / CM_PER_INCH, paper.page_cm[1] / CM_PER_INCH))
        draw_legend(figure, strips, f"{paper.description} when printed at 100%", left_cm, TOP_CM, ROW_CM)
        panels = add_panels(figure, paper, rows[0], left_cm, top_cm)
        remark = write(figure, "", left_cm, bottom_cm, fontweight="bold")
        folio = write(figure, "", left_cm + ROW_CM, bottom_cm, color=FAINT, ha="right")
        for number, (strip, row, skipped) in enumerate(pages, 1):
            draw_row(panels, strip, paper, row)
            remark.set_text(skipped)
            folio.set_text(f"Page {number} of {len(pages)}")
            pdf.savefig(figure)
    return out.getvalue()


def _pages(strip: Strip, rows: list[Row]) -> list[tuple[Row, str]]:
    """The rows that have a signal, each with a remark on any blank paper left out before it."""
    kept = [row for row in rows if not strip.is_blank(row.start_s, row.end_s)] or rows[:1]
    ends_s = [kept[0].start_s, *(row.end_s for row in kept[:-1])]
    return [
        (row, f"No signal from {clock(end_s)} to {clock(row.start_s)}: not printed" if end_s < row.start_s else "")
        for row, end_s in zip(kept, ends_s, strict=True)
    ]

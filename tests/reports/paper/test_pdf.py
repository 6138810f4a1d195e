import io

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from pypdf import PdfReader
from support.pictured import channel, recording

from ctgdb.reports.paper.pdf import make_pdf
from ctgdb.reports.paper.scales import choose_paper
from ctgdb.reports.paper.strip import PENS, make_strip

CM_PER_POINT = 2.54 / 72


def pages(*channels, paper="international", speed=None):
    strip = make_strip(recording(*channels), "name", "recording_end")
    return PdfReader(io.BytesIO(make_pdf([strip], choose_paper(paper, speed)))).pages


def inked_cm(page):
    """The width and height of what is stroked with the signals' pen, read from the page's own operators."""
    pen = pytest.approx([*to_rgb(PENS["FHR"].color), PENS["FHR"].width_pt], abs=1e-4)
    points, color, width = [], None, None
    for operands, operator in page.get_contents().operations:
        if operator == b"RG":
            color = [float(part) for part in operands]
        elif operator == b"w":
            width = float(operands[0])
        elif operator in (b"m", b"l") and color and [*color, width] == pen:
            points.append([float(part) for part in operands])
    return np.ptp(points, axis=0) * CM_PER_POINT


@pytest.mark.parametrize(
    ("paper", "speed", "measure", "levels", "size_cm", "page_cm"),
    [
        ("international", None, "FHR", (100, 160), (5, 3), (29.7, 21)),
        ("international", 3, "UP", (25, 75), (15, 2), (29.7, 21)),
        ("us", None, "FHR", (100, 160), (15, 2), (27.94, 21.59)),
    ],
)
def test_five_minutes_have_their_true_size(paper, speed, measure, levels, size_cm, page_cm):
    ramp = channel(measure, np.linspace(*levels, 5 * 240 + 1), -360, sensor="unknown")
    [page] = pages(ramp, paper=paper, speed=speed)
    assert inked_cm(page) == pytest.approx(size_cm, abs=0.001)
    assert np.array([page.mediabox.width, page.mediabox.height]) * CM_PER_POINT == pytest.approx(page_cm)


def test_blank_pages_are_left_out_and_said_to_be():
    fhr = np.full(2 * 3600 * 4, np.nan)
    fhr[:240], fhr[-2400:] = 140, 150
    first, last = pages(channel("FHR", fhr, sensor="unknown"))
    assert inked_cm(last) == pytest.approx((10, 0), abs=0.01)  # nothing of the first page remains
    assert "No signal" not in first.extract_text()
    text = last.extract_text().replace("\N{MINUS SIGN}", "-")
    for words in ("No signal from -1:36 to -0:24", "Page 2 of 2", "Not for patient care", "the end of the recording"):
        assert words in text

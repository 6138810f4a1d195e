"""Matplotlib figures that look the same, and keep their size, whatever the user's matplotlibrc says."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from matplotlib.figure import Figure

CM_PER_INCH = 2.54
INK = "#1d2733"
FAINT = "#5b6673"
_STYLE = {
    "font.size": 8,
    "text.color": INK,
    "text.parse_math": False,  # a record may be called $1$
    "axes.labelcolor": INK,
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "pdf.fonttype": 42,  # text that can be searched
    "agg.path.chunksize": 10_000,
}


@contextmanager
def house_style() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # a record's name may have letters that the font lacks
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class Picture(Figure):
    """A figure that a notebook shows without pyplot."""

    def png(self) -> bytes:
        out = io.BytesIO()
        with house_style():
            self.savefig(out, format="png", metadata={"Software": None})
        return out.getvalue()

    _repr_png_ = png

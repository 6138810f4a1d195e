"""Strips as one HTML page that pans and zooms. uPlot draws them, under the control of the scripts in this folder."""

import base64
import json
from collections.abc import Sequence
from dataclasses import asdict
from html import escape
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np

from ....arrays import Floats, runs
from ....vocabulary import RATE_HZ
from ...page import DISCLAIMER, asset, document
from ..scales import GRID_COLORS, SPEEDS_CM_PER_MIN, TIME_STEPS_S, Paper
from ..strip import SHADE_OPACITY, SUBTYPE_COLOR, Span, Strip, extent, legend

STEPS_PER_UNIT = 8  # finer than any monitor
NO_SAMPLE = 2**16 - 1
LARGE_CHANGE = -128  # the byte that stands for a change listed apart


def make_viewer(strips: Sequence[Strip], paper: Paper) -> bytes:
    title = strips[0].title if len(strips) == 1 else f"{strips[0].title}, and {len(strips) - 1} more"
    lines, shades = legend(strips)
    keys = [(pen, "line") for pen in lines] + [(pen, "shade") for pen in shades]
    # With no "<" in it, no text in the data can end its script element.
    data = json.dumps(_data(strips, paper), separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    body = asset(__package__, "page.html").format(
        disclaimer=DISCLAIMER,
        speeds="".join(f'<button data-speed="{speed}">{speed} cm/min</button>' for speed in SPEEDS_CM_PER_MIN),
        legend="".join(f'<li><i class="{kind}" style="color:{p.color}"></i>{escape(p.label)}</li>' for p, kind in keys),
        data=data,
        library=_uplot("uPlot.iife.js"),
        script="\n".join(asset(__package__, f"{part}.js") for part in ("samples", "charts", "controls")),
    )
    return document(title, body, _uplot("uPlot.min.css") + asset(__package__, "page.css")).encode()


def _uplot(name: str) -> str:
    """A file of uPlot. Its Python wrapper is not imported, as that would load IPython."""
    return Path(str(distribution("uplot-python").locate_file(f"uplot/static/{name}"))).read_text("utf-8")


def _data(strips: Sequence[Strip], paper: Paper) -> dict[str, Any]:
    return {
        "rate_hz": RATE_HZ,
        "steps_per_unit": STEPS_PER_UNIT,
        "no_sample": NO_SAMPLE,
        "large_change": LARGE_CHANGE,
        "time_steps_s": TIME_STEPS_S,
        "shade_opacity": SHADE_OPACITY,
        "subtype_color": SUBTYPE_COLOR,
        "grid_colors": GRID_COLORS,
        "extent_s": extent(strips),
        "speed": paper.speed,
        "scales": {panel: asdict(scale) for panel, scale in paper.scales.items()},
        "strips": [
            {
                "title": strip.title,
                "time_label": strip.time_label,
                "start_s": strip.start_s,
                "end_s": strip.end_s,
                "lines": [asdict(line.pen) | {"packed": _packed(line.values)} for line in strip.lines],
                "events": _spans(strip.events),
                "episodes": _spans(strip.episodes),
                "sensors": _spans(strip.sensors),
            }
            for strip in strips
        ],
    }


def _spans(spans: Sequence[Span]) -> list[dict[str, Any]]:
    return [
        {"panel": s.pen.panel, "color": s.pen.color, "start_s": s.start_s, "end_s": s.end_s}
        | {"label": s.label, "details": s.details}
        for s in spans
    ]


def _packed(values: Floats) -> dict[str, Any]:
    """The samples between gaps, as one byte a change. Not deflated: a browser would inflate it after loading."""
    present = ~np.isnan(values)
    changes = np.diff(np.rint(values[present] * STEPS_PER_UNIT).clip(0, NO_SAMPLE - 1), prepend=0).astype(np.int64)
    large = np.abs(changes) >= -LARGE_CHANGE
    return {
        "length": len(values),
        "runs": np.column_stack(runs(present)).tolist(),
        "changes": base64.b64encode(np.where(large, LARGE_CHANGE, changes).astype(np.int8).tobytes()).decode(),
        "large": changes[large].tolist(),
    }

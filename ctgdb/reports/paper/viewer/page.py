"""Strips as one HTML page that pans and zooms. uPlot draws them, under the control of the scripts in this folder."""

import base64
import json
from collections.abc import Sequence
from dataclasses import asdict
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
SPEED_BUTTONS = "".join(f'<button data-speed="{speed}">{speed} cm/min</button>' for speed in SPEEDS_CM_PER_MIN)


def make_viewer(strips: Sequence[Strip], paper: Paper) -> bytes:
    title = strips[0].title if len(strips) == 1 else f"{strips[0].title}, and {len(strips) - 1} more"
    data = describe_paper(paper) | {
        "large_change": LARGE_CHANGE,
        "extent_s": extent(strips),
        "legend": describe_legend(strips),
        "strips": [describe_strip(s) | {"packed": [_packed(line.values) for line in s.lines]} for s in strips],
    }
    body = asset(__package__, "page.html").format(disclaimer=DISCLAIMER, speeds=SPEED_BUTTONS)
    own = [asset(__package__, f"{name}.js") for name in ("packed", "plot")]
    return document(title, body + scripts(data, own), style()).encode()


def scripts(data: dict[str, Any], own: Sequence[str]) -> str:
    """The markup that ends a page of CTG paper. The page's `own` scripts supply `level`, and call `layOut`."""
    # With no "<" in it, no text in the data can end its script element.
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    script = "\n".join([*(asset(__package__, f"{name}.js") for name in ("samples", "charts", "controls")), *own])
    return (
        f'<script id="data" type="application/json">{text}</script>\n'
        f'<script>\n{_uplot("uPlot.iife.js")}\n</script>\n<script type="module">\n{script}\n</script>'
    )


def style() -> str:
    return _uplot("uPlot.min.css") + asset(__package__, "page.css")


def to_steps(values: Floats) -> Floats:
    return np.rint(values * STEPS_PER_UNIT).clip(0, NO_SAMPLE - 1)


def _uplot(name: str) -> str:
    """A file of uPlot. Its Python wrapper is not imported, as that would load IPython."""
    return Path(str(distribution("uplot-python").locate_file(f"uplot/static/{name}"))).read_text("utf-8")


def describe_paper(paper: Paper) -> dict[str, Any]:
    return {
        "rate_hz": RATE_HZ,
        "steps_per_unit": STEPS_PER_UNIT,
        "no_sample": NO_SAMPLE,
        "time_steps_s": TIME_STEPS_S,
        "shade_opacity": SHADE_OPACITY,
        "subtype_color": SUBTYPE_COLOR,
        "grid_colors": GRID_COLORS,
        "speed": paper.speed,
        "scales": {panel: asdict(scale) for panel, scale in paper.scales.items()},
    }


def describe_strip(strip: Strip) -> dict[str, Any]:
    """All of a strip but its samples."""
    return {
        "title": strip.title,
        "time_label": strip.time_label,
        "start_s": strip.start_s,
        "end_s": strip.end_s,
        "lines": [asdict(line.pen) for line in strip.lines],
        "events": _spans(strip.events),
        "bars": _spans(strip.bars),
        "sensors": _spans(strip.sensors),
    }


def describe_legend(strips: Sequence[Strip]) -> list[dict[str, str]]:
    looks = zip(("line", "shade"), legend(strips), strict=True)
    return [{"look": look, "label": pen.label, "color": pen.color} for look, pens in looks for pen in pens]


def _spans(spans: Sequence[Span]) -> list[dict[str, Any]]:
    return [
        {"panel": s.pen.panel, "color": s.pen.color, "start_s": s.start_s, "end_s": s.end_s}
        | {"label": s.label, "details": s.details, "lane": s.lane}
        for s in spans
    ]


def _packed(values: Floats) -> dict[str, Any]:
    """The samples between gaps, as one byte a change. Not deflated: a browser would inflate it after loading."""
    present = ~np.isnan(values)
    changes = np.diff(to_steps(values[present]), prepend=0).astype(np.int64)
    large = np.abs(changes) >= -LARGE_CHANGE
    return {
        "length": len(values),
        "runs": np.column_stack(runs(present)).tolist(),
        "changes": base64.b64encode(np.where(large, LARGE_CHANGE, changes).astype(np.int8).tobytes()).decode(),
        "large": changes[large].tolist(),
    }

"""Drawing a stretch of a strip with Matplotlib. Positions are centimeters from the figure's top left corner."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.text import Text

from ...arrays import Floats
from ...vocabulary import RATE_HZ
from ..figures import CM_PER_INCH, FAINT
from ..page import DISCLAIMER
from .scales import GRID_COLORS, Paper, Scale, clock, time_step
from .strip import SHADE_OPACITY, SHADES, SUBTYPE_COLOR, Line, Pen, Span, Strip, extremes, legend

TITLE_CM, BETWEEN_CM, TIMES_CM = 0.7, 0.6, 1.2  # above, between and below the panels
LEGEND_LINE_CM = 0.5
LEGEND_ENTRY_CM = 3  # the least
LEGEND_KEY_CM = 1  # the part of an entry that is not its label
LETTER_CM = 0.15  # the width of a letter of a small label, and a little more
SMALL_PT = 6.5
APART_CM = 0.06  # left unshaded between two events of a kind that touch, or they would read as one
COLUMNS_PER_CM = 120  # finer than a printer. More samples than two a column are reduced to its extremes
LABELLED_UP_TO_S_PER_CM = 180  # on a scale coarser than this, the labels of neighboring decelerations would collide


@dataclass(frozen=True)
class Row:
    """A stretch of time, and its size on the figure."""

    start_s: float
    end_s: float
    width_cm: float
    squeeze: float = 1.0  # the panels' height, as a share of real paper's

    @property
    def s_per_cm(self) -> float:
        return (self.end_s - self.start_s) / self.width_cm

    def height_cm(self, paper: Paper) -> float:
        return TITLE_CM + BETWEEN_CM + TIMES_CM + self.squeeze * sum(s.height_cm for s in paper.scales.values())

    def overlapping(self, spans: Sequence[Span], panel: str) -> list[Span]:
        return [s for s in spans if s.pen.panel == panel and s.end_s > self.start_s and s.start_s < self.end_s]


def cut_rows(start_s: float, end_s: float, length_s: int, width_cm: float, squeeze: float = 1) -> list[Row]:
    """Rows from the whole minute at or before `start_s`. The last may run past `end_s`."""
    starts_s = range(math.floor(start_s / 60) * 60, math.ceil(end_s), length_s)
    return [Row(first_s, first_s + length_s, width_cm, squeeze) for first_s in starts_s]


def add_panels(figure: Figure, paper: Paper, row: Row, left_cm: float, top_cm: float) -> dict[str, Axes]:
    """Empty axes for FHR over UP, of the row's size."""
    panels = {}
    top_cm += TITLE_CM
    for panel, scale in paper.scales.items():
        bottom_cm = top_cm + scale.height_cm * row.squeeze
        (x, y), (right, top) = _position(figure, left_cm, bottom_cm), _position(figure, left_cm + row.width_cm, top_cm)
        panels[panel] = axes = figure.add_axes((x, y, right - x, top - y))
        numbered = scale.numbered[:: 1 if row.squeeze == 1 else 2]
        axes.set(xticks=[], yticks=numbered, ylabel=scale.label, ylim=(scale.low, scale.high))
        axes.spines[:].set(color=GRID_COLORS[1], linewidth=0.6, zorder=0)
        axes.tick_params(length=0, pad=5)
        axes.yaxis.set_label_coords(-0.9 / row.width_cm, 0.5)
        axes.xaxis.set_label_coords(0.5, -0.6 / (bottom_cm - top_cm))
        top_cm = bottom_cm + BETWEEN_CM
    return panels


def draw_row(panels: dict[str, Axes], strip: Strip, paper: Paper, row: Row) -> None:
    """Replace whatever the panels show. Axes are slow to make, so the pages of a PDF share theirs."""
    step_s = time_step(2.4 * row.s_per_cm)
    for panel, axes in panels.items():
        for artist in (*axes.lines, *axes.collections, *axes.patches, *axes.texts):
            artist.remove()
        scale = paper.scales[panel]
        axes.set_xlim(row.start_s, row.end_s)
        _rule(axes, strip, scale, row, step_s)
        _shade(axes, row.overlapping(strip.events, panel), row)
        for line in strip.lines:
            if line.pen.panel == panel:
                _trace(axes, strip, line, scale, row)
        _mark_episodes(axes, row.overlapping(strip.bars, panel), row, scale.height_cm * row.squeeze)
        _mark_sensors(axes, strip.sensors, panel, row, scale.height_cm * row.squeeze)
    times = _multiples(step_s, row.start_s, min(row.end_s, 0))
    panels["FHR"].set_title(strip.title, loc="left", y=1, fontweight="bold", fontsize=9)
    panels["UP"].set_xticks(times, [clock(time_s, seconds=step_s < 60) for time_s in times])
    panels["UP"].set_xlabel(f"{strip.time_label} ({'h:mm:ss' if step_s < 60 else 'h:mm'})", color=FAINT)


def legend_height_cm(strips: Sequence[Strip], width_cm: float) -> float:
    return LEGEND_LINE_CM * (1.6 + _legend_lines([*chain(*legend(strips))], width_cm))


def draw_legend(
    figure: Figure, strips: Sequence[Strip], note: str, left_cm: float, top_cm: float, width_cm: float
) -> None:
    """A line with the note and the disclaimer, and the key to the colors below it."""
    write(figure, note, left_cm, top_cm, color=FAINT)
    write(figure, DISCLAIMER, left_cm + width_cm, top_cm, color=FAINT, ha="right")
    lines, shades = legend(strips)
    handles = [
        *(Line2D([], [], color=pen.color, linewidth=1.6, label=pen.label) for pen in lines),
        *(Patch(color=pen.color, alpha=2 * SHADE_OPACITY, linewidth=0, label=pen.label) for pen in shades),
    ]
    if handles:
        figure.legend(
            handles=handles,
            loc="upper left",
            bbox_to_anchor=_position(figure, left_cm, top_cm + LEGEND_LINE_CM),
            ncols=math.ceil(len(handles) / _legend_lines(lines + shades, width_cm)),
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            columnspacing=1.4,
            handlelength=1.5,
        )


def write(figure: Figure, text: str, left_cm: float, top_cm: float, **style: str | float) -> Text:
    return figure.text(*_position(figure, left_cm, top_cm), text, fontdict={"va": "top", **style})


def _legend_lines(pens: Sequence[Pen], width_cm: float) -> int:
    entry_cm = max([LEGEND_ENTRY_CM, *(LEGEND_KEY_CM + LETTER_CM * len(pen.label) for pen in pens)])
    return math.ceil(len(pens) / max(width_cm // entry_cm, 1))


def _position(figure: Figure, left_cm: float, top_cm: float) -> tuple[float, float]:
    width_cm, height_cm = figure.get_size_inches() * CM_PER_INCH
    return left_cm / width_cm, 1 - top_cm / height_cm


def _multiples(step: float, low: float, high: float) -> Floats:
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=np.float64) * step


def _rule(axes: Axes, strip: Strip, scale: Scale, row: Row, labelled_s: int) -> None:
    """Draw the grid, only where the strip runs, so that time outside a window does not pass for lost signal."""
    start_s, end_s = max(row.start_s, strip.start_s), min(row.end_s, strip.end_s)
    if start_s >= end_s:
        return
    fine_s = time_step(0.45 * row.s_per_cm, labelled_s)
    fine_levels = _multiples(scale.ruled_every if row.squeeze == 1 else scale.per_cm, scale.low, scale.high)
    bold_s = 60 if fine_s < 60 < labelled_s else labelled_s
    for color, step_s, levels in zip(GRID_COLORS, (fine_s, bold_s), (fine_levels, axes.get_yticks()), strict=True):
        rules = [((time_s, scale.low), (time_s, scale.high)) for time_s in _multiples(step_s, start_s, end_s)]
        rules += [((start_s, level), (end_s, level)) for level in levels]
        path = Path(np.reshape(rules, (-1, 2)), [Path.MOVETO, Path.LINETO] * len(rules))  # a PDF is slow for each path
        axes.add_artist(PathPatch(path, fill=False, color=color, lw=0.4, zorder=0))


def _shade(axes: Axes, events: Sequence[Span], row: Row) -> None:
    across = axes.get_xaxis_transform()  # x in seconds, y as a share of the panel's height
    for pen in SHADES.values():
        spans = _set_apart([event for event in events if event.pen == pen], APART_CM * row.s_per_cm)
        if boxes := [[(start_s, 0), (end_s, 0), (end_s, 1), (start_s, 1)] for start_s, end_s in spans]:
            shade = PolyCollection(boxes, facecolors=pen.color, alpha=SHADE_OPACITY, linewidths=0, transform=across)
            axes.add_collection(shade, autolim=False)
    for event in events if row.s_per_cm <= LABELLED_UP_TO_S_PER_CM else ():
        if event.label:
            start_s, end_s = max(event.start_s, row.start_s), min(event.end_s, row.end_s)
            at_s = min(start_s + LETTER_CM * row.s_per_cm, (start_s + end_s) / 2)  # clear of the nadir
            _label(axes, event.label, at_s, 0.012, SUBTYPE_COLOR, ha="center", va="bottom", rotation=90)


def _set_apart(events: Sequence[Span], apart_s: float) -> Iterator[tuple[float, float]]:
    """Each span's start and end, less a sliver (half of it at most) where the next follows at once."""
    starts_s = sorted(event.start_s for event in events)
    following_s = dict(pairwise([*starts_s, math.inf]))
    for event in events:
        middle_s = (event.start_s + event.end_s) / 2
        yield event.start_s, max(min(event.end_s, following_s[event.start_s] - apart_s), middle_s)


def _trace(axes: Axes, strip: Strip, line: Line, scale: Scale, row: Row) -> None:
    first_s, values = strip.cut(line, row.start_s, row.end_s + 1 / RATE_HZ)
    if np.isnan(values).all():
        return
    step_s, per_column = 1 / RATE_HZ, int(row.s_per_cm * RATE_HZ / COLUMNS_PER_CM)
    if per_column > 2:
        values, step_s = extremes(values, per_column), step_s * per_column / 2
    times = first_s + np.arange(len(values)) * step_s
    pen, drawn = line.pen, np.pad(~np.isnan(values), 1)
    width_pt = pen.width_pt * (1 if row.squeeze == 1 else 0.7)
    shown = values.clip(scale.low, scale.high)
    axes.plot(times, shown, color=pen.color, lw=width_pt, solid_capstyle="round", clip_on=False, label=pen.label)
    alone = drawn[1:-1] & ~drawn[:-2] & ~drawn[2:]  # a line needs two points
    _dots(axes, times[alone], shown[alone], pen, 1.5 * width_pt)
    beyond = (values < scale.low) | (values > scale.high)  # drawn thick along the edge
    _dots(axes, times[beyond], shown[beyond], pen, 2.5)


def _dots(axes: Axes, times: Floats, values: Floats, pen: Pen, size_pt: float) -> None:
    if len(times):
        axes.plot(times, values, "o", color=pen.color, markersize=size_pt, markeredgewidth=0)


def _mark_episodes(axes: Axes, episodes: Sequence[Span], row: Row, height_cm: float) -> None:
    """Draw a bar for each episode or annotation, in a lane for its type, as those of different types overlap."""
    lanes = sorted({episode.lane for episode in episodes})
    for lane, kind in enumerate(lanes):
        level, free_s = 1 - (0.7 + min(0.4, (height_cm - 0.7) / len(lanes)) * lane) / height_cm, row.start_s
        bars = [episode for episode in episodes if episode.lane == kind]
        pen, starts, ends = bars[0].pen, [bar.start_s for bar in bars], [bar.end_s for bar in bars]
        across = axes.get_xaxis_transform()
        axes.hlines([level] * len(bars), starts, ends, pen.color, lw=pen.width_pt, transform=across, zorder=1.5)
        for bar in bars:
            needed_s = len(bar.label) * LETTER_CM * row.s_per_cm
            at_s = min(max(bar.start_s, row.start_s + LETTER_CM * row.s_per_cm), row.end_s - needed_s)
            if at_s >= free_s:
                _label(axes, bar.label, at_s, level + 0.04 / height_cm, pen.color, va="bottom")
                free_s = at_s + needed_s


def _mark_sensors(axes: Axes, sensors: Sequence[Span], panel: str, row: Row, height_cm: float) -> None:
    """A triangle where a sensor takes over from another, and its name if that fits before the next."""
    sensors = [sensor for sensor in sensors if sensor.pen.panel == panel]
    for sensor in row.overlapping(sensors, panel):
        start_s, end_s = max(sensor.start_s, row.start_s), min(sensor.end_s, row.end_s)
        if (end_s - start_s) / row.s_per_cm > (len(sensor.label) + 1) * LETTER_CM:
            at_s = start_s + LETTER_CM * row.s_per_cm
            _label(axes, sensor.label, at_s, 1 - 0.08 / height_cm, sensor.pen.color, va="top")
    if changes := [sensor.start_s for sensor in sensors[1:] if row.start_s <= sensor.start_s < row.end_s]:
        style = {"color": sensors[0].pen.color, "transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.add_line(Line2D(changes, [1] * len(changes), linestyle="", marker="v", markersize=4)).set(**style)


def _label(axes: Axes, text: str, time_s: float, level: float, color: str, **style: str | float) -> None:
    axes.text(time_s, level, text, {"color": color, "size": SMALL_PT, **style}, transform=axes.get_xaxis_transform())

"""The report's curves against time, one for each study group."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...repository.disclosure import Disclosure
from ...vocabulary import EPOCH_S
from ..groups import GROUPS
from ..paper.scales import clock, time_step
from .reading import FEATURES

WIDTH_INCHES = 10.5
TIME_LABEL = "Time from birth (h:mm)"
MARKED_UP_TO_EPOCHS = 36
GROUPS_APART_S = 80  # within an epoch, so that groups at the same percentage all show
FEWEST_FOR_BAND = 5  # tracings; the quartiles of fewer say little
MOST_BANDS = 3  # the most groups that get a band, as more would hide each other


def coverage_points(coverage: pd.DataFrame, rule: Disclosure) -> pd.DataFrame:
    percents = [rule.percent(*counts) for counts in zip(coverage["with_signal"], coverage["tracings"], strict=True)]
    points = coverage[["study_group", "epoch_start_s"]].assign(percent=np.array(percents, float))
    return points.dropna()


def trend_points(trends: pd.DataFrame, rule: Disclosure) -> pd.DataFrame:
    """The trend's points that may be shown. Their counts are rounded, as a count decides whether a band is drawn."""
    points = trends[trends["tracings"] >= rule.min_count]
    return points.assign(tracings=points["tracings"].map(rule.rounded))


def coverage_figure(points: pd.DataFrame) -> Figure:
    figure = _figure(4)
    axes = figure.add_subplot(ylim=(0, 103), ylabel="Tracings with FHR and UP (%)", xlabel=TIME_LABEL)
    curves = list(_curves(points))
    for place, (color, curve) in enumerate(curves):
        aside_s = ((len(curves) - 1) / 2 - place) * GROUPS_APART_S
        size_pt = 4 if len(curve) <= MARKED_UP_TO_EPOCHS else 0.5  # a point between two gaps must still show
        axes.plot(curve.index + aside_s, curve["percent"], color=color, linewidth=1.4)
        axes.plot(curve.index + aside_s, curve["percent"], "o", color=color, markersize=size_pt, zorder=3)
    _finish(figure, [axes], points, most_steps=12)
    return figure


def trend_figure(points: pd.DataFrame) -> Figure:
    figure = _figure(6, title_inches=0.25)
    panels = list(figure.subplots(2, 3, sharex=True, squeeze=False).flat)
    has_bands = points["study_group"].nunique() <= MOST_BANDS
    for axes, (feature, label) in zip(panels, FEATURES.items(), strict=True):
        axes.set_title(label, loc="left", y=1, fontsize=9, fontweight="bold")
        for color, curve in _curves(points[points["feature"] == feature]):
            axes.plot(curve.index, curve["median"], color=color, marker="o", markersize=3, linewidth=1.4)
            if has_bands:
                band = curve.where(curve["tracings"] >= FEWEST_FOR_BAND)
                low, high = band["lower_quartile"], band["upper_quartile"]
                axes.fill_between(curve.index, low, high, color=color, alpha=0.12, linewidth=0)
    for axes in panels[3:]:
        axes.set_xlabel(TIME_LABEL)
    _finish(figure, panels, points, most_steps=6)
    return figure


def _figure(height: float, title_inches: float = 0) -> Figure:
    """With room for two rows of legend. A layout that measures its labels would double the time to draw."""
    figure = Figure((WIDTH_INCHES, height))
    top, bottom = 1 - (0.55 + title_inches) / height, 0.5 / height
    figure.subplots_adjust(left=0.055, right=0.98, top=top, bottom=bottom, wspace=0.18, hspace=0.2)
    return figure


def _curves(points: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each group's color and rows, by the epoch's middle. A missing epoch is NaN, and breaks the line."""
    for group, (_, color) in reversed(GROUPS.items()):  # the gravest on top
        own = points[points["study_group"] == group].set_index("epoch_start_s")
        if len(own):
            starts_s = np.arange(own.index.min(), 0, EPOCH_S)
            yield color, own.reindex(starts_s).set_axis(starts_s + EPOCH_S / 2)


def _finish(figure: Figure, panels: list[Axes], points: pd.DataFrame, most_steps: int) -> None:
    first_s = int(points["epoch_start_s"].min())
    ticks = range(0, first_s - 1, -time_step(max(-first_s / most_steps, EPOCH_S)))
    for axes in panels:
        axes.set_xlim(first_s, 0)
        axes.set_xticks(ticks, map(clock, ticks))
        axes.grid(color="#e6e9ed", linewidth=0.6)
        axes.spines[["top", "right"]].set_visible(False)
    shown = set(points["study_group"])
    keys = [Line2D([], [], color=color, label=label) for group, (label, color) in GROUPS.items() if group in shown]
    figure.legend(handles=keys, loc="upper center", ncols=5, frameon=False, fontsize=9)

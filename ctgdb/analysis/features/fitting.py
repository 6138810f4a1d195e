"""Straight lines by least squares."""

import math

from ...arrays import Floats


def slope(x: Floats, y: Floats, min_points: int = 2) -> float:
    """The slope of y on x, or NaN with too few points."""
    if len(x) < min_points:
        return math.nan
    centered = x - x.mean()
    return float((centered * (y - y.mean())).sum() / (centered * centered).sum())

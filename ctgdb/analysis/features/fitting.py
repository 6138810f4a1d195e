"""Straight lines by least squares."""

import math

from ...arrays import Floats
from ..compiled import kernel


@kernel
def slope(x: Floats, y: Floats, min_points: int) -> float:
    """The slope of y on x, or NaN with too few points."""
    if len(x) < min_points:
        return math.nan
    center = 0.0
    for value in x:
        center += value
    center /= len(x)
    products = squares = 0.0
    for at in range(len(x)):
        products += (x[at] - center) * (y[at] - y[0])
        squares += (x[at] - center) * (x[at] - center)
    return products / squares

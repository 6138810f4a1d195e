"""The Lyapunov exponent and the correlation dimension, on the points (x[i], x[i + 1]).

Both sweep the points in order of the sum of their coordinates, along which a heart rate spreads them most: two points
whose sums differ by d are at least d / sqrt(2) apart. The sums only rule points out, and distances decide. Equal points
are visited once, so coarse or nearly flat signals are the quickest case and not the slowest.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...vocabulary import RATE_HZ
from ..compiled import kernel
from .fitting import slope
from .templates import template_starts

FOLLOW_STEPS = 5  # samples
FOLLOW_TIMES_S = np.arange(1, FOLLOW_STEPS + 1) / RATE_HZ
MIN_SEPARATION = 40  # samples; a point's neighbour is further away in time than this
RADIUS_SHARES = np.logspace(-1, 0, 10)  # of the largest radius
LARGEST_RADIUS = 0.2 * math.sqrt(2)  # standard deviations
MIN_FIT_POINTS = 3
WINDOW_STEP = 32  # points; whole vectors with a few points too many are quicker than a ragged end
ROUNDING = 1e-14  # relative; well over the error of a sum, square or root


class _Points(NamedTuple):
    """The distinct points in order of their sums. Point k occurs at `members[edges[k]:edges[k + 1]]`, in order."""

    x: Floats
    y: Floats
    sums: Floats
    slack: float  # more than rounding can move a distance or the difference of two sums
    edges: Ints
    members: Ints


def phase_measures(signal: Floats, sd: float) -> dict[str, float]:
    """`lyapunov` and `correlation_dimension`, NaN where undefined."""
    valid = ~np.isnan(signal)
    members = np.flatnonzero(template_starts(valid, 2))
    members = members[np.argsort(signal[members] + signal[members + 1])]
    followed = members[template_starts(valid, FOLLOW_STEPS + 2)[members]]
    return {
        "lyapunov": _lyapunov(signal, _distinct_points(signal, followed)),
        "correlation_dimension": _correlation_dimension(_distinct_points(signal, members), sd),
    }


def _lyapunov(signal: Floats, points: _Points) -> float:
    """The rate, per second, at which nearest neighbours drift apart (Rosenstein et al. 1993)."""
    squares = _follow(signal, points.members, _nearest(*points))
    apart = squares > 0
    if not apart.any(axis=1).all():
        return math.nan
    mean_logs = np.log(np.where(apart, squares, 1)).sum(axis=1) / (2 * apart.sum(axis=1))
    return slope(FOLLOW_TIMES_S, mean_logs, FOLLOW_STEPS)


def _correlation_dimension(points: _Points, sd: float) -> float:
    """How the number of close pairs grows with the radius (Grassberger and Procaccia 1983)."""
    radii = LARGEST_RADIUS * sd * RADIUS_SHARES
    # Several squares have the same root. The largest makes `square <= limit` the same test as `distance <= radius`.
    limits = radii * radii
    for _ in range(2):
        larger = np.nextafter(limits, np.inf)
        limits = np.where(np.sqrt(larger) <= radii, larger, limits)
    x, y, sums, slack, edges, _ = points
    counts = np.concatenate([_count_pairs(x, y, sums, slack, np.diff(edges), five) for five in limits.reshape(-1, 5)])
    return slope(np.log(radii[counts > 0]), np.log(counts[counts > 0]), MIN_FIT_POINTS)


def _distinct_points(signal: Floats, members: Ints) -> _Points:
    """The points at these samples, which come in order of their sums."""
    x, y = signal[members], signal[members + 1]
    sums = x + y
    slack = ROUNDING * float((np.abs(x) + np.abs(y)).max(initial=0))
    if (sums[1:] != sums[:-1]).all():  # the usual case, which needs no second and slower sort
        return _Points(x, y, sums, slack, np.arange(len(members) + 1), members)
    order = np.lexsort((members, y, x, sums))
    x, y = x[order], y[order]
    firsts = np.flatnonzero(np.append(True, (x[1:] != x[:-1]) | (y[1:] != y[:-1])))
    return _Points(x[firsts], y[firsts], sums[firsts], slack, np.append(firsts, len(members)), members[order])


@kernel
def _nearest(x: Floats, y: Floats, sums: Floats, slack: float, edges: Ints, members: Ints) -> Ints:
    """For each member, the nearest sample at another point and far enough in time, the earliest on a tie; or -1."""
    nearest = np.empty(len(members), np.int64)
    for point in range(len(x)):
        for member in range(edges[point], edges[point + 1]):
            best, least, bound, reach = -1, math.inf, math.inf, math.inf
            for offset in range(1, len(x)):
                within_reach = False
                for other in (np.uint64(point - offset), np.uint64(point + offset)):
                    if other >= np.uint64(len(x)):  # unsigned, so this is also the test for under 0
                        continue
                    within_reach |= abs(sums[other] - sums[point]) <= reach
                    across, up = x[other] - x[point], y[other] - y[point]
                    square = across * across + up * up
                    if square > bound:
                        continue
                    for at in range(edges[other], edges[other + np.uint64(1)]):
                        if abs(members[at] - members[member]) > MIN_SEPARATION:
                            distance = math.sqrt(square)
                            if distance < least or (distance == least and members[at] < best):
                                best, least, bound = members[at], distance, square * (1 + ROUNDING)
                                reach = math.sqrt(2) * distance + slack
                            break
                if not within_reach:
                    break
            nearest[member] = best
    return nearest


@kernel
def _follow(values: Floats, members: Ints, nearest: Ints) -> Floats:
    """The squared distance from each member to its neighbour after each step, or 0 if it has none."""
    squares = np.zeros((FOLLOW_STEPS, len(members)))
    for member in range(len(members)):
        if nearest[member] >= 0:
            here, there = members[member] + 1, nearest[member] + 1
            for step in range(FOLLOW_STEPS):
                across = values[here + step] - values[there + step]
                up = values[here + step + 1] - values[there + step + 1]
                squares[step, member] = across * across + up * up
    return squares


@kernel
def _count_pairs(x: Floats, y: Floats, sums: Floats, slack: float, weights: Ints, limits: Floats) -> Ints:
    """The pairs of members whose squared distance is within each of five ascending limits.

    The five counts are separate variables because only then does the compiler vectorise the inner loop.
    """
    counts = np.zeros(5, np.int64)
    reach = math.sqrt(2 * limits[4]) + slack
    width = 0
    for point in range(len(x)):
        width = max(width - WINDOW_STEP, 0)
        while point + width + 1 < len(x) and sums[point + width + 1] - sums[point] <= reach:
            width += WINDOW_STEP
        end = point + width + 1
        xs, ys, ws = x[point + 1 : end], y[point + 1 : end], weights[point + 1 : end]
        near0 = near1 = near2 = near3 = near4 = 0
        for other in range(len(xs)):
            across, up = xs[other] - x[point], ys[other] - y[point]
            square = across * across + up * up
            near0 += ws[other] * (square <= limits[0])
            near1 += ws[other] * (square <= limits[1])
            near2 += ws[other] * (square <= limits[2])
            near3 += ws[other] * (square <= limits[3])
            near4 += ws[other] * (square <= limits[4])
        weight = weights[point]
        for radius, near in enumerate((near0, near1, near2, near3, near4)):
            counts[radius] += weight * near + weight * (weight - 1) // 2
    return counts

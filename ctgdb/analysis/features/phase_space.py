"""The Lyapunov exponent and the correlation dimension, on the points (x[i], x[i + 1]).

Both sweep the distinct points in order of their first coordinate. Equal points are visited once, so coarsely rounded
or nearly flat signals are the quickest case and not the slowest.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...vocabulary import RATE_HZ
from ..compiled import kernel
from .fitting import slope
from .ranks import Ranked

FOLLOW_STEPS = 5  # samples
FOLLOW_TIMES_S = np.arange(1, FOLLOW_STEPS + 1) / RATE_HZ
MIN_SEPARATION = 40  # samples; a point's neighbour is further away in time than this
RADIUS_SHARES = np.logspace(-1, 0, 10)  # of the largest radius
LARGEST_RADIUS = 0.2 * math.sqrt(2)  # standard deviations
MIN_FIT_POINTS = 3


@dataclass(frozen=True)
class _Points:
    """The distinct points, ascending. Point k occurs at the samples `members[edges[k]:edges[k + 1]]`, in order."""

    x: Floats
    y: Floats
    edges: Ints
    members: Ints


def lyapunov(signal: Ranked) -> float:
    """The rate, per second, at which nearest neighbours drift apart (Rosenstein et al. 1993)."""
    points = _distinct_points(signal, FOLLOW_STEPS + 2)
    nearest = _nearest(points.x, points.y, points.edges, signal.times[points.members])
    squares = _follow(signal.levels[signal.ranks], points.members, nearest)
    apart = squares > 0
    if not apart.any(axis=1).all():
        return math.nan
    mean_logs = np.log(np.where(apart, squares, 1)).sum(axis=1) / (2 * apart.sum(axis=1))
    return slope(FOLLOW_TIMES_S, mean_logs, FOLLOW_STEPS)


def correlation_dimension(signal: Ranked, sd: float) -> float:
    """How the number of close pairs grows with the radius (Grassberger and Procaccia 1983)."""
    points = _distinct_points(signal, 2)
    radii = LARGEST_RADIUS * sd * RADIUS_SHARES
    # Several squares have the same root. The largest makes `square <= limit` the same test as `distance <= radius`.
    limits = radii * radii
    for _ in range(2):
        larger = np.nextafter(limits, np.inf)
        limits = np.where(np.sqrt(larger) <= radii, larger, limits)
    weights = np.diff(points.edges)
    counts = np.concatenate([_count_pairs(points.x, points.y, weights, five) for five in limits.reshape(-1, 5)])
    return slope(np.log(radii[counts > 0]), np.log(counts[counts > 0]), MIN_FIT_POINTS)


def _distinct_points(signal: Ranked, length: int) -> _Points:
    """The points that begin `length` samples without a gap."""
    members = np.flatnonzero(signal.starts(length))
    for ranks in (signal.ranks[1:], signal.ranks):
        members = _sort_by_rank(members, ranks, len(signal.levels))
    x, y = signal.ranks[members], signal.ranks[members + 1]
    changes = np.ones(len(members) + 1, np.bool_)
    changes[1:-1] = (x[1:] != x[:-1]) | (y[1:] != y[:-1])
    edges = np.flatnonzero(changes)
    return _Points(signal.levels[x[edges[:-1]]], signal.levels[y[edges[:-1]]], edges, members)


@kernel
def _sort_by_rank(samples: Ints, ranks: Ints, level_count: int) -> Ints:
    """A stable counting sort."""
    places = np.zeros(level_count + 1, np.int64)
    for sample in samples:
        places[ranks[sample] + 1] += 1
    for level in range(level_count):
        places[level + 1] += places[level]
    ordered = np.empty(len(samples), np.int64)
    for sample in samples:
        ordered[places[ranks[sample]]] = sample
        places[ranks[sample]] += 1
    return ordered


@kernel
def _nearest(x: Floats, y: Floats, edges: Ints, times: Ints) -> Ints:
    """For each member, the nearest member of another point that is far enough in time, the earliest on a tie; or -1."""
    nearest = np.empty(len(times), np.int64)
    for point in range(len(x)):
        for member in range(edges[point], edges[point + 1]):
            best, least = -1, math.inf
            for direction in range(-1, 2, 2):
                other = point + direction
                while 0 <= other < len(x) and abs(x[other] - x[point]) <= least:
                    across, up = x[other] - x[point], y[other] - y[point]
                    if abs(up) <= least:
                        distance = math.sqrt(across * across + up * up)
                        for candidate in range(edges[other], edges[other + 1]):
                            if abs(times[candidate] - times[member]) > MIN_SEPARATION:
                                if distance < least or (distance == least and times[candidate] < times[best]):
                                    best, least = candidate, distance
                                break
                    other += direction
            nearest[member] = best
    return nearest


@kernel
def _follow(values: Floats, members: Ints, nearest: Ints) -> Floats:
    """The squared distance from each member to its neighbour after each step, or 0 if it has none."""
    squares = np.zeros((FOLLOW_STEPS, len(members)))
    for member in range(len(members)):
        if nearest[member] >= 0:
            here, there = members[member] + 1, members[nearest[member]] + 1
            for step in range(FOLLOW_STEPS):
                across = values[here + step] - values[there + step]
                up = values[here + step + 1] - values[there + step + 1]
                squares[step, member] = across * across + up * up
    return squares


@kernel
def _count_pairs(x: Floats, y: Floats, weights: Ints, limits: Floats) -> Ints:
    """The pairs of members whose squared distance is within each of five ascending limits.

    The five counts are separate variables because only then does the compiler vectorise the inner loop.
    """
    counts = np.zeros(5, np.int64)
    end = 0
    for point in range(len(x)):
        while end < len(x) and (x[end] - x[point]) * (x[end] - x[point]) <= limits[4]:
            end += 1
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

"""The Lyapunov exponent and the correlation dimension, on the points (x[i], x[i + 1]).

Both sweep the points in order of the sum of their coordinates, along which a heart rate spreads them most: two points
whose sums differ by d are at least d / sqrt(2) apart. The sums only rule points out, and distances decide. Equal points
are visited once, so coarse or nearly flat signals are the quickest case and not the slowest.
"""

import math

import numpy as np

from ...arrays import Floats, Ints
from ...vocabulary import RATE_HZ
from ..compiled import kernel
from .fitting import slope

FOLLOW_STEPS = 5  # samples
FOLLOW_TIMES_S = np.arange(1, FOLLOW_STEPS + 1) / RATE_HZ
MIN_SEPARATION = 40  # samples; a point's neighbour is further away in time than this
RADIUS_SHARES = np.logspace(-1, 0, 10)  # of the largest radius
LARGEST_RADIUS = 0.2 * math.sqrt(2)  # standard deviations
MIN_FIT_POINTS = 3
WINDOW_STEP = 32  # points; whole vectors with a few points too many are quicker than a ragged end
NEAR_POINTS = 32  # to each side in the sweep; most points have their neighbour among these
ROUNDING = 1e-14  # relative; well over the error of a sum, square or root


# The distinct points in order of their sums, as x, y, sums, slack, edges and members. Point k occurs at the samples
# `members[edges[k]:edges[k + 1]]`, in order. The slack is more than rounding can move a distance or two sums apart.
Points = tuple[Floats, Floats, Floats, float, Ints, Ints]


def phase_measures(signal: Floats, sd: float) -> dict[str, float]:
    """`lyapunov` and `correlation_dimension`, NaN where undefined."""
    sums = signal[:-1] + signal[1:]
    members = (~np.isnan(sums)).nonzero()[0]
    members = members[sums[members].argsort()]
    ordered = sums[members]
    if (ordered[1:] == ordered[:-1]).any():  # equal points must be together, which needs a second and slower sort
        members = members[np.lexsort((members, signal[members + 1], signal[members], ordered))]
    return {"lyapunov": _lyapunov(signal, members), "correlation_dimension": _dimension(signal, members, sd)}


def _lyapunov(signal: Floats, members: Ints) -> float:
    """The rate, per second, at which nearest neighbours drift apart (Rosenstein et al. 1993)."""
    squares, apart = _follow(signal, members)
    if not apart.all():
        return math.nan
    return slope(FOLLOW_TIMES_S, np.log(squares, out=squares).sum(axis=1) / (2 * apart), FOLLOW_STEPS)


@kernel
def _dimension(signal: Floats, members: Ints, sd: float) -> float:
    """How the number of close pairs grows with the radius (Grassberger and Procaccia 1983)."""
    x, y, sums, slack, edges, _ = _distinct_points(signal, members)
    weights, limits = np.empty(len(x), np.int64), np.empty(5)
    for point in range(len(x)):
        weights[point] = edges[point + 1] - edges[point]
    log_radii, log_counts, found = np.empty(len(RADIUS_SHARES)), np.empty(len(RADIUS_SHARES)), 0
    for first in range(0, len(RADIUS_SHARES), 5):
        for at in range(5):
            limits[at] = _largest_square(LARGEST_RADIUS * sd * RADIUS_SHARES[first + at])
        for at, count in enumerate(_count_pairs(x, y, sums, slack, weights, limits)):
            if count:
                log_radii[found] = math.log(LARGEST_RADIUS * sd * RADIUS_SHARES[first + at])
                log_counts[found] = math.log(count)
                found += 1
    return slope(log_radii[:found], log_counts[:found], MIN_FIT_POINTS)


@kernel
def _largest_square(radius: float) -> float:
    """Several squares have the same root. The largest makes `square <= limit` the same test as `distance <= radius`."""
    limit = radius * radius
    for _ in range(2):
        larger = float(np.nextafter(limit, math.inf))
        limit = larger if math.sqrt(larger) <= radius else limit
    return limit


@kernel
def _distinct_points(signal: Floats, members: Ints) -> Points:
    """The points at these samples, which come in order of their sums, with equal points together."""
    x, y, sums = np.empty(len(members)), np.empty(len(members)), np.empty(len(members))
    edges, count, largest = np.empty(len(members) + 1, np.int64), 0, 0.0
    for member in range(len(members)):
        first, second = signal[members[member]], signal[members[member] + 1]
        if count == 0 or first != x[count - 1] or second != y[count - 1]:
            x[count], y[count], sums[count], edges[count] = first, second, first + second, member
            largest = max(largest, abs(first) + abs(second))
            count += 1
    edges[count] = len(members)
    return x[:count], y[:count], sums[:count], ROUNDING * largest, edges[: count + 1], members


@kernel
def _nearest(x: Floats, y: Floats, sums: Floats, slack: float, edges: Ints, members: Ints) -> Ints:
    """For each member, the nearest sample at another point and far enough in time, the earliest on a tie; or -1."""
    nearest = np.empty(len(members), np.int64)
    searched = NEAR_POINTS if len(x) == len(members) else 0
    found, squares, runners_up = _nearest_close_by(x, y, members, searched)
    for point in range(len(x)):
        for member in range(edges[point], edges[point + 1]):
            best, least, bound, reach = -1, math.inf, math.inf, math.inf
            first = 1
            if runners_up[point] > squares[point] * (1 + ROUNDING):  # no tie, so the search need only go on
                best, least, bound = found[point], math.sqrt(squares[point]), squares[point] * (1 + ROUNDING)
                first, reach = searched + 1, math.sqrt(2) * least + slack
            for offset in range(first, len(x)):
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
def _nearest_close_by(x: Floats, y: Floats, members: Ints, offsets: int) -> tuple[Ints, Floats, Floats]:
    """The nearest sample within some places of each point, its squared distance, and that of the next nearest.

    Each point has one member. All points take a step together, without a branch, so that the compiler vectorises it.
    """
    found, squares, runners_up = np.full(len(x), -1), np.full(len(x), math.inf), np.full(len(x), math.inf)
    for offset in range(-offsets, offsets + 1):
        here, there = np.uint64(max(-offset, 0)), np.uint64(max(offset, 0))
        for step in range(len(x) - abs(offset)):
            point, other = here + np.uint64(step), there + np.uint64(step)
            across, up, member = x[other] - x[point], y[other] - y[point], members[other]
            square = across * across + up * up if abs(member - members[point]) > MIN_SEPARATION else math.inf
            best, least, second = found[point], squares[point], runners_up[point]
            larger = least if square < least else square
            found[point], squares[point] = (member, square) if square < least else (best, least)
            runners_up[point] = larger if larger < second else second
    return found, squares, runners_up


@kernel
def _follow(values: Floats, members: Ints) -> tuple[Floats, Ints]:
    """After each step, the squared distance from each point to its neighbour, and how many of these are over 0.

    The others are given as 1, whose logarithm adds nothing.
    """
    ahead = np.zeros(len(values) + 1, np.int64)  # valid samples in a row, from each one on
    for at in range(len(values) - 1, -1, -1):
        ahead[at] = 0 if math.isnan(values[at]) else ahead[at + 1] + 1
    followed, count = np.empty(len(members), np.int64), 0
    for at in members:
        followed[count] = at
        count += ahead[at] >= FOLLOW_STEPS + 2
    nearest = _nearest(*_distinct_points(values, followed[:count]))
    squares, apart = np.ones((FOLLOW_STEPS, count)), np.zeros(FOLLOW_STEPS, np.int64)
    for member in range(count):
        if nearest[member] >= 0:
            here, there = np.uint64(followed[member] + 1), np.uint64(nearest[member] + 1)
            across = values[here] - values[there]
            for step in range(FOLLOW_STEPS):
                up = values[here + np.uint64(step + 1)] - values[there + np.uint64(step + 1)]
                square, across = across * across + up * up, up
                if square > 0:
                    squares[step, member] = square
                    apart[step] += 1
    return squares, apart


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

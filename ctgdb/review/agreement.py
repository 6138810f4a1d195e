"""How well reviewers agree with each other and with the detector. docs/review.md has the methods."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from ..arrays import Floats

DETECTOR = "(detector)"  # no source can have this name
EVERYONE = "(all reviewers)"
RESAMPLES = 2000
LEVEL = 0.95
FEWEST_TRACINGS = 5  # resampling fewer says little

Window = tuple[str, float, float]  # a tracing's GUID, and a start and an end
Ratings = Mapping[Window, str]


class Marks(NamedTuple):
    """One source's finished review of one tracing."""

    intervals: Floats  # a row each
    from_s: float


class Agreement(NamedTuple):
    kind: str
    first: str
    second: str
    statistic: str
    tracings: int
    items: int  # windows that were rated by all, or the intervals of both
    value: float  # NaN where it is undefined
    low: float
    high: float


def of_ratings(kind: str, by_source: Mapping[str, Ratings]) -> Iterator[Agreement]:
    """Cohen's kappa for each pair, and Fleiss's for three or more reviewers, on the windows that all of them rated."""
    groups: list[tuple[str, ...]] = list(combinations(_in_order(by_source), 2))
    reviewers = tuple(source for source in by_source if source != DETECTOR)
    for group in groups + [reviewers] * (len(reviewers) > 2):
        shared = sorted(set.intersection(*(set(by_source[source]) for source in group)))
        if not shared:
            continue
        classes = sorted({by_source[source][window] for source in group for window in shared})
        sums: dict[str, Floats] = defaultdict(float)  # type: ignore[arg-type]
        for window in shared:
            votes = np.array([[by_source[source][window] == name for name in classes] for source in group], np.float64)
            counts = votes.sum(axis=0)
            agreeing = (counts * (counts - 1)).sum() / (len(group) * (len(group) - 1))
            # Fleiss's kappa is Cohen's with the pooled shares of the classes in place of each side's own.
            sides = votes if len(group) == 2 else [counts / len(group)] * 2
            sums[window[0]] += np.concatenate([[1, agreeing], *sides])
        names = (*group, "cohen_kappa") if len(group) == 2 else (EVERYONE, "", "fleiss_kappa")
        yield Agreement(
            kind, names[0], names[1], names[2], len(sums), len(shared), *_estimate(list(sums.values()), _kappa)
        )


def of_marks(kind: str, by_source: Mapping[str, Mapping[str, Marks]], min_overlap: float) -> Iterator[Agreement]:
    """F1 for each pair, on the tracings that both finished and the time that both took in."""
    for first, second in combinations(_in_order(by_source), 2):
        sums = []
        for guid in sorted(by_source[first].keys() & by_source[second].keys()):
            both = by_source[first][guid], by_source[second][guid]
            from_s = max(marks.from_s for marks in both)
            one, other = (np.maximum(marks.intervals[marks.intervals[:, 1] > from_s], from_s) for marks in both)
            sums.append(np.array([2 * matches(one, other, min_overlap), len(one) + len(other)], np.float64))
        if sums:
            yield Agreement(
                kind, first, second, "f1", len(sums), int(sum(row[1] for row in sums)), *_estimate(sums, _f1)
            )


def matches(one: Floats, other: Floats, min_overlap: float) -> int:
    """The most pairs that can be made, each interval in one at most. A pair shares `min_overlap` of its union."""
    shared = np.minimum.outer(one[:, 1], other[:, 1]) - np.maximum.outer(one[:, 0], other[:, 0])
    union = np.add.outer(one[:, 1] - one[:, 0], other[:, 1] - other[:, 0]) - shared
    fits = (shared > 0) & (shared >= min_overlap * union)
    return int((maximum_bipartite_matching(csr_array(fits)) >= 0).sum()) if fits.any() else 0


def _in_order(by_source: Mapping[str, object]) -> list[str]:
    return sorted(by_source, key=lambda source: (source == DETECTOR, source))


def _kappa(totals: Floats) -> Floats:
    shares = totals[:, 1:] / totals[:, :1]
    first, second = np.hsplit(shares[:, 1:], 2)
    by_chance = (first * second).sum(axis=1)
    return np.asarray((shares[:, 0] - by_chance) / (1 - by_chance))


def _f1(totals: Floats) -> Floats:
    return totals[:, 0] / totals[:, 1]


def _estimate(sums: Sequence[Floats], statistic: Callable[[Floats], Floats]) -> tuple[float, float, float]:
    """The statistic of the tracings' sums, and its interval. Whole tracings are drawn, as their items are alike."""
    rows, random = np.array(sums), np.random.default_rng(0)
    drawn = np.array([rows[random.integers(len(rows), size=len(rows))].sum(axis=0) for _ in range(RESAMPLES)])
    with np.errstate(invalid="ignore", divide="ignore"):
        [value], values = statistic(rows.sum(axis=0, keepdims=True)), statistic(drawn)
    if len(rows) < FEWEST_TRACINGS or np.isnan(value):
        return float(value), np.nan, np.nan
    low, high = np.nanquantile(values, [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
    return float(value), float(low), float(high)

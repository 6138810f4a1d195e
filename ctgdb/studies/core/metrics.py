"""How good out-of-fold scores are, with intervals from a bootstrap over groups."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import sparse

from ...arrays import Bools, Floats, Ints

DRAWS = 1000
INTERVAL_PERCENTILES = (2.5, 97.5)
FALSE_POSITIVE_RATES = (0.05, 0.1, 0.15, 0.2)

Measure = Callable[[Floats], dict[str, float]]  # from how often each group is drawn


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.3f} ({self.low:.3f}\N{EN DASH}{self.high:.3f})"


def sensitivity_key(rate: float) -> str:
    return f"sensitivity_at_{rate:g}"


def predicted(scores: Floats, threshold: float | None = None) -> Ints:
    """The class with the highest score, and the first of them in a tie. Or else the second, if over the threshold."""
    return np.asarray(scores.argmax(axis=1) if threshold is None else scores[:, 1] > threshold, np.int64)


def alarm_threshold(controls: Floats, share: float) -> float:
    """The lowest score that at most this share of the controls' scores exceed."""
    return float(np.sort(controls)[::-1][int(share * len(controls) + 1e-9)])


def found_classes(scores: Floats) -> range:
    """The classes that get a curve: the second of two, or else each against the rest."""
    return range(1, 2) if scores.shape[1] == 2 else range(scores.shape[1])


def confusion(targets: Ints, scores: Floats, threshold: float | None = None) -> Ints:
    """Counts, with a row for each true class and a column for each predicted one."""
    classes = scores.shape[1]
    return np.bincount(targets * classes + predicted(scores, threshold), minlength=classes**2).reshape(classes, classes)


def auc(targets: Ints, scores: Floats) -> float:
    return _measure(targets, scores, np.zeros_like(targets))(np.ones(1))["auc"]


def estimates(
    targets: Ints, scores: Floats, groups: Ints, random: Generator, threshold: float | None = None
) -> dict[str, Estimate]:
    """Every figure. With more than two classes, those of one class are means over each against the rest."""
    measure, count = _measure(targets, scores, groups, threshold), int(groups.max()) + 1
    classes = _tally(targets, groups, scores.shape[1])
    draws = (np.bincount(random.integers(count, size=count), minlength=count).astype(float) for _ in range(DRAWS))
    drawn = [measure(weights) for weights in draws if (classes @ weights).all()]
    return {
        key: Estimate(value, *np.percentile([figures[key] for figures in drawn], INTERVAL_PERCENTILES).tolist())
        for key, value in measure(np.ones(count)).items()
    }


def _tally(bins: Ints, groups: Ints, size: int, weights: Bools | None = None) -> sparse.csr_array:
    """Examples by bin and group, so that a draw's counts by bin are one product."""
    counts = np.ones(len(bins)) if weights is None else weights.astype(np.float64)
    tally = sparse.csr_array((counts, (bins, groups)), shape=(size, groups.max() + 1))
    tally.eliminate_zeros()
    return tally


def _measure(targets: Ints, scores: Floats, groups: Ints, threshold: float | None = None) -> Measure:
    classes = scores.shape[1]
    cells = _tally(targets * classes + predicted(scores, threshold), groups, classes**2)
    curves = {found: _curve(targets == found, scores[:, found], groups) for found in found_classes(scores)}

    def measure(weights: Floats) -> dict[str, float]:
        table = (cells @ weights).reshape(classes, classes)
        each = [curve(weights) | _at_threshold(table, found) for found, curve in curves.items()]
        means = {key: float(sum(figures[key] for figures in each) / len(each)) for key in each[0]}
        return means | {"accuracy": float(table.trace() / table.sum())}

    return measure


def _curve(is_case: Bools, score: Floats, groups: Ints) -> Measure:
    # Only a case's score is a corner of the curves, so all that lies between two of them shares a bin.
    corners = np.unique(-score[is_case])
    bins = np.searchsorted(corners, -score, "left") + np.searchsorted(corners, -score, "right")
    tallies = [_tally(bins, groups, 2 * len(corners) + 1, chosen) for chosen in (is_case, ~is_case)]

    def measure(weights: Floats) -> dict[str, float]:
        cases, controls = (tally @ weights for tally in tallies)
        true, false = cases.cumsum(), controls.cumsum()
        allowed = np.searchsorted(false / false[-1], FALSE_POSITIVE_RATES, "right")
        return {
            "auc": controls @ (true - cases / 2) / (true[-1] * false[-1]),
            "average_precision": cases @ (true / np.maximum(true + false, 1)) / true[-1],
            **{
                sensitivity_key(rate): true[bins - 1] / true[-1] if bins else 0.0
                for rate, bins in zip(FALSE_POSITIVE_RATES, allowed, strict=True)
            },
        }

    return measure


def _at_threshold(table: Floats, found: int) -> dict[str, float]:
    hits, cases, calls = table[found, found], table[found].sum(), table[:, found].sum()
    return {
        "sensitivity": hits / cases,
        "specificity": 1 - (calls - hits) / (table.sum() - cases),
        "f1": 2 * hits / (cases + calls),
    }

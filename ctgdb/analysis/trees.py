"""Boosted decision trees, read from plain arrays and evaluated without scikit-learn."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats, Ints
from .compiled import kernel

PARAMETERS = Path(__file__).with_name("parameters")
BLOCK_ROWS = 64  # rows that descend a tree together: enough to hide memory latency, few enough to stay in cache
LARGEST = float(np.finfo(np.float64).max)

Indices = NDArray[np.uint32]


@dataclass(frozen=True)
class Trees:
    """A two-class model. The nodes of all trees lie in one set of arrays, and a right child follows its sibling."""

    feature_count: int
    bias: float  # log-odds before the first tree
    roots: Indices
    depths: Ints
    columns: Indices  # twice the feature, plus one if a missing value goes right
    thresholds: Floats  # a value over this goes right; infinite at a leaf
    lefts: Indices  # a leaf is its own left child
    leaves: Floats  # log-odds that each leaf adds

    def log_odds(self, features: ArrayLike) -> Floats:
        """The log-odds of the positive class for each row of features. NaN is a missing value."""
        rows = np.ascontiguousarray(features, np.float64)
        if not rows.size:
            return np.empty(0)
        if rows.shape[1:] != (self.feature_count,):
            raise ValueError(f"expected rows of {self.feature_count} features, got shape {rows.shape}")
        sums = np.full(len(rows), self.bias)
        scratch = np.empty((BLOCK_ROWS, 2 * self.feature_count)), np.empty(BLOCK_ROWS, np.uint32)
        _add_leaves(
            rows, self.roots, self.depths, self.columns, self.thresholds, self.lefts, self.leaves, sums, *scratch
        )
        return sums

    def probability(self, features: ArrayLike) -> Floats:
        """The probability of the positive class for each row of features. NaN is a missing value."""
        return 0.5 + 0.5 * np.tanh(self.log_odds(features) / 2)


@cache
def load_trees(name: str) -> Trees:
    """The shipped model of that name."""
    return read_trees(PARAMETERS / f"{name}.npz")


def read_trees(path: Path) -> Trees:
    """The model in a file that `benchmarks/tree_export.py` wrote."""
    with np.load(path, allow_pickle=False) as stored:
        return assemble_trees(dict(stored))


def assemble_trees(stored: dict[str, NDArray[np.generic]]) -> Trees:
    """Link up trees stored breadth first, as a mask of splits and the values of splits and of leaves."""
    is_split = stored["is_split"].astype(np.bool_)
    sizes = stored["sizes"].astype(np.int64)
    roots = np.cumsum(sizes) - sizes
    # Breadth first, every earlier split accounts for two nodes, and every tree so far for one root.
    first_children = 2 * (np.cumsum(is_split) - 1) + np.repeat(np.arange(len(sizes)) + 1, sizes)
    count = len(is_split)
    columns, thresholds, leaves = np.zeros(count, np.uint32), np.full(count, np.inf), np.zeros(count)
    columns[is_split] = 2 * stored["features"].astype(np.uint32) + stored["missing_right"].astype(np.uint32)
    thresholds[is_split] = np.minimum(stored["thresholds"].astype(np.float64), LARGEST)
    leaves[~is_split] = stored["leaves"]
    return Trees(
        feature_count=int(stored["feature_count"].item()),
        bias=float(stored["bias"].item()),
        roots=roots.astype(np.uint32),
        depths=stored["depths"].astype(np.int64),
        columns=columns,
        thresholds=thresholds,
        lefts=np.where(is_split, first_children, np.arange(count)).astype(np.uint32),
        leaves=leaves,
    )


@kernel
def _add_leaves(
    rows: Floats,
    roots: Indices,
    depths: Ints,
    columns: Indices,
    thresholds: Floats,
    lefts: Indices,
    leaves: Floats,
    sums: Floats,
    block: Floats,
    nodes: Indices,
) -> None:
    # Each feature is held twice, with NaN as the lowest and as the highest value, so the descent has no branch.
    for first in range(0, len(rows), BLOCK_ROWS):
        count = min(BLOCK_ROWS, len(rows) - first)
        for row in range(count):
            for feature in range(rows.shape[1]):
                value = rows[first + row, feature]
                missing = value != value
                block[row, 2 * feature] = -np.inf if missing else min(value, LARGEST)
                block[row, 2 * feature + 1] = np.inf if missing else min(value, LARGEST)
        for tree in range(len(roots)):
            for row in range(count):
                nodes[row] = roots[tree]
            for _ in range(depths[tree]):
                for row in range(count):
                    node = nodes[row]
                    nodes[row] = lefts[node] + np.uint32(block[row, columns[node]] > thresholds[node])
            for row in range(count):
                sums[first + row] += leaves[nodes[row]]

"""Boosted decision trees, read from plain arrays and evaluated without scikit-learn."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats
from .compiled import kernel

PARAMETERS = Path(__file__).with_name("parameters")
BLOCK_ROWS = 256  # rows judged together: enough for vector instructions to pay, few enough to stay in cache

Indices = NDArray[np.uint32]


@dataclass(frozen=True)
class Trees:
    """A two-class model. The nodes of all trees lie in one set of arrays, and a right child follows its sibling."""

    feature_count: int
    bias: float  # log-odds before the first tree
    roots: Indices
    columns: Indices  # twice the feature, plus one if a missing value goes right
    thresholds: Floats  # a value over this goes right; infinite at a leaf
    lefts: Indices  # a leaf is its own left child
    leaves: Floats  # log-odds that each leaf adds

    def log_odds(self, features: ArrayLike) -> Floats:
        """The log-odds of the positive class for each row of features. NaN is a missing value."""
        rows = np.asarray(features, np.float64)
        if not rows.size:
            return np.empty(0)
        if rows.shape[1:] != (self.feature_count,):
            raise ValueError(f"expected rows of {self.feature_count} features, got shape {rows.shape}")
        sums = np.full(len(rows), self.bias)
        table = np.ascontiguousarray(rows.T)  # no copy of features that were built one after another
        _add_leaves(table, self.roots, self.columns, self.thresholds, self.lefts, self.leaves, sums)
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
    thresholds[is_split] = stored["thresholds"]
    leaves[~is_split] = stored["leaves"]
    return Trees(
        feature_count=int(stored["feature_count"].item()),
        bias=float(stored["bias"].item()),
        roots=roots.astype(np.uint32),
        columns=columns,
        thresholds=thresholds,
        lefts=np.where(is_split, first_children, np.arange(count)).astype(np.uint32),
        leaves=leaves,
    )


@kernel
def _add_leaves(
    table: Floats, roots: Indices, columns: Indices, thresholds: Floats, lefts: Indices, leaves: Floats, sums: Floats
) -> None:
    # Every split is tried on every row, parents first. That is more comparisons than a descent, but vector ones.
    nodes = np.empty(BLOCK_ROWS, np.uint32)
    for first in range(0, len(sums), BLOCK_ROWS):
        block = sums[first : first + BLOCK_ROWS]
        count = len(block)
        for tree in range(len(roots)):
            for row in range(count):
                nodes[row] = roots[tree]
            for at in range(roots[tree], roots[tree + 1] if tree + 1 < len(roots) else len(lefts)):
                node, left, threshold = np.uint32(at), lefts[at], thresholds[at]
                if left == node:
                    continue
                values, right = table[columns[at] // 2, first : first + count], np.uint32(left + 1)
                if columns[at] % 2:
                    for row in range(count):
                        child = left if values[row] <= threshold else right
                        nodes[row] = child if nodes[row] == node else nodes[row]
                else:
                    for row in range(count):
                        child = right if values[row] > threshold else left
                        nodes[row] = child if nodes[row] == node else nodes[row]
            for row in range(count):
                block[row] += leaves[nodes[row]]

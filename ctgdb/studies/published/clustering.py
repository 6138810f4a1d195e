"""Clusters of FHR approximations as a classifier, so that breakpoints, clusters and their names are all learned."""

from collections import Counter
from typing import Any, Self

import numpy as np
from scipy.cluster.hierarchy import cut_tree, linkage
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.cluster import KMeans
from sklearn.metrics import pairwise_distances_argmin

from ...arrays import Floats, Ints
from . import symbols

REPRESENTATIONS = ("paa", "symbol groups", "lz77")
METHODS = ("k-means", "hierarchical")
DISTANCES = ("euclidean", "correlation")
STARTS = 100  # of k-means (the SAX study)
LETTERS = 5  # ours
GROUP_LENGTH = 3  # ours: letters in a symbol group
DICTIONARY_SIZE = 125  # ours: how many of the commonest groups or phrases are counted


class NamedClusters(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """An example goes to the nearest centre, and is a case if that cluster held more than its share of cases."""

    def __init__(self, representation: str, method: str, clusters: int, distance: str, random_state: int = 0) -> None:
        self.representation = representation
        self.method = method
        self.clusters = clusters
        self.distance = distance
        self.random_state = random_state

    def fit(self, approximations: Floats, targets: Ints) -> Self:
        self.classes_ = np.arange(2)
        self.levels_ = symbols.breakpoints(approximations, LETTERS)
        seen: Counter[str] = Counter()
        for counts in self._counts(approximations):
            seen.update(counts)
        self.dictionary_ = [entry for entry, _ in seen.most_common(DICTIONARY_SIZE)]
        points = self.points(approximations)
        self.members_: Ints = np.unique(self._cluster(points), return_inverse=True)[1]
        sizes = np.bincount(self.members_)
        self.centres_ = np.array([points[self.members_ == cluster].mean(axis=0) for cluster in range(len(sizes))])
        shares = np.bincount(self.members_, targets) / sizes
        self.scores_: Floats = shares / (shares + targets.mean())  # over a half where cases are over-represented
        return self

    def predict_proba(self, approximations: Floats) -> Floats:
        scores = self.scores_[pairwise_distances_argmin(self.points(approximations), self.centres_)]
        return np.column_stack([1 - scores, scores])

    def points(self, approximations: Floats) -> Floats:
        """Where each example lies. Between centred rows of length 1, squared distance is twice 1 - correlation."""
        points = approximations
        if self.dictionary_:
            rows = [[counts.get(entry, 0) for entry in self.dictionary_] for counts in self._counts(approximations)]
            points = np.array(rows, np.float64)
        if self.distance == "correlation":
            points = points - points.mean(axis=1, keepdims=True)
            points = points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-9)
        return points

    def _counts(self, approximations: Floats) -> list[Counter[str]]:
        if self.representation == "paa":
            return []
        words = (symbols.spell(row, self.levels_) for row in approximations)
        if self.representation == "lz77":
            return [Counter(symbols.lz77_phrases(word)) for word in words]
        return [Counter(symbols.symbol_groups(word, GROUP_LENGTH)) for word in words]

    def _cluster(self, points: Floats) -> Any:
        clusters = min(self.clusters, len(np.unique(points, axis=0)))
        if self.method == "hierarchical":
            return cut_tree(ward_tree(points), clusters).ravel()
        return KMeans(clusters, n_init=STARTS, init="random", random_state=self.random_state).fit_predict(points)


def ward_tree(points: Floats) -> Any:
    return linkage(points, "ward")

"""Random choices that respect groups and rare classes."""

import numpy as np
from numpy.random import Generator

from ...arrays import Ints

RARE_SHARE = 0.25  # of a sample: a class with no more examples than this is taken whole


def groups_by_class(targets: Ints, groups: Ints, classes: int) -> Ints:
    """How many groups have an example of each class."""
    return np.array([len(np.unique(groups[targets == target])) for target in range(classes)])


def assign_folds(targets: Ints, groups: Ints, folds: int, random: Generator) -> Ints:
    """Each example's fold, from 0. Whole groups are dealt out in turn, first those that hold the rarest class.

    scikit-learn's StratifiedGroupKFold balances greedily, and so deals unequal groups alike whatever the seed.
    """
    names, groups = np.unique(groups, return_inverse=True)
    rarity = np.argsort(np.argsort(groups_by_class(targets, groups, targets.max() + 1), kind="stable"))
    stratum = np.full(len(names), len(rarity))
    np.minimum.at(stratum, groups, rarity[targets])
    turns = np.argsort(np.lexsort((random.random(len(names)), stratum)))
    return (turns % folds)[groups]


def sample_down(targets: Ints, most: int | None, random: Generator) -> Ints:
    """The places of about `most` examples, or of all if they are no more."""
    if most is None or len(targets) <= most:
        return np.arange(len(targets))
    chosen = []
    for target in np.unique(targets):
        places = np.flatnonzero(targets == target)
        size = max(len(places) * most // len(targets), min(len(places), int(RARE_SHARE * most)))
        chosen.append(random.choice(places, size, replace=False))
    return np.sort(np.concatenate(chosen))


def equal_classes(targets: Ints, random: Generator) -> Ints:
    """The places of as many examples of each class as the rarest has."""
    classes, counts = np.unique(targets, return_counts=True)
    chosen = [random.choice(np.flatnonzero(targets == target), counts.min(), replace=False) for target in classes]
    return np.sort(np.concatenate(chosen))


def shuffled_targets(targets: Ints, groups: Ints, random: Generator) -> Ints:
    """The labels at random: of whole groups if each has one label, so that the cases stay as few as they are."""
    of_group = np.zeros(groups.max() + 1, np.int64)
    of_group[groups] = targets
    if np.array_equal(of_group[groups], targets):
        return random.permutation(of_group)[groups]
    return random.permutation(targets)

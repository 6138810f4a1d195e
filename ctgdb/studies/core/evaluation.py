"""Cross-validation: every score comes from a model that saw no example of the same group."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import expit, softmax
from sklearn.base import clone
from sklearn.model_selection import ParameterGrid

from ...arrays import Floats, Ints
from . import metrics
from .design import Evaluation, Trial
from .folds import assign_folds, groups_by_class, sample_down, shuffled_targets
from .models import Model

FOLDS = 5
TUNING_FOLDS = 3
MIN_GROUPS = FOLDS  # the fewest groups that a class must occur in, so that every fold can have one
THREADED_FROM = 5000  # examples: with fewer, the time goes to Python, which threads do not speed up
SCORE_DECIMALS = 8  # as written out, so that the figures follow exactly from the predictions


def shortfall(trial: Trial, group: str) -> str | None:
    """Why the trial cannot be cross-validated, if it cannot."""
    examples = trial.examples
    if not len(examples.rows):
        return "there is no example"
    counts = groups_by_class(examples.targets, examples.groups, len(examples.classes))
    if counts.min() >= MIN_GROUPS:
        return None
    rarest = examples.classes[int(counts.argmin())]
    return (
        f'the class "{rarest}" occurs in {counts.min()} of {examples.groups.max() + 1:,} {group}s, '
        f"and {FOLDS}-fold validation needs it in at least {MIN_GROUPS}"
    )


def evaluate(trial: Trial, repeats: int, seed: int, *, shuffle_labels: bool = False) -> Evaluation:
    """An example's score is its mean over the repeats. Trials on the same examples get the same folds.

    One shuffle of 40 cases can give an AUC 0.1 from chance, so each repeat shuffles anew and the median one is kept.
    """
    groups, features = trial.examples.groups, trial.examples.features.to_numpy(np.float64, na_value=np.nan)
    features = np.where(np.isinf(features), np.nan, features)
    dealing, fitting, drawing = np.random.default_rng(seed).spawn(3)
    passes = []
    for _ in range(repeats):
        targets = (
            shuffled_targets(trial.examples.targets, groups, dealing) if shuffle_labels else trial.examples.targets
        )
        folds = assign_folds(targets, groups, FOLDS, dealing)
        if trial.model:
            scores = _out_of_fold(trial.model, features, targets, groups, folds, fitting)
        else:
            scores = np.c_[1 - features[:, 0], features[:, 0]]
        passes.append((targets, scores, folds))
    aucs = [metrics.auc(targets, scores) for targets, scores, _ in passes]
    if shuffle_labels:
        passes = [passes[np.argsort(aucs)[repeats // 2]]]
    labelings, all_scores, all_folds = zip(*passes, strict=True)
    targets, scores = labelings[0], np.mean(all_scores, axis=0).round(SCORE_DECIMALS)
    return Evaluation(
        trial, targets, scores, np.array(all_folds), aucs, metrics.estimates(targets, scores, groups, drawing)
    )


def _out_of_fold(model: Model, features: Floats, targets: Ints, groups: Ints, folds: Ints, random: Generator) -> Floats:
    scores = np.zeros((len(targets), targets.max() + 1))

    def score(fold: int, random: Generator) -> None:
        held_out, rest = folds == fold, np.flatnonzero(folds != fold)
        trained = rest[sample_down(targets[rest], model.most_trained, random)]
        fitted = _fit(model, features[trained], targets[trained], groups[trained], random)
        scores[np.ix_(held_out, fitted.classes_)] = _scores(fitted, features[held_out])

    jobs = np.unique(folds), random.spawn(folds.max() + 1)
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        list((threads.map if len(targets) >= THREADED_FROM else map)(score, *jobs))
    return scores


def _fit(model: Model, features: Floats, targets: Ints, groups: Ints, random: Generator) -> Any:
    estimator = clone(model.estimator)
    seed = int(random.integers(2**31))
    estimator.set_params(**{name: seed for name in estimator.get_params() if name.endswith("random_state")})
    if model.grid:
        estimator.set_params(**_tuned(estimator, ParameterGrid(model.grid), features, targets, groups, random))
    return estimator.fit(features, targets)


def _tuned(estimator: Any, grid: Any, features: Floats, targets: Ints, groups: Ints, random: Generator) -> Any:
    """The parameters with the best AUC in folds of the training fold."""
    if groups_by_class(targets, groups, targets.max() + 1).min() < TUNING_FOLDS:
        return grid[0]
    folds = assign_folds(targets, groups, TUNING_FOLDS, random)
    fewest_trained = len(folds) - np.bincount(folds).max()

    def auc(parameters: dict[str, Any]) -> float:
        if any(name.endswith("n_neighbors") and value > fewest_trained for name, value in parameters.items()):
            return 0
        candidate = Model(clone(estimator).set_params(**parameters))
        return metrics.auc(targets, _out_of_fold(candidate, features, targets, groups, folds, random))

    return max(grid, key=auc)


def _scores(fitted: Any, features: Floats) -> Floats:
    """Each example's score for each class, adding up to 1. Scores rank examples, and are not calibrated risks."""
    scores: Floats
    if hasattr(fitted, "predict_proba"):
        scores = fitted.predict_proba(features)
    elif (margins := fitted.decision_function(features)).ndim == 1:
        scores = expit(np.c_[-margins, margins])
    else:
        scores = softmax(margins, axis=1)
    return scores

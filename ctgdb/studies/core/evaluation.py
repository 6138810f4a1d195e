"""Cross-validation: every score comes from a model that saw no example of the same group."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit, softmax
from sklearn.base import clone
from sklearn.model_selection import ParameterGrid

from ...arrays import Floats, Ints
from . import metrics
from .design import Evaluation, Examples, Trial
from .folds import assign_folds, equal_classes, groups_by_class, sample_down, shuffled_targets
from .models import Model
from .samples import Samples

FOLDS = 5
TUNING_FOLDS = 3
MIN_GROUPS = FOLDS  # the fewest groups that a class must occur in, so that every fold can have one
THREADED_FROM = 5000  # examples: with fewer, the time goes to Python, which threads do not speed up
SCORE_DECIMALS = 8  # as written out, so that the figures follow exactly from the predictions
SCORED_AT_ONCE = 2048  # examples of raw samples

Values = Floats | Samples


def shortfall(trial: Trial, group: str, fold_by: str | None = None) -> str | None:
    """Why the trial cannot be cross-validated, if it cannot."""
    examples, classes = trial.examples, len(trial.examples.classes)
    if not len(examples.rows):
        return "there is no example"
    parts = {"": np.ones(len(examples.rows), np.bool_)}
    if fold_by:
        column = examples.rows[fold_by]
        parts |= {f" outside the {fold_by} {name}": (column != name).to_numpy() for name in column.unique()}
    for where, part in parts.items():
        counts = groups_by_class(examples.targets[part], examples.groups[part], classes)
        if counts.min() < MIN_GROUPS:
            return (
                f'the class "{examples.classes[int(counts.argmin())]}" occurs in {counts.min()} of '
                f"{len(np.unique(examples.groups[part])):,} {group}s{where}, "
                f"and validation needs it in at least {MIN_GROUPS}"
            )
    return None


def evaluate(
    trial: Trial, repeats: int, seed: int, *, shuffle_labels: bool = False, fold_by: str | None = None
) -> Evaluation:
    """An example's score is its mean over the repeats. Trials on the same examples get the same folds.

    One shuffle of 40 cases can give an AUC 0.1 from chance, so each repeat shuffles anew and the median one is kept.
    """
    examples = trial.examples
    groups, owners, features = examples.groups, examples.owners, as_values(examples.features)
    dealing, fitting, drawing = np.random.default_rng(seed).spawn(3)
    passes = []
    for _ in range(repeats):
        targets = shuffled_targets(examples.targets, groups, dealing) if shuffle_labels else examples.targets
        if fold_by:
            folds = pd.factorize(examples.rows[fold_by], sort=True)[0].astype(np.int64)
        else:
            folds = assign_folds(targets, groups, FOLDS, dealing)
        if trial.model:
            scores = _out_of_fold(trial.model, features, targets[owners], groups[owners], folds[owners], fitting)
        else:
            verdicts = np.asarray(features)[:, 0]
            scores = np.c_[1 - verdicts, verdicts]
        passes.append((targets, scores, folds))
    aucs = [metrics.auc(targets, _by_example(examples, scores)) for targets, scores, _ in passes]
    if shuffle_labels:
        passes = [passes[np.argsort(aucs)[repeats // 2]]]
    labelings, all_scores, all_folds = zip(*passes, strict=True)
    targets, each = labelings[0], np.mean(all_scores, axis=0).round(SCORE_DECIMALS)
    scores, share = _by_example(examples, each), trial.alarm_share
    threshold = None if share is None else metrics.alarm_threshold(scores[targets == 0, 1], share)
    estimates = metrics.estimates(targets, scores, groups, drawing, threshold)
    epoch_scores = None if examples.epochs is None else each[:, 1]
    return Evaluation(trial, targets, scores, np.array(all_folds), aucs, estimates, threshold, epoch_scores)


def fit_on_all(examples: Examples, model: Model, seed: int) -> tuple[Any, Ints]:
    """The model fitted as in a training fold, but on all the examples, and the places of those that it took."""
    owners, random = examples.owners, np.random.default_rng(seed)
    targets, groups = examples.targets[owners], examples.groups[owners]
    trained = _trained(model, targets, random)
    fitted = _fit(model, as_values(examples.features)[trained], targets[trained], groups[trained], random)
    return fitted, np.unique(owners[trained])


def as_values(features: pd.DataFrame | Samples) -> Values:
    if isinstance(features, Samples):
        return features
    values = features.to_numpy(np.float64, na_value=np.nan)
    return np.where(np.isinf(values), np.nan, values)


def _by_example(examples: Examples, scores: Floats) -> Floats:
    if examples.epochs is None:
        return scores
    highest = np.zeros(len(examples.rows))
    np.maximum.at(highest, examples.owners, scores[:, 1])
    return np.column_stack([1 - highest, highest])


def _trained(model: Model, targets: Ints, random: Generator) -> Ints:
    places = equal_classes(targets, random) if model.balanced else np.arange(len(targets))
    return places[sample_down(targets[places], model.most_trained, random)]


def _out_of_fold(model: Model, features: Values, targets: Ints, groups: Ints, folds: Ints, random: Generator) -> Floats:
    scores = np.zeros((len(targets), targets.max() + 1))

    def score(fold: int, random: Generator) -> None:
        held_out = folds == fold
        rest = np.flatnonzero(~np.isin(groups, groups[held_out]))  # a mother may have given birth at two sites
        trained = rest[_trained(model, targets[rest], random)]
        fitted = _fit(model, features[trained], targets[trained], groups[trained], random)
        scores[np.ix_(held_out, fitted.classes_)] = class_scores(fitted, features[held_out])

    jobs = np.unique(folds), random.spawn(folds.max() + 1)
    threaded = len(targets) >= THREADED_FROM and not isinstance(features, Samples)  # which share one file
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        list((threads.map if threaded else map)(score, *jobs))
    return scores


def _fit(model: Model, features: Values, targets: Ints, groups: Ints, random: Generator) -> Any:
    estimator = clone(model.estimator)
    seed = int(random.integers(2**31))
    estimator.set_params(**{name: seed for name in estimator.get_params() if name.endswith("random_state")})
    if model.grid:
        estimator.set_params(**_tuned(estimator, ParameterGrid(model.grid), features, targets, groups, random))
    return estimator.fit(features, targets)


def _tuned(estimator: Any, grid: Any, features: Values, targets: Ints, groups: Ints, random: Generator) -> Any:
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


def class_scores(fitted: Any, features: Values) -> Floats:
    """Each example's score for each class, adding up to 1. Scores rank examples, and are not calibrated risks."""
    if isinstance(features, Samples) and len(features) > SCORED_AT_ONCE:
        firsts = range(0, len(features), SCORED_AT_ONCE)
        return np.concatenate([class_scores(fitted, features[first : first + SCORED_AT_ONCE]) for first in firsts])
    scores: Floats
    if hasattr(fitted, "predict_proba"):
        scores = fitted.predict_proba(features)
    elif (margins := fitted.decision_function(features)).ndim == 1:
        scores = expit(np.c_[-margins, margins])
    else:
        scores = softmax(margins, axis=1)
    return scores

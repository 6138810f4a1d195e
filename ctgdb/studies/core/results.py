"""A run's results as data: results.json and the predictions."""

import json
import platform
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from ... import __version__
from . import metrics
from .design import Design, Evaluation, Exhibit
from .evaluation import SCORE_DECIMALS
from .folds import groups_by_class
from .networks import Network

LIBRARIES = ("numpy", "pandas", "scikit-learn", "scipy")


@dataclass(frozen=True, kw_only=True, eq=False)
class Results:
    design: Design
    evaluations: Sequence[Evaluation]  # the headline first
    exhibits: Sequence[Exhibit]
    notes: Sequence[str]
    seed: int
    shuffle_labels: bool

    @property
    def settings(self) -> dict[str, Any]:
        folds = int(self.evaluations[0].folds.max()) + 1
        validation = {"folds": folds, "repeats": self.design.repeats, "bootstrap_draws": metrics.DRAWS}
        return {**self.design.settings, "seed": self.seed, "shuffle_labels": self.shuffle_labels, **validation}

    @property
    def versions(self) -> dict[str, str]:
        neural = any(trial.model and isinstance(trial.model.estimator, Network) for trial in self.design.trials)
        libraries = [*LIBRARIES, *["torch"] * neural]
        return {
            "ctgdb": __version__,
            "python": platform.python_version(),
            **{name: version(name) for name in libraries},
        }

    def summary(self) -> dict[str, Any]:
        """What results.json holds. The headline's figures are at the top level, and again first among the trials."""
        trials = [_figures(evaluation) for evaluation in self.evaluations]
        return {
            "study": self.design.name,
            "question": self.design.question,
            **trials[0],
            "notes": list(self.notes),
            "left_out": {cause: int(count) for cause, count in self.design.left_out.items()},
            "settings": self.settings,
            "versions": self.versions,
            "trials": trials,
            "tables": {
                exhibit.key: json.loads(exhibit.content.to_json(orient="records"))  # NaN becomes null
                for exhibit in self.exhibits
                if isinstance(exhibit.content, pd.DataFrame)
            },
        }


def predictions(evaluation: Evaluation) -> pd.DataFrame:
    """One row an example. `fold` is that of the first repeat, `fold_2` of the second, and so on."""
    examples = evaluation.trial.examples
    folds = {f"fold_{repeat + 1}" if repeat else "fold": row + 1 for repeat, row in enumerate(evaluation.folds)}
    scores = {"score": evaluation.scores[:, 1]}
    if len(examples.classes) > 2:
        scores = {f"score_{target}": column for target, column in enumerate(evaluation.scores.T)}
    columns = {"label": evaluation.targets, **scores, "predicted": evaluation.called, **folds}
    return examples.rows.reset_index(drop=True).assign(**columns)


def epoch_predictions(evaluation: Evaluation) -> pd.DataFrame:
    """One row for each epoch of a trial that scores its examples by their epochs."""
    examples = evaluation.trial.examples
    assert examples.epochs is not None
    births = examples.rows.assign(label=evaluation.targets).iloc[examples.owners].reset_index(drop=True)
    epochs = examples.epochs.drop(columns="place").reset_index(drop=True)
    return births.join(epochs).assign(score=evaluation.epoch_scores)


def _figures(evaluation: Evaluation) -> dict[str, Any]:
    examples, figures = evaluation.trial.examples, dict(evaluation.estimates)
    at_rates = {f"{rate:g}": figures.pop(metrics.sensitivity_key(rate)) for rate in metrics.FALSE_POSITIVE_RATES}
    by_class = np.bincount(evaluation.targets).tolist()
    groups = groups_by_class(evaluation.targets, examples.groups, len(by_class)).tolist()
    summary: dict[str, Any] = {"trial": evaluation.trial.name}
    for key, figure in figures.items():
        summary |= {key: _rounded(figure.value), f"{key}_interval": _interval(figure)}
    return summary | {
        "sensitivity_at_fpr": {rate: _rounded(figure.value) for rate, figure in at_rates.items()},
        "sensitivity_at_fpr_interval": {rate: _interval(figure) for rate, figure in at_rates.items()},
        "auc_by_repeat": [_rounded(auc) for auc in evaluation.repeat_aucs],
        **({} if evaluation.threshold is None else {"threshold": evaluation.threshold}),
        "classes": list(examples.classes),
        "counts": {
            "examples": len(evaluation.targets),
            "groups": int(examples.groups.max()) + 1,
            **({"positives": by_class[1], "negatives": by_class[0]} if len(by_class) == 2 else {}),
            "examples_by_class": by_class,
            "groups_by_class": groups,
        },
        "confusion": metrics.confusion(evaluation.targets, evaluation.scores, evaluation.threshold).tolist(),
        "features": [str(name) for name in examples.features.columns],
    }


def _rounded(value: float) -> float:
    return round(value, SCORE_DECIMALS)


def _interval(figure: metrics.Estimate) -> list[float]:
    return [_rounded(figure.low), _rounded(figure.high)]

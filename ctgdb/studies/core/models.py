"""The classifiers. Each is a whole pipeline, so that all it learns comes from the examples it is trained on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.stats import rankdata
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier
from sklearn.feature_selection import SelectKBest
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from ...arrays import Floats, Ints
from ...repository.arguments import one_word

MOST_TRAINED = 3000  # examples, for the models whose time grows with the square of their number
MOST_TRAINED_TREES = 8000
TREES = 100


@dataclass(frozen=True)
class Model:
    """A scikit-learn classifier. Every `random_state` in it is set from the run's seed."""

    estimator: Any
    grid: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # searched inside each training fold
    most_trained: int | None = None  # a larger training fold is sampled down, sparing the rare classes


def _logistic() -> Any:
    return LogisticRegression(class_weight="balanced", max_iter=2000)


_CLASSIFIERS = {
    "logistic": Model(_logistic()),
    "svm": Model(SVC(class_weight="balanced"), {"C": (0.1, 1, 10)}, MOST_TRAINED),
    "forest": Model(RandomForestClassifier(TREES, class_weight="balanced"), {}, MOST_TRAINED_TREES),
    "tree": Model(
        DecisionTreeClassifier(class_weight="balanced"), {"min_samples_leaf": (5, 20, 50)}, MOST_TRAINED_TREES
    ),
    "knn": Model(KNeighborsClassifier(), {"n_neighbors": (5, 15, 45)}, MOST_TRAINED),
    "1nn": Model(KNeighborsClassifier(1), {}, MOST_TRAINED),
}


def model(name: str, *, best: int | None = None) -> Model:
    """Medians for what is missing, scaling, the `best` features if that is given, and the classifier of that name."""
    chosen = _CLASSIFIERS[one_word(name, _CLASSIFIERS, "model")]
    selection = [("select", SelectKBest(merit, k=best))] if best else []
    steps = [*preparation().steps, *selection, ("classify", chosen.estimator)]
    return Model(Pipeline(steps), {f"classify__{key}": grid for key, grid in chosen.grid.items()}, chosen.most_trained)


def on_best_set(model: Model, widths: Sequence[int]) -> Model:
    """The model on one of several sets of features that stand side by side, chosen inside each training fold."""
    sets = np.split(np.arange(sum(widths)), np.cumsum(widths)[:-1])
    return replace(
        model,
        estimator=Pipeline([("take", FunctionTransformer(np.take)), *model.estimator.steps]),
        grid={**model.grid, "take__kw_args": [{"indices": columns, "axis": 1} for columns in sets]},
    )


def preparation() -> Any:
    return Pipeline(
        [("impute", SimpleImputer(strategy="median", keep_empty_features=True)), ("scale", StandardScaler())]
    )


def merit(scaled: Floats, targets: Ints) -> Floats:
    """Each feature's mean rank, 1 being the weakest, by logistic regression and by extra trees."""
    weights = np.abs(_logistic().fit(scaled, targets).coef_).sum(axis=0)
    trees = ExtraTreesClassifier(TREES // 2, class_weight="balanced", random_state=0).fit(scaled, targets)
    ranks: Floats = (rankdata(weights) + rankdata(trees.feature_importances_)) / 2
    return ranks

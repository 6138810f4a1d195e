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
from ...errors import CtgdbError
from ...repository.arguments import one_word
from .networks import EPOCHS, PLANS, Network, require_torch
from .samples import end_to_end

MOST_TRAINED = 3000  # examples, for the models whose time grows with the square of their number
MOST_TRAINED_TREES = 8000
TREES = 100


@dataclass(frozen=True)
class Model:
    """A scikit-learn classifier. Every `random_state` in it is set from the run's seed."""

    estimator: Any
    grid: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # searched inside each training fold
    most_trained: int | None = None  # a larger training fold is sampled down, sparing the rare classes
    balanced: bool = False  # a training fold is first cut to equal classes


def _logistic() -> Any:
    return LogisticRegression(class_weight="balanced", max_iter=2000)


_CLASSIFIERS = {  # the neighbors build no search tree, as a saved one is not safe to load
    "logistic": Model(_logistic()),
    "svm": Model(SVC(class_weight="balanced"), {"C": (0.1, 1, 10)}, MOST_TRAINED),
    "forest": Model(RandomForestClassifier(TREES, class_weight="balanced"), {}, MOST_TRAINED_TREES),
    "tree": Model(
        DecisionTreeClassifier(class_weight="balanced"), {"min_samples_leaf": (5, 20, 50)}, MOST_TRAINED_TREES
    ),
    "knn": Model(KNeighborsClassifier(algorithm="brute"), {"n_neighbors": (5, 15, 45)}, MOST_TRAINED),
    "1nn": Model(KNeighborsClassifier(1, algorithm="brute"), {}, MOST_TRAINED),
}


def model(name: str, *, best: int | None = None) -> Model:
    """Medians for what is missing, scaling, the `best` features if that is given, and the classifier of that name."""
    if name in PLANS:
        raise CtgdbError(f"{name} reads raw signals, which only contractions, labor-stage and apgar offer.")
    chosen = _CLASSIFIERS[one_word(name, _CLASSIFIERS, "model")]
    selection = [("select", SelectKBest(merit, k=best))] if best else []
    steps = [*preparation().steps, *selection, ("classify", chosen.estimator)]
    grid = {f"classify__{key}": values for key, values in chosen.grid.items()}
    return replace(chosen, estimator=Pipeline(steps), grid=grid)


def raw_model(name: str, epochs: int | None = None) -> Model:
    """A model of Samples as Kandefelt and Perklev had them: untuned, and trained on equal classes."""
    if one_word(name, [*_CLASSIFIERS, *PLANS], "model") in PLANS:
        require_torch()
        return Model(Network(name, epochs or EPOCHS), balanced=True)
    theirs = {"svm": SVC(kernel="linear"), "knn": _CLASSIFIERS["1nn"].estimator}
    scaling = [("scale", StandardScaler())] if name in ("svm", "logistic") else []  # or they barely converge
    classifier = theirs.get(name, _CLASSIFIERS[name].estimator)
    steps = [("lay", FunctionTransformer(end_to_end)), *scaling, ("classify", classifier)]
    return Model(Pipeline(steps), most_trained=MOST_TRAINED, balanced=True)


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

"""A fitted model as a file that is safe to load: skops, which holds data and runs no code of the file's choosing."""

import json
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.ensemble import RandomForestClassifier
from sklearn.pipeline import Pipeline
from sklearn.tree import DecisionTreeClassifier

from ...arrays import Floats
from ...errors import CtgdbError
from .evaluation import fit_on_all
from .results import Results

FILE = "model.skops"
FORMAT = 1
# Beyond what skops trusts itself. A saved file names these, so one that moves needs a new FORMAT.
TRUSTED = (
    "ctgdb.studies.core.models.merit",
    "ctgdb.studies.core.networks.Network",
    "ctgdb.studies.core.samples.end_to_end",
    "ctgdb.studies.core.saved.Trees",
    "ctgdb.studies.published.clustering.NamedClusters",
    "numpy.dtype",
    "numpy.take",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class SavedModel:
    study: str
    trial: str
    meaning: str  # what a high score says
    threshold: float
    settings: dict[str, Any]
    versions: dict[str, str]
    features: list[str]
    trained_groups: list[str]
    trained_examples: list[str]  # without a window's time. A public record has this name in every database
    estimator: Any


class Trees(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Fitted decision trees as plain arrays. scikit-learn's own follow a file's node numbers without checking them."""

    def fit(self, trees: Sequence[Any], classes: Any) -> Self:
        """Copy fitted trees."""
        self.classes_ = classes
        self.nodes_ = [
            [np.array(part) for part in (it.children_left, it.children_right, it.feature, it.threshold, it.value[:, 0])]
            for it in (tree.tree_ for tree in trees)
        ]
        return self

    def predict_proba(self, features: Floats) -> Floats:
        values, total = features.astype(np.float32), np.zeros((len(features), len(self.classes_)))
        for left, right, feature, threshold, shares in self.nodes_:
            at = np.zeros(len(values), np.int64)
            for _ in left:  # no path is longer than this, unless the file is damaged
                if not len(going := np.flatnonzero(left[at] >= 0)):
                    break
                node = at[going]
                at[going] = np.where(values[going, feature[node]] <= threshold[node], left[node], right[node])
            total += shares[at]
        return total / len(self.nodes_)


def fit_and_dump(results: Results) -> bytes:
    """The headline's model, fitted on all its examples."""
    import skops.io

    headline = results.evaluations[0]
    examples, model = headline.trial.examples, headline.trial.model
    assert model
    fitted, trained = fit_on_all(examples, model, results.seed)
    rows = examples.rows.iloc[trained]
    names = rows["example"].astype(str)
    saved = SavedModel(
        study=results.design.name,
        trial=headline.trial.name,
        meaning=examples.classes[-1],
        threshold=0.5 if headline.threshold is None else headline.threshold,
        settings=json.loads(json.dumps(results.settings, default=str)),
        versions=results.versions,
        features=[str(name) for name in examples.features.columns],
        trained_groups=sorted(set(rows["group"].astype(str))),
        trained_examples=sorted(set(names.str.rpartition("@")[0] if "start_s" in rows else names)),
        estimator=_without_trees(fitted),
    )
    content = {"format": FORMAT, **vars(saved)}
    return bytes(skops.io.dumps(content, compression=zipfile.ZIP_DEFLATED, compresslevel=1))


def load(folder: Path) -> SavedModel:
    import skops.io

    path = folder.expanduser() / FILE
    if not path.is_file():
        raise CtgdbError(f"There is no {path}. ctgdb study run saves one, unless the labels are shuffled.")
    try:
        if foreign := sorted(set(skops.io.get_untrusted_types(file=path)) - set(TRUSTED)):
            raise CtgdbError(f"{path} was not loaded, as it holds what no study saves: {', '.join(foreign)}.")
        content = skops.io.load(path, trusted=list(TRUSTED))
        if (found := content.pop("format")) != FORMAT:
            raise CtgdbError(f"{path} has format {found}, and this ctgdb reads format {FORMAT}. Upgrade ctgdb.")
        return SavedModel(**content)
    except CtgdbError:
        raise
    except Exception as error:  # a damaged archive raises a dozen kinds
        raise CtgdbError(f"{path} is damaged, or is no model of ctgdb's ({type(error).__name__}).") from None


def _without_trees(fitted: Any) -> Any:
    last = fitted[-1] if isinstance(fitted, Pipeline) else None
    if not isinstance(last, RandomForestClassifier | DecisionTreeClassifier):
        return fitted
    return Pipeline(
        [*fitted.steps[:-1], ("classify", Trees().fit(getattr(last, "estimators_", [last]), last.classes_))]
    )

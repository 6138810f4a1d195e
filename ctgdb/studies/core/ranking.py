"""Which features a study's data favor."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from .design import Evaluation, Exhibit
from .models import merit, preparation


def feature_ranking(evaluations: Sequence[Evaluation], _seed: int) -> list[Exhibit]:
    """The first trial's features, ranked in each training fold of the first repeat as `model(best=...)` ranks them."""
    evaluation = evaluations[0]
    features, folds = evaluation.trial.examples.features, evaluation.folds[0]
    if not isinstance(features, pd.DataFrame):
        return []
    values = features.to_numpy(np.float64, na_value=np.nan)
    trained = [folds != fold for fold in np.unique(folds)]
    ranks = np.array(
        [
            rankdata(-merit(preparation().fit_transform(values[rows]), evaluation.targets[rows]), "min")
            for rows in trained
        ]
    )
    table = pd.DataFrame(
        {"feature": features.columns, "mean_rank": ranks.mean(0), "best_rank": ranks.min(0), "worst_rank": ranks.max(0)}
    )
    caption = "Features by logistic regression and extra trees, over the training folds. Rank 1 is the strongest."
    return [Exhibit("feature_ranking", caption, table.sort_values("mean_rank", kind="stable"))]

import runpy
from pathlib import Path

import numpy as np
import pytest
from sklearn.ensemble import HistGradientBoostingClassifier

from ctgdb.analysis.trees import read_trees

save_trees = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/tree_export.py"))["save_trees"]


def sample(seed):
    random = np.random.default_rng(seed)
    features = random.normal(size=(700, 4)).round(1)
    features[random.random(features.shape) < [0.2, 0.2, 0.2, 0]] = np.nan
    return features, np.isnan(features[:, 0]) ^ (features[:, 1] > 0.3) ^ (features[:, 3] < -1)


@pytest.fixture(scope="module")
def model():
    return HistGradientBoostingClassifier(max_iter=12, min_samples_leaf=3, random_state=0).fit(*sample(0))


def test_probabilities_equal_scikit_learns(model, tmp_path):
    features, _ = sample(1)
    features[:3, 3] = np.nan  # never missing in training
    features[3:6, 0], features[6:9, 1] = np.inf, -np.inf
    trees = read_trees(save_trees(model, "model", tmp_path))
    np.testing.assert_allclose(trees.probability(features), model.predict_proba(features)[:, 1], atol=1e-6)


def test_saving_twice_gives_the_same_bytes(model, tmp_path):
    assert save_trees(model, "first", tmp_path).read_bytes() == save_trees(model, "second", tmp_path).read_bytes()


def test_no_rows_pass_and_a_wrong_width_is_refused(model, tmp_path):
    trees = read_trees(save_trees(model, "model", tmp_path))
    assert trees.probability(np.empty((0, 4))).shape == (0,)
    with pytest.raises(ValueError, match="4 features"):
        trees.probability(np.zeros((2, 3)))

import os
import pickle

import numpy as np
import pandas as pd
import pytest
import skops.io
from sklearn.preprocessing import FunctionTransformer

from ctgdb import CtgdbError
from ctgdb.studies import Design, Examples, Trial, model, run
from ctgdb.studies.core import saved
from ctgdb.studies.core.evaluation import class_scores, fit_on_all
from ctgdb.studies.core.samples import Samples, end_to_end


@pytest.fixture(autouse=True)
def _quicker(monkeypatch):
    monkeypatch.setattr("ctgdb.studies.core.metrics.DRAWS", 5)
    monkeypatch.setattr("ctgdb.reports.page.FIGURE_DPI", 10)


def design(name):
    features = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3)))
    rows = pd.DataFrame({"example": range(60), "group": range(60)})
    examples = Examples(rows, features, features[0] + features[1] ** 2 > 1, ("no", "yes"))
    return Design(name="planted", question="", trials=[Trial(name, examples, model(name))])


@pytest.mark.parametrize("name", ["forest", "tree", "svm", "knn"])
def test_a_loaded_model_scores_as_the_fitted_one(tmp_path, name):
    [trial] = (study := design(name)).trials
    run(study, tmp_path, save_model=True)
    unseen, (fitted, _) = np.random.default_rng(1).normal(size=(200, 3)), fit_on_all(trial.examples, trial.model, 0)
    assert class_scores(saved.load(tmp_path).estimator, unseen) == pytest.approx(class_scores(fitted, unseen))


def test_a_shuffled_run_leaves_no_model(tmp_path):
    for shuffle in (False, True):
        run(design("logistic"), tmp_path, save_model=True, shuffle_labels=shuffle)
    with pytest.raises(CtgdbError, match=r"There is no .*model\.skops"):
        saved.load(tmp_path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: skops.io.dumps({"format": 1, "estimator": FunctionTransformer(os.getcwd)}), r"no study saves.*getcwd"),
        (lambda: skops.io.dumps({"format": 2}), "has format 2"),
        (lambda: pickle.dumps({"format": 1}), "is damaged, or is no model"),
    ],
)
def test_a_foreign_file_is_refused(tmp_path, content, message):
    (tmp_path / saved.FILE).write_bytes(content())
    with pytest.raises(CtgdbError, match=message):
        saved.load(tmp_path)


def test_samples_come_back_from_disk_in_the_order_chosen():
    values, samples = np.arange(30.0).reshape(5, 2, 3), Samples(["UP", "FHR"], 3)
    for example in values:
        samples.append(example)
    samples = samples[np.array([4, 0, 2])][1:]
    assert end_to_end(samples).tolist() == values[[0, 2]].reshape(2, 6).tolist()

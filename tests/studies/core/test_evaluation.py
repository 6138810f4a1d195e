import json
from dataclasses import replace
from typing import ClassVar

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics as reference
from sklearn.linear_model import LogisticRegression

from ctgdb import CtgdbError
from ctgdb.studies import Design, Examples, Model, Trial, model, run
from ctgdb.studies.core import metrics
from ctgdb.studies.core.evaluation import evaluate
from ctgdb.studies.core.folds import assign_folds, sample_down
from ctgdb.studies.core.models import on_best_set

pytestmark = pytest.mark.usefixtures("few_draws")


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr(metrics, "DRAWS", 200)


def examples(features, labels, groups=None, classes=("no", "yes")):
    rows = pd.DataFrame({"example": range(len(labels)), "group": range(len(labels)) if groups is None else groups})
    return Examples(rows, pd.DataFrame(features), labels, classes)


def planted(count=300, cases=60, effect=2.0):
    features, labels = np.random.default_rng(1).normal(size=(count, 3)), np.arange(count) < cases
    features[:, 0] += effect * labels
    features[::7, 1] = np.nan
    return examples(features, labels)


def auc(data, classifier, repeats=1, **options):
    return evaluate(Trial("trial", data, classifier), repeats, 0, **options).estimates["auc"]


def test_a_planted_effect_is_found_and_shuffling_removes_it():
    found = auc(planted(), model("logistic"))
    assert found.low < 0.921 < found.high  # the normal distribution at 2 / sqrt(2)
    assert auc(planted(), model("logistic"), 5, shuffle_labels=True).value == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize("name", ["svm", "knn", "tree"])
def test_tuned_models_work_with_the_fewest_cases_allowed(name):
    assert auc(planted(30, 5, effect=20), model(name)).value > 0.75


def test_recognising_a_mother_earns_nothing():
    random, mothers = np.random.default_rng(0), np.repeat(np.arange(400), 5)
    features, labels = random.normal(size=(400, 3))[mothers], mothers % 2
    assert auc(examples(features, labels), model("1nn")).value > 0.95
    assert auc(examples(features, labels, mothers), model("1nn")).value < 0.62


def test_choosing_among_noise_earns_nothing():
    noise = examples(np.random.default_rng(0).normal(size=(60, 1000)), np.arange(60) % 2)
    assert auc(noise, model("logistic", best=10)).value < 0.7  # chosen on all examples, they give over 0.9


def test_the_training_folds_choose_among_sets_of_features():
    data = planted()
    second_has_it = examples(data.features[[1, 2, 0]], data.labels)
    assert auc(second_has_it, on_best_set(model("logistic"), [2, 1])).value == pytest.approx(0.921, abs=0.04)


def test_neither_fitting_nor_tuning_sees_the_groups_that_it_scores():
    class Spy(LogisticRegression):
        shared: ClassVar = []

        def fit(self, features, targets):
            self.seen_ = set(features[:, 0])
            return super().fit(features, targets)

        def predict_proba(self, features):
            self.shared.append(self.seen_ & set(features[:, 0]))
            return super().predict_proba(features)

    mothers = np.arange(120) // 3
    auc(examples(mothers[:, None], np.arange(120) % 2, mothers), Model(Spy(), {"C": (1, 2)}))
    assert Spy.shared == [set()] * 5 * (2 * 3 + 1)


def test_folds_keep_groups_whole_and_spread_the_cases():
    groups = np.repeat(np.arange(50), np.arange(1, 51))
    targets = (groups % 10 == 0) & (np.diff(groups, prepend=-1) > 0)
    folds = assign_folds(targets.astype(int), groups, 5, np.random.default_rng(0))
    assert pd.Series(folds).groupby(groups).nunique().max() == 1
    assert sorted(folds[targets]) == [0, 1, 2, 3, 4]


def test_sampling_down_spares_a_rare_class():
    targets = (np.arange(10_000) < 20).astype(int)
    assert np.bincount(targets[sample_down(targets, 1000, np.random.default_rng(0))]).tolist() == [998, 20]


@pytest.mark.parametrize("classes", [2, 3])
def test_figures_agree_with_scikit_learn(classes):
    random = np.random.default_rng(0)
    targets = random.integers(classes, size=400)
    votes = random.integers(1, 6, (400, classes)) + 2 * np.eye(classes)[targets]  # with many ties
    scores = votes / votes.sum(axis=1, keepdims=True)
    found = {key: it.value for key, it in metrics.estimates(targets, scores, np.arange(400) // 4, random).items()}
    score, average = (scores[:, 1], "binary") if classes == 2 else (scores, "macro")
    assert found["auc"] == pytest.approx(reference.roc_auc_score(targets, score, multi_class="ovr"))
    assert found["average_precision"] == pytest.approx(reference.average_precision_score(targets, score))
    assert found["f1"] == pytest.approx(reference.f1_score(targets, scores.argmax(axis=1), average=average))
    if classes == 2:
        false, true, _ = reference.roc_curve(targets, score, drop_intermediate=False)
        assert found["sensitivity_at_0.1"] == pytest.approx(true[false <= 0.1].max())


def test_copies_within_a_group_do_not_narrow_the_interval():
    data = planted(100, 30, effect=1)
    scores = np.c_[-data.features[0], data.features[0]]
    once, often = (
        metrics.estimates(data.targets[rows], scores[rows], rows, np.random.default_rng(0))["auc"]
        for rows in (np.arange(100), np.repeat(np.arange(100), 9))
    )
    assert (once.low, once.high) == pytest.approx((often.low, often.high))


def test_a_run_is_seeded_and_its_figures_follow_from_its_predictions(tmp_path):
    trials = [Trial("<b>", planted(), model("logistic")), Trial("thin", planted(50, 2), model("logistic"))]
    design = Design(name="planted", question="Is it?", trials=trials, repeats=2)
    for folder, seed in (("a", 1), ("b", 1), ("c", 2)):
        run(design, tmp_path / folder, seed=seed)
    a, b, c = ({path.name: path.read_bytes() for path in (tmp_path / name).iterdir()} for name in "abc")
    assert a == b
    assert a["predictions.csv"] != c["predictions.csv"]
    assert b"<b>" not in a["report.html"]
    results, predictions = json.loads(a["results.json"]), pd.read_csv(tmp_path / "a" / "predictions.csv")
    assert list(predictions) == ["example", "group", "label", "score", "predicted", "fold", "fold_2"]
    assert results["auc"] == pytest.approx(reference.roc_auc_score(predictions["label"], predictions["score"]))
    assert results["counts"]["positives"] == 60
    assert results["notes"][0].startswith("Not run: thin")


def test_a_name_in_the_predictions_is_no_formula(tmp_path):
    data = planted(50, 10)
    named = replace(data, rows=data.rows.assign(example="=1+1", start_s=-60.0))
    run(Design(name="named", question="", trials=[Trial("trial", named, model("logistic"))]), tmp_path)
    assert (tmp_path / "predictions.csv").read_text().splitlines()[1].startswith("'=1+1,0,-60.0,1,")


@pytest.mark.parametrize("cases", [0, 4])
def test_too_few_cases_writes_nothing(tmp_path, cases):
    design = Design(name="thin", question="", trials=[Trial("trial", planted(50, cases), model("logistic"))])
    with pytest.raises(CtgdbError, match=f'"yes" occurs in {cases} of 50 mothers'):
        run(design, tmp_path / "out")
    assert not (tmp_path / "out").exists()

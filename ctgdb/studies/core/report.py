"""A run's results as a page."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from sklearn.metrics import precision_recall_curve, roc_curve

from ...reports.page import Page
from . import metrics
from .design import Evaluation
from .evaluation import FOLDS
from .results import Results

WIDTH_IN = 9
_NAMES = {
    "auc": "AUC",
    "average_precision": "Average precision",
    **{
        metrics.sensitivity_key(rate): f"Sensitivity at {rate:.0%} false positives"
        for rate in metrics.FALSE_POSITIVE_RATES
    },
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "f1": "F1",
    "accuracy": "Accuracy",
}
_COMPARED = ("sensitivity", "specificity", "f1", "accuracy")
_MOST_LISTED = 25  # features


def report(results: Results) -> Page:
    design, headline = results.design, results.evaluations[0]
    page = Page(f"Study: {design.name}")
    page.paragraph(design.question)
    for note in results.notes:
        page.note(note)

    page.heading(f"Result: {headline.trial.name}")
    page.paragraph(_method(results))
    figures = pd.DataFrame([(_NAMES[key], str(figure)) for key, figure in headline.estimates.items()])
    mean = " Means over each class against the rest, but for accuracy." * (headline.scores.shape[1] > 2)
    rule = "the class with its highest score"
    if headline.threshold is not None:
        rule = f"a case if its score is over {headline.threshold:.3f}"
    page.table(
        figures.set_axis(["Figure", "Value (95% interval)"], axis="columns"),
        f"The last four count each example as {rule}.{mean}",
    )
    page.figure(_curves(headline), "ROC and precision-recall curves. A dotted line is chance.")
    page.table(_confusion(headline), "Confusion matrix")

    if len(results.evaluations) > 1:
        page.heading("All trials")
        caption = (
            "The first is always the headline, as the best of many would overstate. results.json has every interval."
        )
        page.table(pd.DataFrame(map(_comparison, results.evaluations)), caption, decimals=3)
    if results.exhibits:
        page.heading("Details")
    for exhibit in results.exhibits:
        if isinstance(exhibit.content, pd.DataFrame):
            page.table(exhibit.content.rename(columns=lambda name: name.replace("_", " ")), exhibit.caption, decimals=3)
        else:
            page.figure(exhibit.content, exhibit.caption)

    page.heading("How it was run")
    page.bullets(
        [
            *(f"Left out, {cause}: {count:,}" for cause, count in design.left_out.items()),
            f"Features: {_features(headline)}",
            f"Settings: {_listed(results.settings)}",
            f"Versions: {_listed(results.versions)}",
        ]
    )
    return page


def _method(results: Results) -> str:
    examples, group, repeats = results.evaluations[0].trial.examples, results.design.group, results.design.repeats
    averaged = f", averaged over {repeats} repeats" if len(results.evaluations[0].folds) > 1 else ""
    folds = f"{FOLDS} folds that split no {group}{averaged}"
    if results.design.fold_by:
        folds = f"models that saw no example of the same {results.design.fold_by} or {group}"
    return (
        f"{len(examples.rows):,} examples from {examples.groups.max() + 1:,} {group}s. Scores are out of fold, from "
        f"{folds}. Intervals come from {metrics.DRAWS:,} resamplings of "
        f"the {group}s."
    )


def _curves(evaluation: Evaluation) -> Figure:
    figure = Figure(figsize=(WIDTH_IN, 4.4), layout="constrained")
    roc, precision_recall = figure.subplots(1, 2)
    roc.plot([0, 1], [0, 1], ":", color="gray")
    for found in metrics.found_classes(evaluation.scores):
        is_case, score = evaluation.targets == found, evaluation.scores[:, found]
        false, true, _ = roc_curve(is_case, score)
        [line] = roc.plot(false, true, label=evaluation.trial.examples.classes[found])
        precision, recall, _ = precision_recall_curve(is_case, score)
        precision_recall.step(recall, np.r_[precision[:-1], precision[-2]], where="post", color=line.get_color())
        precision_recall.axhline(is_case.mean(), linestyle=":", color=line.get_color())
    limits = {"xlim": (-0.01, 1.01), "ylim": (-0.01, 1.01)}
    roc.set(title="ROC", xlabel="False-positive rate", ylabel="Sensitivity", **limits)
    precision_recall.set(title="Precision-recall", xlabel="Recall (sensitivity)", ylabel="Precision", **limits)
    for text in roc.legend(loc="lower right").get_texts():
        text.set_parse_math(False)
    return figure


def _confusion(evaluation: Evaluation) -> pd.DataFrame:
    classes = list(evaluation.trial.examples.classes)
    counts = metrics.confusion(evaluation.targets, evaluation.scores, evaluation.threshold)
    table = pd.DataFrame(counts, columns=[f"Predicted: {name}" for name in classes])
    table.insert(0, "True class", classes)
    return table.assign(All=counts.sum(axis=1))


def _comparison(evaluation: Evaluation) -> dict[str, Any]:
    return {
        "Trial": evaluation.trial.name,
        "Examples": len(evaluation.targets),
        "AUC (95% interval)": str(evaluation.estimates["auc"]),
        **{_NAMES[key]: evaluation.estimates[key].value for key in _COMPARED},
    }


def _features(evaluation: Evaluation) -> str:
    names = [str(name) for name in evaluation.trial.examples.features.columns]
    return ", ".join(names) if len(names) <= _MOST_LISTED else f"{len(names)}, from {names[0]} to {names[-1]}"


def _listed(values: dict[str, Any]) -> str:
    return ", ".join(f"{name} {value}" for name, value in values.items() if value is not None)

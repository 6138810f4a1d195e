"""How early the scores of a labor's epochs raise an alarm, and whether they can be read as risks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import binomtest

from ...arrays import Floats
from ..core import metrics
from ..core.design import Evaluation, Exhibit
from ..core.report import WIDTH_IN

LEADS_MIN = (0, 20, 40, 60, 90, 120, 180, 240, 360, 720)
CALIBRATION_BINS = 5


def alarm_exhibits(evaluations: Sequence[Evaluation], _seed: int, *, by_site: bool = False) -> list[Exhibit]:
    headline = evaluations[0]
    leads = pd.DataFrame([row for evaluation in evaluations for row in _by_lead(evaluation)])
    epochs = pd.DataFrame({"risk": headline.epoch_scores, "case": headline.targets[headline.trial.examples.owners]})
    bins = pd.qcut(epochs["risk"].rank(method="first"), CALIBRATION_BINS, labels=False)
    calibration = epochs.groupby(bins).agg(
        epochs=("case", "size"), predicted=("risk", "mean"), observed=("case", "mean")
    )
    overall = {
        "predicted": epochs["risk"].mean(),
        "observed": epochs["case"].mean(),
        "Brier_score": ((epochs["risk"] - epochs["case"]) ** 2).mean(),
        "Brier_score_of_a_constant": epochs["case"].var(ddof=0),
    }
    exhibits = [
        Exhibit(
            "alarms",
            "Left: the share of all cases that had alarmed by each time, with the share of controls that ever alarm in "
            "brackets. Right: the headline's calibration, in fifths of the epochs. The dotted line is perfect.",
            _figure(evaluations, calibration),
        ),
        Exhibit("lead_time", "The cases that had alarmed at least this long before birth, with 95% intervals", leads),
        Exhibit("calibration", "The headline's epochs by their risk, and the share that belong to cases", calibration),
        Exhibit(
            "calibration_overall", "The same over all epochs. A lower Brier score is better", pd.DataFrame([overall])
        ),
    ]
    if by_site:
        exhibits.append(Exhibit("sites", "The headline at each site, which its model never saw", _sites(headline)))
    return exhibits


def _leads_min(evaluation: Evaluation) -> tuple[Floats, Floats]:
    """For each case, how long before birth its first epoch ended, and its first alarm. Negative if it has none."""
    examples, scores = evaluation.trial.examples, evaluation.epoch_scores
    assert examples.epochs is not None and scores is not None
    before_min = -examples.epochs["end_s"].to_numpy(np.float64) / 60
    alarms = metrics.predicted(np.column_stack([1 - scores, scores]), evaluation.threshold) == 1
    monitored, alarmed = np.full((2, len(examples.rows)), -1.0)
    np.maximum.at(monitored, examples.owners, before_min)
    np.maximum.at(alarmed, examples.owners[alarms], before_min[alarms])
    return monitored[evaluation.targets == 1], alarmed[evaluation.targets == 1]


def _controls_alarmed(evaluation: Evaluation) -> float:
    return float(evaluation.called[evaluation.targets == 0].mean())


def _by_lead(evaluation: Evaluation) -> list[dict[str, Any]]:
    (monitored, alarmed), rows = _leads_min(evaluation), []
    for lead in (lead for lead in LEADS_MIN if lead <= monitored.max()):
        count = int((alarmed >= lead).sum())
        low, high = binomtest(count, len(alarmed)).proportion_ci(method="wilson")
        rows.append(
            {
                "trial": evaluation.trial.name,
                "controls_ever_alarmed": _controls_alarmed(evaluation),
                "lead_min": lead,
                "cases_monitored": int((monitored >= lead).sum()),
                "cases_alarmed": count,
                "sensitivity": count / len(alarmed),
                "low": low,
                "high": high,
            }
        )
    return rows


def _sites(evaluation: Evaluation) -> pd.DataFrame:
    rows = []
    for site, places in evaluation.trial.examples.rows.groupby("site").indices.items():
        targets, called = evaluation.targets[places], pd.Series(evaluation.called[places])
        rows.append(
            {
                "site": site,
                "births": len(targets),
                "cases": targets.sum(),
                "auc": metrics.auc(targets, evaluation.scores[places]) if np.ptp(targets) else np.nan,
                "sensitivity": called[targets == 1].mean(),
                "controls_ever_alarmed": called[targets == 0].mean(),
            }
        )
    return pd.DataFrame(rows)


def _figure(evaluations: Sequence[Evaluation], calibration: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(WIDTH_IN, 4.4), layout="constrained")
    early, calibrated = figure.subplots(1, 2, width_ratios=(3, 2))
    longest = np.clip(_leads_min(evaluations[0])[0].max(), LEADS_MIN[1], LEADS_MIN[-1])
    minutes = np.arange(longest + 1)
    for evaluation in evaluations:
        alarmed = np.sort(_leads_min(evaluation)[1])
        label = f"{evaluation.trial.name} ({_controls_alarmed(evaluation):.0%})"
        early.step(minutes, 1 - np.searchsorted(alarmed, minutes) / len(alarmed), label=label)
    limits = {"xlim": (longest, -longest / 50), "ylim": (-0.01, 1.01)}  # or the frame hides an alarm in the last minute
    early.set(title="Lead time", xlabel="Minutes before birth", ylabel="Sensitivity", **limits)
    early.legend(loc="upper left", fontsize="small")
    top = 1.1 * calibration[["predicted", "observed"]].to_numpy().max()
    calibrated.plot([0, top], [0, top], ":", color="gray")
    calibrated.plot(calibration["predicted"], calibration["observed"], "o-")
    calibrated.set(title="Calibration", xlabel="Predicted risk", ylabel="Observed share")
    return figure

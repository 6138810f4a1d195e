"""Clusters of the FHR at the end of the first stage, named by their share of low pH (the SAX study of CTU-UHB)."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.cluster.hierarchy import dendrogram
from sklearn.base import clone
from sklearn.decomposition import PCA

from ...arrays import Floats, Ints
from ...repository import Database, arguments
from ...signals import Recording
from ...vocabulary import RATE_HZ
from ..core import intake
from ..core.design import Design, Evaluation, Examples, Exhibit, Trial, Windows
from ..core.models import MOST_TRAINED, Model
from ..core.report import WIDTH_IN
from ..core.segments import LABOR_S, SEGMENT_S, has_fhr, sliding_segments
from . import symbols
from .clustering import DISTANCES, METHODS, REPRESENTATIONS, NamedClusters, ward_tree

FRAME_S = 20  # ours: of the PAA. Short enough to keep a deceleration's shape
FRAMES = [f"fhr_{at}s" for at in range(0, SEGMENT_S, FRAME_S)]
HIGHEST_LOW_PH = 7.05  # inferred: the study's Table 1 has 44 cases, as CTU-UHB has at this pH or less
CLUSTERS = (6, 2)  # the SAX study's
REPEATS = 3
BRANCHES = 40  # how many branches the dendrogram shows


def design(
    db: Database,
    *,
    ph: float | None = None,
    clusters: int | None = None,
    distance: str = "euclidean",
    cohort: str | None = None,
    max_tracings: int | None = None,
) -> Design:
    classes = (f"pH over {HIGHEST_LOW_PH}", f"pH of {HIGHEST_LOW_PH} or less") if ph is None else intake.ph_classes(ph)
    everyone = intake.births(db, cohort)
    arguments.one_word(distance, DISTANCES, "distance")
    tracings = intake.at_most(everyone.dropna(subset="cord_ph"), max_tracings)
    query = "select infant_guid, second_stage_s from early.labor_time where second_stage_s < 0"
    second_stages = db.query(query).set_index("infant_guid")["second_stage_s"]

    approximations, unstaged = {}, 0
    for place, guid, infant in tracings[["trace_guid", "infant_guid"]].itertuples():
        combined = db.load(guid, "combined", start_s=-LABOR_S)
        times = combined["FHR"].times_s
        end_s = second_stages.get(infant, times[times > -intake.END_OF_LABOR_S].max(initial=-np.inf) + 1 / RATE_HZ)
        if has_fhr(times, end_s - SEGMENT_S):
            approximations[place] = _approximation(combined, end_s - SEGMENT_S)
            unstaged += infant not in second_stages
    used = tracings.loc[list(approximations)]
    table = pd.DataFrame(list(approximations.values()), columns=FRAMES)
    is_case = used["cord_ph"] <= HIGHEST_LOW_PH if ph is None else used["cord_ph"] < ph
    examples = Examples(intake.birth_rows(used), table, is_case, classes)
    trials = [
        Trial(
            f"{representation}, {method}, {count} clusters",
            examples,
            Model(NamedClusters(representation, method, count, distance), most_trained=MOST_TRAINED),
        )
        for count in ([clusters] if clusters else CLUSTERS)
        for representation in REPRESENTATIONS
        for method in METHODS
    ]
    return Design(
        name="sax",
        question=f"Do clusters of the FHR in the last 30 minutes of the first stage separate a cord {classes[1]}?",
        trials=trials,
        repeats=REPEATS,
        notes=[f"Births with no recorded second stage, whose last FHR is used: {unstaged:,}."] if unstaged else [],
        left_out={
            "tracings with no cord_ph": int(everyone["cord_ph"].isna().sum()),
            "tracings with FHR in under half of the 30 minutes": len(tracings) - len(used),
        },
        exhibits=partial(_clusters_of_all, used["cord_ph"].to_numpy()),
    )


def along(db: Database, guid: str, _settings: Mapping[str, Any]) -> Windows:
    combined = db.load(guid, "combined")
    starts_s = sliding_segments(combined)
    return Windows(starts_s, SEGMENT_S, pd.DataFrame([_approximation(combined, at) for at in starts_s], columns=FRAMES))


def _approximation(combined: Recording, start_s: float) -> Floats:
    fhr = symbols.without_artefacts(combined.to_array("FHR", start_s, start_s + SEGMENT_S))
    return symbols.paa(fhr, FRAME_S * RATE_HZ)


def _clusters_of_all(ph: Floats, evaluations: Sequence[Evaluation], seed: int) -> list[Exhibit]:
    """The headline's clusters as the paper shows them: found and named on the same births."""
    trial, targets = evaluations[0].trial, evaluations[0].targets
    assert trial.model
    chosen = np.arange(len(targets))
    if len(chosen) > MOST_TRAINED:  # hierarchical clustering's memory grows with the square of the examples
        chosen = np.random.default_rng(seed).choice(chosen, MOST_TRAINED, replace=False)
    approximations, targets = np.asarray(trial.examples.features)[chosen], targets[chosen]
    fitted = clone(trial.model.estimator).set_params(random_state=seed).fit(approximations, targets)
    births = pd.DataFrame(
        {"cluster": fitted.members_ + 1, "case": targets, "ph": ph[chosen], "fhr": approximations.mean(axis=1)}
    )
    table = births.groupby("cluster", as_index=False).agg(
        births=("case", "size"),
        cases=("case", "sum"),
        share_of_cases=("case", "mean"),
        median_ph=("ph", "median"),
        mean_fhr_bpm=("fhr", "mean"),
    )
    called = fitted.scores_[fitted.members_] > 0.5
    rates = pd.DataFrame([{"sensitivity": called[targets == 1].mean(), "specificity": 1 - called[targets == 0].mean()}])
    figure = _figure(fitted.points(approximations), fitted.members_, targets)
    return [
        Exhibit("clusters", "The clusters of all births against pH", table.assign(named_low_ph=fitted.scores_ > 0.5)),
        Exhibit("same_data", "Named and judged on the same births, as published, which can overstate", rates),
        Exhibit("map", "Those clusters by their first two principal components, and the top of Ward's tree.", figure),
    ]


def _figure(points: Floats, members: Ints, targets: Ints) -> Figure:
    figure = Figure(figsize=(WIDTH_IN, 4.4), layout="constrained")
    plane, tree = figure.subplots(1, 2)
    pca = PCA(2, svd_solver="full")
    x, y = pca.fit_transform(points).T
    for cluster in np.unique(members):
        plane.scatter(x[members == cluster], y[members == cluster], s=10, label=str(cluster + 1))
    plane.scatter(x[targets == 1], y[targets == 1], s=36, facecolors="none", edgecolors="black", label="case")
    first, second = pca.explained_variance_ratio_
    plane.set(title="PCA", xlabel=f"First ({first:.0%} of the variance)", ylabel=f"Second ({second:.0%})")
    figure.legend(loc="outside lower left", ncols=11, fontsize="small", handletextpad=0, columnspacing=1)
    leaves = {"labels": ["(1)"] * len(points), "leaf_font_size": 6, "leaf_rotation": 90}  # else, row numbers
    dendrogram(ward_tree(points), BRANCHES, "lastp", ax=tree, color_threshold=0, **leaves)
    tree.set(title="Dendrogram", xlabel="Branches (births)", ylabel="Distance")
    return figure

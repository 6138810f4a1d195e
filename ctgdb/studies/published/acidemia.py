"""Acidemia from the end of labor. The default is DeepCTG 1.0 (Ben M'Barek et al. 2023).

The moment of prediction is the end of the recording, so all that is stored about its signals may be used.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ... import analysis
from ...analysis.features.catalog import FEATURES
from ...arrays import Floats, stretches
from ...errors import CtgdbError
from ...repository import Database, arguments
from ...signals import Recording
from ...vocabulary import EPOCH_S, MINUTE_SAMPLES, RATE_HZ, STUDY_GROUPS
from ..core import intake, models
from ..core.design import Design, Examples, Trial, Windows
from ..core.progress import progress
from ..core.ranking import feature_ranking
from ..core.windows import bridged, sliding_starts
from .lund import HISTORY, clinical_values
from .missouri import missouri_features

MAX_BRIDGED_SAMPLES = 10 * MINUTE_SAMPLES  # ours: signal is often lost in decelerations, whose area then shrinks
REPEATS = 9
SLIDE_S = 600  # ours: between the windows of a saved model

Describe = Callable[[Database, Recording, float], dict[str, float]]  # the last is the window's length in seconds


def design(
    db: Database,
    *,
    ph: float | None = None,
    group: Sequence[str] | None = None,
    features: str = "deepctg",
    minutes: int = 30,
    model: str = "logistic",
    best: int | None = None,
    cohort: str | None = None,
    max_tracings: int | None = None,
) -> Design:
    title, variants = _FEATURE_SETS[arguments.one_word(features, _FEATURE_SETS, "feature set")]
    classifier, everyone = models.model(model, best=best), intake.births(db, cohort)
    if group and ph is not None:
        raise CtgdbError("Give --ph or --group, not both.")
    if group:
        outcome, groups = "study_group", arguments.words(group, STUDY_GROUPS, "study group")
        is_case, classes = everyone[outcome].isin(groups), ("other groups", " or ".join(groups))
    else:
        outcome, ph = "cord_ph", intake.DEFAULT_PH if ph is None else ph
        is_case, classes = everyone[outcome] < ph, intake.ph_classes(ph)
    tracings = intake.at_most(everyone.dropna(subset=outcome), max_tracings)

    used: list[Any] = []
    described: dict[str, list[dict[str, float]]] = {name: [] for name in variants}
    for place, guid in progress(list(tracings["trace_guid"].items()), "Tracings"):
        recording = db.load(guid, start_s=-intake.END_OF_LABOR_S - minutes * 60)
        if len(late := recording["FHR"].window(-intake.END_OF_LABOR_S)):
            used.append(place)
            recording = recording.window(None, late.end_s)  # many end in a dropout: stop where the FHR does
            for name, describe in variants.items():
                described[name].append(describe(db, recording, minutes * 60))
    trials, kind = [], f"{model}, best {best}" if best else f"{model},"
    tables = {name: pd.DataFrame(rows) for name, rows in described.items()}
    for name, table in tables.items():
        if best and used and best > table.shape[1]:
            raise CtgdbError(f"--best is {best}, but there are only {table.shape[1]} {features} features.")
        examples = Examples(intake.birth_rows(tracings.loc[used]), table, is_case.reindex(used), classes)
        trials.append(Trial(f"{kind} {title}, {name}".removesuffix(", "), examples, classifier))
    if features == "literature" and used:
        guids = tracings["trace_guid"].loc[used].tolist()
        history = clinical_values(db, guids).loc[guids, HISTORY]
        both = tables[""].join(history.dropna(axis="columns", how="all").reset_index(drop=True))
        trials.append(Trial(f"{trials[0].name} and history", replace(examples, features=both), classifier))
    if len(variants) > 1:  # picking the better one by its result would flatter it, so the training folds pick
        choosing = models.on_best_set(classifier, [table.shape[1] for table in tables.values()])
        trials.insert(0, Trial(f"{kind} {title}", replace(examples, features=_side_by_side(tables)), choosing))
    return Design(
        name="acidemia",
        question=f"Do the last {minutes} minutes of usable FHR tell {classes[1]} from {classes[0]}?",
        trials=trials,
        repeats=REPEATS,
        left_out={
            f"tracings with no {outcome}": int(everyone[outcome].isna().sum()),
            "tracings with no usable FHR in the last two hours": len(tracings) - len(used),
        },
        settings={"ph": ph, "features": features, "minutes": minutes},
        exhibits=lambda outcomes, seed: feature_ranking(outcomes[-len(variants) :], seed),
    )


def along(db: Database, guid: str, settings: Mapping[str, Any]) -> Windows:
    """Each window is read as if the recording ended there, and must have FHR in half its samples."""
    recording, length_s, (_, variants) = db.load(guid), settings["minutes"] * 60, _FEATURE_SETS[settings["features"]]
    fhr, starts_s, heads = recording["FHR"], [], []
    for start_s in sliding_starts(fhr.start_s, fhr.end_s, length_s, SLIDE_S) if len(fhr) else ():
        if len(own := fhr.window(start_s, start_s + length_s)) >= length_s * RATE_HZ / 2:
            starts_s.append(start_s)
            heads.append(recording.window(start_s - intake.END_OF_LABOR_S, own.end_s))
    tables = {name: pd.DataFrame([it(db, head, length_s) for head in heads]) for name, it in variants.items()}
    return Windows(np.array(starts_s), length_s, _side_by_side(tables))


def _side_by_side(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([table.add_suffix(f" ({name})" if name else "") for name, table in tables.items()], axis=1)


def deepctg_features(fhr: Floats, samples: int) -> dict[str, float]:
    """DeepCTG's features of the last `samples`. An event that straddles their start counts by its share inside."""
    baseline, first = analysis.estimate_baseline(fhr), max(len(fhr) - samples, 0)
    areas = dict.fromkeys(("ACC", "DEC"), 0.0)
    for event in analysis.find_events(fhr, baseline):
        if event.event_type in areas and event.area and event.end > first:
            areas[event.event_type] += event.area * (event.end - max(event.start, first)) / (event.end - event.start)
    return {
        "baseline_min_bpm": np.fmin.reduce(baseline[first:]),
        "baseline_max_bpm": np.fmax.reduce(baseline[first:]),
        "acceleration_area_beats": areas["ACC"],
        "deceleration_area_beats": areas["DEC"],
    }


def _deepctg(_db: Database, recording: Recording, length_s: float) -> dict[str, float]:
    fhr = recording["FHR"].to_array()
    filled = bridged(fhr)
    for start, end in stretches(np.isnan(fhr), min_length=MAX_BRIDGED_SAMPLES):
        filled[start:end] = np.nan
    return deepctg_features(filled, round(length_s * RATE_HZ))


def _deepctg_unbridged(_db: Database, recording: Recording, length_s: float) -> dict[str, float]:
    return deepctg_features(recording["FHR"].to_array(), round(length_s * RATE_HZ))


def _literature(db: Database, recording: Recording, length_s: float) -> dict[str, float]:
    """The set in docs/reference/study-results.md, fixed before it was scored. Another set is another attempt."""
    fhr = recording["FHR"].to_array()
    baseline, first = analysis.estimate_baseline(fhr), max(len(fhr) - round(length_s * RATE_HZ), 0)
    events = analysis.find_events(fhr, baseline)
    inside = [replace(it, start=max(it.start - first, 0), end=it.end - first) for it in events if it.end > first]
    return _deepctg(db, recording, length_s) | {
        "lost_share": float(np.isnan(fhr[first:]).mean()),
        "stv_ms": analysis.dawes_redman(fhr[first:], baseline[first:], inside)["stv_ms"],
        "decelerative_capacity_ms": analysis.decelerative_capacity(fhr[first:]),
        "total_deceleration_area_beats": analysis.total_deceleration_area(events, len(fhr)),
    }


def _missouri(_db: Database, recording: Recording, length_s: float) -> dict[str, float]:
    return missouri_features(*(recording.to_array(measure, recording.end_s - length_s) for measure in ("FHR", "UP")))


def _epoch(db: Database, recording: Recording, length_s: float) -> dict[str, float]:
    """Means over the usable epochs that overlap the window. With none, all are unknown."""
    start_s, end_s = (recording.end_s - length_s) // EPOCH_S * EPOCH_S, -(-recording.end_s // EPOCH_S) * EPOCH_S
    epochs = db.features(recording.trace_guid, start_s=start_s, end_s=end_s)
    means = pd.DataFrame(epochs[[feature.name for feature in FEATURES]].to_numpy(np.float64)).mean()
    return dict(zip((feature.name for feature in FEATURES), means, strict=True))


_FEATURE_SETS: dict[str, tuple[str, dict[str, Describe]]] = {  # each with its title, and the ways to compute it
    "deepctg": ("DeepCTG features", {"gaps bridged": _deepctg, "gaps left open": _deepctg_unbridged}),
    "literature": ("measures from the literature", {"": _literature}),
    "missouri": ("Missouri features", {"": _missouri}),
    "epoch": ("epoch features", {"": _epoch}),
}

"""Acidemia from the end of labor. The default is DeepCTG 1.0 (Ben M'Barek et al. 2023).

The moment of prediction is the end of the recording, so the stored baseline, events and features may be used.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ..analysis.features.catalog import FEATURES
from ..errors import CtgdbError
from ..repository import Database, arguments
from ..signals import Recording
from ..vocabulary import EPOCH_S, STUDY_GROUPS
from . import cohort, models
from .design import Design, Examples, Trial
from .missouri import missouri_features
from .ranking import feature_ranking

DEFAULT_PH = 7.05  # DeepCTG
LATEST_S = 2 * 3600  # ours: FHR that ends longer before birth than this is not the end of labor
REPEATS = 9

Window = tuple[float, float]  # in seconds from birth


def design(
    db: Database,
    *,
    ph: float | None = None,
    group: Sequence[str] = (),
    features: str = "deepctg",
    minutes: int = 30,
    model: str = "logistic",
    best: int | None = None,
    max_tracings: int | None = None,
) -> Design:
    describe = _FEATURE_SETS[arguments.one_word(features, _FEATURE_SETS, "feature set")]
    classifier, everyone = models.model(model, best=best), cohort.births(db)
    if group and ph is not None:
        raise CtgdbError("Give --ph or --group, not both.")
    if features == "epoch" and minutes * 60 < EPOCH_S:
        raise CtgdbError(f"The epoch features need --minutes {EPOCH_S // 60} or more.")
    if group:
        outcome, groups = "study_group", arguments.words(group, STUDY_GROUPS, "study group")
        is_case, classes = everyone[outcome].isin(groups), ("other groups", " or ".join(groups))
    else:
        outcome, ph = "cord_ph", DEFAULT_PH if ph is None else ph
        is_case, classes = everyone[outcome] < ph, cohort.ph_classes(ph)
    tracings = cohort.at_most(everyone.dropna(subset=outcome), max_tracings)

    described = {}
    for place, guid in tracings["trace_guid"].items():
        recording = db.load(guid, start_s=-LATEST_S - minutes * 60)
        # Many recordings end in a dropout, so the window ends where the usable FHR does.
        if "FHR" in recording and len(fhr := recording["FHR"]) and fhr.end_s > -LATEST_S:
            described[place] = describe(db, recording, (fhr.end_s - minutes * 60, fhr.end_s))
    table = pd.DataFrame(described.values(), list(described))
    if best and described and best > table.shape[1]:
        raise CtgdbError(f"--best is {best}, but there are only {table.shape[1]} {features} features.")
    examples = Examples(cohort.birth_rows(tracings.loc[table.index]), table, is_case[table.index], classes)
    return Design(
        name="acidemia",
        question=f"Do the last {minutes} minutes of usable FHR tell {classes[1]} from {classes[0]}?",
        trials=[Trial(f"{model}, {f'best {best} ' if best else ''}{features} features", examples, classifier)],
        repeats=REPEATS,
        left_out={
            f"tracings with no {outcome}": int(everyone[outcome].isna().sum()),
            "tracings with no usable FHR in the last two hours": len(tracings) - len(table),
        },
        settings={"ph": ph},
        exhibits=feature_ranking,
    )


def _deepctg(db: Database, recording: Recording, window: Window) -> dict[str, float]:
    """An event that straddles the window's start counts by its share inside."""
    baseline = pd.Series(recording.to_array("BASELINE", *window))
    events = db.events(recording.trace_guid, ("ACC", "DEC"), start_s=window[0] - EPOCH_S)
    inside = np.maximum(events["end_s"] - np.maximum(events["start_s"], window[0]), 0) / events["duration_s"]
    areas = events["area"] * inside
    return {
        "baseline_min_bpm": baseline.min(),
        "baseline_max_bpm": baseline.max(),
        "acceleration_area_beats": areas[events["event_type"] == "ACC"].sum(),
        "deceleration_area_beats": areas[events["event_type"] == "DEC"].sum(),
    }


def _missouri(_db: Database, recording: Recording, window: Window) -> dict[str, float]:
    return missouri_features(recording.to_array("FHR", *window), recording.to_array("UP", *window))


def _epoch(db: Database, recording: Recording, window: Window) -> dict[str, float]:
    """Means over the usable epochs that overlap the window. With none, all are unknown."""
    epochs = db.features(recording.trace_guid, start_s=window[0] // EPOCH_S * EPOCH_S)
    if epochs.empty and db.status(recording.trace_guid)["stage"].item() != "features":
        raise CtgdbError("The epoch features have not been computed. Run ctgdb reprocess.")
    return {str(name): mean for name, mean in epochs[[feature.name for feature in FEATURES]].mean().items()}


_FEATURE_SETS: dict[str, Callable[[Database, Recording, Window], dict[str, float]]] = {
    "deepctg": _deepctg,
    "missouri": _missouri,
    "epoch": _epoch,
}

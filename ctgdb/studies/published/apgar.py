"""A low Apgar score from segments of each stage of labor (Kandefelt and Perklev 2022)."""

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...repository import Database
from ...signals import Recording
from ..core import intake, models
from ..core.design import Design, Examples, Trial
from ..core.segments import LABOR_S, SEGMENT_S, SEGMENT_SAMPLES, describe_segment, has_fhr, segment_starts

LOW_APGAR = 7
REPEATS = 9
LATE_S = 3600  # ours: a late segment ends within this of birth
STAGES = ("late", "early", "first active", "any")
# Lund also used abruption, but a register does not say whether it was known before the birth.
HISTORY = ["parity", "smoking", "preeclampsia", "diabetes", "gestational_age_weeks"]


def design(db: Database, *, model: str = "logistic", max_tracings: int | None = None) -> Design:
    classifier, everyone = models.model(model), intake.births(db)
    tracings = intake.at_most(everyone.dropna(subset="apgar_5"), max_tracings)
    history = db.query(f"select infant_guid, {', '.join(HISTORY)} from early.pregnancy").set_index("infant_guid")
    history = history.reindex(tracings["infant_guid"]).set_axis(tracings["trace_guid"]).astype("Float64")
    is_low = (tracings["apgar_5"] < LOW_APGAR).set_axis(tracings["trace_guid"])
    onsets = db.query("select * from patterns.contraction_onset").set_index("trace_guid")["onset_s"]

    starts: dict[str, list[Floats]] = {stage: [] for stage in STAGES}
    described: dict[str, list[dict[str, float]]] = {stage: [] for stage in STAGES}
    for guid in tracings["trace_guid"]:
        combined = db.load(guid, "combined", start_s=-LABOR_S)
        by_stage = stage_starts(combined, onsets.get(guid, np.nan))
        segments = {start: describe_segment(combined, start) for start in set(np.concatenate([*by_stage.values()]))}
        for stage, chosen in by_stage.items():
            starts[stage].append(chosen)
            described[stage] += [segments[start] for start in chosen]

    def trial(name: str, rows: pd.DataFrame, *features: pd.DataFrame) -> Trial:
        table = pd.concat([part.reset_index(drop=True) for part in features], axis="columns")
        classes = f"Apgar {LOW_APGAR} or more", f"Apgar under {LOW_APGAR}"
        return Trial(name, Examples(rows, table, is_low[rows["trace_guid"]], classes), classifier)

    trials, history = [], history.dropna(axis="columns", how="all")
    for stage in STAGES:
        rows, signals = intake.window_rows(tracings, starts[stage], SEGMENT_SAMPLES), pd.DataFrame(described[stage])
        trials.append(trial(f"{stage} segments", rows, signals))
        if not history.empty:
            trials.append(trial(f"{stage} segments and history", rows, signals, history.loc[rows["trace_guid"]]))
    if not history.empty:
        trials.append(trial("history alone", intake.birth_rows(tracings), history))
    unknown = [name for name in HISTORY if name not in history]
    return Design(
        name="apgar",
        question=f"Does a 30-minute segment of FHR and UP foretell an Apgar score under {LOW_APGAR} at five minutes?",
        trials=trials,
        repeats=REPEATS,
        notes=[f"The history lacks what this database does not record: {', '.join(unknown)}."] if unknown else [],
        left_out={
            "tracings with no apgar_5": int(everyone["apgar_5"].isna().sum()),
            "tracings with no late segment": sum(not len(late) for late in starts["late"]),
        },
    )


def stage_starts(combined: Recording, onset_s: float) -> dict[str, Floats]:
    """The start of each stage's segments. Each but `any` has one, or none if there is too little FHR."""
    times, every = combined["FHR"].times_s, segment_starts(combined)

    def whole(start_s: float) -> Floats:
        return np.array([start_s] if start_s + SEGMENT_S <= combined.end_s and has_fhr(times, start_s) else [])

    return {
        "late": every[every + SEGMENT_S > -LATE_S][-1:],
        "early": whole(times.min(initial=np.inf)),
        "first active": whole(onset_s),
        "any": every,
    }

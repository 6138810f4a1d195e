"""Is a 30-minute segment the last before birth? (Kandefelt and Perklev 2022)"""

import numpy as np
import pandas as pd

from ...repository import Database
from ...vocabulary import RATE_HZ
from ..core import intake, models
from ..core.design import Design, Examples, Trial
from ..core.ranking import feature_ranking
from ..core.segments import LABOR_S, SEGMENT_S, SEGMENT_SAMPLES, describe_segment, segment_starts

MODELS = ("tree", "knn", "svm")
REPEATS = 3


def design(db: Database, *, model: str | None = None, max_tracings: int | None = None) -> Design:
    classifiers = {name: models.model(name) for name in ([model] if model else MODELS)}
    everyone = intake.births(db)
    to_birth = everyone[everyone["time_reference"] != "recording_end"]
    tracings = intake.at_most(to_birth if len(to_birth) else everyone, max_tracings)

    starts, described, labels, ended_early = [], [], [], 0
    for guid in tracings["trace_guid"]:
        combined = db.load(guid, "combined", start_s=-LABOR_S)
        end_s = combined["FHR"].times_s.max(initial=-np.inf) + 1 / RATE_HZ
        reaches_birth = end_s > -SEGMENT_S
        ended_early += not reaches_birth
        starts.append(segment_starts(combined) if reaches_birth else np.empty(0))
        described += [describe_segment(combined, start_s) for start_s in starts[-1]]
        labels += (starts[-1] + SEGMENT_S == end_s).tolist()
    rows = intake.window_rows(tracings, starts, SEGMENT_SAMPLES)
    examples = Examples(rows, pd.DataFrame(described), np.array(labels), ("earlier", "last before birth"))
    return Design(
        name="labor-stage",
        question="Is this 30-minute segment of FHR and UP the last before birth?",
        trials=[Trial(name, examples, classifier) for name, classifier in classifiers.items()],
        repeats=REPEATS,
        notes=[] if len(to_birth) else ["No tracing has a time of birth, so each recording's end stands in for it."],
        left_out={
            "tracings with no time of birth": len(everyone) - len(to_birth) if len(to_birth) else 0,
            "tracings with no FHR in the last 30 minutes": ended_early,
        },
        exhibits=feature_ranking,
    )

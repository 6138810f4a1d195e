"""Is a 30-minute segment the last before birth? (Kandefelt and Perklev 2022)"""

from collections.abc import Sequence

import numpy as np

from ...repository import Database
from ...vocabulary import RATE_HZ
from ..core import intake
from ..core.design import Design, Examples, Trial
from ..core.progress import progress
from ..core.ranking import feature_ranking
from ..core.segments import LABOR_S, SEGMENT_S, SEGMENT_SAMPLES, segment_starts
from . import lund

MODELS = ("tree", "knn", "svm")
REPEATS = 3

along = lund.along


def design(
    db: Database,
    *,
    model: str | None = None,
    inputs: Sequence[str] | None = None,
    epochs: int | None = None,
    cohort: str | None = None,
    max_tracings: int | None = None,
) -> Design:
    classifiers, inputs = lund.choose([model] if model else MODELS, inputs, epochs)
    everyone = intake.births(db, cohort)
    to_birth = everyone[everyone["time_reference"] != "recording_end"]
    tracings = intake.at_most(to_birth if len(to_birth) else everyone, max_tracings)

    segments = lund.Segments(inputs, lund.clinical_values(db, tracings["trace_guid"].tolist()))
    starts, labels, ended_early = [], [], 0
    for guid in progress(tracings["trace_guid"], "Tracings"):
        combined = db.load(guid, "combined", start_s=-LABOR_S)
        end_s = combined["FHR"].times_s.max(initial=-np.inf) + 1 / RATE_HZ
        reaches_birth = end_s > -SEGMENT_S
        ended_early += not reaches_birth
        starts.append(segment_starts(combined) if reaches_birth else np.empty(0))
        segments.add(combined, starts[-1])
        labels += (starts[-1] + SEGMENT_S == end_s).tolist()
    rows = intake.window_rows(tracings, starts, SEGMENT_SAMPLES)
    examples = Examples(rows, segments.features(), np.array(labels), ("earlier", "last before birth"))
    notes = [] if len(to_birth) else ["No tracing has a time of birth, so each recording's end stands in for it."]
    return Design(
        name="labor-stage",
        question="Is this 30-minute segment of FHR and UP the last before birth?",
        trials=[Trial(name, examples, classifier) for name, classifier in classifiers.items()],
        repeats=1 if inputs else REPEATS,
        notes=notes + lund.input_notes(inputs),
        settings={"inputs": inputs},
        left_out={
            "tracings with no time of birth": len(everyone) - len(to_birth) if len(to_birth) else 0,
            "tracings with no FHR in the last 30 minutes": ended_early,
        },
        exhibits=feature_ranking,
    )

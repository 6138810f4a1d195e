"""Zigzag episodes in two-minute windows (Jehkonen, Aalto University)."""

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats
from ...repository import Database
from ...vocabulary import RATE_HZ
from ..core import cohort, models
from ..core.design import Design, Examples, Exhibit, Trial
from ..core.reference import NO_INTERVALS, Marks, find_reference, intervals_by_tracing
from ..core.windows import filled_windows, overlap_s

# The windows and the bands are Jehkonen's.
WINDOW_S = 120
STEP_S = 10
MOST_MISSING = 0.05
LAST_S = 2 * 3600  # before birth: where negatives are taken from
BANDS = ((2, 4), (5, 11), (12, 29), (30, 238))  # first and last FFT bin; bin k is k cycles a window
BASE_FEATURES = ["mean_bpm", "sd_bpm", "mad_bpm", "sum_of_differences_bpm", "sum_bpm"]
FEATURES = [*BASE_FEATURES, *(f"energy_bins_{first}_{last}" for first, last in BANDS)]
MODELS = ("forest", "svm", "knn")


def design(
    db: Database, *, source: str | None = None, model: str | None = None, max_tracings: int | None = None
) -> Design:
    classifiers = {name: models.model(name) for name in ([model] if model else MODELS)}
    reference = find_reference(db, cohort.births(db), "zigzag", source, "ctgdb's zigzag detector")
    tracings = cohort.at_most(reference.tracings, max_tracings)
    episodes = intervals_by_tracing(db.query("select * from patterns.episode where episode_type = 'zigzag'"))

    starts, features, labels, verdicts = [], [np.empty((0, len(FEATURES)))], [], []
    for guid in tracings["trace_guid"]:
        detected = episodes.get(guid, NO_INTERVALS)
        start_s, is_zigzag = window_starts(reference.annotations[guid] if reference.annotations else Marks(detected))
        first_s = start_s.min(initial=-LAST_S)
        fhr = db.load(guid, start_s=first_s).to_array("FHR", first_s, 0)
        kept, windows = filled_windows(fhr, (start_s - first_s) * RATE_HZ, WINDOW_S * RATE_HZ, MOST_MISSING)
        starts.append(start_s[kept])
        features.append(window_features(windows))
        labels += is_zigzag[kept].tolist()
        verdicts += (overlap_s(start_s[kept], WINDOW_S, detected) >= WINDOW_S / 2).tolist()
    rows = cohort.window_rows(tracings, starts, WINDOW_S * RATE_HZ)
    table = pd.DataFrame(np.concatenate(features), columns=FEATURES)

    def examples(columns: pd.DataFrame) -> Examples:
        return Examples(rows, columns, np.array(labels), ("no zigzag", "zigzag"))

    trials = [Trial(f"{name}, all features", examples(table), it) for name, it in classifiers.items()]
    trials += [Trial(f"{name}, base features", examples(table[BASE_FEATURES]), it) for name, it in classifiers.items()]
    if reference.annotations:  # against its own labels the detector would be perfect
        trials.append(Trial("ctgdb's detector", examples(pd.DataFrame({"verdict": verdicts})), None))
    return Design(
        name="zigzag",
        question="Is this two-minute window of FHR part of a zigzag episode?",
        trials=trials,
        notes=reference.notes,
        left_out=reference.left_out,
        settings={"source": reference.source},
        exhibits=lambda _outcomes, _seed: [_detected(tracings, episodes)],
    )


def window_starts(marks: Marks) -> tuple[Floats, Bools]:
    """Each episode is cut into whole windows, and the reviewed rest is scanned. Also says which are in an episode."""
    whole = [start + WINDOW_S * np.arange((end - start) // WINDOW_S) for start, end in marks.intervals]
    scanned = np.arange(-LAST_S, -WINDOW_S + 1, STEP_S, dtype=np.float64)
    clear = scanned[(scanned >= marks.reviewed_from_s) & (overlap_s(scanned, WINDOW_S, marks.intervals) == 0)]
    starts = np.concatenate([clear, *whole])
    order = np.argsort(starts)
    return starts[order], order >= len(clear)


def window_features(windows: Floats) -> Floats:
    """FEATURES of each row. The energies are shares of all but the mean's."""
    mean, median = windows.mean(axis=1), np.median(windows, axis=1, keepdims=True)
    energy = np.abs(np.fft.rfft(windows - median)) ** 2
    total = np.maximum(energy[:, 1:].sum(axis=1), np.finfo(np.float64).tiny)
    return np.column_stack(
        [
            mean,
            windows.std(axis=1),
            np.median(np.abs(windows - median), axis=1),
            np.abs(np.diff(windows)).sum(axis=1),
            windows.sum(axis=1),
            *(energy[:, first : last + 1].sum(axis=1) / total for first, last in BANDS),
        ]
    )


def _detected(tracings: pd.DataFrame, episodes: dict[str, Floats]) -> Exhibit:
    found = [episodes[guid] for guid in tracings["trace_guid"] if guid in episodes]
    counts = {
        "tracings": len(tracings),
        "with_zigzag": len(found),
        "share": len(found) / len(tracings),
        "episodes": sum(map(len, found)),
        "minutes": round(sum(np.diff(intervals).sum() for intervals in found) / 60),
    }
    return Exhibit("detector", "What ctgdb's rule-based detector finds in these tracings", pd.DataFrame([counts]))

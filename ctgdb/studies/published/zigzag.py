"""Zigzag episodes in two-minute windows (Jehkonen, Aalto University)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from sklearn.base import clone

from ...arrays import Bools, Floats
from ...repository import Database
from ...vocabulary import RATE_HZ
from ..core import intake, models
from ..core.design import Design, Examples, Exhibit, Trial, Windows
from ..core.progress import progress
from ..core.reference import NO_INTERVALS, Marks, find_reference, intervals_by_tracing
from ..core.report import WIDTH_IN
from ..core.windows import filled_windows, overlap_s, sliding_starts

# The windows and the bands are Jehkonen's.
WINDOW_S = 120
STEP_S = 10  # after a window that is rejected. After one that is accepted, the scan moves a whole window
MOST_MISSING = 0.05
LAST_S = 2 * 3600  # before birth: where negatives are taken from
BANDS = ((2, 4), (5, 11), (12, 29), (30, 238))  # first and last FFT bin; bin k is k cycles a window
BASE_FEATURES = ["mean_bpm", "sd_bpm", "mad_bpm", "sum_of_differences_bpm", "sum_bpm"]
SPECTRAL_FEATURES = [f"energy_bins_{first}_{last}" for first, last in BANDS]
FEATURES = [*BASE_FEATURES, *SPECTRAL_FEATURES]
FEATURE_SETS = {"base": BASE_FEATURES, "spectral": SPECTRAL_FEATURES, "all": FEATURES}  # the last is ours
FLAT_BPM = 1e-6  # ours: a window that varies less has no spectrum
MODELS = ("forest", "svm", "knn")
# Jehkonen's forest. Trees grown to the end would almost never call so rare a class.
FOREST = {"classify__class_weight": "balanced_subsample", "classify__max_samples": 0.5}
DEPTHS = (4, 9, 14, 19)


def design(
    db: Database,
    *,
    source: str | None = None,
    model: str | None = None,
    cohort: str | None = None,
    max_tracings: int | None = None,
) -> Design:
    classifiers = {name: models.model(name) for name in ([model] if model else MODELS)}
    if forest := classifiers.get("forest"):
        estimator = clone(forest.estimator).set_params(**FOREST)
        classifiers["forest"] = replace(forest, estimator=estimator, grid={"classify__max_depth": DEPTHS})
    reference = find_reference(db, intake.births(db, cohort), "zigzag", source, "ctgdb's zigzag detector")
    tracings = intake.at_most(reference.tracings, max_tracings)
    episodes = intervals_by_tracing(db.query("select * from patterns.episode where episode_type = 'zigzag'"))

    starts, features, labels, verdicts, marked = [], [np.empty((0, len(FEATURES)))], [], [], []
    for guid in progress(tracings["trace_guid"], "Tracings"):
        detected = episodes.get(guid, NO_INTERVALS)
        marks = reference.annotations[guid] if reference.annotations else Marks(detected)
        start_s, is_zigzag = window_starts(marks)
        first_s = start_s.min(initial=-LAST_S)
        fhr = db.load(guid, start_s=first_s).to_array("FHR", first_s, 0)
        kept, windows = filled_windows(fhr, (start_s - first_s) * RATE_HZ, WINDOW_S * RATE_HZ, MOST_MISSING)
        apart = scanned(start_s[kept])
        kept[kept] = apart
        marked.append(marks.intervals)
        starts.append(start_s[kept])
        features.append(window_features(windows[apart]))
        labels += is_zigzag[kept].tolist()
        verdicts += (overlap_s(start_s[kept], WINDOW_S, detected) >= WINDOW_S / 2).tolist()
    rows = intake.window_rows(tracings, starts, WINDOW_S * RATE_HZ)
    table = pd.DataFrame(np.concatenate(features), columns=FEATURES)

    def examples(columns: pd.DataFrame) -> Examples:
        return Examples(rows, columns, np.array(labels), ("no zigzag", "zigzag"))

    trials = [
        Trial(f"{name}, {kind} features", examples(table[columns]), classifier)
        for kind, columns in FEATURE_SETS.items()
        for name, classifier in classifiers.items()
    ]
    if reference.annotations:  # against its own labels the detector would be perfect
        trials.append(Trial("ctgdb's detector", examples(pd.DataFrame({"verdict": verdicts})), None))
    return Design(
        name="zigzag",
        question="Is this two-minute window of FHR part of a zigzag episode?",
        trials=trials,
        notes=reference.notes,
        left_out=reference.left_out,
        settings={"source": reference.source},
        exhibits=lambda _outcomes, _seed: [_detected(tracings, episodes), *episode_exhibits(marked)],
    )


def along(db: Database, guid: str, _settings: Mapping[str, Any]) -> Windows:
    recording = db.load(guid)
    starts_s = sliding_starts(recording.start_s, recording.end_s, WINDOW_S, WINDOW_S / 2)
    at = (starts_s - recording.start_s) * RATE_HZ
    kept, windows = filled_windows(recording.to_array("FHR"), at, WINDOW_S * RATE_HZ, MOST_MISSING)
    return Windows(starts_s[kept], WINDOW_S, pd.DataFrame(window_features(windows), columns=FEATURES))


def window_starts(marks: Marks) -> tuple[Floats, Bools]:
    """Each episode's whole windows, and every step of the reviewed rest. Also says which are in an episode."""
    whole = [start + WINDOW_S * np.arange((end - start) // WINDOW_S) for start, end in marks.intervals]
    steps = np.arange(-LAST_S, -WINDOW_S + 1, STEP_S, dtype=np.float64)
    clear = steps[(steps >= marks.reviewed_from_s) & (overlap_s(steps, WINDOW_S, marks.intervals) == 0)]
    starts = np.concatenate([clear, *whole])
    order = np.argsort(starts)
    return starts[order], order >= len(clear)


def scanned(starts_s: Floats) -> Bools:
    """Which of the usable windows a scan from the first accepts, so that none overlaps another."""
    accepted, free_s = np.zeros(len(starts_s), np.bool_), -np.inf
    for place, start_s in enumerate(starts_s.tolist()):
        if start_s >= free_s:
            accepted[place], free_s = True, start_s + WINDOW_S
    return accepted


def window_features(windows: Floats) -> Floats:
    """FEATURES of each row.

    The spectrum is that of the centred window at unit length, less its own median, and at most of unit length itself.
    """
    mean, median = windows.mean(axis=1), np.median(windows, axis=1, keepdims=True)
    centred = windows - mean[:, None]
    power = np.abs(np.fft.rfft(centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), FLAT_BPM))) ** 2
    power -= np.median(power, axis=1, keepdims=True)
    power /= np.maximum(np.linalg.norm(power, axis=1, keepdims=True), 1)
    return np.column_stack(
        [
            mean,
            windows.std(axis=1, ddof=1),
            np.median(np.abs(windows - median), axis=1),
            np.diff(windows).sum(axis=1),
            windows.sum(axis=1),
            *(power[:, first : last + 1].sum(axis=1) for first, last in BANDS),
        ]
    )


def episode_exhibits(episodes: Sequence[Floats]) -> list[Exhibit]:
    """Each tracing's episodes by their count, their length, and the time from the end of one to the next."""
    minutes = {
        "length": np.concatenate([own[:, 1] - own[:, 0] for own in episodes]) / 60,
        "spacing": np.concatenate([own[1:, 0] - own[:-1, 1] for own in episodes]) / 60,
    }
    tracings = np.bincount([len(own) for own in episodes])
    counts = pd.DataFrame({"episodes": range(len(tracings)), "tracings": tracings, "share": tracings / len(episodes)})
    spread = pd.DataFrame({name: pd.Series(values).describe() for name, values in minutes.items()}).T
    spread = spread.drop(columns="std").astype({"count": int}).reset_index(names="minutes")

    figure = Figure(figsize=(WIDTH_IN, 3), layout="constrained")
    by_count, by_length, by_spacing = figure.subplots(1, 3)
    by_count.bar(counts["episodes"][1:], counts["tracings"][1:])
    by_count.set(xlabel="Episodes in a tracing that has any", ylabel="Tracings")
    by_length.hist(minutes["length"], "sturges")
    by_length.set(xlabel="Length (minutes)", ylabel="Episodes")
    by_spacing.hist(minutes["spacing"], "sturges")
    by_spacing.set(xlabel="Time to the next episode (minutes)", ylabel="Episodes")
    for axis in (by_count.xaxis, by_count.yaxis, by_length.yaxis, by_spacing.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
    return [
        Exhibit("episode_counts", "Tracings by their number of labelled episodes", counts.query("tracings > 0")),
        Exhibit("episode_minutes", "The episodes' length, and the spacing from the end of one to the next", spread),
        Exhibit("episodes", "The labelled episodes by count, length and spacing.", figure),
    ]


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

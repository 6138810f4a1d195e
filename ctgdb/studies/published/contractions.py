"""Contractions by the Lund peak rule and by classifiers of windows (Kandefelt and Perklev 2022)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from ...arrays import Bools, Floats, Ints, runs
from ...repository import Database
from ...vocabulary import RATE_HZ
from ..core import intake
from ..core.design import Design, Evaluation, Examples, Exhibit, Trial, Windows
from ..core.progress import progress
from ..core.reference import find_reference
from ..core.samples import Samples
from ..core.windows import bridged, filled_windows, sliding_starts
from . import lund
from .peaks import SIGMA_SAMPLES, lund_peaks, without_zero_runs

# Limits not marked as ours are the Lund thesis's.
WINDOW_S = 150
STEP_S = 30
RAW_SAMPLES = 300 * RATE_HZ  # a raw window is filled out to this with its own median
PICKED = 1000  # clear windows of each class, for the models of raw samples
MIDDLE_S = 30  # ours: a peak this near a window's middle makes it a positive, so that a contraction has two
BLOCK_S = 5  # ours: a feature is the mean of a block, over the window's lowest
BLOCKS = [f"up_{at}s" for at in range(0, WINDOW_S, BLOCK_S)]
MOST_MISSING = 0.05  # ours
LAST_S = 2 * 3600  # ours: of a tracing without annotations
MODELS = ("1nn", "tree", "forest")
CLASSES = ("no peak", "peak")
LUND, OURS = "Lund peak rule", "ctgdb's detector"


def design(
    db: Database,
    *,
    source: str | None = None,
    model: str | None = None,
    inputs: Sequence[str] | None = None,
    epochs: int | None = None,
    cohort: str | None = None,
    max_tracings: int | None = None,
) -> Design:
    classifiers, inputs = lund.choose([model] if model else MODELS, inputs, epochs, ["signals"])
    reference = find_reference(db, intake.births(db, cohort), "contraction", source, f"the {LUND}")
    tracings = intake.at_most(reference.tracings, max_tracings)
    found = db.events(tracings, "CON", start_s=None if reference.annotations else -LAST_S - WINDOW_S)
    detected = {guid: peaks.to_numpy() for guid, peaks in found.groupby("trace_guid")["peak_s"]}

    starts, shapes, labels, clear = [], [np.empty((0, len(BLOCKS)))], [], []
    verdicts: dict[str, list[bool]] = {LUND: [], OURS: []}
    for guid in progress(tracings["trace_guid"], "Tracings"):
        marks = reference.annotations[guid] if reference.annotations else None
        first_s, up = _pressure(db, guid, None if marks else -LAST_S)
        start_s = sliding_starts(first_s, 0, WINDOW_S, STEP_S)
        peaks_s = {LUND: first_s + lund_peaks(up) / RATE_HZ, OURS: detected.get(guid, np.empty(0))}
        marked_s = first_s + _tops(up, (marks.intervals - first_s) * RATE_HZ) / RATE_HZ if marks else peaks_s[LUND]
        if marks:
            start_s = start_s[(start_s >= marks.reviewed_from_s) | _peak_in_middle(start_s, marked_s)]
        start_s, windows = _windows(up, first_s, start_s)
        starts.append(start_s)
        if not inputs:
            shapes.append(_shapes(windows))
        labels += _peak_in_middle(start_s, marked_s).tolist()
        clear += clear_windows(start_s, [marked_s] if marks else list(peaks_s.values())).tolist()
        for rule, peaks in peaks_s.items():
            verdicts[rule] += _peak_in_middle(start_s, peaks).tolist()
    rows, targets = intake.window_rows(tracings, starts, WINDOW_S * RATE_HZ), np.array(labels, np.int64)

    if inputs:
        picked = _picked(targets, np.array(clear, np.bool_))
        examples = Examples(rows.iloc[picked], _raw_windows(db, rows.iloc[picked]), targets[picked], CLASSES)
        rules = []  # which helped to pick the windows
    else:
        examples = Examples(rows, pd.DataFrame(np.concatenate(shapes), columns=BLOCKS), targets, CLASSES)
        rules = [LUND, OURS] if reference.annotations else [OURS]  # against its own labels a rule would be perfect
    return Design(
        name="contractions",
        question=f"Does a contraction peak within {MIDDLE_S} s of the middle of this {WINDOW_S}-second window of UP?",
        trials=[
            *(Trial(name, examples, classifier) for name, classifier in classifiers.items()),
            *(
                Trial(rule, replace(examples, features=pd.DataFrame({"verdict": verdicts[rule]})), None)
                for rule in rules
            ),
        ],
        notes=[*reference.notes, *["Only clear windows are used, as many with a peak as without."] * bool(inputs)],
        left_out=reference.left_out,
        settings={"source": reference.source, "inputs": inputs},
        exhibits=None if inputs else _by_contraction,
    )


def along(db: Database, guid: str, settings: Mapping[str, Any]) -> Windows:
    first_s, up = _pressure(db, guid)
    starts_s, windows = _windows(up, first_s, sliding_starts(first_s, 0, WINDOW_S, STEP_S))
    if not settings["inputs"]:
        return Windows(starts_s, WINDOW_S, pd.DataFrame(_shapes(windows), columns=BLOCKS))
    samples = Samples(["UP"], RAW_SAMPLES)
    _append_padded(samples, windows)
    return Windows(starts_s, WINDOW_S, samples)


def clear_windows(starts_s: Floats, judges: Sequence[Floats]) -> Bools:
    """Where every judge has a peak within half a step of the middle, or none has any peak in the window."""
    central = [_peak_in_middle(starts_s, peaks_s, STEP_S / 2) for peaks_s in judges]
    anywhere = [_peak_in_middle(starts_s, peaks_s, WINDOW_S / 2) for peaks_s in judges]
    return np.asarray(np.all(central, axis=0) | ~np.any(anywhere, axis=0))


def _picked(targets: Ints, clear: Bools) -> Ints:
    random, classes = np.random.default_rng(0), [np.flatnonzero(clear & (targets == target)) for target in (0, 1)]
    count = min(PICKED, *map(len, classes))
    return np.sort(np.concatenate([random.choice(places, count, replace=False) for places in classes]))


def _pressure(db: Database, guid: str, start_s: float | None = None) -> tuple[float, Floats]:
    """The time of the first sample, and the usable UP from there."""
    recording = db.load(guid, start_s=start_s)
    return recording.start_s, without_zero_runs(recording.to_array("UP"))


def _windows(up: Floats, first_s: float, starts_s: Floats) -> tuple[Floats, Floats]:
    """The starts and the samples of the windows that lack little."""
    kept, windows = filled_windows(up, (starts_s - first_s) * RATE_HZ, WINDOW_S * RATE_HZ, MOST_MISSING)
    return starts_s[kept], windows


def _shapes(windows: Floats) -> Floats:
    means = windows.reshape(len(windows), len(BLOCKS), BLOCK_S * RATE_HZ).mean(axis=2)
    return np.asarray(means - means.min(axis=1, keepdims=True))


def _raw_windows(db: Database, rows: pd.DataFrame) -> Samples:
    samples = Samples(["UP"], RAW_SAMPLES)
    for guid, own in rows.groupby("trace_guid", sort=False):
        first_s, up = _pressure(db, str(guid))
        at = np.rint((own["start_s"].to_numpy() - first_s) * RATE_HZ).astype(np.int64)
        _append_padded(samples, bridged(up)[at[:, None] + np.arange(WINDOW_S * RATE_HZ)])
    return samples


def _append_padded(samples: Samples, windows: Floats) -> None:
    for window in windows:
        samples.append(np.pad(window, (RAW_SAMPLES - len(window)) // 2, "median"))


def _tops(up: Floats, intervals: Floats) -> Floats:
    """The sample of each marked interval's highest smoothed UP."""
    smooth = gaussian_filter1d(bridged(up), SIGMA_SAMPLES)
    edges = np.clip(intervals, 0, len(up)).astype(np.int64)
    return np.array([start + smooth[start:end].argmax() for start, end in edges if start < end], np.float64)


def _peak_in_middle(starts_s: Floats, peaks_s: Floats, reach_s: float = MIDDLE_S) -> Bools:
    before, after = np.searchsorted(peaks_s, starts_s + WINDOW_S / 2 + np.array([[-reach_s], [reach_s]]))
    return np.asarray(after > before)


def _by_contraction(evaluations: Sequence[Evaluation], _seed: int) -> list[Exhibit]:
    rows = evaluations[0].trial.examples.rows
    follows = (rows["trace_guid"] == rows["trace_guid"].shift()) & (rows["start_s"].diff() == STEP_S)
    places = np.arange(len(rows)) + (~follows).cumsum().to_numpy()  # with an empty place at each break
    table = []
    for evaluation in evaluations:
        marked, found = np.zeros((2, places[-1] + 1), np.bool_)
        marked[places], found[places] = evaluation.targets, evaluation.called
        counts = {"marked": len(runs(marked)[0]), "found": len(runs(found)[0]), "matched": matched_runs(marked, found)}
        f1 = 2 * counts["matched"] / (counts["marked"] + counts["found"])
        table.append({"trial": evaluation.trial.name, **counts, "f1": f1})
    caption = "By contraction: a run of positive windows is one, and it matches at most one marked run that it overlaps"
    return [Exhibit("by_contraction", caption, pd.DataFrame(table))]


def matched_runs(marked: Bools, found: Bools) -> int:
    """How many pairs of overlapping runs there are, no run being used twice."""
    shared = runs(marked & found)[0]
    numbers = (np.searchsorted(runs(mask)[0], shared, "right").tolist() for mask in (marked, found))
    count, last = 0, (0, 0)
    for pair in zip(*numbers, strict=True):
        if pair[0] > last[0] and pair[1] > last[1]:
            count, last = count + 1, pair
    return count

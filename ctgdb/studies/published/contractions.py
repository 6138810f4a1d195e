"""Contractions by the Lund peak rule and by classifiers of windows (Kandefelt and Perklev 2022)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from ...arrays import Bools, Floats, runs, stretches
from ...repository import Database
from ...vocabulary import RATE_HZ
from ..core import intake, metrics, models
from ..core.design import Design, Evaluation, Examples, Exhibit, Trial
from ..core.reference import find_reference
from ..core.windows import bridged, filled_windows

# Limits not marked as ours are the Lund thesis's.
SIGMA_SAMPLES = 20
MIN_DURATION_S = 50
MIN_RISE = 10  # UP units
MAX_FOOT_GAP = 10  # UP units
MAX_ZERO_RUN = 120  # samples: a longer run is a lost signal
WINDOW_S = 150
STEP_S = 30
MIDDLE_S = 30  # ours: a peak this near a window's middle makes it a positive, so that a contraction has two
BLOCK_S = 5  # ours: a feature is the mean of a block, over the window's lowest
MOST_MISSING = 0.05  # ours
LAST_S = 2 * 3600  # ours: of a tracing without annotations
MODELS = ("1nn", "tree", "forest")
LUND, OURS = "Lund peak rule", "ctgdb's detector"


def design(
    db: Database, *, source: str | None = None, model: str | None = None, max_tracings: int | None = None
) -> Design:
    classifiers = {name: models.model(name) for name in ([model] if model else MODELS)}
    reference = find_reference(db, intake.births(db), "contraction", source, f"the {LUND}")
    tracings = intake.at_most(reference.tracings, max_tracings)
    found = db.events(tracings, "CON", start_s=None if reference.annotations else -LAST_S - WINDOW_S)
    detected = {guid: peaks.to_numpy() for guid, peaks in found.groupby("trace_guid")["peak_s"]}

    blocks = WINDOW_S // BLOCK_S
    starts, features, labels = [], [np.empty((0, blocks))], []
    verdicts: dict[str, list[bool]] = {LUND: [], OURS: []}
    for guid in tracings["trace_guid"]:
        marks = reference.annotations[guid] if reference.annotations else None
        recording = db.load(guid, start_s=None if marks else -LAST_S)
        first_s, up = recording.start_s, without_zero_runs(recording.to_array("UP"))
        start_s = np.arange(-WINDOW_S, first_s - 1, -STEP_S, dtype=np.float64)[::-1]
        peaks_s = {LUND: first_s + lund_peaks(up) / RATE_HZ, OURS: detected.get(guid, np.empty(0))}
        marked_s = first_s + _tops(up, (marks.intervals - first_s) * RATE_HZ) / RATE_HZ if marks else peaks_s[LUND]
        if marks:
            start_s = start_s[(start_s >= marks.reviewed_from_s) | _peak_in_middle(start_s, marked_s)]
        kept, windows = filled_windows(up, (start_s - first_s) * RATE_HZ, WINDOW_S * RATE_HZ, MOST_MISSING)
        means = windows.reshape(len(windows), blocks, BLOCK_S * RATE_HZ).mean(axis=2)
        starts.append(start_s[kept])
        features.append(means - means.min(axis=1, keepdims=True))
        labels += _peak_in_middle(start_s[kept], marked_s).tolist()
        for rule, peaks in peaks_s.items():
            verdicts[rule] += _peak_in_middle(start_s[kept], peaks).tolist()
    rows = intake.window_rows(tracings, starts, WINDOW_S * RATE_HZ)

    def examples(columns: pd.DataFrame) -> Examples:
        return Examples(rows, columns, np.array(labels), ("no peak", "peak"))

    shapes = pd.DataFrame(np.concatenate(features), columns=[f"up_{at}s" for at in range(0, WINDOW_S, BLOCK_S)])
    rules = [LUND, OURS] if reference.annotations else [OURS]  # against its own labels a rule would be perfect
    return Design(
        name="contractions",
        question=f"Does a contraction peak within {MIDDLE_S} s of the middle of this {WINDOW_S}-second window of UP?",
        trials=[
            *(Trial(name, examples(shapes), classifier) for name, classifier in classifiers.items()),
            *(Trial(rule, examples(pd.DataFrame({"verdict": verdicts[rule]})), None) for rule in rules),
        ],
        notes=reference.notes,
        left_out=reference.left_out,
        settings={"source": reference.source},
        exhibits=_by_contraction,
    )


def without_zero_runs(up: Floats) -> Floats:
    usable = up.copy()
    for start, end in stretches(up == 0, min_length=MAX_ZERO_RUN + 1):
        usable[start:end] = np.nan
    return usable


def lund_peaks(up: Floats) -> Floats:
    """The samples at which the smoothed UP peaks between two minima that are far apart, well below it, and level."""
    found = []
    for start, end in stretches(~np.isnan(up), min_length=MIN_DURATION_S * RATE_HZ):
        smooth = gaussian_filter1d(up[start:end], SIGMA_SAMPLES).round(9)  # or rounding makes minima of a flat line
        _, minima = find_peaks(np.r_[-np.inf, -smooth, -np.inf], plateau_size=1)
        for left, right in zip(minima["right_edges"][:-1] - 1, minima["left_edges"][1:] - 1, strict=True):
            peak, feet = left + smooth[left:right].argmax(), smooth[[left, right]]
            lasts = right - left > MIN_DURATION_S * RATE_HZ
            if lasts and smooth[peak] - feet.max() > MIN_RISE and np.ptp(feet) <= MAX_FOOT_GAP:
                found.append(start + peak)
    return np.array(found, np.float64)


def _tops(up: Floats, intervals: Floats) -> Floats:
    """The sample of each marked interval's highest smoothed UP."""
    smooth = gaussian_filter1d(bridged(up), SIGMA_SAMPLES)
    edges = np.clip(intervals, 0, len(up)).astype(np.int64)
    return np.array([start + smooth[start:end].argmax() for start, end in edges if start < end], np.float64)


def _peak_in_middle(starts_s: Floats, peaks_s: Floats) -> Bools:
    before, after = np.searchsorted(peaks_s, starts_s + WINDOW_S / 2 + np.array([[-MIDDLE_S], [MIDDLE_S]]))
    return np.asarray(after > before)


def _by_contraction(evaluations: Sequence[Evaluation], _seed: int) -> list[Exhibit]:
    rows = evaluations[0].trial.examples.rows
    follows = (rows["trace_guid"] == rows["trace_guid"].shift()) & (rows["start_s"].diff() == STEP_S)
    places = np.arange(len(rows)) + (~follows).cumsum().to_numpy()  # with an empty place at each break
    table = []
    for evaluation in evaluations:
        marked, found = np.zeros((2, places[-1] + 1), np.bool_)
        marked[places], found[places] = evaluation.targets, metrics.predicted(evaluation.scores)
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

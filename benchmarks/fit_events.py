"""Cross-validate the baseline and event models over recordings and, with --save, refit the shipped parameters.

    python benchmarks/fit_events.py FHRMA_FOLDER [--save]

docs/events.md says what the folder holds.
"""

import argparse
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from event_variants import ACC, DEC, URS, Marked, variants
from fhrma import covered, read_labels, read_signals
from sklearn.ensemble import HistGradientBoostingClassifier
from tree_export import as_trees, save_trees

from ctgdb.analysis import repair_fhr
from ctgdb.analysis.events.baseline import baseline_by
from ctgdb.analysis.events.blocks import block_features, cut_blocks
from ctgdb.analysis.events.candidates import find_candidates
from ctgdb.analysis.events.find import excursions_by
from ctgdb.analysis.events.losses import sittings
from ctgdb.analysis.events.models import SIGNS, Models, model_name
from ctgdb.arrays import Bools, Floats
from ctgdb.vocabulary import RATE_HZ

FOLDS = 5
BLOCK_STRIDE = 16  # neighboring blocks say nearly the same
MIN_OVERLAP_SAMPLES = 5 * RATE_HZ  # two events match if they share more than this
MAX_LOST_SHARE = 1 / 3  # an event with more of its signal lost is not scored
SHARED_SETTINGS = {"early_stopping": False, "max_bins": 63, "max_features": 0.2, "random_state": 0}
BLOCK_SETTINGS = {
    "max_iter": 100,
    "learning_rate": 0.1,
    "max_depth": 5,
    "max_leaf_nodes": 16,
    "min_samples_leaf": 80,
    "l2_regularization": 10,
}
CANDIDATE_SETTINGS = {
    "max_iter": 180,
    "learning_rate": 0.04,
    "max_depth": 2,
    "min_samples_leaf": 20,
    "l2_regularization": 5,
}

Span = tuple[int, int]
Examples = dict[str, tuple[Floats, Bools]]  # for ACC and for DEC: rows of features, and whether each is one
Fitted = dict[str, HistGradientBoostingClassifier]


@dataclass(frozen=True)
class LabelledRecording:
    """A labelled recording."""

    name: str
    fhr: Floats  # repaired
    dropout: Bools  # before repair
    labels: pd.DataFrame

    def marked(self, kind: str) -> Bools:
        return covered(self.labels[self.labels["kind"] == kind], len(self.fhr))

    def scored(self, candidates: Iterable[Span]) -> list[Span]:
        """The spans that have enough signal and touch nothing that the experts called unreliable."""
        unreliable = self.marked("URS")
        return [
            (start, end)
            for start, end in candidates
            if self.dropout[start:end].mean() <= MAX_LOST_SHARE and not unreliable[start:end].any()
        ]


def read_recordings(folder: Path) -> list[LabelledRecording]:
    recordings = []
    for name, labels in read_labels(folder / "morphology-labels.csv").items():
        signals = read_signals(folder / "morphology" / f"{name}.fhr")
        repaired = repair_fhr(signals.fhr, mhr=signals.mhr, scalp=signals.scalp)
        recordings.append(LabelledRecording(name, repaired.values, signals.fhr == 0, labels))
    return recordings


def spans(table: pd.DataFrame, kind: str) -> list[Span]:
    rows = table[table["kind"] == kind]
    return sorted(zip(rows["start_sample"], rows["end_sample"], strict=True))


def overlap(one: Span, other: Span) -> int:
    return min(one[1], other[1]) - max(one[0], other[0])


def block_examples(recording: LabelledRecording, rng: np.random.Generator) -> Examples:
    original = Marked(recording.fhr, np.array([recording.marked(kind) for kind in ("ACC", "DEC", "URS")]))
    rows, marks = [], []
    for variant in variants(original, rng):
        for sitting in sittings(variant.fhr):
            blocks = cut_blocks(variant.fhr[sitting])
            at_blocks = variant.marks[:, sitting][:, blocks.middles]
            chosen = np.flatnonzero(~at_blocks[URS])[rng.integers(BLOCK_STRIDE) :: BLOCK_STRIDE]
            rows.append(block_features(blocks)[chosen])
            marks.append(at_blocks[:, chosen])
    features, answers = np.vstack(rows), np.hstack(marks)
    return {"ACC": (features, answers[ACC]), "DEC": (features, answers[DEC])}


def candidate_examples(recording: LabelledRecording, block_models: Models) -> Iterator[Examples]:
    """Of the candidates under an expert's event, only the one that overlaps it most counts as that event."""
    baseline = baseline_by(block_models, recording.fhr)
    for sitting in sittings(recording.fhr):
        examples = {}
        for kind, found in find_candidates((recording.fhr - baseline)[sitting], baseline[sitting]).items():
            ours = list(zip(found.starts + sitting.start, found.ends + sitting.start, strict=True))
            is_event = np.zeros(len(ours), np.bool_)
            for theirs in spans(recording.labels, kind):
                shared = [overlap(theirs, span) for span in ours]
                if max(shared, default=0) > MIN_OVERLAP_SAMPLES:
                    is_event[np.argmax(shared)] = True
            scored = np.isin(found.starts + sitting.start, [start for start, _ in recording.scored(ours)])
            examples[kind] = found.features[scored], is_event[scored]
        yield examples


def fit(examples: list[Examples], settings: dict[str, float]) -> Fitted:
    fitted = {}
    for kind in SIGNS:
        rows, answers = zip(*(example[kind] for example in examples), strict=True)
        model = HistGradientBoostingClassifier(**SHARED_SETTINGS, **settings)
        fitted[kind] = model.fit(np.vstack(rows), np.concatenate(answers))
    return fitted


def as_models(fitted: Fitted) -> Models:
    return {kind: as_trees(model) for kind, model in fitted.items()}


def cross_validate(recordings: list[LabelledRecording], seed: int) -> tuple[dict[str, pd.DataFrame], dict[str, Fitted]]:
    """Each recording's events under models that never saw it, and the models fitted on all recordings.

    The candidate models must learn from baselines as flawed as a new recording's. So the folds are nested: a
    recording's training baseline comes from block models that saw neither its own fold nor the one under test.
    """
    rng = np.random.default_rng(seed)
    folds = (rng.permutation(len(recordings)) % FOLDS).tolist()
    blocks = [block_examples(recording, rng) for recording in recordings]
    block_models = {}
    for unseen in (*combinations(range(FOLDS), 1), *combinations(range(FOLDS), 2)):
        seen = [examples for examples, fold in zip(blocks, folds, strict=True) if fold not in unseen]
        block_models[frozenset(unseen)] = as_models(fit(seen, BLOCK_SETTINGS))

    def fit_candidates(*unseen: int) -> Fitted:
        examples = []
        for recording, fold in zip(recordings, folds, strict=True):
            if fold not in unseen:
                examples += candidate_examples(recording, block_models[frozenset({fold, *unseen})])
        return fit(examples, CANDIDATE_SETTINGS)

    candidate_models = [as_models(fit_candidates(fold)) for fold in range(FOLDS)]
    found = {}
    for recording, fold in zip(recordings, folds, strict=True):
        baseline = baseline_by(block_models[frozenset({fold})], recording.fhr)
        events = excursions_by(candidate_models[fold], recording.fhr, baseline)
        rows = [(event.event_type, event.start, event.end) for event in events]
        found[recording.name] = pd.DataFrame(rows, columns=["kind", "start_sample", "end_sample"])
    return found, {"baseline": fit(blocks, BLOCK_SETTINGS), "events": fit_candidates()}


def agreement(recordings: list[LabelledRecording], found: dict[str, pd.DataFrame], kind: str) -> dict[str, float]:
    """Events matched one to one with the experts', pooled. The interval is a bootstrap over recordings."""
    counts, misplacements = [], []
    for recording in recordings:
        ours = recording.scored(spans(found[recording.name], kind)) if recording.name in found else []
        theirs = recording.scored(spans(recording.labels, kind))
        unmatched = list(ours)
        for span in theirs:
            if match := next((other for other in unmatched if overlap(span, other) > MIN_OVERLAP_SAMPLES), None):
                unmatched.remove(match)
                misplacements.append(np.abs(np.subtract(match, span)) / RATE_HZ)
        counts.append((len(ours) - len(unmatched), len(ours), len(theirs)))
    matches, found_count, expert_count = np.sum(counts, axis=0)
    draws = np.random.default_rng(0).choice(counts, (2000, len(counts))).sum(axis=1)
    low, high = np.percentile(2 * draws[:, 0] / draws[:, 1:].sum(axis=1), (2.5, 97.5))
    start_error, end_error = np.median(misplacements, axis=0)
    return {
        "F1": 2 * matches / (found_count + expert_count),
        "95% from": low,
        "to": high,
        "precision": matches / found_count,
        "recall": matches / expert_count,
        "start error s": start_error,
        "end error s": end_error,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--save", action="store_true", help="overwrite the shipped parameters")
    parser.add_argument("--seed", type=int, default=0, help="draws the folds and the distortions")
    options = parser.parse_args()
    if not (options.folder / "morphology-labels.csv").is_file():
        parser.error(f"{options.folder} has no morphology-labels.csv")
    recordings = read_recordings(options.folder)
    found, fitted = cross_validate(recordings, options.seed)
    methods = {"ctgdb": found}
    if (peer := options.folder / "morphology-wmfb.csv").is_file():
        methods["WMFB"] = read_labels(peer)
    table = {(kind, name): agreement(recordings, methods[name], kind) for kind in ("DEC", "ACC") for name in methods}
    print(f"{len(recordings)} recordings, {FOLDS} folds")
    print(pd.DataFrame(table).T.round(3).to_string())
    if options.save:
        for step, models in fitted.items():
            for kind, model in models.items():
                print("wrote", save_trees(model, model_name(step, kind)))


if __name__ == "__main__":
    main()

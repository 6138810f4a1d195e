"""Score the baseline and event models by nested cross-validation and, with --save, refit the shipped parameters.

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
from event_variants import ACC, DEC, URS, Marked, accelerating_copies, variants
from fhrma import covered, read_labels, read_signals
from sklearn.ensemble import HistGradientBoostingClassifier
from tree_export import as_trees, save_trees

from ctgdb.analysis import repair_fhr
from ctgdb.analysis.events.baseline import baseline_by
from ctgdb.analysis.events.blocks import block_features, cut_blocks
from ctgdb.analysis.events.candidates import find_candidates
from ctgdb.analysis.events.find import MIN_PROBABILITY, excursions_by
from ctgdb.analysis.events.losses import sittings
from ctgdb.analysis.events.models import SIGNS, Models, model_name
from ctgdb.arrays import Bools, Floats
from ctgdb.vocabulary import RATE_HZ

FOLDS = 5
BLOCK_STRIDE = 16  # neighboring blocks say nearly the same
MIN_OVERLAP_SAMPLES = 5 * RATE_HZ  # two events match if they share more than this
MAX_LOST_SHARE = 1 / 3  # an event with more of its signal lost is not scored
# The choices that the inner folds make, as log-odds added to a model
BLOCK_LEANS = (0.0, 0.7, 1.4)  # towards ACC, which lowers the baseline where the FHR has two levels
CANDIDATE_LEANS = (0.0, -0.4, 0.4)  # towards keeping a candidate
TOO_HIGH_BPM = 10  # a baseline this far over the true one turns the true one into decelerations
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

    def with_marks(self) -> Marked:
        return Marked(self.fhr, np.array([self.marked(kind) for kind in ("ACC", "DEC", "URS")]))

    def scored(self, candidates: Iterable[Span]) -> list[Span]:
        """The spans that have enough signal and touch nothing that the experts called unreliable."""
        unreliable = self.marked("URS")
        return [
            (start, end)
            for start, end in candidates
            if self.dropout[start:end].mean() <= MAX_LOST_SHARE and not unreliable[start:end].any()
        ]


@dataclass(frozen=True)
class Leaning:
    """The models of one step, and the log-odds added to each."""

    fitted: Fitted
    leans: dict[str, float]

    def models(self) -> Models:
        return {kind: as_trees(model, self.leans.get(kind, 0)) for kind, model in self.fitted.items()}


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
    rows, marks = [], []
    for variant in variants(recording.with_marks(), rng):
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


def inner_f1(folds: dict[int, list[Examples]], expert_counts: dict[str, int]) -> dict[str, dict[float, float]]:
    """For ACC and DEC, the F1 of the candidate models at each lean, with each of these folds left out in turn."""
    judged: dict[str, list[tuple[Floats, Bools]]] = {kind: [] for kind in SIGNS}
    for fold, unseen in folds.items():
        fitted = fit([each for other in folds if other != fold for each in folds[other]], CANDIDATE_SETTINGS)
        for kind, model in Leaning(fitted, {}).models().items():
            judged[kind] += [(model.log_odds(examples[kind][0]), examples[kind][1]) for examples in unseen]
    cut, scores = np.log(MIN_PROBABILITY / (1 - MIN_PROBABILITY)), {}
    for kind, parts in judged.items():
        log_odds, is_event = map(np.concatenate, zip(*parts, strict=True))
        kept = {lean: is_event[log_odds + lean >= cut] for lean in CANDIDATE_LEANS}
        scores[kind] = {lean: 2 * hits.sum() / (len(hits) + expert_counts[kind]) for lean, hits in kept.items()}
    return scores


class Nest:
    """Recordings in folds, and block models that each leave out none, one or two of the folds."""

    def __init__(self, recordings: list[LabelledRecording], rng: np.random.Generator) -> None:
        self.members = list(zip(recordings, (rng.permutation(len(recordings)) % FOLDS).tolist(), strict=True))
        blocks = [(block_examples(recording, rng), fold) for recording, fold in self.members]
        self._blocks = {
            frozenset(unseen): fit([examples for examples, fold in blocks if fold not in unseen], BLOCK_SETTINGS)
            for count in range(3)
            for unseen in combinations(range(FOLDS), count)
        }

    def train(self, *unseen: int) -> dict[str, Leaning]:
        """Both steps, fitted and with their leans chosen, with no use of the `unseen` fold.

        The candidate models must learn from baselines as flawed as a new recording's. So a recording's training
        baseline comes from block models that did not see its own fold either.
        """
        seen = [(recording, fold) for recording, fold in self.members if fold not in unseen]
        counts = {kind: sum(len(each.scored(spans(each.labels, kind))) for each, _ in seen) for kind in SIGNS}
        trials = []
        for lean in BLOCK_LEANS:
            folds: dict[int, list[Examples]] = {}
            for recording, fold in seen:
                models = Leaning(self._blocks[frozenset({fold, *unseen})], {"ACC": lean}).models()
                folds.setdefault(fold, []).extend(candidate_examples(recording, models))
            scores = inner_f1(folds, counts)
            trials.append((sum(max(f1.values()) for f1 in scores.values()), lean, scores, folds))
        _, lean, scores, folds = max(trials, key=lambda trial: trial[0])
        candidates = fit([examples for fold in folds.values() for examples in fold], CANDIDATE_SETTINGS)
        return {
            "baseline": Leaning(self._blocks[frozenset(unseen)], {"ACC": lean}),
            "events": Leaning(candidates, {kind: max(f1, key=f1.__getitem__) for kind, f1 in scores.items()}),
        }


def cross_validate(nest: Nest, rng: np.random.Generator) -> tuple[dict[str, pd.DataFrame], float]:
    """Each recording's events under models and choices that never saw it.

    Also the share of the time in its accelerating copies for which those models put the baseline too high.
    """
    found, too_high = {}, []
    for unseen in range(FOLDS):
        steps = {step: leaning.models() for step, leaning in nest.train(unseen).items()}
        for recording in (recording for recording, fold in nest.members if fold == unseen):
            events = excursions_by(steps["events"], recording.fhr, baseline_by(steps["baseline"], recording.fhr))
            rows = [(event.event_type, event.start, event.end) for event in events]
            found[recording.name] = pd.DataFrame(rows, columns=["kind", "start_sample", "end_sample"])
            for copy, level in accelerating_copies(recording.with_marks(), rng):
                too_high.append(baseline_by(steps["baseline"], copy.fhr) > level + TOO_HIGH_BPM)
    return found, float(np.concatenate(too_high).mean())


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
    rng = np.random.default_rng(options.seed)
    nest = Nest(recordings, rng)
    found, too_high = cross_validate(nest, rng)
    methods = {"ctgdb": found}
    if (peer := options.folder / "morphology-wmfb.csv").is_file():
        methods["WMFB"] = read_labels(peer)
    table = {(kind, name): agreement(recordings, methods[name], kind) for kind in ("DEC", "ACC") for name in methods}
    print(f"{len(recordings)} recordings, {FOLDS} folds")
    print(pd.DataFrame(table).T.round(3).to_string())
    print(f"In copies crowded with accelerations, the baseline is too high for {too_high:.1%} of the time")
    if options.save:
        for step, leaning in nest.train().items():
            for kind, model in leaning.fitted.items():
                lean = leaning.leans.get(kind, 0)
                print("wrote", save_trees(model, model_name(step, kind), lean=lean), "with a lean of", lean)


if __name__ == "__main__":
    main()

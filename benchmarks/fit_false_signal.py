"""Cross-validate the false-signal model over recordings and, with --save, refit the shipped parameters.

    python benchmarks/fit_false_signal.py FHRMA_FOLDER [--save]

docs/repair.md says what the folder holds.
"""

import argparse
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
from false_signal_examples import Example, event_examples, false_signal_examples, simulated_examples
from sklearn.ensemble import HistGradientBoostingClassifier
from tree_export import as_trees, save_trees

from ctgdb.analysis.repair.chunks import Chunks, cut_chunks
from ctgdb.analysis.repair.evidence import context_features, find_stretches, own_features, surrounding_features
from ctgdb.analysis.repair.false_signal import FIRST_PASS, SECOND_PASS, is_false
from ctgdb.arrays import Floats, spread

FOLDS = 5
BOOTSTRAPS = 1000
TRAINING_ROWS = 150_000  # roughly how many chunks are drawn to train on, anew for each pass
FEATURE_LEVELS = 63
# What a (true, false) sample weighs. False scalp samples are 0.5% of the labels, and would otherwise be ignored.
WEIGHTS = {
    "Doppler": (1, 1.5),
    "Doppler, MHR and sensor hidden": (0.4, 0.4),
    "Doppler, varied": (1, 1.5),
    "scalp": (0.7, 20),
    "scalp, MHR and sensor hidden": (0.3, 2),
    "decelerations": (2, 0),
    "simulated": (0.4, 0.8),
}
MIN_CHUNK_SAMPLES = 8  # a shorter chunk weighs as much as this, since one kept spike spoils an epoch's variability


@dataclass(frozen=True)
class Table:
    """The chunks of all examples."""

    recordings: list[Chunks]
    own: np.ndarray  # [chunk, feature]
    surroundings: np.ndarray
    labels: pd.DataFrame  # a row a chunk: record, condition, scalp, no_mhr, and its counts of true and false samples


def tabulate(examples: Iterable[Example]) -> Table:
    recordings, own, surroundings, labels = [], [], [], []
    for example in examples:
        if np.isnan(example.fhr).all():
            continue
        chunks = cut_chunks(example.fhr, example.mhr, example.scalp)
        positions, heads = spread(chunks.start, chunks.size), np.cumsum(chunks.size) - chunks.size
        true, false = (np.add.reduceat(mask[positions], heads, dtype=int) for mask in (example.true, example.false))
        recordings.append(chunks)
        groupings = find_stretches(chunks)
        own.append(np.array(own_features(chunks, groupings), np.float32).T)
        surroundings.append(np.array(surrounding_features(chunks, groupings), np.float32).T)
        columns = {"record": example.record, "condition": example.condition, "true": true, "false": false}
        labels.append(pd.DataFrame({**columns, "scalp": chunks.scalp == 1, "no_mhr": np.isnan(chunks.mhr_level)}))
    return Table(recordings, np.concatenate(own), np.concatenate(surroundings), pd.concat(labels, ignore_index=True))


def with_context(table: Table, log_odds: Floats) -> np.ndarray:
    ends = np.cumsum([len(chunks.size) for chunks in table.recordings])
    context = [
        np.array(context_features(chunks, find_stretches(chunks), part), np.float32).T
        for chunks, part in zip(table.recordings, np.split(log_odds, ends[:-1]), strict=True)
    ]
    return np.hstack([table.own, np.concatenate(context)])


def draw_weights(labels: pd.DataFrame, log_odds: Floats | None, seed: int) -> Floats:
    """Each chunk's weight in an importance sample that favors what the first pass got wrong. Zero if not drawn."""
    false = (labels["false"] > labels["true"]).to_numpy()
    count = np.maximum(labels["false"], labels["true"]).to_numpy()
    by_class = np.array([WEIGHTS[condition] for condition in labels["condition"]])
    weights = np.where(false, by_class[:, 1], by_class[:, 0]) * np.maximum(count, MIN_CHUNK_SAMPLES) * (count > 0)
    if log_odds is None:
        need = weights * np.where(false, 3, 1)
    else:
        need = weights * (0.03 + np.sqrt(1 / (1 + np.exp(np.where(false, log_odds, -log_odds)))))
    chance = np.clip(need * TRAINING_ROWS / need.sum(), 1e-9, 1)
    drawn = np.random.default_rng(seed).random(len(chance)) < chance
    return np.where(drawn, weights / chance, 0)


def coarsen(features: np.ndarray) -> np.ndarray:
    """Each value moved to the nearest of a few quantiles, which spares scikit-learn its slow weighted binning."""
    coarse = features.copy()
    for column in coarse.T:
        known = ~np.isnan(column)
        levels = np.unique(np.quantile(column[known], np.linspace(0.002, 0.998, FEATURE_LEVELS), method="nearest"))
        column[known] = levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, column[known])]
    return coarse


def run_pass(features: np.ndarray, labels: pd.DataFrame, weights: Floats, trees: int, save_as: str | None) -> Floats:
    """The log-odds of every chunk, from trees that were fitted without its recording."""
    model = HistGradientBoostingClassifier(
        max_iter=trees,
        learning_rate=0.09,
        max_depth=6,
        max_leaf_nodes=36,
        min_samples_leaf=60,
        l2_regularization=20,
        max_features=0.12,
        early_stopping=False,
        random_state=0,
    )
    drawn, folds = weights > 0, labels["record"].to_numpy() % FOLDS
    rows, false = coarsen(features[drawn]), (labels["false"] > labels["true"]).to_numpy()[drawn]
    weights = weights[drawn] / weights[drawn].mean()
    log_odds = np.empty(len(folds))
    for fold in range(FOLDS):
        others = folds[drawn] != fold
        model.fit(rows[others], false[others], sample_weight=weights[others])
        log_odds[folds == fold] = as_trees(model).log_odds(features[folds == fold])
    if save_as:
        save_trees(model.fit(rows, false, sample_weight=weights), save_as)
    return log_odds


def cross_validate(table: Table, save: bool) -> Floats:
    """Both passes. The second learns from the first's out-of-fold verdicts, which are like those on a new recording."""
    features, weights = np.hstack([table.own, table.surroundings]), draw_weights(table.labels, None, seed=0)
    log_odds = run_pass(features, table.labels, weights, 220, FIRST_PASS if save else None)
    features, weights = with_context(table, log_odds), draw_weights(table.labels, log_odds, seed=1)
    return run_pass(features, table.labels, weights, 110, SECOND_PASS if save else None)


def agreement(labels: pd.DataFrame, log_odds: Floats) -> pd.DataFrame:
    """The shares of false samples removed and of true ones kept, with 95% intervals from resampling recordings."""
    removed = is_false(log_odds, labels["scalp"].to_numpy(), labels["no_mhr"].to_numpy())
    counts = labels.assign(removed=labels["false"] * removed, kept=labels["true"] * ~removed)
    by_record = counts.groupby(["condition", "record"])[["removed", "kept", "false", "true"]].sum()
    rows = {}
    for condition, records in by_record.groupby("condition"):
        draws = np.random.default_rng(0).integers(len(records), size=(BOOTSTRAPS, len(records)))
        sums = pd.DataFrame([records.to_numpy().sum(axis=0), *records.to_numpy()[draws].sum(axis=1)])
        row = rows[condition] = {"recordings": len(records)}
        for name, share in (("false removed", 100 * sums[0] / sums[2]), ("true kept", 100 * sums[1] / sums[3])):
            low, high = share[1:].quantile([0.025, 0.975])
            row[name] = "" if np.isnan(share[0]) else f"{share[0]:.1f}% ({low:.1f} to {high:.1f})"
    return pd.DataFrame.from_dict(rows, orient="index")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="your copy of the FHRMA recordings and label tables")
    parser.add_argument("--save", action="store_true", help="overwrite the parameters in ctgdb/analysis/parameters")
    options = parser.parse_args()
    table = tabulate(chain(false_signal_examples(options.folder), event_examples(options.folder), simulated_examples()))
    print(agreement(table.labels, cross_validate(table, options.save)).to_string())


if __name__ == "__main__":
    main()

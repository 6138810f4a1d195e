"""From a study's design to its folder of results."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import CtgdbError
from ...reports.output import write_file
from ...spreadsheets import guard_text
from . import saved
from .design import Design
from .evaluation import evaluate, shortfall
from .folds import groups_by_class
from .report import report
from .results import Results, epoch_predictions, predictions

EPOCHS_FILE = "epochs.parquet"
FEW_GROUPS = 15  # a class in fewer groups than this makes the bootstrap's interval itself unsure


def run(
    design: Design, out: Path | str, *, seed: int = 0, shuffle_labels: bool = False, save_model: bool = False
) -> dict[str, Any]:
    """Cross-validate each trial and write the results, replacing those of an earlier run. Returns results.json's data.

    `save_model` also fits the first trial's model on all its examples and saves it, unless the labels are shuffled.
    Raises CtgdbError, and writes nothing, if the first trial has too few cases.
    """
    out = Path(out).expanduser()
    check_folder(out)
    shortfalls = {trial: shortfall(trial, design.group, design.fold_by) for trial in design.trials}
    if cause := shortfalls[design.trials[0]]:
        left_out = "".join(f" Left out, {why}: {count:,}." for why, count in design.left_out.items() if count)
        raise CtgdbError(f"Too few cases for {design.name}: {cause}.{left_out}")
    evaluations = [
        evaluate(trial, design.repeats, seed, shuffle_labels=shuffle_labels, fold_by=design.fold_by)
        for trial, cause in shortfalls.items()
        if not cause
    ]
    skipped = [f"Not run: {trial.name}, as {cause}." for trial, cause in shortfalls.items() if cause]
    results = Results(
        design=design,
        evaluations=evaluations,
        exhibits=design.exhibits(evaluations, seed) if design.exhibits else (),
        notes=[*_caveats(design, shuffle_labels), *design.notes, *skipped],
        seed=seed,
        shuffle_labels=shuffle_labels,
    )
    summary = results.summary()
    frames = [predictions(evaluation) for evaluation in evaluations]
    every = pd.concat(
        frame.assign(trial=evaluation.trial.name) for frame, evaluation in zip(frames, evaluations, strict=True)
    )
    files = {
        "predictions.csv": _csv(frames[0]),
        "trials.parquet": every.to_parquet(index=False),
        "report.html": report(results).html().encode(),
        "results.json": f"{json.dumps(summary, indent=2, allow_nan=False, default=str)}\n".encode(),
    }
    if by_epoch := [evaluation for evaluation in evaluations if evaluation.epoch_scores is not None]:
        epochs = pd.concat(epoch_predictions(each).assign(trial=each.trial.name) for each in by_epoch)
        files = {EPOCHS_FILE: epochs.to_parquet(index=False), **files}
    if save_model and not shuffle_labels and design.trials[0].model:
        files = {saved.FILE: saved.fit_and_dump(results), **files}
    out.mkdir(parents=True, exist_ok=True)
    # results.json is written last, and never stands beside another run's files.
    for name in ("results.json", saved.FILE, EPOCHS_FILE):
        (out / name).unlink(missing_ok=True)
    for name, content in files.items():
        write_file(out / name, content)
    return summary


def check_folder(out: Path) -> None:
    """Refuse a folder that cannot be made, before the work of filling it."""
    existing = next(path for path in (out, *out.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise CtgdbError(f"Cannot write the results to {out}: {existing} is not a folder.")


def _csv(table: pd.DataFrame) -> bytes:
    """The predictions as CSV, guarded: a record's name is a user's text, which a spreadsheet must not run."""
    guarded = table.map(lambda cell: guard_text(cell) if isinstance(cell, str) else cell)
    return guarded.to_csv(index=False, lineterminator="\n").encode()


def _caveats(design: Design, shuffle_labels: bool) -> list[str]:
    examples, caveats = design.trials[0].examples, []
    if shuffle_labels:
        median = f" They are those of the shuffle with the median AUC of {design.repeats}." * (design.repeats > 1)
        caveats.append(f"The labels were shuffled, so these figures show the level of chance.{median}")
    fewest = groups_by_class(examples.targets, examples.groups, len(examples.classes)).min()
    if fewest < FEW_GROUPS:
        caveats.append(f"Only {fewest} {design.group}s have the rarest class, so even the intervals are unsure.")
    return caveats

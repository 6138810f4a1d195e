"""A low Apgar score from segments of each stage of labor (Kandefelt and Perklev 2022)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.random import Generator

from ...arrays import Bools, Floats, Ints
from ...repository import Database, arguments
from ...signals import Recording
from ...vocabulary import RATE_HZ
from ..core import intake
from ..core.design import Design, Examples, Trial
from ..core.progress import progress
from ..core.samples import Samples
from ..core.segments import LABOR_S, SEGMENT_S, SEGMENT_SAMPLES, has_fhr, segment_starts
from ..core.windows import sliding_starts
from . import lund
from .lund import HISTORY
from .peaks import lund_peaks, without_zero_runs

LOW_APGAR = 7
REPEATS = 9
LATE_S = 3600  # ours: a late segment ends within this of birth
EARLY_STEP_S = 60  # ours: between the places that an early segment is drawn from
ACTIVE_PEAKS, ACTIVE_S = 3, 600  # the active phase starts with the first ten minutes that hold three peaks
# Lund found the active phase with two of its classifiers. Here the two are ctgdb's detector and Lund's rule.
SETS = ("late", "early", "first active", "first active by rule")
STAGES = (*SETS, "any")

along = lund.along


def design(
    db: Database,
    *,
    model: str = "tree",
    inputs: Sequence[str] | None = None,
    epochs: int | None = None,
    segments: Sequence[str] | None = None,
    cohort: str | None = None,
    max_tracings: int | None = None,
) -> Design:
    stages = arguments.words(segments or STAGES, STAGES, "set of segments")
    classifiers, raw = lund.choose([model], inputs, epochs)
    classifier, everyone = replace(classifiers[model], balanced=True), intake.births(db, cohort)
    tracings = intake.at_most(everyone.dropna(subset="apgar_5"), max_tracings)
    guids, is_low = tracings["trace_guid"].tolist(), (tracings["apgar_5"] < LOW_APGAR).to_numpy()
    clinical = lund.clinical_values(db, guids).loc[guids]
    history = clinical[HISTORY].dropna(axis="columns", how="all")
    variants = {"": lund.Segments(raw, clinical)}
    if raw and not inputs:  # the thesis's "all"
        variants[" and history"] = lund.Segments([*raw, "rate", *history], clinical)

    needed = list(SETS) if "any" in stages else stages
    starts, random = np.full((len(guids), len(needed)), np.nan), np.random.default_rng(0)
    for own, guid in zip(starts, progress(guids, "Tracings"), strict=True):
        combined = db.load(guid, "combined", start_s=-LABOR_S)
        peaks_s = db.events(guid, "CON", start_s=-LABOR_S)["peak_s"].to_numpy()
        by_set = stage_starts(combined, peaks_s, random)
        own[:] = [by_set[name] for name in needed]
        for collected in variants.values():
            collected.add(combined, own[~np.isnan(own)])
    present = ~np.isnan(starts)
    places = present.cumsum().reshape(present.shape) - 1

    def trial(name: str, rows: pd.DataFrame, features: pd.DataFrame | Samples, births: Ints) -> Trial:
        classes = f"Apgar {LOW_APGAR} or more", f"Apgar under {LOW_APGAR}"
        return Trial(name, Examples(rows, features, is_low[births], classes), classifier)

    trials = []
    for stage in stages:
        only = np.array(needed) == stage
        chosen = equal_mix(present, random) if stage == "any" else present & only
        births = np.flatnonzero(chosen.any(axis=1))
        rows = intake.window_rows(tracings.iloc[births], list(starts[chosen][:, None]), SEGMENT_SAMPLES)
        tables = {suffix: collected.features(places[chosen]) for suffix, collected in variants.items()}
        if isinstance(summary := tables[""], pd.DataFrame) and not history.empty:
            tables[" and history"] = summary.join(history.iloc[births].reset_index(drop=True))
        trials += [trial(f"{stage} segments{suffix}", rows, table, births) for suffix, table in tables.items()]
    if not raw and not history.empty:
        trials.append(trial("history alone", intake.birth_rows(tracings), history, np.arange(len(guids))))
    unknown = ", ".join(name for name in HISTORY if name not in history)
    notes = [f"The history lacks what this database does not record: {unknown}."] if unknown else []
    return Design(
        name="apgar",
        question=f"Does a 30-minute segment of FHR and UP foretell an Apgar score under {LOW_APGAR} at five minutes?",
        trials=trials,
        repeats=1 if raw else REPEATS,
        notes=notes + lund.input_notes(raw),
        left_out={
            "tracings with no apgar_5": int(everyone["apgar_5"].isna().sum()),
            **{
                f"tracings with no {name} segment": int((~has).sum())
                for name, has in zip(needed, present.T, strict=True)
            },
        },
        settings={"inputs": raw},
    )


def stage_starts(combined: Recording, detected_s: Floats, random: Generator) -> dict[str, float]:
    """The start of each set's segment, or NaN if there is too little FHR. `detected_s` are the contractions' peaks."""
    times, every = combined["FHR"].times_s, segment_starts(combined)
    if not len(every):
        return dict.fromkeys(SETS, np.nan)
    late = every[-1] if every[-1] + SEGMENT_S > -LATE_S else np.nan
    before_late = sliding_starts(times[0], np.fmin(late, every[-1] + SEGMENT_S), SEGMENT_S, EARLY_STEP_S)
    early = next((start for start in random.permutation(before_late) if has_fhr(times, start)), np.nan)
    by_rule_s = combined.start_s + lund_peaks(without_zero_runs(combined.to_array("UP"))) / RATE_HZ

    def active(peaks_s: Floats) -> float:
        last_s = peaks_s[ACTIVE_PEAKS - 1 :]
        starts = np.maximum(last_s - ACTIVE_S + 1 / RATE_HZ, combined.start_s)
        starts = starts[starts <= peaks_s[: len(starts)]]
        whole = len(starts) and starts[0] + SEGMENT_S <= combined.end_s and has_fhr(times, starts[0])
        return float(starts[0]) if whole else np.nan

    return dict(zip(SETS, (late, early, active(detected_s), active(by_rule_s)), strict=True))


def equal_mix(present: Bools, random: Generator) -> Bools:
    """Equally many segments from each set (a column), and at most one from each birth (a row)."""
    chosen = np.zeros_like(present)
    queues = [iter(random.permutation(np.flatnonzero(has))) for has in present.T]
    while True:
        taken: list[int] = []
        for column, queue in enumerate(queues):
            birth = next((birth for birth in queue if not chosen[birth].any()), None)
            if birth is None:
                chosen[taken] = False
                return chosen
            chosen[birth, column] = True
            taken.append(birth)

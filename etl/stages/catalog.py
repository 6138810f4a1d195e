"""The list of stages, in the order in which they run.

Raise a stage's version with any change that alters its results: `ctgdb reprocess` then redoes it and what follows.
Refitting parameters needs no such step, since their digest is one of the settings.
"""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

from ctgdb.vocabulary import EPOCH_S, MIN_USABLE_SAMPLES

from . import work
from .coverage import REPAIRED_SHARES


@dataclass(frozen=True, kw_only=True)
class Stage:
    """One step in processing a tracing.

    `tables` are the stage's own: to clear the stage is to delete the tracing's rows there. `columns` are those that
    it fills in an earlier stage's table: it returns that table's rows whole, in place of the stored ones, and to clear
    the stage is to set these columns to NULL.
    """

    name: str
    version: int
    function: Callable[[work.Work], work.Tables]
    tables: tuple[str, ...] = ()
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by table
    settings: Callable[[], dict[str, Any]] = dict  # recorded in patterns.processing; a change outdates the results
    writes_file: bool = False
    for_set_aside: bool = False  # whether a duplicate or special tracing reaches the stage


@cache
def _parameter_digests(*prefixes: str) -> dict[str, str]:
    return {
        file.name: hashlib.sha256(file.read_bytes()).hexdigest()[:12]
        for file in sorted((files("ctgdb.analysis") / "parameters").iterdir(), key=lambda file: file.name)
        if file.name.startswith(prefixes)
    }


STAGES: tuple[Stage, ...] = (
    Stage(
        name="raw",
        version=2,
        function=work.run_raw,
        tables=("ctg.signal_stats", "ctg.segment_stats", "ctg.joined_samples"),
        writes_file=True,
        for_set_aside=True,
    ),
    Stage(
        name="combined",
        version=1,
        function=work.run_combined,
        tables=("ctg.signal_coverage",),
        writes_file=True,
        for_set_aside=True,
    ),
    Stage(
        name="repaired",
        version=2,
        function=work.run_repaired,
        columns={"ctg.signal_coverage": tuple(REPAIRED_SHARES)},
        settings=lambda: {"parameters": _parameter_digests("false_signal", "baseline")},
        writes_file=True,
    ),
    Stage(
        name="patterns",
        version=2,
        function=work.run_patterns,
        tables=("patterns.event", "patterns.episode", "patterns.epoch_class", "patterns.contraction_onset"),
        settings=lambda: {"parameters": _parameter_digests("events")},
    ),
    Stage(
        name="features",
        version=2,
        function=work.run_features,
        tables=("ctg.epoch_features", "ctg.epoch_features_as_known"),
        settings=lambda: {"epoch_s": EPOCH_S, "min_usable_samples": MIN_USABLE_SAMPLES},
    ),
)
NAMES = tuple(stage.name for stage in STAGES)
LAST_FOR_SET_ASIDE = [stage.name for stage in STAGES if stage.for_set_aside][-1]


def stages_from(first: str, through: str = NAMES[-1]) -> tuple[Stage, ...]:
    """The stages from `first` to `through`, both included."""
    return STAGES[NAMES.index(first) : NAMES.index(through) + 1]

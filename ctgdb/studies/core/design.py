"""What a study hands to the core: examples, the models to try on them, and what the report should say."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints
from ...errors import CtgdbError
from .metrics import Estimate
from .models import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Examples:
    """A data set, one row an example in each field."""

    rows: pd.DataFrame  # `example`, a name; `group`, which no fold splits; and whatever else predictions should carry
    features: pd.DataFrame  # numbers, NaN where unknown
    labels: ArrayLike  # places in `classes`, or False and True
    classes: Sequence[str]  # with two classes, the second is the positive one

    def __post_init__(self) -> None:
        if not {"example", "group"} <= set(self.rows) or self.rows["group"].isna().any():
            raise CtgdbError("The rows need the columns example and group, and every example needs a group.")
        if not len(self.rows) == len(self.features) == np.size(self.labels):
            raise CtgdbError("The rows, features and labels must be equally many.")
        if not np.isin(np.asarray(self.labels, np.float64), range(len(self.classes))).all():
            raise CtgdbError(f"Every label must be a whole number from 0 to {len(self.classes) - 1}.")

    @property
    def targets(self) -> Ints:
        return np.asarray(self.labels, np.int64)

    @property
    def groups(self) -> Ints:
        """Each example's group, numbered in order of appearance, so that folds do not depend on random GUIDs."""
        return pd.factorize(self.rows["group"])[0].astype(np.int64)


@dataclass(frozen=True, eq=False)
class Trial:
    """One model on one data set. Without a model, the only feature is a rule's verdict, 0 or 1, and is the score."""

    name: str
    examples: Examples
    model: Model | None


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A trial's out-of-fold scores and what they amount to."""

    trial: Trial
    targets: Ints  # the trial's own, unless shuffled
    scores: Floats  # a column for each class
    folds: Ints  # a row for each repeat
    repeat_aucs: list[float]
    estimates: dict[str, Estimate]


@dataclass(frozen=True, eq=False)
class Exhibit:
    """A table or a figure for the report. A table also goes into results.json, under its key."""

    key: str
    caption: str
    content: "pd.DataFrame | Figure"


Exhibits = Callable[[Sequence[Evaluation], int], Sequence[Exhibit]]  # from the trials' evaluations and the seed


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """A study, ready to run. The first trial is the headline, so it is chosen before any result is seen."""

    name: str
    question: str
    trials: Sequence[Trial]
    repeats: int = 1  # of the whole cross-validation, with other folds each time
    group: str = "mother"  # what a group is, for messages
    notes: Sequence[str] = ()  # caveats, which the command prints and the report sets apart
    left_out: Mapping[str, int] = field(default_factory=dict)  # by cause
    settings: Mapping[str, Any] = field(default_factory=dict)
    exhibits: Exhibits | None = None

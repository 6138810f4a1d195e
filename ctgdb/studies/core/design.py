"""What a study hands to the core: examples, the models to try on them, and what the report should say."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints
from ...errors import CtgdbError
from .metrics import Estimate, predicted
from .models import Model
from .samples import Samples

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Examples:
    """A data set, one row an example in each field."""

    rows: pd.DataFrame  # `example`, a name; `group`, which no fold splits; and whatever else predictions should carry
    features: pd.DataFrame | Samples  # numbers, NaN where unknown
    labels: ArrayLike  # places in `classes`, or False and True
    classes: Sequence[str]  # with two classes, the second is the positive one
    # If given, `features` has a row for each of these, and an example scores as its highest. `place` says whose.
    epochs: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        if not {"example", "group"} <= set(self.rows) or self.rows["group"].isna().any():
            raise CtgdbError("The rows need the columns example and group, and every example needs a group.")
        if len(self.rows) != np.size(self.labels) or len(self.features) != len(self.owners):
            raise CtgdbError("The rows, features and labels must be equally many.")
        if not np.isin(np.asarray(self.labels, np.float64), range(len(self.classes))).all():
            raise CtgdbError(f"Every label must be a whole number from 0 to {len(self.classes) - 1}.")

    @property
    def targets(self) -> Ints:
        return np.asarray(self.labels, np.int64)

    @property
    def owners(self) -> Ints:
        """The example of each row of `features`."""
        return np.arange(len(self.rows)) if self.epochs is None else self.epochs["place"].to_numpy(np.int64)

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
    alarm_share: float | None = None  # if given, the threshold is the lowest that no more of the controls pass


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A trial's out-of-fold scores and what they amount to."""

    trial: Trial
    targets: Ints  # the trial's own, unless shuffled
    scores: Floats  # a column for each class
    folds: Ints  # a row for each repeat
    repeat_aucs: list[float]
    estimates: dict[str, Estimate]
    threshold: float | None = None  # None: an example is called the class with its highest score
    epoch_scores: Floats | None = None  # of the second class, for each of the examples' `epochs`

    @property
    def called(self) -> Ints:
        return predicted(self.scores, self.threshold)


class Windows(NamedTuple):
    """A tracing's windows as a saved model reads them. A study's `along` function gives them."""

    starts_s: Floats
    length_s: float
    features: pd.DataFrame | Samples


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
    fold_by: str | None = None  # a column of the rows, each of whose values is left out in turn, in place of five folds

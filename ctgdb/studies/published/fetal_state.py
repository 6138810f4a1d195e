"""Fetal state from the UCI table of SisPorto features (the Missouri thesis)."""

from pathlib import Path

import numpy as np
import pandas as pd

from ...errors import CtgdbError
from ..core import models
from ..core.design import Design, Examples, Trial
from ..core.ranking import feature_ranking
from .uci import FEATURES, STATES, read_uci

BEST = len(FEATURES) - 5  # the thesis drops the five weakest
SUSPECT = 2  # the NSP that the thesis drops, to leave two classes
BLOCKS = 20  # ours: of neighboring rows, where the table names no recordings
MODELS = ("forest", "svm")


def design(*, data: Path | None = None, model: str | None = None, best: int = BEST) -> Design:
    if data is None:
        raise CtgdbError(
            "fetal-state needs --data FILE: CTG.xls of the Cardiotocography data set in the UCI Machine Learning "
            "Repository, or a CSV of it."
        )
    if best > len(FEATURES):
        raise CtgdbError(f"--best is {best}, but there are only {len(FEATURES)} features.")
    everything = read_uci(Path(data).expanduser())
    table = everything.dropna(subset="NSP")
    named, notes = "FileName" in table, []
    if not named:
        notes.append(
            f"This table has no FileName column. Its {BLOCKS} blocks of neighboring rows stand in for the recordings, "
            "which lie together only in the published order. A recording split between folds makes the figures too "
            "good, so prefer CTG.xls or its sheet Raw Data."
        )
    groups = table["FileName"].to_numpy() if named else np.arange(len(table)) * BLOCKS // max(len(table), 1) + 1
    rows = pd.DataFrame({"example": table["row"].to_numpy(), "group": groups})
    clear = (table["NSP"] != SUSPECT).to_numpy()
    tasks = {
        "three classes": Examples(rows, table[FEATURES], table["NSP"] - 1, STATES),
        "two classes": Examples(rows[clear], table[FEATURES][clear], table["NSP"][clear] > SUSPECT, STATES[::2]),
    }
    return Design(
        name="fetal-state",
        question="Do SisPorto's 21 features tell if obstetricians called a segment normal, suspect or pathological?",
        trials=[
            Trial(
                f"{task}, {name}, {f'best {kept}' if kept else 'all'} features", examples, models.model(name, best=kept)
            )
            for task, examples in tasks.items()
            for name in ([model] if model else MODELS)
            for kept in (None, best)
        ],
        group="recording" if named else "block",
        notes=notes,
        left_out={"rows with no NSP": len(everything) - len(table)},
        settings={"data": Path(data).name},
        exhibits=feature_ranking,
    )

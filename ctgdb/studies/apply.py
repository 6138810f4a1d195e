"""Running a saved model along tracings, into patterns.score."""

import hashlib
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

from .. import __version__
from ..arrays import Floats
from ..errors import CtgdbError
from ..repository import Database, arguments
from ..repository.naming import Tracings
from ..storage.connection import Connection
from .catalog import STUDIES, study_module
from .core import intake, saved
from .core.design import Windows
from .core.evaluation import as_values, class_scores
from .core.progress import progress

LONGEST_NAME = 100

_FILES = "select trace_guid::text, sha256 from ctg.signal_file where stage = 'repaired'"
_ADD_MODEL = """
    insert into patterns.model (model, study, trial, meaning, threshold, sha256) values (%s, %s, %s, %s, %s, %s)
    on conflict do nothing
"""
_ADD_SCORES = """
    insert into patterns.score (trace_guid, model, trained_on, start_s, end_s, score)
    select %s, %s, %s, * from unnest(%s::float8[], %s::float8[], %s::float8[])
"""


@dataclass
class Applied:
    name: str
    notes: list[str]
    scores: int = 0
    tracings: int = 0  # that got a score
    trained_on: int = 0  # of those
    unscored: int = 0  # tracings with no window that the model can read


def apply(
    db: Database, folder: Path, tracings: "Tracings | None" = None, *, name: str | None = None, replace: bool = False
) -> Applied:
    """Score the tracings, or all that can be, each in a transaction of its own and in place of its earlier scores."""
    model = saved.load(folder)
    along = getattr(study_module(arguments.one_word(model.study, STUDIES, "study")), "along", None)
    if along is None:
        raise CtgdbError(f"A model of {model.study} reads a table and no tracing, so it cannot be applied.")
    name = folder.expanduser().resolve().name if name is None else name
    if not name.strip() or not name.isprintable() or len(name) > LONGEST_NAME:
        raise CtgdbError(f"A model's name is 1 to {LONGEST_NAME} printable characters. Give one with --name.")
    births = intake.births(db)
    if tracings is not None:
        named = db.status(tracings)["trace_guid"]
        births = births[births["trace_guid"].isin(named)]
        if births.empty:
            raise CtgdbError("None of those tracings is matched and has reached the patterns stage.")
    applied = Applied(name, _notes(model), unscored=0 if tracings is None else len(named) - len(births))
    with (folder.expanduser() / saved.FILE).open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    files = dict(db.query(_FILES).to_numpy())
    seen = births["group"].isin(model.trained_groups) | births["example"].isin(model.trained_examples)

    for place, (guid, trained_on) in enumerate(progress(list(zip(births["trace_guid"], seen, strict=True)), "Scoring")):
        windows = along(db, guid, model.settings)
        scores = _scores(model, windows)
        if not place:  # only now, so that a model that cannot score replaces nothing
            db._session.save(partial(_register, name, model, digest, replace))
        db._session.save(partial(_store, name, guid, files[guid], trained_on, windows, scores))
        applied.scores += len(scores)
        applied.tracings += bool(len(scores))
        applied.trained_on += bool(len(scores) and trained_on)
        applied.unscored += not len(scores)
    return applied


def _notes(model: saved.SavedModel) -> list[str]:
    return [
        f"The model was fitted with {library} {model.versions.get(library)}, and this is {now}. Best fit it again."
        for library, now in (("ctgdb", __version__), ("scikit-learn", version("scikit-learn")))
        if model.versions.get(library) != now
    ]


def _scores(model: saved.SavedModel, windows: Windows) -> Floats:
    if not len(windows.starts_s):
        return np.empty(0)
    features = windows.features
    if isinstance(features, pd.DataFrame):
        features = features.reindex(columns=model.features)  # a tracing without UP has none of its features
    try:
        return class_scores(model.estimator, as_values(features))[:, 1].clip(0, 1)
    except (AttributeError, IndexError, RuntimeError, TypeError, ValueError) as error:
        raise CtgdbError(f"The saved model cannot score a window, so fit it again: {error}") from None


def _register(name: str, model: saved.SavedModel, digest: str, replace: bool, connection: Connection) -> None:
    if replace:
        connection.execute("delete from patterns.model where model = %s", [name])
    connection.execute(_ADD_MODEL, [name, model.study, model.trial, model.meaning, model.threshold, digest])
    if not connection.execute("select from patterns.model where model = %s and sha256 = %s", [name, digest]).rowcount:
        raise CtgdbError(f"Another model has scores under the name {name!r}. Choose a --name, or --replace them all.")


def _store(
    name: str, guid: str, sha256: str, trained_on: bool, windows: Windows, scores: Floats, connection: Connection
) -> None:
    connection.execute("delete from patterns.score where trace_guid = %s and model = %s", [guid, name])
    spans = windows.starts_s.tolist(), (windows.starts_s + windows.length_s).tolist()
    connection.execute(_ADD_SCORES, [guid, name, trained_on, *spans, scores.tolist()])
    if not connection.execute(f"{_FILES} and trace_guid = %s and sha256 = %s", [guid, sha256]).rowcount:
        raise CtgdbError(f"The signals of {guid} changed while the model ran. Apply it again.")

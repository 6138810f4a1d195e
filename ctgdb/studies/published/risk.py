"""How early can acidosis or HIE be seen coming? The question of Kearney et al. 2024, who train no model for it."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from ...errors import CtgdbError
from ...repository import Database, arguments
from ...vocabulary import EPOCH_S, FIGO_CLASSES, STUDY_GROUPS
from ..core import intake, models
from ..core.design import Design, Examples, Trial, Windows
from ..core.progress import progress
from .alarms import alarm_exhibits
from .as_known import RECORD, SIGNALS, known_epochs

CASES = ("hie", "acidosis_no_hie")
HEALTHY = ("healthy_no_acidosis", "healthy_no_gas")
REPEATS = 9
# Unweighted and trained on every epoch, so that a score is a probability. A leaf holds the epochs of several births.
MODELS: dict[str, dict[str, Any]] = {"logistic": {}, "forest": {"classify__min_samples_leaf": 50}}


def design(
    db: Database,
    *,
    group: Sequence[str] | None = None,
    ph: float | None = None,
    model: str = "logistic",
    alarm_share: float = 0.1,
    by_site: bool = False,
    cohort: str | None = None,
    max_tracings: int | None = None,
) -> Design:
    if not 0 < alarm_share < 1:
        raise CtgdbError(f"--alarm-share is a share between 0 and 1, such as 0.1, not {alarm_share:g}.")
    parameters = MODELS[arguments.one_word(model, MODELS, "model of risk")]
    estimator = clone(models.model(model).estimator).set_params(classify__class_weight=None, **parameters)
    everyone = intake.births(db, cohort)
    labels, classes = _outcome(everyone, group, ph)
    tracings = everyone.assign(label=labels).dropna(subset="label")
    left_out = {"tracings that are neither cases nor controls": len(everyone) - len(tracings)}
    if by_site:
        sited = tracings.merge(db.query("select infant_guid, site from early.infant where site is not null"))
        left_out["tracings with no site"], tracings = len(tracings) - len(sited), sited
        if (sites := tracings["site"].nunique()) < 2:
            raise CtgdbError(f"--by-site needs births from two sites or more, and early.infant.site names {sites}.")
    tracings = intake.at_most(tracings, max_tracings)

    known = [known_epochs(db, guid) for guid in progress(tracings["trace_guid"], "Tracings")]
    used, known = tracings.loc[[not own.empty for own in known]], [own for own in known if not own.empty]
    left_out["tracings with no FHR in a whole epoch"] = len(tracings) - len(used)
    table = pd.DataFrame(columns=["place", "end_s", "figo_class", *SIGNALS, *RECORD])
    if known:
        table = pd.concat([own.assign(place=place) for place, own in enumerate(known)], ignore_index=True)
    rows = intake.birth_rows(used).assign(**({"site": used["site"]} if by_site else {}))

    def examples(features: pd.DataFrame) -> Examples:
        return Examples(rows, features, used["label"].astype(bool), classes, table[["place", "end_s"]])

    record = [name for name in RECORD if table[name].nunique() > 1]
    learned = {
        "signals and clinical data": [*SIGNALS, *record],
        "signals alone": SIGNALS,
        "clinical data alone": record,
    }
    fitted = list(learned) if record else ["signals alone"]
    # Only pathological, at 1, is over a half and so an alarm. An epoch with no class counts as normal.
    figo = table["figo_class"].map(dict(zip(FIGO_CLASSES, (0, 0.5, 1), strict=True))).astype(float).fillna(0)
    return Design(
        name="risk",
        question=f"At each epoch, does what was known by then tell {classes[1]} from {classes[0]}, and how early?",
        trials=[
            *(Trial(name, examples(table[learned[name]]), models.Model(estimator), alarm_share) for name in fitted),
            Trial("signal loss alone", examples(table[["lost_share"]]), None, alarm_share),
            Trial("FIGO class", examples(figo.to_frame()), None),
        ],
        repeats=REPEATS,
        notes=["An example is a birth, and its score is the highest of its epochs."]
        + ["No clinical value differs between these births, so only the signals are used."] * (not record),
        left_out=left_out,
        settings={"group": list(group or CASES) if ph is None else None},
        exhibits=partial(alarm_exhibits, by_site=by_site),
        fold_by="site" if by_site else None,
    )


def along(db: Database, guid: str, _settings: Mapping[str, Any]) -> Windows:
    known = known_epochs(db, guid)
    return Windows(known["end_s"].to_numpy(np.float64) - EPOCH_S, EPOCH_S, known[[*SIGNALS, *RECORD]])


def _outcome(births: pd.DataFrame, group: Sequence[str] | None, ph: float | None) -> tuple[pd.Series, tuple[str, str]]:
    """True for a case, False for a control and null for the rest, with the names of the two classes."""
    if ph is not None:
        if group:
            raise CtgdbError("Give --ph or --group, not both.")
        return (births["cord_ph"] < ph).where(births["cord_ph"].notna()), intake.ph_classes(ph)
    cases = arguments.words(group or CASES, [name for name in STUDY_GROUPS if name not in HEALTHY], "group of cases")
    labels = dict.fromkeys(HEALTHY, False) | dict.fromkeys(cases, True)
    return births["study_group"].map(labels), ("healthy", " or ".join(cases))

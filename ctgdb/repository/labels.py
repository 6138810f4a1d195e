"""What a model learns from: each tracing's split and label."""

import hashlib
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate
from math import isclose
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..errors import CtgdbError
from . import arguments
from .cohort import OWN_GROUP, Cohort, select
from .naming import CHOSEN, Tracings, find_all, find_each
from .session import Session

if TYPE_CHECKING:
    import pandas as pd

Label: TypeAlias = "str | Mapping[Any, Any] | pd.Series[Any]"

SPLITS = ("train", "validation", "test")
FRACTIONS = (0.7, 0.15, 0.15)
_OUTCOMES = {
    "study_group": "g.study_group",
    "cord_ph": "(select cord_ph from early.gas_summary where infant_guid = t.infant_guid)",
    "cesarean": "d.delivery_mode = 'cesarean'",
}


def split_of(key: str, seed: int, fractions: Sequence[float]) -> str:
    """A tracing's split, which depends on no other tracing. Changing this rule would reshuffle every user's study."""
    point = int.from_bytes(hashlib.sha256(f"{seed}:{key}".encode()).digest()[:6], "big") / 2**48
    return SPLITS[bisect_right(list(accumulate(fractions[:-1])), point)]


def with_splits(session: Session, tracings: Tracings, seed: int, fractions: Sequence[float]) -> "pd.DataFrame":
    """The tracings with a `split` column, added to the caller's frame or else to that of `Database.status`."""
    import pandas as pd

    shares = [arguments.share(fraction, "Each fraction") for fraction in np.ravel(fractions).tolist()]
    if len(shares) != len(SPLITS) or not isclose(sum(shares), 1):
        raise CtgdbError(f"fractions must be the shares of {', '.join(SPLITS)}, and add up to 1.")
    seed = arguments.seed(seed, "seed")
    if not isinstance(tracings, pd.DataFrame):
        tracings = select(session, Cohort(status=None), find_all(session, tracings))
    # A public record is its mother's only one, and its name, unlike her GUID, is the same in every database.
    query = f"""
        select coalesce(t.source_record, i.mother_guid::text, t.trace_guid::text)
        from {CHOSEN} join ctg.tracing as t using (trace_guid) left join early.infant as i using (infant_guid)
        order by chosen.place
    """
    keys = session.rows(query, guids=find_each(session, tracings))
    return tracings.assign(split=[split_of(key, seed, shares) for (key,) in keys])


def examples(
    session: Session, tracings: Tracings, split: str | None, label: "Label | None"
) -> tuple[list[str], dict[str, Any] | None]:
    """The GUIDs in a split that have a label, and the labels."""
    import pandas as pd

    guids = find_all(session, tracings)
    frame = tracings if isinstance(tracings, pd.DataFrame) else pd.DataFrame({"trace_guid": guids})
    if _is_by_row(label, tracings):
        raise CtgdbError('Labels by row must be a column of the frame: windows(cohort.assign(y=labels), label="y").')
    known = None if label is None else _labels(session, frame, guids, label)
    if split is not None:
        arguments.one_word(split, SPLITS, "split")
        if "split" not in frame:
            frame = with_splits(session, frame, 0, FRACTIONS)
        assigned = _labels(session, frame, guids, "split")
        arguments.words(set(assigned.values()), SPLITS, "split")
        guids = [guid for guid in guids if assigned.get(guid) == split]
    return [guid for guid in guids if known is None or guid in known], known


def _is_by_row(label: object, tracings: Tracings) -> bool:
    """Whether labels are indexed by row number, which must not pass for a source record such as 1001."""
    import pandas as pd

    if isinstance(label, pd.Series) and isinstance(tracings, pd.DataFrame | pd.Series):
        return pd.api.types.is_integer_dtype(label.index) and bool(tracings.index.isin(label.index).any())
    return isinstance(label, list | tuple | np.ndarray)


def _labels(session: Session, tracings: "pd.DataFrame", guids: list[str], label: Label) -> dict[str, Any]:
    """The label of each tracing that has one."""
    import pandas as pd

    columns = [str(column) for column in tracings.columns]
    if isinstance(label, Mapping | pd.Series):
        pairs = list(zip(find_each(session, list(label.keys())), [value for _, value in label.items()], strict=True))
    elif isinstance(label, str) and label in columns:
        pairs = list(zip(find_each(session, tracings), tracings[label], strict=True))
    else:
        name = arguments.one_word(label, dict.fromkeys([*_OUTCOMES, *columns]), "label")
        query = f"""
            select t.trace_guid, {_OUTCOMES[name]}
            from {CHOSEN} join ctg.tracing as t using (trace_guid) {OWN_GROUP}
            left join early.delivery as d on d.infant_guid = t.infant_guid
        """
        pairs = [(guid, value) for guid, value in session.rows(query, guids=guids)]
    found: dict[str, Any] = {}
    for guid, value in pairs:
        if not pd.api.types.is_scalar(value):
            raise CtgdbError(f"A label is one number, word or truth value, not a {type(value).__name__}.")
        if not pd.isna(value) and found.setdefault(guid, value) != value:
            raise CtgdbError(f"The tracing {guid} has more than one label.")
    if len({isinstance(value, str) for value in found.values()}) > 1:
        raise CtgdbError("Labels must be all words or all numbers.")
    if guids and found.keys().isdisjoint(guids):
        raise CtgdbError("None of these tracings has that label. Leave it out, or give labels of your own.")
    return found

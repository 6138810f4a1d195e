"""The rows of a cohort's epochs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..analysis.features.catalog import FEATURES
from ..errors import CtgdbError
from ..vocabulary import EPOCH_S
from . import arguments, own_features, recordings
from .arguments import Words
from .naming import CHOSEN
from .own_features import KEY, USABLE
from .session import Session

if TYPE_CHECKING:
    import pandas as pd

Span = tuple[float, float]


def coverage(session: Session, guids: list[str], span: Span) -> "pd.DataFrame":
    return _read(session, "ctg.signal_coverage", ["e.*"], guids, span)


def features(session: Session, guids: list[str], columns: Words | None, span: Span) -> tuple["pd.DataFrame", list[str]]:
    """The built-in and own features that are asked for, and any reasons to doubt the own ones."""
    built_in = [*KEY, *(feature.name for feature in FEATURES)]
    known = {} if columns is None else own_features.by_name(session)
    asked = built_in if columns is None else arguments.words(columns, [*built_in, *known], "feature")
    names = list(dict.fromkeys([*KEY, *asked]))
    own = {name: own_features.only(name, known[name]) for name in names if name not in built_in}
    sets = {name: f"s{place}" for place, name in enumerate(dict.fromkeys(each.feature_set for each in own.values()))}
    table, stage = "ctg.epoch_features", "features"
    if own and len(own) == len(names) - len(KEY):  # which need not wait for the built-in ones
        table, stage = f"(select * from ctg.signal_coverage as e where {USABLE})", "repaired"
    recordings.check_reached(session, guids, stage)
    listed = [f"{sets[own[n].feature_set]}.numbers[{own[n].place}]" if n in own else f"e.{n}" for n in names]
    joins = "".join(
        f" left join ctg.feature_value as {alias} on ({alias}.trace_guid, {alias}.feature_set, {alias}.epoch_start_s)"
        f" = (e.trace_guid, :{alias}, e.epoch_start_s)"
        for alias in sets.values()
    )
    frame = _read(session, table, listed, guids, span, joins, **{alias: name for name, alias in sets.items()})
    return frame.set_axis(names, axis="columns"), own_features.doubts(session, sets, guids)


def _read(
    session: Session, table: str, columns: Sequence[str], guids: list[str], span: Span, joins: str = "", **more: Any
) -> "pd.DataFrame":
    start, end = span
    if start > min(end, 0) // EPOCH_S * EPOCH_S - EPOCH_S:
        raise CtgdbError(
            f"No whole epoch lies in that span. They start at -{EPOCH_S} s, -{2 * EPOCH_S} s and so on. "
            "coverage(by_epoch=False) and events() take any span."
        )
    query = f"""
        select {", ".join(columns)} from {CHOSEN} join {table} as e using (trace_guid) {joins}
        where e.epoch_start_s >= :start and e.epoch_start_s + {EPOCH_S} <= :end
        order by chosen.place, e.epoch_start_s
    """
    return session.frame(query, guids=guids, start=start, end=end, **more)

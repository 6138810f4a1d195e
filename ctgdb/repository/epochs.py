"""The rows of a cohort's epochs."""

from functools import partial
from typing import TYPE_CHECKING

from ..analysis.features.catalog import FEATURES
from ..errors import CtgdbError
from ..vocabulary import EPOCH_S
from . import arguments, own_features, recordings
from .arguments import Words
from .columns import Column, read_columns
from .naming import CHOSEN
from .own_features import KEY, USABLE
from .session import Session

if TYPE_CHECKING:
    import pandas as pd

Span = tuple[float, float]

TRACINGS_AT_ONCE = 2000  # of 72 hours each, their built-in features are 430 MB


def coverage(session: Session, guids: list[str], span: Span) -> "pd.DataFrame":
    query = f"select e.* from {_inside('ctg.signal_coverage', span)} order by chosen.place, e.epoch_start_s"
    return session.frame(query, guids=guids, start=span[0], end=span[1])


def features(session: Session, guids: list[str], columns: Words | None, span: Span) -> tuple["pd.DataFrame", list[str]]:
    """The built-in and own features that are asked for, and any reasons to doubt the own ones."""
    import pandas as pd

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
    listed = {
        name: Column(
            f"{sets[own[name].feature_set]}.numbers[{own[name].place}]" if name in own else f"e.{name}", "number"
        )
        for name in names
    } | {"trace_guid": Column("chosen.place - 1", "integer")}
    joins = "".join(
        f" left join ctg.feature_value as {alias} on ({alias}.trace_guid, {alias}.feature_set, {alias}.epoch_start_s)"
        f" = (e.trace_guid, :{alias}, e.epoch_start_s)"
        for alias in sets.values()
    )
    read = partial(read_columns, session, _inside(table, span, joins), listed, start=span[0], end=span[1])
    aliases, parts = {alias: name for name, alias in sets.items()}, []
    with session.snapshot():
        for first in range(0, len(guids) or 1, TRACINGS_AT_ONCE):
            some = guids[first : first + TRACINGS_AT_ONCE]
            part = read(guids=some, **aliases).sort_values(list(KEY))
            parts.append(part.assign(trace_guid=pd.Series(some, dtype=str).array[part["trace_guid"].to_numpy()]))
    frame = pd.concat(parts, ignore_index=True)
    counts = ["epoch_start_s", *(feature.name for feature in FEATURES if feature.integer and feature.name in frame)]
    frame = frame.astype({name: "int64" for name in counts if frame[name].notna().all()})
    return frame, own_features.doubts(session, sets, guids)


def _inside(table: str, span: Span, joins: str = "") -> str:
    start, end = span
    if start > min(end, 0) // EPOCH_S * EPOCH_S - EPOCH_S:
        raise CtgdbError(
            f"No whole epoch lies in that span. They start at -{EPOCH_S} s, -{2 * EPOCH_S} s and so on. "
            "coverage(by_epoch=False) and events() take any span."
        )
    return f"""{CHOSEN} join {table} as e using (trace_guid) {joins}
               where e.epoch_start_s >= :start and e.epoch_start_s + {EPOCH_S} <= :end"""

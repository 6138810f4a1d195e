"""The intervals that a window study learns from: annotations where there are any, and else a rule's."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import CtgdbError
from ...repository import Database, arguments
from ..catalog import RULE_SOURCE

NO_INTERVALS = np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Marks:
    """One tracing's intervals, a row each, in seconds from birth."""

    intervals: Floats
    reviewed_from_s: float = -np.inf  # what lies later, and in no interval, is a negative


@dataclass(frozen=True, eq=False)
class Reference:
    source: str
    tracings: pd.DataFrame  # those that have labels
    annotations: Mapping[str, Marks] | None = None  # by tracing. None if the labels are to be a rule's
    notes: list[str] = field(default_factory=list)
    left_out: dict[str, int] = field(default_factory=dict)


def find_reference(db: Database, tracings: pd.DataFrame, kind: str, source: str | None, rule: str) -> Reference:
    """The labels to learn from: annotations of this kind, or else the rule that the report calls `rule`."""
    reviews = db.query("select * from ctg.annotation_review where kind = :kind", kind=kind)
    sources = sorted(set(reviews["source"]))
    if source is None and len(sources) > 1:
        raise CtgdbError(f"There are {kind} annotations from {', '.join(sources)}. Choose one with --source.")
    source = source or next(iter(sources), RULE_SOURCE)
    if arguments.one_word(source, [*sources, RULE_SOURCE], f"source of {kind} annotations") == RULE_SOURCE:
        note = (
            f"The labels are those of {rule}, so this measures agreement with a rule, not with clinicians. "
            f"Load theirs with ctgdb annotate --kind {kind}."
        )
        return Reference(source, tracings, notes=[note])

    reviews = reviews[reviews["source"] == source]
    current = reviews[reviews["state"] != "outdated"]
    query = "select * from ctg.annotation where kind = :kind and source = :source"
    intervals = intervals_by_tracing(db.query(query, kind=kind, source=source))
    starts = current["reviewed_from_s"].fillna(-np.inf).where(current["state"] == "complete", np.inf)
    marks = {
        guid: Marks(intervals.get(guid, NO_INTERVALS), start)
        for guid, start in zip(current["trace_guid"], starts, strict=True)
    }
    notes = [f"The labels are the {kind} annotations of {source}."]
    if outdated := len(reviews) - len(current):
        notes.append(f"Tracings that changed after they were marked: {outdated:,}. Annotate or review them again.")
    reviewed = tracings[tracings["trace_guid"].isin(list(marks))]
    return Reference(source, reviewed, marks, notes, {"tracings with no current review": len(tracings) - len(reviewed)})


def intervals_by_tracing(rows: pd.DataFrame) -> dict[str, Floats]:
    """Each tracing's intervals, from rows with trace_guid, start_s and end_s. Overlapping ones are joined."""
    ordered = rows.sort_values("start_s")
    return {str(guid): _merged(own[["start_s", "end_s"]].to_numpy()) for guid, own in ordered.groupby("trace_guid")}


def _merged(intervals: Floats) -> Floats:
    ends = np.maximum.accumulate(intervals[:, 1])
    apart = intervals[1:, 0] >= ends[:-1]
    return np.column_stack([intervals[np.append(True, apart), 0], ends[np.append(apart, True)]])

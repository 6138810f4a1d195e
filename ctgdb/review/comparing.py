"""The stored annotations, and the detector's counterparts, as `ctgdb agreement` compares them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ..errors import CtgdbError, suggestion
from ..repository.session import Session
from ..vocabulary import EPISODE_TYPES, EPOCH_S, STAGES, SUBTYPES
from . import agreement
from .agreement import DETECTOR, Agreement, Marks, Window
from .names import SCALES

# By kind: the detector's type of event, and the subtype.
EVENTS: dict[str, tuple[str, str | None]] = {
    "contraction": ("CON", None),
    **dict.fromkeys(("acceleration", "acc"), ("ACC", None)),
    **dict.fromkeys(("deceleration", "dec"), ("DEC", None)),
    **{f"{subtype}_deceleration": ("DEC", subtype) for subtype in SUBTYPES},
}
_AMONG = "(:guids::uuid[] is null or trace_guid = any(:guids::uuid[]))"
_ANNOTATIONS = f"""
    select source, trace_guid, state, coalesce(reviewed_from_s, '-infinity'), start_s, end_s, rating
    from ctg.annotation_review left join ctg.annotation using (trace_guid, kind, source) where kind = :kind and {_AMONG}
"""
_DETECTED = """
    select trace_guid, start_s, end_s from ctg.tracing left join (
        select trace_guid, start_s, end_s from patterns.episode where episode_type = :kind
        union all
        select trace_guid, start_s, end_s from patterns.event
        where event_type = :event and (:subtype::text is null or subtype = :subtype)
    ) as found using (trace_guid)
    where stage = any(:stages) and trace_guid = any(:guids::uuid[])
"""
_CLASSES = f"select trace_guid, epoch_start_s, figo_class, nichd_category from patterns.epoch_class where {_AMONG}"


def compare(
    session: Session, kinds: Sequence[str], guids: list[str] | None, min_overlap: float
) -> tuple[list[Agreement], list[str]]:
    """The agreements on these kinds, or on all, and notes on what was left out."""
    found: list[Agreement] = []
    notes: list[str] = []
    with session.snapshot():
        query = f"select distinct kind from ctg.annotation_review where {_AMONG} order by 1"
        known = [kind for (kind,) in session.rows(query, guids=guids)]
        if not known:
            raise CtgdbError("There are no annotations to compare. Make some with ctgdb review or ctgdb annotate.")
        for kind in kinds or known:
            if kind not in known:
                raise CtgdbError(f"There are no annotations of the kind {kind!r}.{suggestion(kind, known)}")
            rows = list(_compare_kind(session, kind, guids, min_overlap, notes))
            found += rows
            if not rows:
                notes.append(f"{kind}: no two sources have finished the same tracing, or rated the same window.")
    return found, notes


def _compare_kind(
    session: Session, kind: str, guids: list[str] | None, min_overlap: float, notes: list[str]
) -> Iterator[Agreement]:
    ratings: dict[str, dict[Window, str]] = defaultdict(dict)
    intervals: dict[tuple[str, str, float], list[tuple[float, float]]] = defaultdict(list)
    left_out = set()
    for source, guid, state, from_s, start_s, end_s, rating in session.rows(_ANNOTATIONS, kind=kind, guids=guids):
        if rating is not None:
            ratings[source][guid, start_s, end_s] = rating
        elif state == "complete":
            intervals[source, guid, from_s] += [] if start_s is None else [(start_s, end_s)]
        else:
            left_out.add((source, guid))
    if left_out:
        notes.append(f"{kind}: reviews left out as unfinished or outdated: {len(left_out):,}.")
    if ratings and kind in SCALES:
        ratings[DETECTOR] = _detected_ratings(session, kind, {window for own in ratings.values() for window in own})
    if intervals and (kind in EVENTS or kind in EPISODE_TYPES):
        event, subtype = EVENTS.get(kind, ("", None))
        chosen = {"guids": list({guid for _, guid, _ in intervals}), "stages": STAGES[STAGES.index("patterns") :]}
        for guid, start_s, end_s in session.rows(_DETECTED, kind=kind, event=event, subtype=subtype, **chosen):
            intervals[DETECTOR, guid, -np.inf] += [] if start_s is None else [(start_s, end_s)]
    marks: dict[str, dict[str, Marks]] = defaultdict(dict)
    for (source, guid, from_s), own in intervals.items():
        marks[source][guid] = Marks(np.reshape(own, (-1, 2)), from_s)
    yield from agreement.of_ratings(kind, ratings)
    yield from agreement.of_marks(kind, marks, min_overlap)


def _detected_ratings(session: Session, kind: str, windows: set[Window]) -> dict[Window, str]:
    """The worst class among the epochs that lie at least half in a window, or that hold at least half of it."""
    epochs = defaultdict(list)
    for guid, start_s, figo, nichd in session.rows(_CLASSES, guids=list({guid for guid, _, _ in windows})):
        if (figo if kind == "figo" else nichd) is not None:
            epochs[guid].append((start_s, SCALES[kind].index(figo) if kind == "figo" else nichd - 1))
    rated = {}
    for guid, start_s, end_s in windows:
        half_s = min(end_s - start_s, EPOCH_S) / 2
        if ranks := [rank for at_s, rank in epochs[guid] if min(end_s, at_s + EPOCH_S) - max(start_s, at_s) >= half_s]:
            rated[guid, start_s, end_s] = SCALES[kind][max(ranks)]
    return rated

"""Each deceleration's contraction, and its subtype (NICHD 2008)."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from ...vocabulary import RATE_HZ
from ..results import Event

PROLONGED_S = 120  # NICHD 2008
ABRUPT_S = 30  # NICHD 2008: from onset to nadir
COINCIDENT_S = 15  # ours: a nadir this near the contraction's peak is "at" it
MAX_LEAD_S = 10  # ours: how long before a contraction starts its deceleration may bottom out
MAX_TRAIL_S = 60  # ours: how long after a contraction ends its deceleration may bottom out
TYPICAL_LAG_S = 20  # ours: of two contractions in reach, the one nearer this lag wins
MAX_DESCENT_S = 60  # ours: a slower descent is placed by its first minute, as its nadir may be contractions later


def link_decelerations(events: Sequence[Event], contractions: Sequence[Event]) -> list[Event]:
    """The same events, each DEC with its subtype and, if it has a contraction, that one's start and the lag.

    `contractions` are in order. Several decelerations may share one.
    """
    peaks = [peak_of(contraction) for contraction in contractions]
    return [_linked(event, contractions, peaks) if event.event_type == "DEC" else event for event in events]


def peak_of(event: Event) -> int:
    """An event's peak or nadir, or its middle if it was made without one."""
    return (event.start + event.end) // 2 if event.peak is None else event.peak


def _linked(deceleration: Event, contractions: Sequence[Event], peaks: list[int]) -> Event:
    nadir = peak_of(deceleration)
    anchor = min(nadir, deceleration.start + MAX_DESCENT_S * RATE_HZ)
    following = bisect_left(peaks, anchor)
    in_reach = [
        contraction
        for contraction in contractions[max(following - 1, 0) : following + 1]
        if contraction.start - MAX_LEAD_S * RATE_HZ <= anchor <= contraction.end + MAX_TRAIL_S * RATE_HZ
    ]
    if not in_reach:
        return replace(deceleration, subtype=_subtype(deceleration, None), contraction_start=None, lag_s=None)
    cause = min(in_reach, key=lambda contraction: abs(anchor - peak_of(contraction) - TYPICAL_LAG_S * RATE_HZ))
    lag_s = (nadir - peak_of(cause)) / RATE_HZ
    return replace(deceleration, subtype=_subtype(deceleration, lag_s), contraction_start=cause.start, lag_s=lag_s)


def _subtype(deceleration: Event, lag_s: float | None) -> str:
    if deceleration.end - deceleration.start >= PROLONGED_S * RATE_HZ:
        return "prolonged"
    if peak_of(deceleration) - deceleration.start < ABRUPT_S * RATE_HZ:
        return "variable"
    if lag_s is None or lag_s < -COINCIDENT_S:
        return "other"
    return "late" if lag_s > COINCIDENT_S else "early"

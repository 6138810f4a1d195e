"""The analysis as it could have been known at the time: an epoch's features from no later sample."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...errors import CtgdbError
from ...signals.recording import Recording
from ...vocabulary import EPOCH_S, EPOCH_SAMPLES, RATE_HZ
from ..combine import combine
from ..events.baseline import estimate_baseline
from ..events.find import find_events
from ..events.subtypes import link_decelerations
from ..fetal_channels import follow_one
from ..patterns.contractions import find_contractions, repair_up
from ..patterns.episodes import find_episodes
from ..patterns.guidelines import classify_epochs
from ..repair.fhr import repair_fhr
from .catalog import FEATURES
from .clinical import AREA_SAMPLES
from .epochs import features_from
from .timeline import covered

HISTORY_S = AREA_SAMPLES // RATE_HZ  # the longest that any feature or class looks back, the cumulative dwells aside
Row = dict[str, Any]


def features_as_known(recording: Recording, ends_s: Iterable[float] | None = None) -> dict[float, Row]:
    """The features and `figo_class` of the 20 minutes before each end, from no sample at or after it, by end.

    `recording` is raw or combined. For each end, repair and every detector run afresh on the two hours before it, so
    the cost grows in proportion to the length. With under 80% usable FHR, all is None but the two usable shares.

    An end may be any sample's time. The default, every 20 minutes back from time 0, tells when the birth will be; so
    does the existence of a later end. To predict, count from the start: `np.arange(recording.start_s + 1200, 0, 1200)`.
    """
    if not isinstance(recording, Recording) or recording.stage not in ("raw", "combined"):
        raise CtgdbError("features_as_known needs a raw or combined recording, since repair reads later samples")
    first_s = recording.start_s
    given = range(0, math.floor(first_s), -EPOCH_S) if ends_s is None else ends_s
    wanted = {float(end_s) for end_s in given}
    if not all((end_s * RATE_HZ).is_integer() for end_s in wanted):
        raise CtgdbError("each end must be the time of a sample: a multiple of 0.25 s")
    if max(wanted, default=0) > max(recording.end_s, 0) + HISTORY_S:
        raise CtgdbError(f"the end {max(wanted):.0f} s is hours after the recording; ends are seconds from birth")
    # The cumulative dwells add up the earlier epochs, each as it was known 20 minutes after its end.
    needed = set(wanted)
    for end_s in wanted:
        while (end_s := end_s - EPOCH_S) > first_s and end_s not in needed:
            needed.add(end_s)
    rows, totals_s = {}, dict[float, dict[str, float]]()
    for end_s in sorted(needed):
        row, dwells_s = _last_epoch(recording.window(end_s - HISTORY_S, end_s), end_s)
        before_s = totals_s.get(end_s - EPOCH_S, dict.fromkeys(dwells_s, 0.0))
        totals_s[end_s] = {name: before_s[name] + dwells_s[name] for name in dwells_s}
        if end_s in wanted:
            rows[end_s] = row | {name: total for name, total in totals_s[end_s].items() if row[name] is not None}
    return rows


def _last_epoch(past: Recording, end_s: float) -> tuple[Row, dict[str, float]]:
    """The row of the epoch that ends at `end_s`, and what the epoch before it adds to each cumulative dwell."""
    if past.stage == "raw":
        past = combine(follow_one(past))
    epochs = math.ceil((end_s - past.start_s) / EPOCH_S) if past.channels else 1
    span = end_s - epochs * EPOCH_S, end_s
    fetal = [channel for channel in past.channels if channel.measure == "FHR"]
    on_scalp = Recording(past.trace_guid, past.stage, tuple(channel for channel in fetal if channel.sensor == "fecg"))
    fhr = repair_fhr(
        past.to_array("FHR", *span),
        mhr=past.to_array("MHR", *span) if "MHR" in past else None,
        scalp=on_scalp.to_array("FHR", *span) > 0 if any(channel.sensor != "unknown" for channel in fetal) else None,
    ).values
    up = repair_up(past.to_array("UP", *span)).values
    contractions = find_contractions(up)
    baseline = estimate_baseline(fhr)
    events = link_decelerations(find_events(fhr, baseline), contractions)
    episodes = find_episodes(fhr, baseline, events, contractions)
    classes = classify_epochs(fhr, baseline, events, contractions, episodes, up=up)

    start = len(fhr) - EPOCH_SAMPLES
    row: Row = dict.fromkeys(feature.name for feature in FEATURES)
    for name, signal in (("usable_share", fhr), ("up_usable_share", up)):
        row[name] = int(np.count_nonzero(~np.isnan(signal[start:]))) / EPOCH_SAMPLES
    row |= features_from(start, fhr, baseline, up, events, contractions, episodes, classes).get(start, {})
    row["figo_class"] = next((epoch.figo_class for epoch in classes if epoch.start == start), None)
    found = {"dec": [event for event in events if event.event_type == "DEC"], "con": contractions}
    return row, {
        f"{kind}_cumulative_dwell_s": int(np.count_nonzero(covered(stretches, start)[-EPOCH_SAMPLES:])) / RATE_HZ
        for kind, stretches in found.items()
    }

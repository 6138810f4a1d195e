"""The features that come from events alone: one value for each epoch of the tracing, NaN where undefined."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise, permutations

import numpy as np

from ...arrays import Bools, Floats
from ...vocabulary import EPOCH_S, MIN_USABLE_SAMPLES, SUBTYPES
from ..results import Event
from .catalog import FHR_EVENTS, NEEDS_UP
from .timeline import Timeline, seconds

TEN_MINUTES_PER_EPOCH = EPOCH_S / 600


def event_features(
    timeline: Timeline, events: Sequence[Event], contractions: Sequence[Event], inside: Mapping[str, Bools], up: Bools
) -> dict[str, Floats]:
    """The sequence features, and the events' counts and areas.

    `inside` marks the samples of each type of FHR event, and `up` the samples with usable UP.
    """
    contracting = timeline.covered(contractions)
    dwells = {**inside, "CON": contracting, "RIN": up & ~contracting}
    columns = {f"{kind.lower()}_dwell_s": seconds(samples) for kind, samples in dwells.items()}
    for kind in ("dec", "con"):
        dwell = columns[f"{kind}_dwell_s"]
        columns[f"{kind}_cumulative_dwell_s"] = np.cumsum(dwell) - dwell
    columns |= _transitions(timeline, events) | _counts_and_areas(timeline, events)
    late, variable = columns["late_deceleration_count"], columns["variable_deceleration_count"]
    counts = {
        "contractions": timeline.total(contractions),
        "late_decelerations": late,
        "variable_decelerations": variable,
        "other_decelerations": columns["deceleration_count"] - late - variable,
    }
    columns |= {f"{name}_per_10min": count / TEN_MINUTES_PER_EPOCH for name, count in counts.items()}
    has_up = up.sum(axis=1) >= MIN_USABLE_SAMPLES
    return columns | {name: np.where(has_up, columns[name], np.nan) for name in NEEDS_UP}


def _transitions(timeline: Timeline, events: Sequence[Event]) -> dict[str, Floats]:
    arrivals: dict[tuple[str, ...], list[Event]] = {kinds: [] for kinds in permutations(FHR_EVENTS, 2)}
    for before, after in pairwise(sorted(events, key=lambda event: event.start)):
        kinds = (before.event_type, after.event_type)
        if kinds in arrivals and before.end == after.start:
            arrivals[kinds].append(after)
    return {f"{'_to_'.join(kinds).lower()}_count": timeline.total(found) for kinds, found in arrivals.items()}


def _counts_and_areas(timeline: Timeline, events: Sequence[Event]) -> dict[str, Floats]:
    decelerations = [event for event in events if event.event_type == "DEC"]
    groups = {
        "acceleration": [event for event in events if event.event_type == "ACC"],
        "deceleration": decelerations,
        **{f"{name}_deceleration": [event for event in decelerations if event.subtype == name] for name in SUBTYPES},
    }
    columns = {}
    for name, group in groups.items():
        areas = [math.nan if event.area is None else event.area for event in group]
        columns[f"{name}_count"] = timeline.total(group)
        columns[f"{name}_area_beats"] = timeline.total(group, areas)
    return columns

"""The patterns and features stages: the detectors' results as rows, with times from birth."""

from dataclasses import dataclass, replace
from typing import Any

from ctgdb import analysis
from ctgdb.analysis import Episode, EpochClass, Event
from ctgdb.analysis.features.catalog import FEATURES
from ctgdb.arrays import Floats
from ctgdb.signals import Recording
from ctgdb.signals.signal import sample_at
from ctgdb.vocabulary import RATE_HZ

from .repaired import on_grid

Columns = dict[str, Any]
POSITIONS = ("start", "end", "peak", "contraction_start")
ATTRIBUTES = ("event_type", "height", "area", "level_bpm", "slope_bpm_per_min", "variability_bpm", "subtype", "lag_s")


@dataclass(frozen=True)
class Patterns:
    """A repaired recording as arrays that end at birth, and what was found in them."""

    fhr: Floats
    baseline: Floats
    up: Floats
    events: list[Event]
    contractions: list[Event]
    episodes: list[Episode]
    classes: list[EpochClass]

    def seconds(self, position: int | None) -> float | None:
        return None if position is None else (position - len(self.fhr)) / RATE_HZ

    def epoch_start_s(self, position: int) -> int:
        return (position - len(self.fhr)) // RATE_HZ


def find_patterns(repaired: Recording) -> Patterns:
    fhr, baseline, up = (on_grid(repaired, measure) for measure in ("FHR", "BASELINE", "UP"))
    contractions = analysis.find_contractions(up)
    events = _within_fhr(analysis.find_events(fhr, baseline), repaired, len(fhr))
    events = analysis.link_decelerations(events, contractions)
    episodes = analysis.find_episodes(fhr, baseline, events, contractions)
    classes = analysis.classify_epochs(fhr, baseline, events, contractions, episodes, up=up)
    return Patterns(fhr, baseline, up, events, contractions, episodes, classes)


def _within_fhr(events: list[Event], repaired: Recording, length: int) -> list[Event]:
    """Cut the events to the span of the FHR. Outside it the fetus was not monitored, which is not noise (NOI)."""
    signals = [channel.signal for channel in repaired.channels if channel.measure == "FHR"]
    start = length + sample_at(min((signal.start_s for signal in signals), default=0))
    end = length + sample_at(max((signal.end_s for signal in signals), default=0))
    inside = [event for event in events if event.end > start and event.start < end]
    if inside:
        inside[0] = replace(inside[0], start=start)
        inside[-1] = replace(inside[-1], end=end)
    return inside


def pattern_rows(found: Patterns) -> dict[str, Columns]:
    events, onset = [*found.events, *found.contractions], analysis.find_labor_onset(found.contractions)
    return {
        "patterns.event": {name: [getattr(event, name) for event in events] for name in ATTRIBUTES}
        | {f"{name}_s": [found.seconds(getattr(event, name)) for event in events] for name in POSITIONS},
        "patterns.episode": {
            "episode_type": [episode.episode_type for episode in found.episodes],
            "start_s": [found.seconds(episode.start) for episode in found.episodes],
            "end_s": [found.seconds(episode.end) for episode in found.episodes],
        },
        "patterns.epoch_class": {
            "epoch_start_s": [found.epoch_start_s(epoch.start) for epoch in found.classes],
            "nichd_category": [epoch.nichd_category for epoch in found.classes],
            "nichd_reasons": [_array_text(epoch.nichd_reasons) for epoch in found.classes],
            "figo_class": [epoch.figo_class for epoch in found.classes],
            "figo_reasons": [_array_text(epoch.figo_reasons) for epoch in found.classes],
        },
        "patterns.contraction_onset": {"onset_s": [] if onset is None else [found.seconds(onset)]},
    }


def _array_text(codes: tuple[str, ...]) -> str:
    return "{" + ",".join(codes) + "}"


def feature_rows(found: Patterns) -> Columns:
    epochs = analysis.epoch_features(
        found.fhr, found.baseline, found.up, found.events, found.contractions, found.episodes, found.classes
    )
    return {"epoch_start_s": [found.epoch_start_s(start) for start in epochs]} | {
        feature.name: [row[feature.name] for row in epochs.values()] for feature in FEATURES
    }

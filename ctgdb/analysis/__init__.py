"""Pure functions on 4 Hz arrays, in which NaN is no sample. They touch no file of yours and no database."""

from typing import TYPE_CHECKING

from ..lazy import exports

__all__ = [
    "Episode",
    "EpochClass",
    "Event",
    "Repaired",
    "classify_epochs",
    "epoch_features",
    "estimate_baseline",
    "find_contractions",
    "find_episodes",
    "find_events",
    "find_labor_onset",
    "link_decelerations",
    "repair_fhr",
    "repair_up",
    "variability",
]

if TYPE_CHECKING:
    from .events.baseline import estimate_baseline
    from .events.find import find_events
    from .events.subtypes import link_decelerations
    from .features.epochs import epoch_features
    from .features.variability import variability
    from .patterns.contractions import find_contractions, repair_up
    from .patterns.episodes import find_episodes
    from .patterns.guidelines import classify_epochs
    from .patterns.onset import find_labor_onset
    from .repair.fhr import repair_fhr
    from .results import Episode, EpochClass, Event, Repaired
else:
    __dir__ = __all__.copy
    __getattr__ = exports(
        __name__,
        {
            "Episode": "results",
            "EpochClass": "results",
            "Event": "results",
            "Repaired": "results",
            "classify_epochs": "patterns.guidelines",
            "epoch_features": "features.epochs",
            "estimate_baseline": "events.baseline",
            "find_contractions": "patterns.contractions",
            "find_episodes": "patterns.episodes",
            "find_events": "events.find",
            "find_labor_onset": "patterns.onset",
            "link_decelerations": "events.subtypes",
            "repair_fhr": "repair.fhr",
            "repair_up": "patterns.contractions",
            "variability": "features.variability",
        },
    )

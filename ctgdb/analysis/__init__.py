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
    from .baseline import estimate_baseline
    from .contractions import find_contractions, repair_up
    from .episodes import find_episodes
    from .events import find_events
    from .features.epochs import epoch_features
    from .features.variability import variability
    from .guidelines import classify_epochs
    from .onset import find_labor_onset
    from .repair import repair_fhr
    from .results import Episode, EpochClass, Event, Repaired
    from .subtypes import link_decelerations
else:
    __dir__ = __all__.copy
    __getattr__ = exports(
        __name__,
        {
            "Episode": "results",
            "EpochClass": "results",
            "Event": "results",
            "Repaired": "results",
            "classify_epochs": "guidelines",
            "epoch_features": "features.epochs",
            "estimate_baseline": "baseline",
            "find_contractions": "contractions",
            "find_episodes": "episodes",
            "find_events": "events",
            "find_labor_onset": "onset",
            "link_decelerations": "subtypes",
            "repair_fhr": "repair",
            "repair_up": "contractions",
            "variability": "features.variability",
        },
    )

"""The one declaration of every epoch feature. The table, its comments and the data dictionary are built from it.

Imports no NumPy, so the schema can use it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

from ...vocabulary import SUBTYPES

FHR_EVENTS = {"BAS": "baseline events", "ACC": "accelerations", "DEC": "decelerations"}
ENTROPY_TOLERANCES = {"r01": 0.1, "r02": 0.2, "r03": 0.3}  # standard deviations (Kearney et al. 2024, Table 13)
WHOLE_FHR_COLUMNS = {  # the measures of `variability` that are also taken on the FHR before it is split
    "stv": "fhr_stv_bpm",
    "delta": "fhr_delta_bpm",
    "prsa_ac": "fhr_prsa_ac_bpm",
    "prsa_dc": "fhr_prsa_dc_bpm",
    "prsa_dr": "fhr_prsa_dr_bpm",
}


@dataclass(frozen=True)
class Feature:
    """A column of `ctg.epoch_features`."""

    name: str
    unit: str  # "1" for a pure number
    description: str  # says when the value is NULL
    family: str  # "sequence", "variability", "whole_epoch" or "clinical"
    integer: bool = False
    needs_up: bool = False  # the value is NULL in an epoch with under 80% usable UP


_NEVER = "Never NULL."

# key: unit, meaning, and what leaves it undefined besides too few samples and a flat signal
_FAST_MEASURES = {
    "sd": ("bpm", "Population standard deviation", ""),
    "stv": ("bpm", "Short-term variability (mean absolute change over 2.5 s)", "no run has 11 samples"),
    "interval_index": ("1", "Short-term variability over standard deviation", "no run has 11 samples"),
    "delta": ("bpm", "Mean range within a minute", "no minute has 60 samples"),
    "prsa_ac": ("bpm", "PRSA acceleration capacity (T = 2.5 s, positive)", "no 5 s window rises"),
    "prsa_dc": ("bpm", "PRSA deceleration capacity (T = 2.5 s, negative)", "no 5 s window falls"),
    "prsa_dr": ("bpm", "PRSA deceleration reserve (the sum of the two capacities)", "either capacity is NULL"),
    "lf": ("1", "Lomb-Scargle power from 0.03 to 0.15 Hz over the variance", ""),
    "mf": ("1", "Lomb-Scargle power from 0.15 to 0.5 Hz over the variance", ""),
    "hf": ("1", "Lomb-Scargle power from 0.5 to 1 Hz over the variance", ""),
    "lf_ratio": ("1", "Power ratio LF / (MF + HF)", "MF and HF are 0"),
    **{
        f"{kind}_{suffix}": ("nat", f"{name} entropy (m = 2, r = {share} standard deviations)", undefined)
        for kind, name, undefined in (
            ("apen", "Approximate", "no run has 3 samples"),
            ("sampen", "Sample", "no two 3-sample templates match"),
        )
        for suffix, share in ENTROPY_TOLERANCES.items()
    },
    "hurst": ("1", "Hurst exponent (rescaled range)", "fewer than three window sizes fit"),
    "lyapunov": ("1/s", "Largest Lyapunov exponent (Rosenstein)", "no neighbours stay apart"),
    "correlation_dimension": ("1", "Correlation dimension", "fewer than three radii hold a pair"),
}
_ZERO_WHEN_FLAT = ("sd", "stv", "delta")
VARIABILITY_KEYS = tuple(_FAST_MEASURES)


class _Column(NamedTuple):
    name: str
    unit: str
    description: str
    needs_up: bool = False


def _event_column(name: str, unit: str, meaning: str, *, needs_up: bool = False) -> _Column:
    """A sum over events. An epoch without such events has 0, so only a lack of UP can make it NULL."""
    null = "NULL if under 80% of the epoch's UP is usable." if needs_up else _NEVER
    return _Column(name, unit, f"{meaning} {null}", needs_up)


def _sequence() -> Iterator[_Column]:
    for kind, events in FHR_EVENTS.items():
        yield _event_column(f"{kind.lower()}_dwell_s", "s", f"Time in {events}, each clipped to the epoch.")
    yield _event_column("con_dwell_s", "s", "Time in contractions, each clipped to the epoch.", needs_up=True)
    yield _event_column("rin_dwell_s", "s", "Time at rest: usable UP outside contractions.", needs_up=True)
    since = "from the start of monitoring to the start of the epoch."
    yield _event_column("dec_cumulative_dwell_s", "s", f"Time in decelerations {since}")
    yield _event_column("con_cumulative_dwell_s", "s", f"Time in contractions seen in usable UP {since}", needs_up=True)
    for before, after in permutations(FHR_EVENTS, 2):
        meaning = f"{after} events that start in the epoch directly after an event of type {before}."
        yield _event_column(f"{before.lower()}_to_{after.lower()}_count", "count", meaning)
    for name, events, needs_up in (
        ("contractions", "Contractions", True),
        ("late_decelerations", "Late decelerations", True),
        ("variable_decelerations", "Variable (abrupt) decelerations", False),
        ("other_decelerations", "Decelerations, neither late nor variable,", True),
    ):
        meaning = f"{events} that start in the epoch, per 10 minutes."
        yield _event_column(f"{name}_per_10min", "1/10 min", meaning, needs_up=needs_up)


def _slow(kind: str) -> Iterator[_Column]:
    part = f"the slow FHR (under 30 mHz) in {FHR_EVENTS[kind]}"
    absent = "NULL if the epoch has none."
    yield _Column("mean", "bpm", f"Mean of {part}. {absent}")
    yield _Column("lti", "bpm", f"Long-term irregularity of {part}. NULL without two adjacent samples.")
    if kind == "BAS":
        yield _Column("slope", "bpm/min", f"Regression slope on time of {part}. NULL under two samples.")
    else:
        side = "above" if kind == "ACC" else "below"
        yield _Column("height", "bpm", f"Greatest distance {side} the baseline of {part}. {absent}")
        yield _Column("area", "beats", f"Net area {side} the baseline of {part}. {absent}")


def _fast_measure(key: str, signal: str) -> tuple[str, str]:
    unit, meaning, undefined = _FAST_MEASURES[key]
    flat = "" if key in _ZERO_WHEN_FLAT else ", or if the signal is flat"
    return unit, f"{meaning} of {signal}. NULL under 60 samples{flat}{undefined and f', or if {undefined}'}."


def _variability() -> Iterator[_Column]:
    for kind, events in FHR_EVENTS.items():
        for column in _slow(kind):
            yield column._replace(name=f"{kind.lower()}_{column.name}")
        for key in VARIABILITY_KEYS:
            yield _Column(f"{kind.lower()}_{key}", *_fast_measure(key, f"the fast FHR (30 mHz and over) in {events}"))


def _whole_epoch() -> Iterator[_Column]:
    yield _Column("usable_share", "1", f"Share of the epoch with usable FHR, from 0.8 to 1. {_NEVER}")
    yield _Column("up_usable_share", "1", f"Share of the epoch with usable UP, from 0 to 1. {_NEVER}")
    for name, meaning in (("level", "Mean"), ("min", "Minimum"), ("max", "Maximum")):
        yield _Column(
            f"baseline_{name}_bpm", "bpm", f"{meaning} of the baseline under the usable FHR. NULL with no baseline."
        )
    for key, name in WHOLE_FHR_COLUMNS.items():
        yield _Column(name, *_fast_measure(key, "the whole FHR"))
    for name in ("acceleration", "deceleration", *(f"{subtype}_deceleration" for subtype in SUBTYPES)):
        events = f"{name.replace('_', ' ')}s that start in the epoch"
        needs_up = name.startswith(("early", "late", "other"))  # these are told apart by a contraction
        yield _event_column(f"{name}_count", "count", f"Number of {events}.", needs_up=needs_up)
        yield _event_column(f"{name}_area_beats", "beats", f"Summed whole area of the {events}.", needs_up=needs_up)
    yield _Column("histogram_width_bpm", "bpm", f"Highest minus lowest usable FHR. {_NEVER}")
    yield _Column("histogram_min_bpm", "bpm", f"Lowest usable FHR. {_NEVER}")
    yield _Column("histogram_max_bpm", "bpm", f"Highest usable FHR. {_NEVER}")
    peaks = "1 bpm bins of the FHR that are the fullest within 5 bpm and hold at least 5% as much as the mode."
    yield _Column("histogram_peak_count", "count", f"Number of {peaks} {_NEVER}")
    yield _Column("histogram_mode_bpm", "bpm", f"Commonest FHR to the nearest bpm, the lowest on a tie. {_NEVER}")
    yield _Column("histogram_mean_bpm", "bpm", f"Mean of the usable FHR. {_NEVER}")
    yield _Column("histogram_median_bpm", "bpm", f"Median of the usable FHR. {_NEVER}")
    yield _Column("histogram_variance_bpm2", "bpm^2", f"Population variance of the usable FHR. {_NEVER}")
    yield _Column("zigzag_s", "s", f"Time in zigzag episodes, each clipped to the epoch. {_NEVER}")
    yield _Column(
        "nichd_category", "category", "NICHD 2008 category: 1, 2 or 3. NULL where the signal is too poor to classify."
    )


def _clinical() -> Iterator[_Column]:
    minutes = "NULL if every minute is under half valid or holds part of a deceleration."
    yield _Column("stv_ms", "ms", f"Short-term variation of the pulse interval (Dawes and Redman). {minutes}")
    yield _Column("ltv_ms", "ms", f"Long-term variation of the pulse interval (Dawes and Redman). {minutes}")
    capacity = "Decelerative capacity: PRSA of the pulse interval, with T = s = 2.5 s."
    yield _Column("decelerative_capacity_ms", "ms", f"{capacity} NULL if the FHR never slows.")
    area = "Half of depth times duration, summed over the decelerations that start in the 120 minutes"
    yield _event_column("total_deceleration_area_beats", "beats", f"{area} before the epoch's end (Cahill).")


_FAMILIES = {"sequence": _sequence, "variability": _variability, "whole_epoch": _whole_epoch, "clinical": _clinical}
FEATURES: tuple[Feature, ...] = tuple(
    Feature(name, unit, description, family, integer=unit in ("count", "category"), needs_up=needs_up)
    for family, columns in _FAMILIES.items()
    for name, unit, description, needs_up in columns()
)
NEEDS_UP = tuple(feature.name for feature in FEATURES if feature.needs_up)

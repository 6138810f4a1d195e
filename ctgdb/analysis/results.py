"""What the detectors return. Positions count samples from the start of the array, and an end is excluded."""

from dataclasses import dataclass

from ..arrays import Codes, Floats


@dataclass(frozen=True)
class Repaired:
    """A signal after repair, as long as the one given."""

    values: Floats  # NaN unless measured or interpolated
    quality: Codes  # positions in ("measured", "interpolated", "dropout", "noise", "maternal")


@dataclass(frozen=True, slots=True, kw_only=True)
class Event:
    """A stretch of FHR (BAS, ACC, DEC, NOI) or a contraction (CON). What does not apply is None."""

    event_type: str
    start: int
    end: int
    peak: int | None = None  # ACC and CON: the highest point. DEC: the nadir
    height: float | None = None  # positive: bpm from the baseline, or UP units over the resting tone
    area: float | None = None  # positive: beats, or UP units times minutes
    level_bpm: float | None = None  # BAS: the regression line at its middle
    slope_bpm_per_min: float | None = None  # BAS
    variability_bpm: float | None = None  # BAS: peak to trough around that line
    subtype: str | None = None  # DEC
    contraction_start: int | None = None  # DEC: the start of its contraction
    lag_s: float | None = None  # DEC: from its contraction's peak to its nadir


@dataclass(frozen=True, slots=True, kw_only=True)
class Episode:
    """A long pattern, which may overlap events and other episodes."""

    episode_type: str
    start: int
    end: int


@dataclass(frozen=True, slots=True, kw_only=True)
class EpochClass:
    """The guidelines' classes of the 20 minutes from `start`. None, with the reason, where the signal is too poor."""

    start: int
    nichd_category: int | None
    nichd_reasons: tuple[str, ...]
    figo_class: str | None
    figo_reasons: tuple[str, ...]

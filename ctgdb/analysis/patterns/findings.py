"""What a clinician would read off each epoch before turning to a guideline. Durations stop at the epoch's end."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Generic, TypeVar

import numpy as np

from ...arrays import Bools, Floats
from ...vocabulary import EPISODE_TYPES, EPOCH_SAMPLES, MIN_USABLE_SAMPLES, MINUTE_SAMPLES, RATE_HZ
from ..events.subtypes import ABRUPT_S, COINCIDENT_S, MAX_TRAIL_S, peak_of
from ..results import Episode, Event

REDUCED_BPM = 5  # FIGO 2015: variability under this is reduced
INCREASED_BPM = 25  # FIGO 2015: variability over this is increased
FIGO_PROLONGED_SAMPLES = 3 * MINUTE_SAMPLES  # FIGO 2015
LATE_ONSET_SAMPLES = 20 * RATE_HZ  # FIGO 2015: a late deceleration starts more than this after its contraction does
MIN_RECOVERY_SAMPLES = 5 * RATE_HZ  # ours: with less signal between two decelerations, no recovery was seen
MAX_UNSEEN_SAMPLES = MINUTE_SAMPLES  # ours: a longer loss between two decelerations could hide a recovery
RESPONSE_SAMPLES = 30 * RATE_HZ  # ours: the FHR from a contraction's peak to this long after its end shows its response
MIN_BASELINE_SAMPLES = 30 * RATE_HZ  # ours: a minute with less at baseline has no variability
TRIM_SHARE = 0.05  # ours: of a minute's samples at either extreme, where the eye sees spikes and not the band
MIN_BASELINE_MINUTES = 2  # NICHD 2008: with fewer, the baseline is indeterminate
SMOOTHING_MINUTES = 5  # ours: a median over these, so that one odd minute ends no run of reduced variability
MAX_BREAK_MINUTES = 10  # ours: a longer break ends a run of abnormal variability or of late decelerations
LOOK_BACK_SAMPLES = 60 * MINUTE_SAMPLES  # enough for the longest of FIGO's durations

Item = TypeVar("Item", Event, Episode)


@dataclass(frozen=True, kw_only=True)
class Findings:
    """One epoch that has enough signal to be read."""

    baseline_bpm: float | None
    variability_bpm: float | None  # None with too little time at baseline
    reduced_variability_min: float  # the longest run that reaches into the epoch, as are all the durations
    increased_variability_min: float
    late_decelerations_min: float  # for how long most contractions have had a late or prolonged deceleration
    deceleration_min: float
    episode_min: dict[str, float]  # by type
    prevailing: frozenset[str]  # the types of episode that cover half of the epoch or more
    subtypes: tuple[str | None, ...]  # one for each deceleration in the epoch
    # for each contraction in it whose response could be seen, the subtypes of its decelerations
    responses: tuple[frozenset[str | None], ...]
    untimed: int  # its decelerations that go with no contraction
    maybe_late: bool  # whether one of those is gradual, and lies where the UP cannot be read


class _ByTime(Generic[Item]):
    """Events or episodes that do not overlap, to look up by time."""

    def __init__(self, items: Sequence[Item]) -> None:
        self._items: list[Item] = sorted(items, key=lambda item: item.start)
        self._starts = [item.start for item in self._items]
        self._ends = [item.end for item in self._items]

    def during(self, start: int, end: int) -> list[Item]:
        return self._items[bisect_right(self._ends, start) : bisect_left(self._starts, end)]


def read_epochs(
    fhr: Floats,
    baseline: Floats,
    usable_up: Bools,
    events: Sequence[Event],
    contractions: Sequence[Event],
    episodes: Sequence[Episode],
) -> Iterator[tuple[int, Findings | None]]:
    """The first sample and the findings of each whole epoch with any FHR; None where under 80% of it is usable."""
    usable, at_baseline = ~np.isnan(fhr), np.zeros(len(fhr), np.bool_)
    for event in events:
        if event.event_type == "BAS":
            at_baseline[event.start : event.end] = True
    decelerations = _ByTime([event for event in events if event.event_type == "DEC"])
    uterus = _ByTime(contractions)
    patterns = {name: _ByTime([each for each in episodes if each.episode_type == name]) for name in EPISODE_TYPES}
    history = _VariabilityHistory()

    for start in range(len(fhr) % EPOCH_SAMPLES, len(fhr), EPOCH_SAMPLES):
        end = start + EPOCH_SAMPLES
        count = np.count_nonzero(usable[start:end])
        if not count:
            continue
        offsets = fhr[start:end] - baseline[start:end]
        amplitudes = _minute_amplitudes(np.where(at_baseline[start:end], offsets, np.nan))
        reduced_min, increased_min = history.extend(start, amplitudes)
        if count < MIN_USABLE_SAMPLES:
            yield start, None
            continue
        levels = baseline[start:end][~np.isnan(offsets)]
        dips = decelerations.during(start, end)
        overlapping = {name: timeline.during(start, end) for name, timeline in patterns.items()}
        earlier = start - LOOK_BACK_SAMPLES
        nearby = uterus.during(earlier, end)
        yield (
            start,
            Findings(
                baseline_bpm=float(np.median(levels)) if len(levels) else None,
                variability_bpm=median(amplitudes.values()) if len(amplitudes) >= MIN_BASELINE_MINUTES else None,
                reduced_variability_min=reduced_min,
                increased_variability_min=increased_min,
                late_decelerations_min=_late_run_min(decelerations.during(earlier, end), nearby, start, end),
                deceleration_min=_unrecovered_min(decelerations.during(earlier, end), usable, start, end),
                episode_min={name: _longest_min(found, end) for name, found in overlapping.items()},
                prevailing=frozenset(name for name, found in overlapping.items() if _prevails(found, start, end)),
                subtypes=tuple(dip.subtype for dip in dips),
                responses=tuple(_responses(dips, [c for c in nearby if start <= peak_of(c) < end], usable[:end])),
                untimed=sum(dip.contraction_start is None for dip in dips),
                maybe_late=any(_may_be_late(dip, usable_up) for dip in dips),
            ),
        )


def _minute_amplitudes(offsets: Floats) -> dict[int, float]:
    """Peak to trough in each minute of an epoch that has enough samples, by the minute's number."""
    minutes = np.sort(offsets.reshape(-1, MINUTE_SAMPLES))  # NaN sorts last
    counts = np.count_nonzero(~np.isnan(minutes), axis=1)
    known = np.flatnonzero(counts >= MIN_BASELINE_SAMPLES)
    trimmed = (TRIM_SHARE * counts[known]).astype(np.intp)
    amplitudes = minutes[known, counts[known] - 1 - trimmed] - minutes[known, trimmed]
    return dict(zip(known.tolist(), amplitudes.tolist(), strict=True))


class _VariabilityHistory:
    """Follows the variability minute by minute, to tell for how long it has been reduced or increased."""

    def __init__(self) -> None:
        self._recent: list[float] = []
        self._state: str | None = None
        self._since = self._latest = 0

    def extend(self, start: int, amplitudes: dict[int, float]) -> tuple[float, float]:
        """Take the next epoch. Return the minutes of the longest reduced and increased runs that reach into it."""
        longest = {"reduced": 0.0, "normal": 0.0, "increased": 0.0}
        for minute, amplitude in amplitudes.items():
            now = start + minute * MINUTE_SAMPLES
            if now - self._latest > MAX_BREAK_MINUTES * MINUTE_SAMPLES:
                self._recent, self._state = [], None
            self._recent = [*self._recent, amplitude][-SMOOTHING_MINUTES:]
            typical = median(self._recent)
            state = "reduced" if typical < REDUCED_BPM else "increased" if typical > INCREASED_BPM else "normal"
            if state != self._state:
                self._state, self._since = state, now
            self._latest = now + MINUTE_SAMPLES
            longest[state] = max(longest[state], (self._latest - self._since) / MINUTE_SAMPLES)
        return longest["reduced"], longest["increased"]


def _longest_min(items: Sequence[Item], until: int) -> float:
    return max((min(item.end, until) - item.start for item in items), default=0) / MINUTE_SAMPLES


def _unrecovered_min(decelerations: list[Event], usable: Bools, start: int, end: int) -> float:
    """The longest deceleration that reaches into the epoch, with the pieces that a spike or a loss cut it into."""
    longest = onset = 0
    for before, dip in zip([None, *decelerations], decelerations, strict=False):
        if (
            before is None
            or dip.start - before.end > MAX_UNSEEN_SAMPLES
            or np.count_nonzero(usable[before.end : dip.start]) >= MIN_RECOVERY_SAMPLES
        ):
            onset = dip.start
        if dip.end > start:
            longest = max(longest, min(dip.end, end) - onset)
    return longest / MINUTE_SAMPLES


def _responses(decelerations: list[Event], contractions: list[Event], usable: Bools) -> Iterator[frozenset[str | None]]:
    """The subtypes that go with each contraction. One with none counts only if the FHR was mostly there to show it."""
    for contraction in contractions:
        subtypes = frozenset(dip.subtype for dip in decelerations if _accompanies(dip, contraction))
        first, last = peak_of(contraction), contraction.end + RESPONSE_SAMPLES
        if subtypes or 2 * np.count_nonzero(usable[first:last]) > last - first:
            yield subtypes


def _may_be_late(deceleration: Event, usable_up: Bools) -> bool:
    """Whether a gradual deceleration has no contraction, and the UP was mostly unreadable where that would lie."""
    if deceleration.subtype != "other" or deceleration.contraction_start is not None:
        return False
    seen = usable_up[max(deceleration.start - MAX_TRAIL_S * RATE_HZ, 0) : peak_of(deceleration)]
    return 2 * int(np.count_nonzero(seen)) < len(seen)


def _prevails(episodes: Sequence[Episode], start: int, end: int) -> bool:
    return 2 * sum(min(episode.end, end) - max(episode.start, start) for episode in episodes) >= end - start


def _accompanies(deceleration: Event, contraction: Event) -> bool:
    if deceleration.contraction_start == contraction.start:
        return True
    return deceleration.subtype == "prolonged" and deceleration.start <= peak_of(contraction) < deceleration.end


def _is_late_or_prolonged(deceleration: Event, contraction: Event | None, until: int) -> bool:
    """Whether FIGO calls a deceleration late or prolonged (3 minutes).

    FIGO's late is wider than NICHD's subtype: the return may be the gradual part, if the whole lags its contraction.
    """
    nadir = peak_of(deceleration)
    if deceleration.subtype == "late" or min(deceleration.end, until) - deceleration.start > FIGO_PROLONGED_SAMPLES:
        return True
    if deceleration.subtype == "prolonged" and (deceleration.lag_s or 0) > COINCIDENT_S:
        return True
    return (
        contraction is not None
        and max(nadir - deceleration.start, min(deceleration.end, until) - nadir) > ABRUPT_S * RATE_HZ
        and deceleration.start - contraction.start > LATE_ONSET_SAMPLES
        and nadir > peak_of(contraction)
        and deceleration.end > contraction.end
    )


def _late_run_min(decelerations: list[Event], contractions: list[Event], start: int, end: int) -> float:
    """The longest time, up to a late or prolonged deceleration in the epoch, in which most contractions had one."""
    causes: dict[int | None, Event] = {contraction.start: contraction for contraction in contractions}
    late = [dip for dip in decelerations if _is_late_or_prolonged(dip, causes.get(dip.contraction_start), end)]
    if len(late) < 2 or late[-1].end <= start:
        return 0.0
    peaks = [peak_of(contraction) for contraction in contractions]
    votes = np.cumsum([0] + [1 if any(_accompanies(dip, each) for dip in late) else -1 for each in contractions])
    onsets = [min(dip.start, dip.start if dip.contraction_start is None else dip.contraction_start) for dip in late]
    before = votes[np.searchsorted(peaks, onsets)].tolist()
    after = votes[np.searchsorted(peaks, [dip.end for dip in late])].tolist()
    longest = chain_start = 0
    for last, dip in enumerate(late):
        if last and dip.start - late[last - 1].end > MAX_BREAK_MINUTES * MINUTE_SAMPLES:
            chain_start = last
        first = next((first for first in range(chain_start, last) if after[last] > before[first]), None)
        if first is not None and dip.end > start:
            longest = max(longest, min(dip.end, end) - late[first].start)
    return longest / MINUTE_SAMPLES

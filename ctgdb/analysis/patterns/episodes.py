"""Long patterns: zigzag, saltatory, tachysystole, bradycardia, tachycardia and sinusoidal."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ...arrays import Bools, Floats, stretches
from ...vocabulary import MINUTE_SAMPLES, RATE_HZ
from ..events.losses import as_rates
from ..results import Episode, Event
from .shapes import per_second, turning_points

Span = tuple[int, int]

BRADYCARDIA_BPM = 110  # NICHD 2008 and FIGO 2015
TACHYCARDIA_BPM = 160  # NICHD 2008 and FIGO 2015
BASELINE_CHANGE_SAMPLES = 10 * MINUTE_SAMPLES  # NICHD 2008: a shorter shift is an acceleration or a deceleration
MAX_GAP_SAMPLES = 2 * MINUTE_SAMPLES  # ours: a longer loss of signal ends an episode
MIN_USABLE_SHARE = 0.5  # ours: of a bradycardia or tachycardia

TACHYSYSTOLE_SAMPLES = 30 * MINUTE_SAMPLES  # NICHD 2008
TACHYSYSTOLE_CONTRACTIONS = 16  # NICHD 2008: over 5 in 10 minutes, averaged over 30

ZIGZAG_BPM = 25.0  # Jehkonen, and FIGO 2015
ZIGZAG_SAMPLES = 2 * MINUTE_SAMPLES  # Jehkonen
SALTATORY_SAMPLES = 30 * MINUTE_SAMPLES  # FIGO 2015
ZIGZAG_MAX_GAP_SAMPLES = 10 * RATE_HZ  # ours
MAX_SWING_S = 35  # ours: from peak to trough or back. Decelerations that follow contractions come slower
MAX_SWING_BPM = 70  # ours: a larger one is a deceleration, or the FHR halved or doubled
MAX_JUMP_BPM = 25  # ours: no heart changes by more from one sample to the next
MIN_SWINGS = 4  # ours
MIN_SIDE_SHARE = 0.25  # ours: of the mean swing, on each side of the baseline. Decelerations keep to one side

SINUSOIDAL_SAMPLES = 20 * MINUTE_SAMPLES  # NICHD 2008
SINE_CYCLES_PER_MIN = (3, 5)  # NICHD 2008
SINE_BPM = (4.5, ZIGZAG_BPM)  # peak to trough: from FIGO's 5, less a margin, to where zigzag starts
# The SINE_ limits from here on are ours.
SINE_WINDOW_S = 120
SINE_STEP_S = 30
SINE_WANDER_PER_MIN = 1  # slower cycles are a wandering baseline, which does not spoil the wave
SINE_SPREAD_PER_MIN = 0.75  # cycles this near the strongest belong to the wave
SINE_POWER_SHARE = 0.7  # of a window's power, in the wave
SINE_MAX_BREAK_STEPS = 4


def find_episodes(
    fhr: ArrayLike, baseline: ArrayLike, events: Sequence[Event], contractions: Sequence[Event]
) -> list[Episode]:
    """The episodes in a repaired FHR and its contractions, by start. Those of one type never overlap.

    A saltatory episode is a zigzag episode too, and is listed as both.
    """
    rate = as_rates(fhr, "fhr")
    for event in events:
        if event.event_type == "NOI":
            rate[event.start : event.end] = np.nan
    usable, level = ~np.isnan(rate), as_rates(baseline, "baseline", beside=rate)
    zigzags = [*_zigzags(rate, level, usable)]
    spans: dict[str, Iterable[Span]] = {
        "zigzag": zigzags,
        "saltatory": [(start, end) for start, end in zigzags if end - start > SALTATORY_SAMPLES],
        "tachysystole": _tachysystoles(contractions),
        "bradycardia": _shifts(level.round() < BRADYCARDIA_BPM, rate < BRADYCARDIA_BPM, usable),
        "tachycardia": _shifts(level.round() > TACHYCARDIA_BPM, rate > TACHYCARDIA_BPM, usable),
        "sinusoidal": _sinusoids(rate, usable),
    }
    episodes = [
        Episode(episode_type=name, start=start, end=end) for name in spans for start, end in _union(spans[name])
    ]
    return sorted(episodes, key=lambda episode: episode.start)


def _union(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged


def _tachysystoles(contractions: Sequence[Event]) -> Iterator[Span]:
    for first, last in zip(contractions, contractions[TACHYSYSTOLE_CONTRACTIONS - 1 :], strict=False):
        if last.end - first.start <= TACHYSYSTOLE_SAMPLES:
            yield first.start, last.end


def _shifts(baseline_beyond: Bools, rate_beyond: Bools, usable: Bools) -> Iterator[Span]:
    """Ten minutes beyond a limit, by the baseline or by the FHR itself, which a baseline may be slow to follow."""
    for beyond in (baseline_beyond & usable, rate_beyond):
        if np.count_nonzero(beyond) < MIN_USABLE_SHARE * BASELINE_CHANGE_SAMPLES:
            continue
        for first, last in stretches(beyond | ~usable, min_length=BASELINE_CHANGE_SAMPLES):
            seen = beyond[first:last]
            for start, end in stretches(seen, max_gap=MAX_GAP_SAMPLES, min_length=BASELINE_CHANGE_SAMPLES):
                if seen[start:end].mean() >= MIN_USABLE_SHARE:
                    yield first + start, first + end


def _zigzags(rate: Floats, level: Floats, usable: Bools) -> Iterator[Span]:
    for start, end in stretches(usable, max_gap=ZIGZAG_MAX_GAP_SAMPLES, min_length=ZIGZAG_SAMPLES):
        seconds = per_second(rate[start:end])
        turns = turning_points(seconds, ZIGZAG_BPM)
        extremes, positions = seconds[turns], start + turns * RATE_HZ
        sizes = np.abs(np.diff(extremes))
        jumps = start + np.flatnonzero(np.abs(np.diff(rate[start:end])) > MAX_JUMP_BPM)
        smooth = np.diff(jumps.searchsorted(positions)) == 0
        swings = (np.diff(turns) <= MAX_SWING_S) & (sizes <= MAX_SWING_BPM) & smooth
        for first, last in stretches(swings, min_length=MIN_SWINGS):
            if positions[last] - positions[first] < ZIGZAG_SAMPLES:
                continue
            offsets = extremes[first : last + 1] - level[positions[first : last + 1]]
            below, above = sorted((offsets[::2].mean(), offsets[1::2].mean()))
            if min(-below, above) >= MIN_SIDE_SHARE * (above - below):
                yield int(positions[first]), int(positions[last])


def _sinusoids(rate: Floats, usable: Bools) -> Iterator[Span]:
    for start, end in stretches(usable, max_gap=MAX_GAP_SAMPLES, min_length=SINUSOIDAL_SAMPLES):
        windows = sliding_window_view(per_second(rate[start:end]), SINE_WINDOW_S)[::SINE_STEP_S]
        for first, last in stretches(_are_sines(windows), max_gap=SINE_MAX_BREAK_STEPS):
            begin, finish = first * SINE_STEP_S * RATE_HZ, ((last - 1) * SINE_STEP_S + SINE_WINDOW_S) * RATE_HZ
            if finish - begin >= SINUSOIDAL_SAMPLES:
                yield start + begin, start + finish


def _are_sines(windows: Floats) -> Bools:
    """Whether each window is mostly one wave of a sinusoidal pattern's frequency and size."""
    taper = np.hanning(SINE_WINDOW_S)
    centred = windows - windows.mean(axis=1, keepdims=True)
    power = np.abs(np.fft.rfft(centred * taper)) ** 2
    cycles_per_min = np.fft.rfftfreq(SINE_WINDOW_S, 1 / 60)
    power[:, cycles_per_min < SINE_WANDER_PER_MIN] = 0
    strongest = cycles_per_min[power.argmax(axis=1)].round(2)
    wave = np.where(np.abs(cycles_per_min - strongest[:, None]) < SINE_SPREAD_PER_MIN, power, 0).sum(axis=1)
    peak_to_trough = 4 * np.sqrt(wave / (SINE_WINDOW_S * (taper**2).sum()))  # by Parseval's theorem
    are_sines: Bools = (
        (wave > SINE_POWER_SHARE * power.sum(axis=1))
        & (strongest >= SINE_CYCLES_PER_MIN[0])
        & (strongest <= SINE_CYCLES_PER_MIN[1])
        & (peak_to_trough >= SINE_BPM[0])
        & (peak_to_trough <= SINE_BPM[1])
    )
    return are_sines

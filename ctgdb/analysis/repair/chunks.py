"""The FHR cut into chunks, which the false-signal model keeps or removes whole, and sums over their neighbors."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, spread
from ...vocabulary import RATE_HZ
from ..compiled import kernel

CHUNK_SAMPLES = 20  # at most 5 s
JUMP_BPM = 12.0  # a larger step between two samples may be a change of source, so no chunk spans it
RIPPLE_LAGS = (1, 3, 7, 14)  # samples; the mother's breathing shows in her pulse at the longer ones
DIRECTION_LAG = RIPPLE_LAGS[1]
BIN_BPM = 4.0  # of the histograms of level
BINS = 64  # up to 256 bpm
NEAR_BINS = 2  # a level within this many bins counts as the same
NEGLIGIBLE = 1e-6  # samples: a faded weight under this is no evidence


@dataclass(frozen=True)
class Chunks:
    """One value a chunk, in order of time. Rates are in bpm, and NaN is unknown."""

    start: Ints
    size: Ints
    time_s: Floats  # of the middle
    level: Floats
    first: Floats
    last: Floats
    span: Floats  # highest minus lowest
    step: Floats  # mean absolute step between samples
    held: Floats  # share of samples that repeat the one before
    texture: Floats  # [figure, chunk]: see _texture
    jump: Floats  # from the previous chunk's last sample
    gap: Floats  # samples missing since the previous chunk
    scalp: Floats  # 1, 0 or unknown
    mhr_level: Floats  # interpolated across the MHR's dropouts
    mhr_age_s: Floats  # to the nearest measured MHR
    mhr_count: Floats  # samples with a measured MHR
    mhr_distance: Floats  # mean absolute difference from those


def cut_chunks(fhr: Floats, mhr: Floats, scalp: Bools | None) -> Chunks:
    """Cut at every hole and jump, and the runs between them into equal parts. The FHR has at least one sample."""
    index = np.flatnonzero(~np.isnan(fhr))
    values, breaks = fhr[index], np.ones(len(index), np.bool_)
    breaks[1:] = (np.diff(index) > 1) | (np.abs(np.diff(values)) > JUMP_BPM)
    if scalp is not None:
        breaks[1:] |= np.diff(scalp[index])
    heads = _divide(np.flatnonzero(breaks), len(index))
    size = np.diff(heads, append=len(index))

    middle = index[heads] + size // 2
    mhr_level, mhr_age_s = _nearest_mhr(mhr, middle)
    starts, first, last = index[heads], values[heads], values[heads + size - 1]
    span, step, held, mhr_count, mhr_distance = _steps_and_distances(fhr, mhr, starts, size, breaks[heads])
    return Chunks(
        start=starts,
        size=size,
        time_s=(middle - index[0]) / RATE_HZ,
        level=np.add.reduceat(values, heads) / size,
        first=first,
        last=last,
        span=span,
        step=step,
        held=held,
        texture=_texture(np.pad(fhr, max(RIPPLE_LAGS), constant_values=np.nan), starts + max(RIPPLE_LAGS), size),
        jump=np.append(np.nan, first[1:] - last[:-1]),
        gap=np.append(np.nan, np.diff(starts) - size[:-1]),
        scalp=np.full(len(heads), np.nan) if scalp is None else scalp[middle].astype(np.float64),
        mhr_level=mhr_level,
        mhr_age_s=mhr_age_s,
        mhr_count=mhr_count,
        mhr_distance=mhr_distance,
    )


def ratio(top: Floats, bottom: Floats) -> Floats:
    """The quotient, NaN where the divisor is negligible."""
    return top / np.where(bottom > NEGLIGIBLE, bottom, np.nan)


def side_means(chunks: Chunks, values: list[Floats], weights: Floats, fade_s: float) -> Floats:
    """Weighted means of the other chunks' values, whose weights fade with time: [before or after, value, chunk]."""
    return _fading_means(np.array(values), weights, _fades(chunks, fade_s))


def side_levels(chunks: Chunks, levels: Floats, weights: Floats, fade_s: float) -> Floats:
    """How each chunk's level stands among the others' `levels`, whose weights fade with time.

    Indexed [before or after, figure, chunk]. The figures are the total weight, the ratio of the chunk's level to
    the median, and the shares of the weight that lie near the level, above it, and near twice or half of it.
    """
    figures = np.full((2, 6, len(levels)), np.nan)
    _rank_levels(chunks.level, levels, weights, _fades(chunks, fade_s), figures, np.zeros(BINS + 1))
    return figures


def _divide(run_heads: Ints, total: int) -> Ints:
    lengths = np.diff(run_heads, append=total)
    parts = -(-lengths // CHUNK_SAMPLES)
    places = spread(np.zeros_like(parts), parts)
    heads: Ints = np.repeat(run_heads, parts) + places * np.repeat(lengths, parts) // np.repeat(parts, parts)
    return heads


@kernel
def _steps_and_distances(fhr: Floats, mhr: Floats, starts: Ints, sizes: Ints, opens_run: Bools) -> Floats:
    """The rows `span`, `step`, `held`, `mhr_count` and `mhr_distance` of `Chunks`."""
    figures = np.empty((5, len(starts)))
    for chunk in range(len(starts)):
        start, end = starts[chunk], starts[chunk] + sizes[chunk]
        first = start + 1 if opens_run[chunk] else start
        moved = held = compared = distance = 0.0
        for at in range(first, end):
            moved += abs(fhr[at] - fhr[at - 1])
            held += fhr[at] == fhr[at - 1]
        lowest = highest = fhr[start]
        for at in range(start, end):
            lowest, highest = min(lowest, fhr[at]), max(highest, fhr[at])
            if not np.isnan(mhr[at]):
                compared, distance = compared + 1, distance + abs(fhr[at] - mhr[at])
        figures[0, chunk] = highest - lowest
        figures[1, chunk], figures[2, chunk] = moved / (end - first), held / sizes[chunk]
        figures[3, chunk], figures[4, chunk] = compared, distance / compared
    return figures


@kernel
def _texture(padded: Floats, starts: Ints, sizes: Ints) -> Floats:
    """Each chunk's mean ripple at each lag, then how far it lies on a rise, and how far the FHR keeps its direction."""
    texture = np.empty((len(RIPPLE_LAGS) + 2, len(starts)))
    for row, lag in enumerate(RIPPLE_LAGS):
        for chunk in range(len(starts)):
            ripple = rising = keeping = behind = around = 0.0
            earlier, here, later = padded[starts[chunk] - lag :], padded[starts[chunk] :], padded[starts[chunk] + lag :]
            for at in range(sizes[chunk]):
                inward, onward = here[at] - earlier[at], later[at] - here[at]
                if not np.isnan(onward - inward):
                    ripple, around = ripple + np.sqrt(abs(onward - inward)), around + 1  # the root tames a lone jump
                if lag == DIRECTION_LAG:
                    rising, behind = rising + (inward > 0) - (inward < 0), behind + (not np.isnan(inward))
                    keeping = keeping + (inward * onward > 0) - (inward * onward < 0)
            texture[row, chunk] = ripple / around
            if lag == DIRECTION_LAG:
                texture[-2, chunk], texture[-1, chunk] = rising / behind, keeping / around
    return texture


def _nearest_mhr(mhr: Floats, at: Ints) -> tuple[Floats, Floats]:
    measured = np.flatnonzero(~np.isnan(mhr))
    if not len(measured):
        return np.full(len(at), np.nan), np.full(len(at), np.nan)
    following = np.searchsorted(measured, at)
    before, after = measured.take(following - 1, mode="clip"), measured.take(following, mode="clip")
    return np.interp(at, measured, mhr[measured]), np.minimum(np.abs(at - before), np.abs(after - at)) / RATE_HZ


def _fades(chunks: Chunks, fade_s: float) -> Floats:
    """What is left of a weight from each chunk to the next, with a zero at either end."""
    fades = np.zeros(len(chunks.time_s) + 1)
    fades[1:-1] = np.exp((chunks.time_s[:-1] - chunks.time_s[1:]) / fade_s)
    return fades


@kernel
def _fading_means(table: Floats, weights: Floats, fades: Floats) -> Floats:
    count = len(weights)
    means = np.empty((2, len(table), count))
    for row in range(len(table)):
        for side in range(2):
            total = weight = 0.0
            for turn in range(count):
                chunk = count - 1 - turn if side else turn
                total, weight = total * fades[chunk + side], weight * fades[chunk + side]
                means[side, row, chunk] = total / weight if weight > NEGLIGIBLE else np.nan
                if not np.isnan(table[row, chunk]):
                    total, weight = total + table[row, chunk] * weights[chunk], weight + weights[chunk]
    return means


@kernel
def _rank_levels(own: Floats, levels: Floats, weights: Floats, fades: Floats, figures: Floats, below: Floats) -> None:
    # `below` is the cumulative histogram: the weight under each bin's lower edge. The first fade of a side clears it.
    count, middle = len(own), 0
    for side in range(2):
        added, added_slot = 0.0, 0
        for turn in range(count):
            chunk = count - 1 - turn if side else turn
            fade = fades[chunk + side]
            for slot in range(BINS + 1):
                weight = (below[slot] + (added if slot > added_slot else 0.0)) * fade
                below[slot] = weight if weight > NEGLIGIBLE**2 else 0.0  # subnormal numbers are slow
            added, added_slot = (weights[chunk], int(levels[chunk] / BIN_BPM)) if levels[chunk] > 0 else (0.0, 0)
            total = figures[side, 0, chunk] = below[BINS]
            if total <= NEGLIGIBLE:
                continue
            while below[middle + 1] < total / 2:
                middle += 1
            while below[middle] >= total / 2:
                middle -= 1
            median = (middle + (total / 2 - below[middle]) / (below[middle + 1] - below[middle])) * BIN_BPM
            figures[side, 1, chunk] = own[chunk] / median
            for figure, factor in ((2, 1.0), (4, 2.0), (5, 0.5)):
                slot = int(own[chunk] * factor / BIN_BPM)
                low, high = min(max(slot - NEAR_BINS, 0), BINS), min(slot + NEAR_BINS + 1, BINS)
                figures[side, figure, chunk] = (below[high] - below[low]) / total
                if figure == 2:
                    figures[side, 3, chunk] = 1 - below[high] / total

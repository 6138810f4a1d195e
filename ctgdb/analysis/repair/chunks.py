"""The FHR cut into chunks, which the false-signal model keeps or removes whole, and sums over their neighbors."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, spread
from ...vocabulary import RATE_HZ
from ..compiled import kernel

CHUNK_SAMPLES = 20  # at most 5 s
JUMP_BPM = 12.0  # a larger step between two samples may be a change of source, so no chunk spans it
RIPPLE_LAGS = (1, 3, 7, 14)  # samples; the mother's breathing shows in her pulse at the longer ones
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
    values = fhr[index]
    steps = np.diff(values, prepend=np.nan)
    gaps = np.diff(index, prepend=np.nan) - 1
    breaks = (gaps != 0) | (np.abs(steps) > JUMP_BPM)
    if scalp is not None:
        breaks[1:] |= np.diff(scalp[index])
    heads = _divide(np.flatnonzero(breaks), len(index))
    size = np.diff(heads, append=len(index))

    def mean(samples: Floats) -> Floats:
        known = ~np.isnan(samples)
        return ratio(np.add.reduceat(np.where(known, samples, 0), heads), np.add.reduceat(known, heads, dtype=float))

    inner_steps = np.where(breaks, np.nan, steps)
    middle = index[heads] + size // 2
    mhr_level, mhr_age_s = _nearest_mhr(mhr, middle)
    mhr_distances = np.abs(values - mhr[index])
    return Chunks(
        start=index[heads],
        size=size,
        time_s=(middle - index[0]) / RATE_HZ,
        level=np.add.reduceat(values, heads) / size,
        first=values[heads],
        last=values[heads + size - 1],
        span=np.maximum.reduceat(values, heads) - np.minimum.reduceat(values, heads),
        step=mean(np.abs(inner_steps)),
        held=np.add.reduceat(inner_steps == 0, heads, dtype=float) / size,
        texture=np.array([mean(figure) for figure in _texture(fhr, index)]),
        jump=steps[heads],
        gap=gaps[heads],
        scalp=np.full(len(heads), np.nan) if scalp is None else scalp[middle].astype(np.float64),
        mhr_level=mhr_level,
        mhr_age_s=mhr_age_s,
        mhr_count=np.add.reduceat(~np.isnan(mhr_distances), heads, dtype=float),
        mhr_distance=mean(mhr_distances),
    )


def ratio(top: Floats, bottom: Floats) -> Floats:
    """The quotient, NaN where the divisor is negligible."""
    return top / np.where(bottom > NEGLIGIBLE, bottom, np.nan)


def side_means(chunks: Chunks, values: list[Floats], weights: Floats, fade_s: float) -> Floats:
    """Weighted means of the other chunks' values, whose weights fade with time: [before or after, value, chunk]."""
    table = np.array(values)
    known = ~np.isnan(table)
    terms = np.concatenate([np.where(known, table, 0), known]) * weights
    sums = np.zeros((2, *terms.shape))
    _fading_sums(terms, _fades(chunks, fade_s), sums)
    return ratio(sums[:, : len(table)], sums[:, len(table) :])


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


def _texture(fhr: Floats, index: Ints) -> list[Floats]:
    """For each sample: its ripple at each lag, whether it lies on a rise, and whether the FHR keeps its direction."""
    reach = max(RIPPLE_LAGS)
    padded = np.full(len(fhr) + 2 * reach, np.nan)
    padded[reach:-reach] = fhr
    values = fhr[index]
    steps = [(values - padded[index + (reach - lag)], padded[index + (reach + lag)] - values) for lag in RIPPLE_LAGS]
    ripples = [np.sqrt(np.abs(onward - inward)) for inward, onward in steps]  # the root tames a lone jump
    inward, onward = steps[1]
    return [*ripples, np.sign(inward), np.sign(inward * onward)]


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
def _fading_sums(terms: Floats, fades: Floats, sums: Floats) -> None:
    count = terms.shape[1]
    for row in range(len(terms)):
        for chunk in range(1, count):
            sums[0, row, chunk] = (sums[0, row, chunk - 1] + terms[row, chunk - 1]) * fades[chunk]
            back = count - chunk
            sums[1, row, back - 1] = (sums[1, row, back] + terms[row, back]) * fades[back]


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

"""What the false-signal trees see of each chunk. A change here needs `benchmarks/fit_false_signal.py` run again."""

import numpy as np

from ...arrays import Floats, Ints
from ..compiled import kernel
from .chunks import JUMP_BPM, NEGLIGIBLE, RIPPLE_LAGS, Chunks, ratio, side_levels, side_means

# The longest hole (samples) and the largest jump (bpm) that a stretch may span, from strict to loose.
STRETCH_LIMITS = ((0, JUMP_BPM), (20, 20.0), (240, 30.0))
SLOWEST_FADE_S = 900
AGREEING_BPM = 5.0  # an FHR this close to the MHR coincides with it
CLEAR_BPM = 15.0  # an FHR this far from the MHR is not the mother's pulse
MHR_FRESH_S = 10.0  # an interpolated MHR this far from a measured one has half its weight


class Stretches:
    """Consecutive chunks that seem to come from one source. Methods give each chunk its stretch's figure."""

    def __init__(self, chunks: Chunks, max_gap: int, max_jump_bpm: float) -> None:
        opens = ~((chunks.gap <= max_gap) & (np.abs(chunks.jump) <= max_jump_bpm))
        self.heads: Ints = np.flatnonzero(opens)
        self.members: Ints = np.cumsum(opens) - 1
        self.head: Ints = self.heads[self.members]
        self.tail: Ints = np.append(self.heads[1:], len(opens))[self.members] - 1

    def total(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.heads)[self.members]

    def mean(self, values: Floats, weights: Floats) -> Floats:
        return _group_means(values, weights, self.members)

    def previous(self, values: Floats) -> Floats:
        """The value of the chunk just before the stretch."""
        return _shift(values, 1)[self.head]

    def following(self, values: Floats) -> Floats:
        """The value of the chunk just after the stretch."""
        return _shift(values, -1)[self.tail]


def find_stretches(chunks: Chunks) -> list[Stretches]:
    """The chunks grouped under each of the limits."""
    return [Stretches(chunks, *limits) for limits in STRETCH_LIMITS]


def own_features(chunks: Chunks, groupings: list[Stretches]) -> list[Floats]:
    """Each chunk and the stretches that it lies in, as [feature, chunk]. Both passes see these."""
    size = chunks.size.astype(np.float64)
    rows = [chunks.scalp, size, chunks.level, chunks.span, chunks.last - chunks.first, chunks.step, chunks.held]
    above = chunks.level - chunks.mhr_level
    rows += [chunks.mhr_distance, above, chunks.level / chunks.mhr_level, chunks.mhr_age_s]
    for stretches in groupings:
        rows += _stretch_shape(chunks, stretches, size)
        rows += [stretches.mean(chunks.mhr_distance, chunks.mhr_count), stretches.mean(above, size)]
    return [*rows, groupings[1].total(chunks.mhr_count)]


def surrounding_features(chunks: Chunks, groupings: list[Stretches]) -> list[Floats]:
    """Each chunk against the signals before and after it, as [feature, chunk]. The first pass sees these."""
    size = chunks.size.astype(np.float64)
    rows = _texture_contrast(chunks, groupings[1], size) + _mhr_agreement(chunks, size)
    for fade_s in (20, 120):
        rows += _flat(side_levels(chunks, chunks.level, size, fade_s)[:, :4])
    return rows + _flat(side_levels(chunks, chunks.level, size, SLOWEST_FADE_S)[:, 1:])


def context_features(chunks: Chunks, groupings: list[Stretches], log_odds: Floats) -> list[Floats]:
    """What the first pass says of each chunk and those around it, as [feature, chunk]. The second pass sees these."""
    size = chunks.size.astype(np.float64)
    false = 0.5 + 0.5 * np.tanh(log_odds / 2)
    # Cubed, so that only chunks that are fairly sure say where the fetus and the false source are.
    true_weight, false_weight = size * (1 - false) ** 3, size * false**3
    rows = [log_odds, _shift(log_odds, 1), _shift(log_odds, -1)]
    for stretches in groupings:
        mean = stretches.mean(log_odds, size)
        rows += [mean, stretches.previous(mean), stretches.following(mean)]
    for fade_s in (10, 60):
        rows += _flat(side_means(chunks, [log_odds], size, fade_s))
    for weight in (true_weight, false_weight):
        edges = side_means(chunks, [chunks.last, chunks.first], weight, 4)
        rows += [chunks.first - edges[0, 0], chunks.last - edges[1, 1]]
        step, held = _either(side_means(chunks, [chunks.step, chunks.held], weight, 300))
        rows += [groupings[1].mean(chunks.step, size) - step, groupings[1].mean(chunks.held, size) - held]
    for fade_s in (30, 300):
        true_levels = side_levels(chunks, chunks.level, true_weight, fade_s)
        false_levels = side_levels(chunks, chunks.level, false_weight, fade_s)
        near_true, near_false = (np.fmax(levels[:, 0] * levels[:, 2], 0) for levels in (true_levels, false_levels))
        rows += _flat(true_levels[:, :2])
        rows += [*ratio(near_false, near_false + near_true), near_true.sum(axis=0), near_false.sum(axis=0)]
        rows += [_either(false_levels[:, 1]), _either(true_levels[:, 4] + true_levels[:, 5])]
    return rows


def _stretch_shape(chunks: Chunks, stretches: Stretches, size: Floats) -> list[Floats]:
    entry = chunks.first[stretches.head] / stretches.previous(chunks.last)
    leaving = chunks.last[stretches.tail] / stretches.following(chunks.first)
    return [
        stretches.total(size),
        chunks.level - stretches.mean(chunks.level, size),
        np.maximum.reduceat(chunks.level, stretches.heads)[stretches.members],
        stretches.mean(chunks.step, size),
        stretches.mean(chunks.held, size),
        entry,
        leaving,
        np.sqrt(entry * leaving),
        chunks.gap[stretches.head],
        stretches.following(chunks.gap),
    ]


def _texture_contrast(chunks: Chunks, stretches: Stretches, size: Floats) -> list[Floats]:
    ripples = chunks.texture[: len(RIPPLE_LAGS)]
    texture = [*chunks.texture, *np.diff(ripples, axis=0)]
    rows = [stretches.mean(figure, size) for figure in texture]
    texture += [chunks.step, chunks.held, np.abs(chunks.jump) / size]
    near, far = (_either(side_means(chunks, texture, size, fade_s)) for fade_s in (30, SLOWEST_FADE_S))
    return [*rows, *near, *(near - far)]


def _mhr_agreement(chunks: Chunks, size: Floats) -> list[Floats]:
    agrees = (chunks.mhr_distance <= AGREEING_BPM).astype(np.float64)
    rows = _flat(chunks.level - side_means(chunks, [chunks.mhr_level], chunks.mhr_count, 30))
    for fade_s in (10, 60):
        rows += _flat(side_means(chunks, [chunks.mhr_distance, agrees], chunks.mhr_count, fade_s))
    for fade_s in (20, 300):
        rows += _flat(side_means(chunks, [chunks.mhr_count / size], size, fade_s))
    # A fetal and a maternal rate may cross, but an FHR that rises and falls with the MHR is the mother's.
    fhr_move, mhr_move = chunks.level - _shift(chunks.level, 1), chunks.mhr_level - _shift(chunks.mhr_level, 1)
    moves = [np.abs(fhr_move - mhr_move), np.abs(fhr_move) + np.abs(mhr_move)]
    apart, moved = _either(side_means(chunks, moves, chunks.mhr_count * (np.abs(chunks.jump) <= JUMP_BPM), 20))
    rows.append(ratio(apart, moved))
    freshness = size / (1 + chunks.mhr_age_s / MHR_FRESH_S)
    clear = chunks.mhr_count * (chunks.mhr_distance > CLEAR_BPM)
    return [
        *rows,
        *_either(side_levels(chunks, chunks.mhr_level, freshness, 120)),
        *_either(side_levels(chunks, chunks.mhr_level, chunks.mhr_count, SLOWEST_FADE_S))[1:4],
        *_either(side_levels(chunks, chunks.level, clear, SLOWEST_FADE_S))[1:4],
    ]


@kernel
def _group_means(values: Floats, weights: Floats, groups: Ints) -> Floats:
    """For each value, the weighted mean of the known ones in its group. The members of a group lie together."""
    means = np.empty(len(values))
    first, total, weight = 0, 0.0, 0.0
    for at in range(len(values)):
        if not np.isnan(values[at]):
            total, weight = total + values[at] * weights[at], weight + weights[at]
        if at + 1 == len(values) or groups[at + 1] != groups[at]:
            means[first : at + 1] = total / weight if weight > NEGLIGIBLE else np.nan
            first, total, weight = at + 1, 0.0, 0.0
    return means


def _shift(values: Floats, by: int) -> Floats:
    """The value of the chunk before (1) or after (-1)."""
    return np.concatenate(([np.nan], values[:-1]) if by > 0 else (values[1:], [np.nan]))


def _either(sides: Floats) -> Floats:
    """The mean of before and after, or the one that is known."""
    mean: Floats = (np.fmin(sides[0], sides[1]) + np.fmax(sides[0], sides[1])) / 2
    return mean


def _flat(sides: Floats) -> list[Floats]:
    return [*sides[0], *sides[1]]

"""Approximate entropy (Pincus 1991) and sample entropy (Richman and Moorman 2000) for m = 2, counted on bit sets.

The samples within r of a given one have consecutive ranks. With a table whose row k has a bit for each template whose
first sample has a rank under k, those that match on that sample are the XOR of two rows. The second and third samples
have tables too, and a template's matches are the AND of its sets, so one machine word compares 64 pairs of templates.
Templates are taken in order of their first sample, a block at a time, so most blocks hold no match and are skipped.
Values are compared in `_match_ranges` alone, which gives one tie rule at every length.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ..compiled import kernel
from .catalog import ENTROPY_TOLERANCES

BLOCK_WORDS = 16  # the tables cover this many words of templates at a time, and stay in the processor's cache

_SHARES = np.array(list(ENTROPY_TOLERANCES.values()))
_KEYS = [f"{kind}_{suffix}" for suffix in ENTROPY_TOLERANCES for kind in ("apen", "sampen")]

Words = NDArray[np.uint64]
Ranks = NDArray[np.uint32]  # unsigned, so that a kernel need not allow for an index from the end


def entropies(x: Floats, sd: float) -> dict[str, float]:
    """`apen_r01` to `sampen_r03`, not finite where undefined."""
    valid = (~np.isnan(x)).nonzero()[0]
    found = _entropies(x, valid[x[valid].argsort()], _SHARES * sd)
    return dict(zip(_KEYS, found.tolist(), strict=True))


@kernel
def _entropies(x: Floats, order: Ints, tolerances: Floats) -> Floats:
    """The approximate and the sample entropy at each tolerance in turn. `order` sorts the valid samples."""
    levels, templates = _templates(x, order)
    counts = _count_matches(templates, _match_ranges(levels, tolerances))
    result = np.empty(2 * len(tolerances))
    for which in range(len(tolerances)):
        two, three = counts[which, 0], counts[which, 1]
        shorter = longer = 0
        for at in range(len(three)):
            if templates[2, at] < len(levels):
                shorter, longer = shorter + two[at] - 1, longer + three[at] - 1  # less its match with itself
            else:  # sample entropy leaves out a run's last pair, and so the matches that others have with it
                shorter, three[at] = shorter - three[at], 0
        result[2 * which] = _mean_log_share(two) - _mean_log_share(three)
        result[2 * which + 1] = math.log(shorter / longer)
    return result


@kernel
def _templates(x: Floats, order: Ints) -> tuple[Floats, Ranks]:
    """The distinct values, ascending, and the ranks among them of each template's first, second and third sample.

    Templates come in order of the first. Where a run ends after the second, the third has a rank beyond the values.
    """
    levels, ranks, count = np.empty(len(x)), np.empty(len(x), np.uint32), 0
    for at in order:
        count += count == 0 or x[at] != levels[count - 1]
        levels[count - 1], ranks[at] = x[at], count - 1
    starts, kept = np.empty(len(order), np.int64), 0
    for at in order:
        starts[kept] = at
        kept += at + 1 < len(x) and not math.isnan(x[at + 1])
    templates = np.empty((3, kept), np.uint32)
    for place in range(kept):
        at = starts[place]
        templates[0, place], templates[1, place] = ranks[at], ranks[at + 1]
        templates[2, place] = ranks[at + 2] if at + 2 < len(x) and not math.isnan(x[at + 2]) else count
    return levels[:count], templates


@kernel
def _mean_log_share(counts: Ints) -> float:
    """Pincus's phi. Every template matches itself, so a count of 0 is no template."""
    logs, product, templates = 0.0, 1.0, 0
    for count in counts:
        templates += count > 0
        product *= max(count, 1)
        if product > 1e280:  # one logarithm serves many counts
            logs, product = logs + math.log(product), 1.0
    return (logs + math.log(product)) / templates - math.log(templates)


@kernel
def _match_ranges(levels: Floats, tolerances: Floats) -> Ranks:
    """By tolerance and rank, the first level within the tolerance and the first one beyond it.

    A missing third sample matches every level.
    """
    ranges, lows = np.zeros((len(tolerances), len(levels) + 1, 2), np.uint32), np.zeros(len(tolerances), np.uint64)
    for step in range(2 * len(levels)):  # each moves one end of a window, without a branch that could not be predicted
        for which in range(len(tolerances)):
            low = lows[which]
            at = np.uint64(step) - low
            if at < len(levels):
                too_far = np.uint64(levels[at] - levels[low] > tolerances[which])
                ranges[which, at, 0], ranges[which, low, 1], lows[which] = (
                    low,
                    at + np.uint64(1) - too_far,
                    low + too_far,
                )
    for which in range(len(tolerances)):
        for level in range(np.int64(lows[which]), len(levels) + 1):
            ranges[which, level, 1] = len(levels)
    return ranges


@kernel
def _count_bits(word: np.uint64) -> np.int64:
    """The compiler knows this idiom, and emits the processor's own instruction."""
    word = word - ((word >> np.uint64(1)) & np.uint64(0x5555555555555555))
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))


@kernel
def _fill_table(block: Ranks, table: Words, rows: Ranks) -> None:
    """Make `table[rows[k]]` the set of the block's places with a rank under k."""
    for level in range(len(rows)):
        rows[level] = 0
    for level in block:
        rows[level + np.uint32(1)] = 1
    used = 0
    for level in range(len(rows)):
        used += rows[level]
        rows[level] = used
    for row in range(used + 1):
        for word in range(table.shape[1]):
            table[row, word] = 0
    for place in range(len(block)):
        table[rows[block[place] + np.uint32(1)], place >> 6] |= np.uint64(1) << np.uint64(place & 63)
    for row in range(used):
        below, above = table[row], table[row + 1]
        for word in range(table.shape[1]):
            above[word] |= below[word]


@kernel
def _count_matches(templates: Ranks, ranges: Ranks) -> Ints:
    """By tolerance, each template's matches on two samples and on three, itself included."""
    count, levels = templates.shape[1], ranges.shape[1] - 1
    words = min(BLOCK_WORDS, count // 64 + 1)
    counts = np.zeros((len(ranges), 2, count), np.int64)
    tables, rows = np.empty((3, 64 * words + 1, words), np.uint64), np.empty((3, levels + 2), np.uint32)
    firsts, seconds, thirds = tables[0], tables[1], tables[2]
    places = np.zeros(levels + 1, np.uint32)  # how many templates start under each rank
    for at in range(count):
        places[templates[0, at] + np.uint32(1)] = at + 1
    for level in range(levels):
        places[level + 1] = max(places[level + 1], places[level])
    for start in range(0, count, 64 * words):
        end = min(start + 64 * words, count)
        for sample in range(3):
            _fill_table(templates[sample, start:end], tables[sample], rows[sample])
        for which in range(len(ranges)):
            bounds = ranges[which]
            first_rank, end_rank = bounds[templates[0, start], 0], bounds[templates[0, end - 1], 1]
            for at in range(places[first_rank], places[end_rank]):  # those that may match one of the block
                low0, high0 = rows[0, bounds[templates[0, at], 0]], rows[0, bounds[templates[0, at], 1]]
                low1, high1 = rows[1, bounds[templates[1, at], 0]], rows[1, bounds[templates[1, at], 1]]
                low2, high2 = rows[2, bounds[templates[2, at], 0]], rows[2, bounds[templates[2, at], 1]]
                twos = threes = np.int64(0)
                for word in range(tables.shape[2]):
                    two = (firsts[low0, word] ^ firsts[high0, word]) & (seconds[low1, word] ^ seconds[high1, word])
                    twos += _count_bits(two)
                    threes += _count_bits(two & (thirds[low2, word] ^ thirds[high2, word]))
                counts[which, 0, at] += twos
                counts[which, 1, at] += threes
    return counts

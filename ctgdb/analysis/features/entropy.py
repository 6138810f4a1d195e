"""Approximate entropy (Pincus 1991) and sample entropy (Richman and Moorman 2000) for m = 2, counted on bit sets.

The samples within r of a given one have consecutive ranks. With a table whose row k has a bit for each sample of rank
under k, their set is the XOR of two rows. A template's matches are the AND of its samples' sets, each shifted by its
place in the template, so one machine word compares 62 pairs of templates. Values are compared in `_match_ranges` alone,
which gives one tie rule at every length.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ..compiled import kernel
from .catalog import ENTROPY_TOLERANCES

WORD_SAMPLES = 62  # a word's top two bits repeat the next word's first two, so no shift crosses words
BLOCK_WORDS = 40  # the table covers this many words at a time: it stays in the processor's cache at any length

_SHARES = np.array(list(ENTROPY_TOLERANCES.values()))
_KEYS = [f"{kind}_{suffix}" for suffix in ENTROPY_TOLERANCES for kind in ("apen", "sampen")]

Words = NDArray[np.uint64]


def entropies(x: Floats, sd: float) -> dict[str, float]:
    """`apen_r01` to `sampen_r03`, not finite where undefined."""
    valid = (~np.isnan(x)).nonzero()[0]
    found = _entropies(x, valid[x[valid].argsort()], _SHARES * sd)
    return dict(zip(_KEYS, found.tolist(), strict=True))


@kernel
def _entropies(x: Floats, order: Ints, tolerances: Floats) -> Floats:
    """The approximate and the sample entropy at each tolerance in turn. `order` sorts the valid samples."""
    levels, ranks = _rank(x, order)
    ranges = np.zeros((len(tolerances), len(levels), 2), np.int64)
    for which in range(len(tolerances)):
        _match_ranges(levels, tolerances[which], ranges[which])
    # Sample entropy leaves out each run's last pair, which has no third sample. Matching is symmetric, so those pairs'
    # own counts tell what to take off, but for their matches with each other, which would be taken off twice.
    last_pairs, kept = np.empty(len(ranks), np.int64), 0
    for at in range(2, len(ranks)):
        if ranks[at] < 0 and ranks[at - 2] >= 0:
            last_pairs[kept], last_pairs[kept + 1], last_pairs[kept + 2] = ranks[at - 2], ranks[at - 1], -1
            kept += 3
    counts, among_last = _count_matches(ranks, ranges), _count_matches(last_pairs[:kept], ranges)
    result = np.empty(2 * len(tolerances))
    for which in range(len(tolerances)):
        two, three = counts[which, 0], counts[which, 1]
        shorter = longer = 0
        for at in range(len(ranks)):
            is_triple = three[at] > 0  # every template matches itself
            shorter += two[at] - 1 if is_triple else -two[at]
            longer += three[at] - is_triple
        for twice in among_last[which, 0]:
            shorter += twice
        result[2 * which] = _mean_log_share(two) - _mean_log_share(three)
        result[2 * which + 1] = math.log(shorter / longer)
    return result


@kernel
def _rank(x: Floats, order: Ints) -> tuple[Floats, Ints]:
    """The distinct values, ascending, and each sample's position among them. `order` sorts the valid samples.

    Each gap, and the signal's end, becomes a single -1: it parts its neighbours, and a long gap costs no more.
    """
    levels, ranks = np.empty(len(x)), np.full(len(x) + 1, -1, np.int64)
    count = 0
    for at in order:
        count += count == 0 or x[at] != levels[count - 1]
        levels[count - 1], ranks[at] = x[at], count - 1
    kept = 1
    for at in range(1, len(ranks)):
        ranks[kept] = ranks[at]
        kept += ranks[kept] >= 0 or ranks[kept - 1] >= 0
    return levels[:count], ranks[:kept]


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
def _match_ranges(levels: Floats, tolerance: float, bounds: Ints) -> None:
    """Fill in, for each level, the first level within the tolerance and the first one beyond it."""
    low = at = 0
    while at < len(levels):  # no branch inside: it could not be predicted
        too_far = levels[at] - levels[low] > tolerance
        bounds[at, 0] = low
        bounds[low, 1] = at + 1 - too_far
        low += too_far
        at += 1 - too_far
    for level in range(low, len(levels)):
        bounds[level, 1] = len(levels)


@kernel
def _count_bits(word: np.uint64) -> np.int64:
    """The compiler knows this idiom, and emits the processor's own instruction."""
    word = word - ((word >> np.uint64(1)) & np.uint64(0x5555555555555555))
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))


@kernel
def _fill_table(block: Ints, table: Words, rows: Ints) -> None:
    """Make `table[rows[k]]` the set of the block's samples with a rank under k."""
    for level in range(len(rows)):
        rows[level] = 0
    for level in block:
        if level >= 0:
            rows[level + 1] = 1
    for level in range(1, len(rows)):
        rows[level] += rows[level - 1]
    for row in range(rows[-1] + 1):
        for word in range(table.shape[1]):
            table[row, word] = 0
    for word in range(table.shape[1]):
        for bit in range(min(64, len(block) - word * WORD_SAMPLES)):
            level = block[word * WORD_SAMPLES + bit]
            if level >= 0:
                table[rows[level + 1], word] |= np.uint64(1) << np.uint64(bit)
    for row in range(rows[-1]):
        below, above = table[row], table[row + 1]
        for word in range(table.shape[1]):
            above[word] |= below[word]


@kernel
def _count_matches(ranks: Ints, ranges: Ints) -> Ints:
    """Matches of the template at each sample, itself included, by tolerance and by length (2, 3). 0 over a gap."""
    words = min(BLOCK_WORDS, len(ranks) // WORD_SAMPLES + 1)
    block_samples = words * WORD_SAMPLES
    own_bits = np.uint64((1 << WORD_SAMPLES) - 1)
    counts = np.zeros((len(ranges), 2, len(ranks)), np.int64)
    table = np.empty((block_samples + 3, words), np.uint64)
    rows = np.empty(ranges.shape[1] + 1, np.int64)
    for start in range(0, len(ranks), block_samples):
        _fill_table(ranks[start : start + block_samples + 2], table, rows)
        for which in range(len(ranges)):
            low0 = high0 = low1 = high1 = 0
            for at in range(len(ranks)):
                low2 = high2 = 0  # a gap matches nothing
                if ranks[at] >= 0:
                    low2, high2 = rows[ranges[which, ranks[at], 0]], rows[ranges[which, ranks[at], 1]]
                if low0 != high0 and low1 != high1:
                    twos = threes = np.int64(0)
                    for word in range(words):
                        first = (table[low0, word] ^ table[high0, word]) & own_bits
                        two = first & ((table[low1, word] ^ table[high1, word]) >> np.uint64(1))
                        three = two & ((table[low2, word] ^ table[high2, word]) >> np.uint64(2))
                        twos += _count_bits(two)
                        threes += _count_bits(three)
                    counts[which, 0, at - 2] += twos
                    counts[which, 1, at - 2] += threes
                low0, high0, low1, high1 = low1, high1, low2, high2
    return counts

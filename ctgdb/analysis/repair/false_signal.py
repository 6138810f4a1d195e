"""Which FHR samples are not the fetus's: the mother's pulse, halving, doubling and noise."""

import numpy as np

from ...arrays import Bools, Codes, Floats, spread
from ...vocabulary import MATERNAL, MEASURED, NOISE, RATE_HZ
from ..trees import load_trees
from .chunks import Chunks, cut_chunks
from .evidence import SLOWEST_FADE_S, Stretches, context_features, find_stretches, own_features, surrounding_features

FIRST_PASS, SECOND_PASS = "false_signal_1", "false_signal_2"
# The probability of false signal over which a chunk is removed. Ours, chosen by cross-validation (docs/repair.md).
DOPPLER_CUTOFF = 0.4
NO_MHR_CUTOFF = 0.6  # without an MHR, the mother's pulse and a low fetal rate look alike, and doubt keeps the signal
SCALP_CUTOFF = 0.65
MIN_JUDGED_SAMPLES = 20 * RATE_HZ  # ours: a shorter tracing has no surroundings to judge by, and is kept
MATERNAL_BPM = 8.0  # a removed chunk this close to the MHR is the mother's pulse
MATERNAL_AGE_S = 120.0  # a removed chunk is compared only with an MHR measured within this time
# Long tracings are judged a block at a time, to bound memory.
BLOCK_SAMPLES = 8 * 3600 * RATE_HZ
MARGIN_SAMPLES = 3 * SLOWEST_FADE_S * RATE_HZ


def judge_samples(fhr: Floats, mhr: Floats, scalp: Bools | None) -> Codes:
    """`noise` or `maternal` for each false sample, and `measured` everywhere else. NaN is no sample."""
    quality = np.full(len(fhr), MEASURED, np.uint8)
    present = np.flatnonzero(~np.isnan(fhr))
    if len(present) < MIN_JUDGED_SAMPLES:
        return quality
    first, last = int(present[0]), int(present[-1]) + 1
    for start in range(first, last, BLOCK_SAMPLES):
        end = min(start + BLOCK_SAMPLES, last)
        if np.isnan(fhr[start:end]).all():
            continue
        seen = slice(max(start - MARGIN_SAMPLES, first), min(end + MARGIN_SAMPLES, last))
        block = _judge_block(fhr[seen], mhr[seen], None if scalp is None else scalp[seen])
        quality[start:end] = block[start - seen.start : end - seen.start]
    return quality


def is_false(log_odds: Floats, scalp: Bools, no_mhr: Bools) -> Bools:
    """The verdict on each chunk. An unknown sensor is held to the Doppler's cutoff."""
    cutoff = np.select([scalp, no_mhr], [SCALP_CUTOFF, NO_MHR_CUTOFF], DOPPLER_CUTOFF)
    false: Bools = log_odds > np.log(cutoff / (1 - cutoff))
    return false


def _judge_block(fhr: Floats, mhr: Floats, scalp: Bools | None) -> Codes:
    chunks = cut_chunks(fhr, mhr, scalp)
    groupings = find_stretches(chunks)
    own = own_features(chunks, groupings)
    log_odds = load_trees(FIRST_PASS).log_odds(np.array(own + surrounding_features(chunks, groupings)).T)
    log_odds = load_trees(SECOND_PASS).log_odds(np.array(own + context_features(chunks, groupings, log_odds)).T)
    false = is_false(log_odds, chunks.scalp == 1, np.isnan(chunks.mhr_level))
    verdicts = np.where(_is_maternal(chunks, groupings[0], false), MATERNAL, NOISE)[false]
    quality = np.full(len(fhr), MEASURED, np.uint8)
    quality[spread(chunks.start[false], chunks.size[false])] = np.repeat(verdicts, chunks.size[false])
    return quality


def _is_maternal(chunks: Chunks, stretches: Stretches, false: Bools) -> Bools:
    """Whether the removed chunks of a stretch mostly lie at the MHR, of those that have an MHR to compare with."""
    close = np.abs(chunks.level - chunks.mhr_level) <= MATERNAL_BPM
    compared = false & (chunks.mhr_age_s <= MATERNAL_AGE_S)
    return stretches.mean(close.astype(np.float64), (chunks.size * compared).astype(np.float64)) >= 0.5

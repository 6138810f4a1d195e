"""FHR that is in no acceleration or deceleration, yet too far from the baseline to be part of it."""

import numpy as np

from ...arrays import Bools, Floats
from ...vocabulary import RATE_HZ
from ..compiled import kernel

FAR_BPM = 30  # ours: twice the height of the textbook event, and beyond any variability
NEAR_BPM = 10  # ours: a departure lasts until the FHR is back within this of the baseline
HELD_SAMPLES = 3 * RATE_HZ  # ours: a line that is straight for this long is a held value or a bridge
LEAP_BPM = 25.0  # ours: no heart covers this much in one step, or along a ruler
STRAIGHT_BPM = 0.02  # the most that a straight line's step changes, which allows for the rounding of stored values


@kernel
def find_scraps(fhr: Floats, offset: Floats, free: Bools) -> Bools:
    """Which of the `free` samples lie in a far departure from the baseline that is no real brief dip or rise.

    A real one is seen to leave the baseline and to come back. A scrap borders on a loss or an event, is reached by
    a leap or a bridge, or is mostly held values.
    """
    scraps = np.zeros(len(fhr), np.bool_)
    end = 0
    while end < len(fhr):
        start, farthest = end, 0.0
        while end < len(fhr) and free[end] and abs(offset[end]) > NEAR_BPM:
            farthest = max(farthest, abs(offset[end]))
            end += 1
        if farthest > FAR_BPM:
            flanked = start > 0 and free[start - 1] and end < len(fhr) and free[end]
            scraps[start:end] = not flanked or is_drawn(fhr[start - 1 : end + 1], LEAP_BPM)
        end += 1
    return scraps


@kernel
def is_drawn(rates: Floats, leap_bpm: float) -> bool:
    """Whether one straight line covers over `leap_bpm`, or long ones cover most of the time."""
    first = held = 0
    for at in range(1, len(rates)):
        if at + 1 == len(rates) or abs(rates[at + 1] - 2 * rates[at] + rates[at - 1]) > STRAIGHT_BPM:
            if abs(rates[at] - rates[first]) > leap_bpm:
                return True
            if at - first >= HELD_SAMPLES:
                held += at - first
            first = at
    return 2 * held > len(rates)

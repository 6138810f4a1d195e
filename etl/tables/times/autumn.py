"""Which pass of the repeated autumn hour each row of a tracing belongs to, told from the order of the rows.

Every way to assign the passes is a path through time. The one with the fewest surprises wins, and a row on which
two such paths disagree cannot be told.
"""

import numpy as np

from ctgdb.arrays import Floats, runs

from .parse import MINUTE_MS, Times

UNTOLD = "the time is in the hour that autumn repeats, and nothing tells which pass: export times with a UTC offset"
RESEND_MS = 10 * MINUTE_MS  # a step back of up to this is an ordinary resent row (ctgdb's own choice)
JUMP_MS = 30 * MINUTE_MS  # a step of this size or more is nearer to an hour's clock change than to none
_GAP, _REWIND = 1, 3  # a rewind must outweigh a gap and a late resend together


def resolve_passes(times: Times) -> Floats:
    """The instant of each row; NaN where the order does not tell. Every row must have a time."""
    instants = times.ms.copy()
    for start, end in zip(*runs(times.ambiguous), strict=True):
        first = max(start - 1, 0)  # the rows on either side anchor the path
        choices = np.column_stack([times.ms[first : end + 1], times.later_ms[first : end + 1]])
        steps = _surprise(choices[1:, None, :] - choices[:-1, :, None])
        totals = _least_totals(steps) + _least_totals(steps[::-1].transpose(0, 2, 1))[::-1]
        lead = totals[:, 0] - totals[:, 1]
        chosen = np.where(lead == 0, np.nan, np.where(lead < 0, choices[:, 0], choices[:, 1]))
        instants[start:end] = chosen[start - first : end - first]
    return instants


def _surprise(step_ms: Floats) -> Floats:
    return np.select([step_ms <= -JUMP_MS, (step_ms < -RESEND_MS) | (step_ms >= JUMP_MS)], [_REWIND, _GAP], 0.0)


def _least_totals(steps: Floats) -> Floats:
    """For each row and pass, the least surprise of any path that leads there. `steps` is by row, from and to."""
    totals = [(0.0, 0.0)]
    for from_first, from_second in steps.tolist():
        first, second = totals[-1]
        totals.append(
            (min(first + from_first[0], second + from_second[0]), min(first + from_first[1], second + from_second[1]))
        )
    return np.array(totals)

"""From the times that rows state to their places on the 4 Hz grid. A row's stated time is the truth.

The rate says only how long a row's value lasts. A row moves from the grid point nearest to its time in two cases:
rows that share a stamp are spread over it, and rows that jitter into each other are put back in sequence.
"""

import numpy as np

from ctgdb.arrays import Bools, Floats, Ints
from ctgdb.vocabulary import SAMPLE_MS

from ..tables.limits import check_samples
from .samples import Slots, check_rate

RATE_TOLERANCE = 0.05  # a measured step this near to a usual one is that step
_USUAL_STEPS_MS = (SAMPLE_MS, 2 * SAMPLE_MS, 4 * SAMPLE_MS)
_OFF_BEAT = 0.1  # of a step: an interval further than this from a whole number of steps is jitter
_PACKET_MS = 50  # rows closer than this, between much longer pauses, arrived together
_WINDOW_ROWS = 41  # jitter averages out over this many rows
_GAP_STEPS = 1.5  # a longer interval has lost a row
_GAP_ERRORS = 4  # under jitter, a gap must also exceed this many standard errors
_GAP_DEVIATIONS = 3  # and this many of the jitter's own deviations, as a delay may last for many rows
_MAX_STRAY_STEPS = 2  # no stretch of rows is moved further than this from its stated times
_MAX_DRIFT = 0.015  # a mean step this near to 250 ms has no gaps in it
_FAST_MS = 210  # a shorter step is not that of 4 Hz
_CLUSTERED = 0.75  # this share of intervals near one step shows that step
_IN_PHASE = 0.5  # times lie on one grid if their phases, as unit vectors, have a mean this long


def is_near(step_ms: float, usual_ms: float, tolerance: float = RATE_TOLERANCE) -> bool:
    return abs(step_ms / usual_ms - 1) <= tolerance


def usual_step(ms: Floats) -> float:
    """The time from one row to the next where none is missing. 0 if the times do not advance."""
    if len(ms) < 2 or ms[-1] <= ms[0]:
        return 0
    if (firsts := _packets(ms)) is None:
        return _single_step(ms)
    period, sizes = _single_step(ms[firsts]), np.diff(firsts, append=len(ms))
    usual = np.quantile(sizes, 0.5, method="higher")
    if usual <= round(period / SAMPLE_MS) <= sizes.max() and is_near(period, SAMPLE_MS * round(period / SAMPLE_MS)):
        return SAMPLE_MS
    inner = sizes[1:-1][np.abs(sizes[1:-1] - usual) <= 1]
    return period / float(inner.mean() if len(inner) else sizes.max())


def stamp_period(ms: Floats) -> float:
    """The time from one stamp to the next, if several rows share each. Otherwise 0."""
    firsts = _packets(ms)
    return 0 if firsts is None else _single_step(ms[firsts])


def place(ms: Floats, step_ms: float) -> tuple[float, Slots]:
    """The time of the grid's first point, and each row's place on that grid."""
    check_rate(1000 / step_ms, RATE_TOLERANCE)
    check_samples(float(np.ptp(ms)) / SAMPLE_MS)
    start = float(ms[0])
    ms = _spread(ms - start, step_ms)
    runs_on = np.diff(ms) < _GAP_STEPS * step_ms
    if step_ms < SAMPLE_MS * (1 - RATE_TOLERANCE):
        phase = float(ms.min())
        firsts = np.floor((ms - phase + 1) / SAMPLE_MS)  # the millisecond makes up for times that were rounded
    else:
        phase, firsts = _nearest(ms)
        if (np.diff(firsts) <= 0).any() and _jitters(ms, step_ms):
            ms, runs_on = _in_sequence(ms, step_ms)
            phase, firsts = _nearest(ms)
        elif step_ms == SAMPLE_MS and _phase(ms) is not None:
            runs_on[:] = False  # on a true 4 Hz grid, an empty point is a missing row
    if step_ms % SAMPLE_MS and step_ms > SAMPLE_MS:
        ends = np.floor((ms + step_ms - phase) / SAMPLE_MS + 0.5)
    else:
        ends = firsts + max(1, step_ms // SAMPLE_MS)
    following = np.maximum(firsts[1:], firsts[:-1] + 1)
    ends[:-1] = np.where(runs_on, following, np.minimum(ends[:-1], following))
    first = firsts.min()
    return start + phase + first * SAMPLE_MS, Slots((firsts - first).astype(np.int64), (ends - first).astype(np.int64))


def _on_beat(intervals: Floats, step_ms: float, tolerance: float = _OFF_BEAT) -> Bools:
    return np.asarray(np.abs(intervals / step_ms - np.rint(intervals / step_ms)) <= tolerance)


def _jitters(ms: Floats, step_ms: float) -> bool:
    """Whether rows that collide may have been pushed together. On a steady grid, they are repeats."""
    return step_ms not in _USUAL_STEPS_MS or not _on_beat(np.diff(ms), step_ms).all()


def _mean_step(ms: Floats, rows: int = _WINDOW_ROWS - 1) -> float:
    """The step over a typical window of rows. Jitter does not change it, but frequent gaps do."""
    lag = min(rows, max(len(ms) // 2, 1))
    return float(np.median(ms[lag:] - ms[:-lag])) / lag


def _single_step(ms: Floats) -> float:
    intervals = np.diff(ms)
    rising = intervals[intervals > 0]
    if not len(rising):
        return 0
    step = float(np.quantile(rising, 0.05, method="lower"))
    step = float(rising[np.abs(rising / step - 1) <= _OFF_BEAT].mean())
    multiples = np.unique(np.rint(rising / step), return_counts=True)
    # Jitter in a clock of coarse ticks also gives whole multiples, but of a step that is itself rare.
    is_common = 2 * multiples[1][multiples[0] == 1].sum() >= multiples[1].max()
    if _on_beat(rising, step).mean() >= 0.9 and (is_common or step >= SAMPLE_MS * (1 - RATE_TOLERANCE)):
        return _refined(ms, step)
    step = float(np.quantile(rising, 0.25, method="lower"))
    for _ in range(10):  # climb to the middle of the shortest intervals' cluster
        near = rising[np.abs(rising / step - 1) <= _GAP_STEPS - 0.99]
        step = float(near.mean()) if len(near) else step
    # Under heavy jitter only the mean tells. But 8 Hz with half its rows left out has that mean too.
    is_fast = step < _FAST_MS and len(near) >= _CLUSTERED * len(rising)
    if not is_fast and is_near(mean := _mean_step(ms), SAMPLE_MS):
        if is_near(mean, SAMPLE_MS, _MAX_DRIFT):
            return _counted(ms, mean)
        if _on_beat(intervals, SAMPLE_MS, 2.5 * _OFF_BEAT).mean() < _CLUSTERED:
            return SAMPLE_MS
    usual = (usual for usual in _USUAL_STEPS_MS if abs(step - usual) < 53)  # 0.25 s may be written 0.2 or 0.3
    return _refined(ms, next(usual, step))


def _counted(ms: Floats, step: float) -> float:
    """Measure a step near 250 ms by counting ever more rows, until most such stretches hold a gap."""
    lag = _WINDOW_ROWS - 1
    while 8 * lag < len(ms) and is_near(longer := _mean_step(ms, 2 * lag), step, 0.25 / lag):
        lag, step = 2 * lag, longer
    return SAMPLE_MS if is_near(step, SAMPLE_MS, 0.5 / lag) else step


def _refined(ms: Floats, step: float) -> float:
    """Measure a rough step over ever more rows. It is a usual one if the rows never drift half a step from that."""
    pauses = np.r_[0, np.cumsum(np.diff(ms) > 4 * step)]  # after a pause, the clock may have another phase
    lag = 1
    while (spans := (ms[lag:] - ms[:-lag])[pauses[lag:] == pauses[:-lag]]).size > lag // 2:
        if (steps := np.rint(spans / step).sum()) > 0 and is_near(spans.sum() / steps, step, 0.5 / lag):
            step = float(spans.sum() / steps)
        lag *= 2
    return next((usual for usual in _USUAL_STEPS_MS if is_near(step, usual, min(0.5 / lag, RATE_TOLERANCE))), step)


def _packets(ms: Floats) -> Ints | None:
    """The first row of each stamp, if rows come several to a stamp: whole seconds, or a packet's time of arrival."""
    intervals = np.abs(np.diff(ms))
    if not len(intervals):
        return None
    if (intervals == 0).mean() > 0.3:
        is_new = intervals > 0
    elif np.quantile(intervals, 0.4) < min(_PACKET_MS, _mean_step(ms) / 4):
        is_new = intervals > _PACKET_MS
    else:
        return None
    return np.flatnonzero(np.r_[True, is_new]) if is_new.any() else None


def _spread(ms: Floats, step_ms: float) -> Floats:
    """Give the rows of a stamp times of their own. After a gap, a stamp that lacks rows lacks its first ones."""
    if (firsts := _packets(ms)) is None:
        return ms if ms.any() else np.asarray(np.arange(len(ms)) * step_ms, np.float64)
    stamps, sizes = ms[firsts], np.diff(firsts, append=len(ms))
    period = _single_step(stamps)
    lacking = np.maximum(np.rint(period / step_ms) - sizes, 0)
    follows = np.r_[False, np.diff(stamps) < _GAP_STEPS * period]
    follows[1:] &= lacking[:-1] == 0
    is_late = ~follows & np.r_[np.diff(stamps) < _GAP_STEPS * period, False]
    return np.asarray(np.repeat(stamps + (lacking * is_late - firsts) * step_ms, sizes) + np.arange(len(ms)) * step_ms)


def _phase(ms: Floats) -> float | None:
    """How far the times lie from multiples of 250 ms, if they agree on that."""
    mean = np.exp(2j * np.pi * (ms % SAMPLE_MS) / SAMPLE_MS).mean()
    return float(np.angle(mean)) * SAMPLE_MS / (2 * np.pi) if abs(mean) > _IN_PHASE else None


def _nearest(ms: Floats) -> tuple[float, Floats]:
    phase = round(_phase(ms) or 0)
    return phase, np.asarray(np.floor((ms - phase) / SAMPLE_MS + 0.5))


def _in_sequence(ms: Floats, step_ms: float) -> tuple[Floats, Bools]:
    """The times without their jitter, and whether each row runs on into the next.

    A row's lead is its time in steps, less its number. Without jitter the lead stays level, and rises at each gap.
    So the nearest curve that never falls shows the gaps, and between two of them the rows are consecutive.
    """
    from scipy.ndimage import median_filter  # SciPy is slow to import
    from scipy.optimize import isotonic_regression

    rows = np.arange(len(ms))
    lead = ms / step_ms - rows
    fit = isotonic_regression(lead).x
    level = np.floor(fit - np.angle(np.exp(2j * np.pi * fit).mean()) / (2 * np.pi) + 0.5)
    starts = np.flatnonzero(np.r_[True, np.diff(level) > 0])
    sizes = np.diff(starts, append=len(ms))
    rises = np.diff(np.add.reduceat(lead, starts) / sizes)
    errors = np.maximum(_GAP_ERRORS * np.sqrt(1 / sizes[1:] + 1 / sizes[:-1]), _GAP_DEVIATIONS) * np.std(lead - fit)
    starts = starts[np.r_[True, rises > np.maximum(_GAP_STEPS - 1, errors)]]
    sizes = np.diff(starts, append=len(ms))
    run = np.repeat(np.arange(len(starts)), sizes)
    steady = lead[np.lexsort((lead, run))][starts + sizes // 2][run]  # each run's median
    strays = np.abs(median_filter(lead - steady, _WINDOW_ROWS, mode="mirror")) > _MAX_STRAY_STEPS
    ms = np.where(strays, ms, (steady + rows) * step_ms)
    return ms, (np.diff(ms) < _GAP_STEPS * step_ms) & (np.diff(run) == 0)

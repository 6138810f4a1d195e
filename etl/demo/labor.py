"""A simulated labor. It is drawn to look plausible, and models no physiology: learn nothing clinical from it."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ctgdb.arrays import Floats
from ctgdb.vocabulary import MINUTE_SAMPLES, RATE_HZ

SECOND_STAGE_S = 1500
UP_CEILING = 127


@dataclass(frozen=True)
class Labor:
    """4 Hz signals that end at birth, as a monitor gives them: a heart rate of 0 is a dropout."""

    fhr: Floats  # quarter bpm
    up: Floats  # whole units
    mhr: Floats  # whole bpm


@dataclass(frozen=True)
class _Contraction:
    peak_s: float
    duration_s: float
    height: float
    progress: float  # from 0 at the start of the tracing to 1 at birth
    pushing: bool


def simulate_labor(rng: Generator, hours: float, *, distress: float = 0.0, artifacts: bool = True) -> Labor:
    """The last `hours` of a labor, to the nearest minute.

    As `distress` goes from 0 to 1, the fetus ends labor with a higher baseline, less variability, fewer
    accelerations, and late and prolonged decelerations. `artifacts` adds dropouts, coughs, and a stretch in which the
    FHR is the mother's pulse.
    """
    length = max(round(hours * 60), 1) * MINUTE_SAMPLES
    contractions = _plan_contractions(rng, length / RATE_HZ)
    tightening, pushes = np.zeros(length), np.zeros(length)
    for each in contractions:
        _add_bump(tightening, each.peak_s, 0.46 * each.duration_s, 0.54 * each.duration_s, each.height)
        for offset_s in (-14, 0, 14) if each.pushing else ():
            _add_bump(pushes, each.peak_s + offset_s + rng.normal(0, 1), 4, 5, rng.uniform(15, 40))
    up = rng.uniform(10, 18) + 2 * _noise(rng, length, 0, 0.002) + 0.7 * _noise(rng, length, 0.05, 0.4)
    up += tightening + pushes
    mhr = rng.uniform(74, 88) + 2.5 * _noise(rng, length, 0.002, 0.1) + 0.16 * tightening + 0.15 * pushes
    fhr = _fetal_rate(rng, length, contractions, distress)
    if artifacts:
        _add_artifacts(rng, fhr, up, mhr)
    return Labor(np.round(fhr * 4) / 4, np.clip(np.round(up), 0, UP_CEILING), np.round(mhr))


def _noise(rng: Generator, length: int, low_hz: float, high_hz: float) -> Floats:
    """Noise of unit variance whose power is level from `low_hz` and falls away above `high_hz`."""
    hz = np.fft.rfftfreq(length, 1 / RATE_HZ)
    band = np.flatnonzero((hz > low_hz) & (hz < 6 * high_hz + hz[2]))
    spectrum = np.zeros(len(hz), np.complex128)
    spectrum[band] = rng.normal(size=2 * len(band)).view(np.complex128) / (1 + (hz[band] / high_hz) ** 2)
    noise = np.fft.irfft(spectrum, length)
    return noise / float(noise.std())


def _add_bump(signal: Floats, peak_s: float, rise_s: float, fall_s: float, height: float, hold_s: float = 0) -> None:
    corners = np.array([peak_s - rise_s, peak_s, peak_s + hold_s, peak_s + hold_s + fall_s]) * RATE_HZ
    samples = np.arange(max(int(corners[0]), 0), min(int(corners[-1]), len(signal)))
    signal[samples] += height * np.sin(np.interp(samples, corners, [0, 1, 1, 2]) * np.pi / 2) ** 2


def _plan_contractions(rng: Generator, total_s: float) -> list[_Contraction]:
    contractions = []
    peak_s, strength = rng.uniform(60, 200), rng.uniform(45, 70)
    while peak_s < total_s:
        progress = peak_s / total_s
        height = strength * (0.65 + 0.45 * progress) * rng.uniform(0.8, 1.2)
        pushing = total_s - peak_s < min(SECOND_STAGE_S, total_s / 4)
        contractions.append(_Contraction(peak_s, rng.uniform(85, 115), height, progress, pushing))
        peak_s += float(np.interp(progress, [0, 0.3, 1], [340, 195, 140])) * rng.uniform(0.85, 1.15)
    return contractions


def _fetal_rate(rng: Generator, length: int, contractions: list[_Contraction], distress: float) -> Floats:
    strain = distress * np.clip(np.linspace(-0.2, 1.4, length), 0, 1)
    awake = 1 / (1 + np.exp(-4 * (_noise(rng, length, 0, 0.0004) + 0.6)))  # sleep comes and goes over tens of minutes
    baseline = rng.uniform(126, 146) + 2 * _noise(rng, length, 0, 0.001) + 28 * strain
    variability = 2.8 * _noise(rng, length, 0.008, 0.06) + 0.7 * _noise(rng, length, 0.1, 0.6)
    variability *= (0.65 + 0.45 * awake) * (1 - 0.8 * strain)

    dips = np.zeros(length)
    for contraction in contractions:
        _add_deceleration(rng, dips, contraction, strain[int(contraction.peak_s * RATE_HZ)])
    if distress >= 0.5 and len(contractions) > 8:
        cause = contractions[-rng.integers(4, 8)]
        prolonged = np.zeros(length)
        _add_bump(prolonged, cause.peak_s + 20, 40, 90, rng.uniform(60, 75), hold_s=240 * distress)
        dips = np.maximum(dips, prolonged)

    rises = np.zeros(length)
    for at in rng.integers(length, size=length // (200 * RATE_HZ)).tolist():
        if rng.random() < awake[at] * (1 - 1.5 * strain[at]) and rises[at] == 0:
            _add_bump(rises, at / RATE_HZ, rng.uniform(12, 20), rng.uniform(18, 35), rng.uniform(17, 25), hold_s=8)
    fhr: Floats = baseline + variability * (1 + dips / 60) + rises * np.exp(-dips / 5) - dips
    return fhr


def _add_deceleration(rng: Generator, dips: Floats, contraction: _Contraction, strain: float) -> None:
    peak_s = contraction.peak_s
    if rng.random() < 1.2 * strain - 0.2:  # late
        _add_bump(dips, peak_s + rng.uniform(28, 42), rng.uniform(48, 56), 50, rng.uniform(20, 34))
    elif rng.random() < (0.7 if contraction.pushing else 0.12 * contraction.progress + 0.5 * strain):  # variable
        nadir_s, depth = peak_s + rng.uniform(-12, 8), rng.uniform(28, 58)
        _add_bump(dips, nadir_s, rng.uniform(12, 20), rng.uniform(16, 28), depth, hold_s=rng.uniform(2, 12))
    elif rng.random() < 0.15 * contraction.progress:  # early
        _add_bump(dips, peak_s + rng.uniform(-4, 4), rng.uniform(48, 56), 50, rng.uniform(18, 25))


def _add_artifacts(rng: Generator, fhr: Floats, up: Floats, mhr: Floats) -> None:
    length = len(fhr)
    minutes = length // MINUTE_SAMPLES

    def somewhere(shortest_s: float, longest_s: float) -> slice:
        start = int(length * rng.random() ** 0.7)  # more often late in labor, when the mother moves most
        return slice(start, start + int(rng.uniform(shortest_s, longest_s) * RATE_HZ))

    if minutes >= 60:
        start = int(length * rng.uniform(0.15, 0.45))
        end = start + int(rng.uniform(90, 200) * RATE_HZ)
        fhr[start:end] = mhr[start:end] + 0.6 * _noise(rng, end - start, 0.05, 0.5)
        fhr[start - 3 * RATE_HZ : start] = fhr[end : end + 3 * RATE_HZ] = 0
    for _ in range(minutes // 6):
        fhr[somewhere(1, 9)] = 0
    for _ in range(minutes // 50):
        fhr[somewhere(20, 80)] = 0
        mhr[somewhere(10, 120)] = 0
    for _ in range(minutes // 15):
        up[somewhere(0.5, 2.5)] += rng.uniform(10, 35)

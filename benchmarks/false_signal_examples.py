"""Labelled recordings for the false-signal model: the experts', and simulated ones for what theirs lack."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from fhrma import covered, read_labels, read_signals
from scipy.ndimage import gaussian_filter1d

from ctgdb.analysis.repair.fhr import plausible
from ctgdb.arrays import Bools, Floats
from ctgdb.vocabulary import RATE_HZ

SIMULATED_RECORDINGS = 1000


@dataclass(frozen=True)
class Example:
    """A recording in one of the conditions under which the model must work."""

    record: int  # all conditions of a recording share this number, and so a fold
    condition: str
    fhr: Floats  # NaN is no sample
    mhr: Floats
    scalp: Bools | None
    true: Bools
    false: Bools


def false_signal_examples(folder: Path) -> Iterator[Example]:
    """Each labelled recording as it is, with neither MHR nor sensor known, as in CTU-UHB, and varied."""
    for number, (record, spans) in enumerate(read_labels(folder / "false-signal-labels.csv").items()):
        signals = read_signals(folder / "false-signal" / f"{record}.fhrm")
        false, true = (covered(spans[spans["label"] == label], len(signals.fhr)) for label in ("false", "true"))
        sensor = "Doppler" if record.startswith("Dop") else "scalp"
        fhr, mhr = plausible(signals.fhr), plausible(signals.mhr)
        example = Example(number, sensor, fhr, mhr, signals.scalp, true & ~false, false)
        yield example
        yield replace(example, condition=f"{sensor}, MHR and sensor hidden", mhr=np.full(len(fhr), np.nan), scalp=None)
        if sensor == "Doppler":
            yield _varied(example)


def event_examples(folder: Path) -> Iterator[Example]:
    """The experts' decelerations, taken as true signal. These recordings have no MHR."""
    for number, (record, spans) in enumerate(read_labels(folder / "morphology-labels.csv").items()):
        signals = read_signals(folder / "morphology" / f"{record}.fhr")
        true = covered(spans[spans["kind"] == "DEC"], len(signals.fhr))
        fhr, mhr = plausible(signals.fhr), plausible(signals.mhr)
        yield Example(number, "decelerations", fhr, mhr, signals.scalp, true, np.zeros_like(true))


def simulated_examples() -> Iterator[Example]:
    """Well-recorded tracings over a wider range of rates and textures than FHRMA's, half of them with faults."""
    for number in range(SIMULATED_RECORDINGS):
        random = np.random.default_rng(number)
        length = int(RATE_HZ * np.exp(random.uniform(np.log(20), np.log(4800))))
        fhr = _fetal_rate(random, length)
        mhr = random.uniform(60, 110) + _variability(random, length) * random.uniform(0, 0.8)
        if abs(np.median(fhr) - np.median(mhr)) < 7:
            mhr -= 15
        false = _add_faults(random, fhr, mhr) if number % 2 else np.zeros(length, np.bool_)
        for _ in range(random.poisson(length / 2000) * random.integers(2)):
            start = random.integers(1, length)
            fhr[start : start + int(np.exp(random.uniform(0, 7)))] = np.nan
        resolution = random.choice([0.001, 0.25, 0.25, 1])
        fhr, mhr = (plausible(np.round(rate / resolution) * resolution) for rate in (fhr, mhr))
        if random.random() < 0.4:
            mhr[:] = np.nan
        scalp = (None, np.zeros(length, np.bool_), np.ones(length, np.bool_))[random.integers(3)]
        yield Example(number, "simulated", fhr, mhr, scalp, ~false, false)


def _varied(example: Example) -> Example:
    """A recording reversed, at other rates and with more holes in the MHR, so that the trees cannot memorise it."""
    random = np.random.default_rng(example.record)
    scale, shift = random.uniform(0.9, 1.1), random.uniform(-14, 14)
    fhr, mhr = (plausible((rate[::-1] - 120) * scale + 120 + shift) for rate in (example.fhr, example.mhr))
    for start in random.integers(len(mhr), size=random.poisson(len(mhr) / 6000)):
        mhr[start : start + int(np.exp(random.uniform(5, 8.5)))] = np.nan
    scalp = None if example.record % 3 == 0 else np.zeros(len(fhr), np.bool_)
    return Example(example.record, "Doppler, varied", fhr, mhr, scalp, example.true[::-1], example.false[::-1])


def _variability(random: np.random.Generator, length: int) -> Floats:
    """Any mix of waves, smooth wander and beat-to-beat scatter, or none."""
    time_s = np.arange(length) / RATE_HZ
    total = np.zeros(length)
    for _ in range(random.integers(3)):
        period_s = np.exp(random.uniform(np.log(3), np.log(120)))
        total += random.uniform(0, min(period_s, 14)) * np.sin(2 * np.pi * (time_s / period_s + random.random()))
    if random.random() < 0.5:
        width = random.uniform(2, 30)
        total += gaussian_filter1d(random.normal(size=length), width) * np.sqrt(width) * random.uniform(1, 9)
    if random.random() < 0.35:
        total += random.normal(0, random.uniform(0.2, 3), length)
    return total


def _fetal_rate(random: np.random.Generator, length: int) -> Floats:
    baseline = random.uniform(110, 165) if random.random() < 0.65 else random.uniform(60, 210)
    events = np.zeros(length)
    for _ in range(random.poisson(length / 1200) * (random.random() < 0.7)):
        half_width = RATE_HZ * np.exp(random.uniform(np.log(10), np.log(400)))
        ramp = min(half_width, RATE_HZ * np.exp(random.uniform(np.log(3), np.log(120))))
        shape = np.clip((half_width - np.abs(np.arange(length) - random.integers(length))) / ramp, 0, 1)
        height = random.uniform(10, 35) if random.random() < 0.3 else -random.uniform(0.1, 1) * (baseline - 50)
        event = height * (shape if random.random() < 0.3 else np.sin(shape * np.pi / 2) ** 2)
        events = np.where(np.abs(event) > np.abs(events), event, events)
    if random.random() < 0.15:  # a new baseline, as when a recording resumes
        events[random.integers(length) :] += random.uniform(-25, 25)
    return np.clip(baseline + events + _variability(random, length), 45, 225)


def _add_faults(random: np.random.Generator, fhr: Floats, mhr: Floats) -> Bools:
    """Overwrite stretches of the FHR with halving, doubling, spikes or the MHR, and say where."""
    false = np.zeros(len(fhr), np.bool_)
    for _ in range(1 + random.poisson(len(fhr) / 2500)):
        kind = random.choice(["halved", "doubled", "spike", "maternal"])
        size = random.integers(1, 7) if kind == "spike" else int(np.exp(random.uniform(np.log(8), np.log(2400))))
        if size > len(fhr) / 3:
            continue
        start = random.integers(len(fhr) - size)
        where = slice(start, start + size)
        faulty = {
            "halved": fhr[where] / 2,
            "doubled": fhr[where] * 2,
            "spike": fhr[where] + random.choice([-1, 1]) * random.uniform(35, 90),
            "maternal": mhr[where] + random.normal(0, random.choice([0, 0.5, 1.5]), size),
        }[kind]
        if not false[max(start - 40, 0) : start + size + 40].any() and np.abs(faulty - fhr[where]).min() > 20:
            fhr[where], false[where] = faulty, True
    return false

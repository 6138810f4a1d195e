"""Heart rates with a known baseline, and excursions to add to them. Lengths and starts are in minutes."""

import numpy as np


def at(minutes):
    return round(minutes * 240)


def resting(minutes, variability=0, seed=0):
    """140 bpm plus waves of 1 to 12 cycles a minute, whose standard deviation is `variability`."""
    rng = np.random.default_rng(seed)
    cycles = np.outer(np.arange(at(minutes)) / 240, rng.uniform(1, 12, 12)) + rng.random(12)
    return 140 + variability * np.sin(2 * np.pi * cycles).sum(axis=1) / np.sqrt(6)


def hump(minutes, start, seconds, height):
    """A raised cosine, whose area is half of its height times its length."""
    phase = np.clip((np.arange(at(minutes)) - at(start)) / (4 * seconds), 0, 1)
    return height * np.sin(np.pi * phase) ** 2


def plateau(minutes, start, seconds, height):
    """A flat top between two 10-second ramps."""
    return np.interp((np.arange(at(minutes)) - at(start)) / 4, [0, 10, seconds - 10, seconds], [0, height, height, 0])

"""Signals and events drawn by formula, so that the right answer is known. Times are in seconds."""

import numpy as np

from ctgdb.analysis import Event


def clock(minutes):
    return np.arange(round(minutes * 240)) / 4


def bumps(t, peaks_s, height=50, duration_s=90):
    """Raised cosines."""
    phases = np.clip((t - np.array(peaks_s, float)[:, None]) / duration_s, -0.5, 0.5)
    return height * (np.cos(np.pi * phases) ** 2).sum(axis=0)


def wave(t, peak_to_trough, cycles_per_min):
    return peak_to_trough / 2 * np.sin(2 * np.pi * cycles_per_min * t / 60)


def during(t, first_min, last_min):
    return (t >= 60 * first_min) & (t < 60 * last_min)


def event(event_type, start_s, peak_s, end_s):
    return Event(event_type=event_type, start=round(4 * start_s), peak=round(4 * peak_s), end=round(4 * end_s))


def contractions_at(peaks_s):
    return [event("CON", peak - 35, peak, peak + 35) for peak in peaks_s]

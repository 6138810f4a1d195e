"""Drawn tracings through the whole analysis, with the real repair, baseline and event detectors."""

import numpy as np
import pytest
from support.drawn import bumps, clock, during, wave

from ctgdb import analysis

T = clock(60)
PEAKS_S = np.arange(120, 3500, 180)
LIVELY = 140 + wave(T, 5, 2.3) + wave(T, 4, 5.9) + wave(T, 3, 9.7)
FLAT = 140 + (LIVELY - 140) / 10


def analyse(fhr):
    fhr = analysis.repair_fhr(np.round(fhr * 4) / 4).values
    baseline = analysis.estimate_baseline(fhr)
    contractions = analysis.find_contractions(analysis.repair_up(15 + bumps(T, PEAKS_S)).values)
    events = analysis.link_decelerations(analysis.find_events(fhr, baseline), contractions)
    episodes = analysis.find_episodes(fhr, baseline, events, contractions)
    return events, episodes, analysis.classify_epochs(fhr, baseline, events, contractions, episodes)


@pytest.mark.parametrize(
    ("subtype", "lag_s", "duration_s"), [("early", 0, 105), ("late", 35, 105), ("variable", 5, 45)]
)
def test_drawn_decelerations_get_their_subtype(subtype, lag_s, duration_s):
    events, _, _ = analyse(LIVELY - bumps(T, PEAKS_S + lag_s, 35, duration_s))
    assert [event.subtype for event in events if event.event_type == "DEC"] == [subtype] * len(PEAKS_S)


@pytest.mark.parametrize(
    ("fhr", "episode_types", "category", "figo_class"),
    [
        pytest.param(LIVELY, set(), 1, "normal", id="normal"),
        pytest.param(LIVELY + 35, {"tachycardia"}, 2, "suspicious", id="tachycardia"),
        pytest.param(LIVELY - 45 * np.clip(T / 60 - 40, 0, 1), {"bradycardia"}, 2, "pathological", id="bradycardia"),
        pytest.param(FLAT - bumps(T, PEAKS_S + 35, 25, 105), set(), 3, "pathological", id="flat with late"),
        pytest.param(FLAT + wave(T, 14, 4), {"sinusoidal"}, 3, "pathological", id="sinusoidal"),
        pytest.param(
            FLAT + wave(T, 40, 3) * during(T, 20, 60), {"zigzag", "saltatory"}, 2, "pathological", id="saltatory"
        ),
    ],
)
def test_drawn_patterns_get_their_episodes_and_last_class(fhr, episode_types, category, figo_class):
    _, episodes, classes = analyse(fhr)
    assert {episode.episode_type for episode in episodes} == episode_types
    assert (classes[-1].nichd_category, classes[-1].figo_class) == (category, figo_class)

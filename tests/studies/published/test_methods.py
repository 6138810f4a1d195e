"""The papers' methods on signals whose answers are known."""

import numpy as np
import pandas as pd
import pytest

from ctgdb.signals import Channel, Recording, Signal
from ctgdb.studies.core.reference import Marks, intervals_by_tracing
from ctgdb.studies.core.segments import describe_segment, segment_starts
from ctgdb.studies.core.windows import filled_windows, overlap_s
from ctgdb.studies.published import apgar, lund, symbols, zigzag
from ctgdb.studies.published.acidemia import deepctg_features
from ctgdb.studies.published.clustering import METHODS, REPRESENTATIONS, NamedClusters
from ctgdb.studies.published.contractions import clear_windows, matched_runs
from ctgdb.studies.published.missouri import missouri_features
from ctgdb.studies.published.peaks import lund_peaks
from ctgdb_etl.demo.labor import simulate_labor


def hump(seconds, height):
    return height * np.hanning(seconds * 4 + 1)


def level(seconds, value=0.0):
    return np.full(seconds * 4, value)


def combined(**signals):
    channels = (Channel(name, "unknown", "unknown", Signal.from_array(values)) for name, values in signals.items())
    return Recording("tracing", "combined", tuple(channels))


def test_paa_and_sax():
    approximation = symbols.paa(np.array([1.0, 3, 10, 10, 4, 6, 20, 22]), 2)
    assert approximation.tolist() == [2, 10, 5, 21]
    assert symbols.spell(approximation, symbols.breakpoints(approximation, 4)) == "acbd"
    assert list(symbols.symbol_groups("acbd", 3)) == ["acb", "cbd"]


def test_lz77_parses_the_papers_example():
    assert list(symbols.lz77_phrases("001010210210212021021200")) == ["0", "01", "0102", "10210212", "021021200"]


def test_an_artefact_is_bridged_to_the_next_stable_stretch():
    fhr = np.array([np.nan, 140, 140, 140, 70, 200, 90, 140, 140, 140, 140, 140, np.nan, 140])
    assert symbols.without_artefacts(fhr).tolist() == [140] * 14
    lasting = np.repeat([140.0, 100.0], 6)
    assert symbols.without_artefacts(lasting).tolist() == lasting.tolist()


@pytest.mark.parametrize("representation", REPRESENTATIONS)
@pytest.mark.parametrize("method", METHODS)
def test_clusters_are_named_on_the_training_births(representation, method):
    targets = np.arange(60) % 2
    approximations = np.random.default_rng(0).normal(140 - 50 * targets[:, None], 3, (60, 90))
    fitted = NamedClusters(representation, method, 2, "euclidean").fit(approximations[:40], targets[:40])
    assert fitted.predict_proba(approximations[40:]).argmax(axis=1).tolist() == targets[40:].tolist()


@pytest.mark.parametrize(
    ("middle", "after", "found"),
    [
        (hump(80, 40), 0, True),
        (hump(80, 9), 0, False),  # too low
        (np.r_[hump(80, 60)[:160], hump(80, 45)[160:] + 15], 15, False),  # its feet are not level
    ],
)
def test_lund_rule(middle, after, found):
    up = 10 + np.r_[level(100), middle, level(100, after)]
    assert lund_peaks(up).tolist() == ([560] if found else [])


def test_lund_rule_needs_fifty_seconds():
    wave = [50 - 40 * np.cos(2 * np.pi * np.arange(4 * 5 * period + 1) / (4 * period)) for period in (45, 60)]
    assert [len(lund_peaks(up)) for up in wave] == [0, 5]


def test_a_run_is_matched_once():
    marked, found = (np.array([letter == "x" for letter in row]) for row in ("xx.xx..xxx.x", ".xxx...x.x.."))
    assert matched_runs(marked, found) == 2


def test_a_clear_window_has_every_judges_peak_in_its_middle_or_no_peak_at_all():
    starts = np.array([0.0, 30, 200, 425])
    assert clear_windows(starts, [np.array([75.0, 500]), np.array([80.0])]).tolist() == [True, False, True, False]


def test_single_numbers_follow_the_up_in_a_raw_example():
    up, fhr = 10 + np.r_[level(100), hump(80, 40), level(1620)][:7200], np.r_[np.nan, level(1800, 140)[1:]]
    example = lund.raw_example(up, fhr, ["signals", "scaled", "rate", "peaks"], np.array([3, np.nan]))
    assert example[:, 7200:].tolist() == [[up.std(), 2, 3, -1], [0] * 4, [0] * 4]
    assert example[0, :7200].std() == pytest.approx(1)
    assert np.flatnonzero(example[1]).tolist() == [560]
    assert example[2, :2].tolist() == [0, 140]


def test_apgars_segments():
    recording, peaks = combined(FHR=level(7200, 140)), np.array([-7000.0, -6000, -5500, -5300, -5100])
    draws = [apgar.stage_starts(recording, peaks, np.random.default_rng(seed)) for seed in range(20)]
    assert {(draw["late"], draw["first active"]) for draw in draws} == {(-1800, -5699.75)}
    early = {draw["early"] for draw in draws}
    assert len(early) > 10
    assert -7200 <= min(early) <= max(early) <= -3600


def test_the_mix_takes_equally_from_each_set_and_once_from_a_birth():
    present = np.random.default_rng(0).random((100, 4)) < [1, 0.9, 0.5, 0.2]
    chosen = apgar.equal_mix(present, np.random.default_rng(0))
    assert len(set(chosen.sum(axis=0))) == 1
    assert chosen.sum(axis=1).max() == 1
    assert not (chosen & ~present).any()


def test_zigzag_features_of_a_sine():
    sine = 140 + 20 * np.sin(2 * np.pi * 8 * np.arange(480) / 480)
    wave, flat = zigzag.window_features(np.array([sine, level(120, 140)]))
    signed = -20 * np.sin(2 * np.pi * 8 / 480)  # the differences add up to the last sample less the first
    assert wave == pytest.approx([140, 14.14, 14.1, signed, 67200, 0, 1, 0, 0], rel=0.01, abs=1e-9)
    assert flat.tolist() == [140, 0, 0, 0, 67200, 0, 0, 0, 0]


def test_only_reviewed_time_clear_of_episodes_gives_negatives():
    episode = np.array([[-500.0, -200]])
    starts, is_zigzag = zigzag.window_starts(Marks(episode, reviewed_from_s=-630))
    assert starts[is_zigzag].tolist() == [-500, -380]
    assert starts[~is_zigzag].tolist() == [-630, -620, *range(-200, -119, 10)]
    assert zigzag.window_starts(Marks(episode, reviewed_from_s=np.inf))[1].all()


def test_the_scan_moves_a_whole_window_after_one_that_it_accepts():
    usable = np.r_[0:130:10, 250:500:10].astype(float)
    assert usable[zigzag.scanned(usable)].tolist() == [0, 120, 250, 370, 490]


def test_episodes_by_count_length_and_spacing():
    episodes = [np.array([[-900.0, -780], [-600, -360]]), np.empty((0, 2)), np.array([[-400.0, -40]])]
    counts, minutes, _ = (exhibit.content for exhibit in zigzag.episode_exhibits(episodes))
    assert counts[["episodes", "tracings"]].to_numpy().tolist() == [[0, 1], [1, 1], [2, 1]]
    assert minutes[["count", "min", "50%", "max"]].to_numpy().tolist() == [[3, 2, 4, 6], [1, 3, 3, 3]]


def test_overlapping_intervals_count_once():
    rows = pd.DataFrame({"trace_guid": "a", "start_s": [-10.0, -50, -45], "end_s": [-5.0, -30, -40]})
    intervals = intervals_by_tracing(rows)["a"]
    assert overlap_s(np.array([-90.0, -60, -35, -4]), 30, intervals).tolist() == [0, 20, 10, 0]


def test_windows_lie_inside_the_signal_and_lack_little():
    kept, windows = filled_windows(np.array([0, np.nan, 2, 3, np.nan, np.nan]), np.array([-1.0, 0, 2, 3]), 4, 0.25)
    assert (kept.tolist(), windows.tolist()) == ([False, True, False, False], [[0, 1, 2, 3]])


def test_missouri_features():
    events = [hump(30, 18), hump(200, 25), -hump(40, 30), -hump(100, 20), -hump(200, 20), -hump(400, 20), hump(60, 12)]
    fhr = 140 + np.concatenate([np.r_[level(600), event] for event in events])
    features = missouri_features(fhr, np.r_[level(300), hump(60, 40), level(300), level(300, 30), level(100)])
    assert len(features) == 17
    assert features["baseline_bpm"] == pytest.approx(140, abs=0.5)
    assert {name.removesuffix("_count"): count for name, count in features.items() if name.endswith("n_count")} == {
        "acceleration": 1,  # over 15 bpm for only 8 s
        "prolonged_acceleration": 1,
        "deceleration": 4,
        **{f"{kind}_deceleration": 1 for kind in ("light", "variable", "prolonged", "severe")},
        "contraction": 1,
    }


def test_deepctg_features_take_only_the_window():
    wiggle = np.r_[level(600), -hump(90, 60), level(1500), -hump(120, 50), level(600)]
    features = deepctg_features(140 + wiggle + np.sin(np.arange(len(wiggle)) / 5), 7200)
    assert list(features.values()) == pytest.approx([140, 140, 0, 50], abs=3)


def test_segments_have_no_padding():
    fhr = np.r_[level(600), level(1700, 140), level(1790, 140), level(20), level(1790, 140), level(300)]
    assert segment_starts(combined(FHR=fhr)).tolist() == [-3910, -2100]


def test_a_segments_features_do_not_depend_on_its_place_or_on_what_follows():
    labor = simulate_labor(np.random.default_rng(0), 1.5)
    whole = combined(FHR=labor.fhr, UP=labor.up, MHR=labor.mhr)
    own = slice(7200, 14400)
    alone = combined(FHR=labor.fhr[own], UP=labor.up[own], MHR=labor.mhr[own])
    assert describe_segment(whole, -3600) == describe_segment(alone, -1800)

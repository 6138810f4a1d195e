import math
from dataclasses import replace

import numpy as np
import pytest

from ctgdb.analysis import Episode, EpochClass, Event, epoch_features, variability
from ctgdb.analysis.features.catalog import FEATURES
from ctgdb.analysis.features.spectrum import fast_part

EPOCH = 4800


def event(kind, start_s, end_s, **attributes):
    return Event(event_type=kind, start=4 * start_s, end=4 * end_s, height=20.0, **attributes)


EVENTS = [
    event("BAS", 0, 100),
    event("ACC", 100, 130, area=5.0),
    event("DEC", 130, 190, area=20.0, subtype="variable"),
    event("BAS", 190, 1150),
    event("DEC", 1150, 1300, area=70.0, subtype="prolonged"),  # across the epochs' boundary
    event("ACC", 1300, 1340, area=6.0),
    event("BAS", 1340, 1500),
    event("DEC", 1500, 1570, area=11.0, subtype="late"),
    event("NOI", 1570, 1600),
    event("BAS", 1600, 1700),
    event("DEC", 1700, 1770, area=12.0, subtype="late"),
    event("BAS", 1770, 1900),
    event("DEC", 1900, 1970, area=13.0, subtype="early"),
    event("BAS", 1970, 2100),
    event("DEC", 2100, 2170, area=14.0, subtype="other"),
    event("BAS", 2170, 2400),
]
CONTRACTIONS = [event("CON", 120, 180), event("CON", 1170, 1250), event("CON", 1470, 1540)]
NEED_UP = {"con_dwell_s", "rin_dwell_s", "con_cumulative_dwell_s", "contractions_per_10min"}
NEED_UP |= {"late_decelerations_per_10min", "other_decelerations_per_10min"}
NEED_UP |= {
    f"{subtype}_deceleration_{what}" for subtype in ("early", "late", "other") for what in ("count", "area_beats")
}


def rows(fhr, *, baseline=140.0, up=20.0, events=None, contractions=(), episodes=(), classes=()):
    if events is None:
        events = [Event(event_type="BAS", start=0, end=len(fhr))]
    baseline, up = np.broadcast_to(baseline, len(fhr)), np.broadcast_to(up, len(fhr))
    return epoch_features(fhr, baseline, up, events, contractions, episodes, classes)


def noisy(length):
    return np.random.default_rng(0).normal(140, 3, length)


def assert_has(row, **expected):
    assert {name: row[name] for name in expected} == pytest.approx(expected, abs=1e-9)


@pytest.fixture(scope="module")
def labor():
    return rows(noisy(2 * EPOCH), events=EVENTS, contractions=CONTRACTIONS)


def test_a_row_has_the_declared_columns_as_plain_values(labor):
    assert list(labor) == [0, EPOCH]
    for row in labor.values():
        assert list(row) == [feature.name for feature in FEATURES]
        for feature in (feature for feature in FEATURES if feature.name != "nichd_category"):
            assert type(row[feature.name]) is (int if feature.integer else float), feature.name
            assert math.isfinite(row[feature.name])


def test_dwell_is_clipped_to_the_epoch(labor):
    assert_has(labor[0], bas_dwell_s=1060, acc_dwell_s=30, dec_dwell_s=110, con_dwell_s=90, rin_dwell_s=1110)
    assert_has(labor[EPOCH], bas_dwell_s=750, acc_dwell_s=40, dec_dwell_s=380, con_dwell_s=120, rin_dwell_s=1080)


def test_cumulative_dwell_ends_where_the_epoch_starts_and_includes_unusable_epochs(labor):
    assert_has(labor[0], dec_cumulative_dwell_s=0, con_cumulative_dwell_s=0)
    fhr = noisy(2 * EPOCH)
    fhr[1000:4000] = np.nan
    found = rows(fhr, events=EVENTS, contractions=CONTRACTIONS)
    assert found == {EPOCH: labor[EPOCH]}
    assert_has(found[EPOCH], dec_cumulative_dwell_s=110, con_cumulative_dwell_s=90)


def test_transitions_do_not_pass_through_noise(labor):
    names = ("bas_to_acc", "bas_to_dec", "acc_to_bas", "acc_to_dec", "dec_to_bas", "dec_to_acc")
    assert [labor[0][f"{name}_count"] for name in names] == [1, 1, 0, 1, 1, 0]
    assert [labor[EPOCH][f"{name}_count"] for name in names] == [0, 4, 1, 0, 3, 1]


def test_a_transition_on_the_boundary_belongs_to_the_later_epoch():
    found = rows(noisy(2 * EPOCH), events=[event("BAS", 0, 1200), event("DEC", 1200, 1260, area=1.0)])
    assert [row["bas_to_dec_count"] for row in found.values()] == [0, 1]


def test_an_event_is_counted_once_where_it_starts(labor):
    expected = {
        "acceleration": [(1, 5), (1, 6)],
        "deceleration": [(2, 90), (4, 50)],
        "prolonged_deceleration": [(1, 70), (0, 0)],
        "variable_deceleration": [(1, 20), (0, 0)],
        "early_deceleration": [(0, 0), (1, 13)],
        "late_deceleration": [(0, 0), (2, 23)],
        "other_deceleration": [(0, 0), (1, 14)],
    }
    for name, totals in expected.items():
        assert [(row[f"{name}_count"], row[f"{name}_area_beats"]) for row in labor.values()] == totals


def test_rates_are_per_10_minutes(labor):
    names = ("contractions", "late_decelerations", "variable_decelerations", "other_decelerations")
    assert [[row[f"{name}_per_10min"] for name in names] for row in labor.values()] == [
        [1, 0, 0.5, 0.5],
        [0.5, 1, 0, 1],
    ]


def test_without_up_what_needs_contractions_is_null_and_not_zero(labor):
    row = rows(noisy(2 * EPOCH), up=np.nan, events=EVENTS)[EPOCH]
    assert row == labor[EPOCH] | dict.fromkeys(NEED_UP) | {"up_usable_share": 0}


def test_missing_up_is_not_rest():
    up = np.where(np.arange(EPOCH) < 3840, 20, np.nan)
    row = rows(noisy(EPOCH), up=up, contractions=CONTRACTIONS[:1])[0]
    assert_has(row, rin_dwell_s=900, up_usable_share=0.8)
    up[0] = np.nan
    row = rows(noisy(EPOCH), up=up, contractions=CONTRACTIONS[:1])[0]
    assert {row[name] for name in NEED_UP} == {None}


@pytest.mark.parametrize("dropout", [np.nan, 0])
def test_an_epoch_needs_3840_usable_samples(dropout):
    fhr = noisy(2 * EPOCH)
    fhr[100:1061] = fhr[5000:5960] = dropout
    assert {start: row["usable_share"] for start, row in rows(fhr).items()} == {EPOCH: 0.8}


def test_epochs_count_back_from_the_end_and_a_partial_one_is_padded():
    fhr = noisy(2 * EPOCH)
    fhr[:400] = np.nan
    padded = rows(fhr, up=fhr, events=EVENTS[1:], contractions=CONTRACTIONS)
    events, contractions = (
        [replace(found, start=found.start - 400, end=found.end - 400) for found in group]
        for group in (EVENTS[1:], CONTRACTIONS)
    )
    cut = rows(fhr[400:], up=fhr[400:], events=events, contractions=contractions)
    assert cut == {start - 400: row for start, row in padded.items()}


def test_later_fhr_does_not_change_an_epoch(labor):
    fhr = noisy(2 * EPOCH)
    fhr[EPOCH:] -= 60
    assert rows(fhr, events=EVENTS, contractions=CONTRACTIONS)[0] == labor[0]


def test_the_slow_part_of_straight_lines():
    minutes = np.arange(EPOCH) / 240
    fhr = 130 + minutes
    fhr[2400:2640], fhr[3000:3480] = 160, 110
    fhr[[2399, 2640, 2999, 3480]] = np.nan
    events = [event("BAS", 0, 600), event("ACC", 600, 660), event("DEC", 750, 870)]
    row = rows(fhr, events=events)[0]
    span = 2398 / 240
    assert_has(row, bas_mean=130 + span / 2, bas_slope=1, bas_sd=0, bas_sampen_r02=None)
    assert row["bas_lti"] == pytest.approx(math.sqrt(2) * span / 2, rel=1e-3)
    assert_has(row, acc_mean=160, acc_lti=0, acc_height=20, acc_area=20)
    assert_has(row, dec_mean=110, dec_lti=0, dec_height=30, dec_area=60)


@pytest.mark.parametrize("kind", ["BAS", "ACC", "DEC"])
def test_each_part_is_masked_by_event_type(labor, kind):
    fhr, mask = noisy(2 * EPOCH)[EPOCH:], np.zeros(2 * EPOCH, bool)
    for found in EVENTS:
        mask[found.start : found.end] = found.event_type == kind
    fast = np.where(mask[EPOCH:], fast_part(fhr), np.nan)
    slow = fhr - fast
    lower, upper = np.nanpercentile(np.hypot(slow[:-1], slow[1:]), [25, 75])
    expected = variability(fast) | {"mean": np.nanmean(slow), "lti": upper - lower}
    assert_has(labor[EPOCH], **{f"{kind.lower()}_{key}": value for key, value in expected.items()})


def test_raising_fhr_and_baseline_together_moves_no_fast_measure(labor):
    row = rows(noisy(2 * EPOCH) + 20, baseline=160.0, events=EVENTS, contractions=CONTRACTIONS)[0]
    names = [f.name for f in FEATURES if f.family == "variability" and not f.name.endswith(("_mean", "_lti"))]
    assert_has(row, **{name: labor[0][name] for name in names})


def test_absent_events_have_no_variability():
    row = rows(noisy(EPOCH))[0]
    assert all(row[f.name] is None for f in FEATURES if f.family == "variability" and not f.name.startswith("bas_"))
    assert_has(row, acceleration_count=0, dec_dwell_s=0)


def test_a_flat_fhr_has_no_entropy_made_of_rounding():
    row = rows(np.full(EPOCH, 140.1))[0]
    assert_has(
        row, bas_sd=0, bas_stv=0, bas_delta=0, bas_slope=0, bas_mean=140.1, fhr_stv_bpm=0, histogram_peak_count=1
    )
    assert_has(row, bas_sampen_r02=None, bas_lf=None, bas_hurst=None, fhr_prsa_ac_bpm=None)


def test_never_null_holds_with_nothing_but_fhr():
    row = rows(np.full(EPOCH, 140.0), baseline=np.nan, up=np.nan, events=[])[0]
    assert all(row[feature.name] is not None for feature in FEATURES if "Never NULL" in feature.description)
    assert row["baseline_level_bpm"] is None


def test_the_whole_fhr_is_measured_before_the_split():
    fhr = 120 + abs(np.arange(EPOCH) % 480 - 240) / 4
    row, expected = rows(fhr)[0], variability(fhr)
    assert_has(row, **{f"fhr_{key}_bpm": expected[key] for key in ("stv", "delta", "prsa_ac", "prsa_dc", "prsa_dr")})
    assert row["fhr_delta_bpm"] == 239 / 4


def test_the_baseline_is_summarised_under_usable_fhr():
    fhr = noisy(EPOCH)
    fhr[:800] = np.nan
    row = rows(fhr, baseline=np.repeat([90.0, 130.0, 150.0], [800, 1000, 3000]))[0]
    assert_has(row, baseline_level_bpm=145, baseline_min_bpm=130, baseline_max_bpm=150)


def test_the_histogram():
    # 143 is the shoulder of a peak, 120 and 121 are one flat peak, and 90 is too rare to be one.
    fhr = np.repeat([90, 120, 121, 139.75, 140.25, 143], [50, 500, 500, 1350, 1400, 1000])
    row = rows(fhr)[0]
    assert_has(row, histogram_min_bpm=90, histogram_max_bpm=143, histogram_width_bpm=53, histogram_peak_count=2)
    assert_has(row, histogram_mode_bpm=140, histogram_median_bpm=140)
    assert_has(row, histogram_mean_bpm=fhr.mean(), histogram_variance_bpm2=fhr.var())


def test_zigzag_and_category():
    episodes = [Episode(episode_type=kind, start=4400, end=5600) for kind in ("zigzag", "tachycardia")]
    episodes.append(Episode(episode_type="saltatory", start=0, end=2000))
    classes = [EpochClass(start=EPOCH, nichd_category=2, nichd_reasons=(), figo_class=None, figo_reasons=())]
    found = rows(noisy(2 * EPOCH), episodes=episodes, classes=classes)
    assert [(row["zigzag_s"], row["nichd_category"]) for row in found.values()] == [(100, None), (200, 2)]


@pytest.mark.parametrize("fhr", [[], [140] * 120, np.zeros(EPOCH), np.full(216 * EPOCH, np.nan)])
def test_no_usable_epoch_gives_no_row(fhr):
    assert rows(fhr) == {}

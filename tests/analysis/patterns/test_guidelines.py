import numpy as np
import pytest
from support.drawn import clock, contractions_at, during, event, wave

from ctgdb.analysis import Event, classify_epochs, find_episodes, link_decelerations

T = clock(80)
PEAKS_S = range(90, 4700, 180)
AT_REST, LOOSE = np.full(len(T), 10), np.where(during(T, 22, 30), np.nan, 10)


def classify(
    level=140, variability=10, decelerations=(), peaks_s=PEAKS_S, cycles_per_min=7, missing=False, minutes=80, up=None
):
    """The classes of a drawn tracing, with its true baseline and events."""
    length = minutes * 240
    fhr = np.where(missing, np.nan, level + wave(T, variability, cycles_per_min))[:length]
    events, at = [], 0
    for dip in decelerations:
        if dip.end <= length:
            events += [Event(event_type="BAS", start=at, end=dip.start), dip]
            fhr[dip.start : dip.end] -= 30
            at = dip.end
    events.append(Event(event_type="BAS", start=at, end=length))
    baseline, contractions = np.full(length, level), contractions_at(peak for peak in peaks_s if peak < 60 * minutes)
    events = link_decelerations(events, contractions)
    return classify_epochs(
        fhr, baseline, events, contractions, find_episodes(fhr, baseline, events, contractions), up=up
    )


def dips(peaks_s, lag_s, descent_s=40):
    return [event("DEC", peak + lag_s - descent_s, peak + lag_s, peak + lag_s + 40) for peak in peaks_s]


def figo(**tracing):
    """The initial of each epoch's class."""
    return "".join((each.figo_class or "-")[0] for each in classify(**tracing))


LATE, EARLY, VARIABLE = dips(PEAKS_S, 30), dips(PEAKS_S, 0), dips(PEAKS_S, 0, descent_s=15)
SLOW_TO_RETURN = dips(PEAKS_S, 30, descent_s=20)
CUT_BY_A_SPIKE = [event("DEC", 1300, 1400, 1470), event("DEC", 1472, 1550, 1680)]
CUT_IN_TWO = [event("DEC", 1300, 1400, 1470), event("DEC", 1515, 1550, 1680)]


@pytest.mark.parametrize(
    ("tracing", "category", "reason"),
    [
        ({}, 1, "moderate_variability"),
        ({"level": 110}, 1, "normal_baseline"),
        ({"level": 160}, 1, "normal_baseline"),
        ({"decelerations": EARLY}, 1, "no_late_variable_or_prolonged_deceleration"),
        ({"decelerations": LATE[8:9], "peaks_s": [], "up": AT_REST}, 1, "normal_baseline"),
        ({"decelerations": LATE[8:9], "peaks_s": [], "up": LOOSE}, None, "unreadable_up"),
        ({"decelerations": VARIABLE[8:9], "peaks_s": [], "up": LOOSE}, 2, "variable_decelerations"),
        ({"peaks_s": [], "up": LOOSE}, 1, "normal_baseline"),
        ({"level": 109}, 2, "bradycardia"),
        ({"level": 161}, 2, "tachycardia"),
        ({"variability": 4}, 2, "minimal_variability"),
        ({"variability": 1}, 2, "absent_variability"),
        ({"variability": 30}, 2, "marked_variability"),
        ({"decelerations": VARIABLE[8:9]}, 2, "variable_decelerations"),
        ({"decelerations": [event("DEC", 1500, 1540, 1630)]}, 2, "prolonged_deceleration"),
        ({"decelerations": [event("DEC", 1200, 1540, 2350)]}, 2, "indeterminate_baseline"),
        ({"decelerations": LATE, "peaks_s": []}, 2, "decelerations_without_contractions"),
        ({"decelerations": LATE, "variability": 4}, 2, "recurrent_decelerations"),
        ({"decelerations": LATE[::3], "variability": 1}, 2, "late_decelerations"),
        ({"decelerations": LATE[::2], "variability": 1}, 3, "recurrent_decelerations"),
        ({"decelerations": VARIABLE, "variability": 1}, 3, "recurrent_decelerations"),
        ({"level": 105, "variability": 1}, 3, "bradycardia"),
        ({"cycles_per_min": 4}, 3, "sinusoidal"),
    ],
)
def test_nichd(tracing, category, reason):
    second = classify(**tracing)[1]
    assert second.nichd_category == category
    assert reason in second.nichd_reasons


@pytest.mark.parametrize(
    ("tracing", "classes", "reason"),
    [
        ({}, "nnnn", "normal_variability"),
        ({"decelerations": LATE[::3]}, "nnnn", "no_repetitive_decelerations"),
        ({"level": 100}, "ssss", "bradycardia"),
        ({"level": 99}, "pppp", "baseline_under_100"),
        ({"level": 175}, "ssss", "tachycardia"),
        ({"variability": 3}, "sspp", "reduced_variability_over_50_min"),
        ({"variability": np.where(during(T, 12, 60), 3, 10)}, "nssn", "reduced_variability"),
        ({"variability": np.where(during(T, 5, 57), 3, 10)}, "sspn", "reduced_variability_over_50_min"),
        ({"variability": 3, "missing": during(T, 25, 40)}, "s-ss", "reduced_variability"),
        ({"variability": 34}, "sppp", "increased_variability_over_30_min"),
        ({"cycles_per_min": 4}, "sppp", "sinusoidal_over_30_min"),
        ({"decelerations": VARIABLE}, "ssss", "repetitive_decelerations"),
        ({"decelerations": LATE}, "sppp", "late_or_prolonged_over_30_min"),
        ({"decelerations": LATE[:9]}, "snnn", "repetitive_decelerations"),
        ({"decelerations": LATE[:9], "variability": 3}, "sppp", "late_or_prolonged_over_20_min"),
        ({"decelerations": [event("DEC", 1300, 1400, 1601)]}, "npnn", "deceleration_over_5_min"),
        ({"decelerations": [event("DEC", 1100, 1150, 1450)]}, "npnn", "deceleration_over_5_min"),
        ({"decelerations": [event("DEC", 1300, 1400, 1600)]}, "nnnn", "normal_baseline"),
        ({"decelerations": CUT_BY_A_SPIKE}, "npnn", "deceleration_over_5_min"),
        ({"decelerations": CUT_IN_TWO, "missing": during(T, 24.5, 25.25)}, "npnn", "deceleration_over_5_min"),
        ({"decelerations": CUT_IN_TWO}, "nnnn", "normal_baseline"),
        ({"decelerations": SLOW_TO_RETURN}, "sppp", "late_or_prolonged_over_30_min"),
        ({"decelerations": VARIABLE, "peaks_s": PEAKS_S[::5]}, "ssss", "decelerations_without_contractions"),
        ({"decelerations": VARIABLE[7:10]}, "nnnn", "no_repetitive_decelerations"),
        ({"decelerations": VARIABLE[7:10], "missing": during(T, 31, 34.9)}, "nsnn", "repetitive_decelerations"),
    ],
)
def test_figo(tracing, classes, reason):
    assert figo(**tracing) == classes
    assert any(reason in each.figo_reasons for each in classify(**tracing))


@pytest.mark.parametrize("tracing", [{"variability": 3}, {"variability": 34}, {"decelerations": LATE}])
def test_what_comes_later_changes_no_class(tracing):
    for epochs in (1, 2, 3):
        assert classify(**tracing, minutes=20 * epochs) == classify(**tracing)[:epochs]


def test_a_poor_epoch_has_no_class_and_an_empty_one_no_entry():
    fair, poor, last = classify(missing=during(T, 0, 4) | during(T, 20, 24.01) | during(T, 40, 60))
    assert (fair.start, poor.start, last.start) == (0, 4800, 14400)
    assert fair.nichd_category == 1
    assert (poor.nichd_category, poor.figo_class) == (None, None)
    assert poor.nichd_reasons == poor.figo_reasons == ("poor_signal",)


def test_epochs_count_back_from_the_end():
    assert [each.start for each in classify(minutes=50)] == [2400, 7200]


@pytest.mark.parametrize("fhr", [[], [140] * 120, np.zeros(9600, int), np.full(9600, np.nan)])
def test_no_signal_has_no_classes(fhr):
    assert classify_epochs(fhr, fhr, [], [], []) == []

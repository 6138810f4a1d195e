import numpy as np
import pytest

from ctgdb import CtgdbError, Recording, Signal
from ctgdb.analysis import features_as_known
from ctgdb.analysis.combine import combine
from ctgdb.analysis.features import as_known
from ctgdb.signals import Channel
from ctgdb_etl.stages.patterns import feature_rows, find_patterns
from ctgdb_etl.stages.repaired import make_repaired

SENSORS = {"HR1": "external", "HR2": "fecg", "MHR": "ecg", "UP": "toco"}


def labor(minutes, seed=0):
    """A contraction and a deceleration every four minutes, with short dropouts."""
    rng, time_s = np.random.default_rng(seed), np.arange(minutes * 240) / 4
    bump = np.exp(-(((time_s % 240 - 120) / 25) ** 2))
    fhr = 140 + 3 * np.sin(time_s / 3) + rng.normal(0, 1, len(time_s)) - 40 * np.roll(bump, 100)
    fhr[(time_s % 170 > 165)] = 0
    return {"HR1": fhr, "UP": 10 + 50 * bump + rng.normal(0, 1, len(time_s))}


def raw_of(signals):
    channels = [Channel(name, SENSORS[name], "m", Signal.from_array(values)) for name, values in signals.items()]
    return Recording("guid", "raw", tuple(channel for channel in channels if len(channel.signal)))


@pytest.mark.parametrize("cut", [4800, 7280, 9600 + 490, 9600 + 601])  # in a dropout, a contraction, a deceleration
def test_changing_the_future_changes_nothing(cut):
    signals, end_s = labor(60), (cut - 14_400) / 4
    expected = features_as_known(raw_of(signals), [end_s])
    assert expected[end_s]["deceleration_count"] >= 4 and expected[end_s]["figo_class"]
    later = np.arange(14_400) >= cut
    changed = {name: np.where(later, values[::-1] * 0.6, values) for name, values in signals.items()}
    new_sensors = {"HR2": np.where(later, 170.0, np.nan), "MHR": np.where(later, 140.0, np.nan)}
    for future in (changed | new_sensors, {name: np.where(later, np.nan, values) for name, values in signals.items()}):
        assert features_as_known(raw_of(future), [end_s]) == expected
    born_then = raw_of({name: values[:cut] for name, values in signals.items()})
    assert features_as_known(born_then, [0])[0] == expected[end_s]


def test_the_last_epoch_of_a_short_labor_is_as_in_the_whole_analysis():
    combined = combine(raw_of(labor(70)))
    found = find_patterns(make_repaired(combined))
    whole = {name: column[-1] for name, column in feature_rows(found).items() if name != "epoch_start_s"}
    rows = features_as_known(combined)
    assert list(rows) == [-3600, -2400, -1200, 0]
    assert rows[0].pop("figo_class") == found.classes[-1].figo_class
    for name in ("dec_cumulative_dwell_s", "con_cumulative_dwell_s"):
        assert rows[0].pop(name) == pytest.approx(whole.pop(name), rel=0.02)
    assert rows[0] == whole


def test_an_epoch_with_too_little_fhr_has_only_its_shares():
    rows = features_as_known(raw_of(labor(10)), [-600, 0])
    assert {name: value for name, value in rows[0].items() if value is not None} == {
        "usable_share": pytest.approx(0.5, abs=0.01),
        "up_usable_share": 0.5,
    }
    assert rows[-600]["usable_share"] == 0


def test_each_end_reads_two_hours_at_most_and_the_dwell_still_counts_from_the_start(monkeypatch):
    lengths, repair = [], as_known.repair_fhr
    monkeypatch.setattr(as_known, "repair_fhr", lambda fhr, **more: lengths.append(len(fhr)) or repair(fhr, **more))
    *_, last = features_as_known(raw_of(labor(180))).values()
    assert (len(lengths), max(lengths)) == (9, 28_800)
    assert last["dec_cumulative_dwell_s"] == pytest.approx(8 * last["dec_dwell_s"], rel=0.15)


def test_what_cannot_be_known_at_the_time_is_refused():
    raw = raw_of(labor(5))
    with pytest.raises(CtgdbError, match="raw or combined"):
        features_as_known(make_repaired(combine(raw)))
    with pytest.raises(CtgdbError, match="time of a sample"):
        features_as_known(raw, [-0.1])
    with pytest.raises(CtgdbError, match="seconds from birth"):
        features_as_known(raw, [1_700_000_000])

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ctgdb import Recording, Signal
from ctgdb.analysis.combine import combine
from ctgdb.analysis.fetal_channels import disagreeing_seconds, follow_one
from ctgdb.signals import Channel

LENGTH = 9600


def rate(bpm, *, lost_every=LENGTH):
    """A steady rate that drops out for the last 20 s of every `lost_every` samples."""
    return np.where(np.arange(LENGTH) % lost_every < lost_every - 80, float(bpm), 0)


def raw_of(scalp=None, **signals):
    sensors = dict.fromkeys(signals, "external") | {scalp: "fecg"}
    return Recording(
        "guid", "raw", tuple(Channel(n, sensors[n], "m", Signal.from_array(v)) for n, v in signals.items())
    )


def followed(raw):
    return np.nan_to_num(combine(follow_one(raw)).to_array("FHR"))


def test_of_twins_the_one_that_is_live_for_longer_is_followed():
    first, second = rate(130, lost_every=1200), rate(155, lost_every=400)
    raw = raw_of(HR1=first, HR2=second)
    assert {130, 155} <= set(combine(raw).to_array("FHR"))
    assert_array_equal(followed(raw), first)
    assert_array_equal(followed(raw_of(HR1=second, HR2=first)), first)
    assert disagreeing_seconds(raw) == np.count_nonzero(second) / 4


def test_one_of_three_is_followed():
    signals = {"HR1": rate(110, lost_every=500), "HR2": rate(130, lost_every=1300), "HR3": rate(155, lost_every=400)}
    assert_array_equal(followed(raw_of(**signals)), signals["HR2"])


def test_a_scalp_electrode_wins_and_the_mothers_pulse_loses():
    fetus, mother = rate(140, lost_every=400), rate(90)
    assert_array_equal(followed(raw_of("HR1", HR1=fetus, HR2=mother)), fetus)
    assert_array_equal(followed(raw_of(HR1=fetus, HR2=mother, MHR=mother + 2)), fetus)


@pytest.mark.parametrize("second", [rate(143, lost_every=400), np.where(np.arange(LENGTH) % 1000 < 40, 70, 140)])
def test_channels_that_agree_or_differ_briefly_still_fill_each_other(second):
    raw = raw_of(HR1=rate(140, lost_every=700), HR2=second)
    assert follow_one(raw) is raw and disagreeing_seconds(raw) == 0


def test_a_channel_is_kept_where_it_has_long_been_alone():
    at = np.arange(LENGTH)
    raw = raw_of("HR2", HR1=np.where(at < 7200, 120, 0), HR2=np.where(at >= 6000, 150, 0))
    assert_array_equal(followed(raw), np.select([at < 3600, at < 6000], [120, 0], 150))
    assert disagreeing_seconds(raw) == 300
    assert disagreeing_seconds(raw_of(HR1=np.where(at < 99, 120, 0), HR2=np.where(at >= 99, 150, 0))) == 0
    assert disagreeing_seconds(raw_of(HR1=rate(140))) == 0

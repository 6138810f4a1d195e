from collections import Counter

import numpy as np
import pandas as pd
import pytest
from support.known_cohort import guid

from ctgdb import Channel, CtgdbError, Recording, Signal
from ctgdb.repository import windows
from ctgdb.repository.labels import FRACTIONS, split_of
from ctgdb.storage.signal_files import write_recording


def places(batches):
    return [place for batch in batches for place in zip(batch.trace_guid, batch.start_s, strict=True)]


def test_windows_are_counted_back_from_the_end_and_padded_at_the_start(tmp_path):
    fhr = Signal.from_array([1, 2, 3, np.nan, np.nan, np.nan, 7], start_s=-2.75)
    recording = Recording("a", "combined", (Channel("FHR", "external", "unknown", fhr),))
    grid = windows.Grid(length=4, step=4, first=-100, end=0, min_coverage=0.25)
    signals = windows.read_signals(tmp_path / write_recording(tmp_path, recording).path, grid)
    [batch] = windows.batches(windows.cut("a", signals, grid), 64, None)
    assert batch.start_s.tolist() == [-3, -2] and batch.label is None
    assert batch.fhr.tolist() == [[0, 1, 2, 3], [0, 0, 0, 7]]
    assert (batch.fhr_mask == (batch.fhr > 0)).all() and not batch.up_mask.any() and not batch.up.any()


def test_default_windows_are_the_epochs_that_have_features(demo_db):
    cohort = demo_db.tracings()
    epochs = demo_db.features(cohort, []).itertuples(index=False, name=None)
    assert places(demo_db.windows(cohort)) == list(epochs)


def test_a_batch_holds_the_recordings_samples_and_labels(demo_db):
    cohort = demo_db.tracings().set_index("trace_guid")[:3]
    options = {"length_s": 300, "step_s": 100, "start_s": -1000, "end_s": -100, "min_coverage": 0, "batch_size": 8}
    batches = list(demo_db.windows(cohort.index, label="study_group", **options))
    assert [len(batch) for batch in batches] == [8, 8, 5]
    for batch in batches:
        assert batch.fhr.dtype == np.float32 and batch.label.tolist() == cohort.study_group[batch.trace_guid].tolist()
        for row, (tracing, start) in enumerate(places([batch])):
            for measure, values, mask in (("FHR", batch.fhr, batch.fhr_mask), ("UP", batch.up, batch.up_mask)):
                expected = demo_db.load(tracing).to_array(measure, start, start + 300).astype(np.float32)
                np.testing.assert_array_equal(np.where(mask[row], values[row], np.nan), expected)


def test_labels(demo_db):
    cohort = demo_db.tracings()
    first, second, third = cohort.trace_guid[:3]

    def labelled(tracings, label):
        batches = demo_db.windows(tracings, label=label)
        return {key: value for batch in batches for key, value in zip(batch.trace_guid, batch.label, strict=True)}

    gases = demo_db.query("select trace_guid, cord_ph from patterns.dataset join early.gas_summary using (infant_guid)")
    assert labelled(cohort, "cord_ph") == dict(gases.to_numpy()) and len(gases) < len(cohort)
    assert labelled(cohort, {first: 1, second: 0, third: None}) == {first: 1, second: 0}
    assert labelled(cohort, pd.Series({second: "x"})) == {second: "x"}
    assert labelled(cohort[:2].assign(mine=[np.nan, 2.5]), "mine") == {second: 2.5}


def test_row_numbers_are_not_taken_for_source_records(known_db):
    cohort = known_db.tracings()
    for labels in (cohort.study_group == "hie", cohort.coverage.to_numpy()):
        with pytest.raises(CtgdbError, match="a column of the frame"):
            known_db.windows(cohort[1:], label=labels)


def test_shuffling_is_repeatable_and_loses_nothing(demo_db, monkeypatch):
    monkeypatch.setattr(windows, "SHUFFLED_SAMPLES", 10 * 4800)
    cohort = demo_db.tracings()[:5]
    ordered, one, again, other = (places(demo_db.windows(cohort, shuffle_seed=seed)) for seed in (None, 0, 0, 1))
    assert one == again and ordered != one != other and sorted(one) == sorted(other) == sorted(ordered)


def test_splits_part_the_windows_as_the_frame_says(demo_db):
    cohort = demo_db.tracings()
    for frame, assigned in ((cohort, demo_db.split(cohort)), (own := demo_db.split(cohort, seed=5), own)):
        for name in ("train", "validation", "test"):
            found = {tracing for tracing, _ in places(demo_db.windows(frame, name))}
            assert found == set(assigned.trace_guid[assigned.split == name])


def test_a_mothers_births_share_a_split_in_any_cohort(known_db):
    seen = set()
    for seed in range(20):
        whole = known_db.split(known_db.tracings(), seed=seed).set_index("trace_guid").split
        assert whole[guid("sick")] == whole[guid("well")] == known_db.split(guid("well"), seed=seed).split[0]
        assert whole[guid("early")] == split_of("1001", seed, FRACTIONS)
        seen.add(whole[guid("sick")])
    assert len(seen) == 3


def test_the_hash_is_fixed_and_even():
    # printf 0:1001 | sha256sum starts with 147eb1, which is 0.0801 of the way up.
    assert split_of("1001", 0, (0.08, 0.001, 0.919)) == "validation"
    counts = Counter(split_of(str(key), 0, FRACTIONS) for key in range(20_000))
    assert [counts[name] / 20_000 for name in ("train", "validation", "test")] == pytest.approx(FRACTIONS, abs=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"length_s": 0.1}, "multiple of 0.25"),
        ({"step_s": 0}, "step_s must be a positive"),
        ({"batch_size": 1.5}, "whole number"),
        ({"shuffle_seed": True}, "whole number"),
        ({"shuffle_seed": -1}, "whole number"),
        ({"start_s": -600}, "does not fit"),
        ({"stage": "raw"}, "no FHR"),
        ({"split": "val"}, "Did you mean 'validation'"),
        ({"label": "ph"}, "Did you mean 'cord_ph'"),
        ({"label": "cord_ph"}, "None of these tracings"),
        ({"label": {"train01": [1, 2]}}, "not a list"),
        ({"label": {"train01": 1, guid("bare"): 2}}, "more than one label"),
        ({"label": {"train01": 1, "1001": "a"}}, "all words or all numbers"),
        ({}, "no repaired signals"),
    ],
)
def test_mistakes_are_raised_before_the_first_batch(known_db, options, message):
    with pytest.raises(CtgdbError, match=message):
        known_db.windows("train01", **options)


@pytest.mark.parametrize("fractions", [0.8, (0.8, 0.2), (0.5, 0.2, 0.2), (70, 15, 15)])
def test_fractions_are_three_shares_of_a_whole(known_db, fractions):
    with pytest.raises(CtgdbError, match="share"):
        known_db.split("1001", fractions=fractions)

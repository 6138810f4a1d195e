"""The rules for repeated samples, the time shift and combining, against a sample-by-sample reference."""

import math
from collections import Counter, defaultdict

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ctgdb.analysis.combine import combine
from ctgdb_etl.formats.readout import Readout, Stream
from ctgdb_etl.stages.raw import make_raw

WINDOW = 8
SIGNALS = [("HR1", "external"), ("HR2", "external"), ("HR1", "fecg"), ("UP", "toco"), ("UP", "iup")]
file_rows = st.lists(
    st.tuples(
        st.sampled_from(SIGNALS),
        st.sampled_from(["A", "B"]),
        st.integers(-3000, 300),
        st.lists(st.sampled_from([np.nan, 0.0, 120.0, 130.0, 140.25]), min_size=3, max_size=3),
    ),
    max_size=25,
)


def raw_of(rows, birth_ms=0):
    streams = defaultdict(list)
    for order, (signal, monitor, start_ms, values) in enumerate(rows):
        streams[*signal, monitor].append((start_ms + birth_ms, order, values))
    readout = Readout("utc", [Stream(*key, *map(np.array, zip(*own, strict=True))) for key, own in streams.items()])
    return make_raw("guid", readout, birth_ms, WINDOW)


def valid(measure, value):
    return value > 0 or measure == "UP"


def received(rows):
    """The row and value of each sample, by signal and time."""
    samples = defaultdict(list)
    for order, (signal, monitor, start_ms, values) in enumerate(rows):
        for column, value in enumerate(values):
            point = math.floor(start_ms / 250 + column + 0.5)
            if -WINDOW <= point < 0 and not np.isnan(value):
                samples[*signal, monitor, point / 4].append((order, value))
    return samples


def settled(rows):
    kept = {}
    for key, samples in received(rows).items():
        if good := [sample for sample in samples if valid(key[0], sample[1])] or samples * (len(samples) == 1):
            kept[key] = good[-1]
    return kept


def samples_of(recording):
    return {(row.measure, row.sensor, row.monitor, row.time_s): row.value for row in recording.to_frame().itertuples()}


@settings(max_examples=80)
@given(file_rows, st.integers(0, 2 * 10**12))
def test_raw_samples_follow_the_rules_whenever_the_birth_was(rows, birth_ms):
    raw = raw_of(rows, birth_ms)
    assert samples_of(raw.recording) == {key: value for key, (_, value) in settled(rows).items()}
    repeats = Counter(
        min(2, sum(valid(key[0], value) for _, value in samples))
        for key, samples in received(rows).items()
        if len(samples) > 1
    )
    for number, name in enumerate(("repeats_none_valid", "repeats_one_valid", "repeats_several_valid")):
        assert sum(row[name] for row in raw.signal_stats) == repeats[number]
    assert sum(row["received_samples"] for row in raw.signal_stats) == sum(map(len, received(rows).values()))


@settings(max_examples=80)
@given(file_rows)
def test_the_best_valid_sample_wins(rows):
    offers = defaultdict(list)
    for (measure, sensor, monitor, time_s), (order, value) in settled(rows).items():
        if valid(measure, value):
            rank = (sensor in ("fecg", "iup"), measure == "HR2", order)
            offers["UP" if measure == "UP" else "FHR", time_s].append((rank, sensor, monitor, value))
    best = {(measure, *max(own)[1:3], time_s): max(own)[3] for (measure, time_s), own in offers.items()}
    combined = samples_of(combine(raw_of(rows).recording))
    assert {key: value for key, value in combined.items() if valid(key[0], value)} == best
    assert len({(key[0], key[3]) for key in combined}) == len(combined)


def test_a_timestamp_years_away_costs_nothing():
    rows = [(SIGNALS[0], "A", start_ms, [140.0] * 3) for start_ms in (-(10**12), -750, 10**12)]
    assert raw_of(rows).segment_stats == [
        {"measure": "HR1", "sensor": "external", "monitor": "A", "start_s": -0.75, "end_s": 0, "valid_samples": 3}
    ]

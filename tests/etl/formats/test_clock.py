"""Any recording, at any rate, with any rows left out, any jitter and any spelling of time, comes back at its own times.

Each row's pressure is its true time in seconds, so every stored sample says where it belongs.
"""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ctgdb_etl.formats.catalog import read_file
from ctgdb_etl.settings import Settings

START = datetime(2021, 3, 4, 23, 58, 30, tzinfo=UTC)  # so that most recordings pass midnight
ROWS = 600


def calendar(pattern, cut=None):
    return lambda ms: (START + timedelta(milliseconds=ms)).strftime(pattern)[:cut]


SPELLINGS = {  # the header, a time as it is written, and how far that may round it, in ms
    "seconds": ("time_s,FHR,UC", lambda ms: ms / 1000, 0),
    "milliseconds": ("Time(ms),FHR,UC", lambda ms: ms + 7000, 0),
    "pandas": (",FHR,UC", lambda ms: pd.Timedelta(ms, "ms"), 0),
    "unix": ("timestamp,FHR,UC", lambda ms: START.timestamp() + ms / 1000, 0),
    "unix ms": ("timestamp,FHR,UC", lambda ms: int(START.timestamp()) * 1000 + ms, 0),
    "iso": ("time,FHR,UC", calendar("%Y-%m-%dT%H:%M:%S.%f%z"), 0),
    "us": ("Date,FHR,UC", calendar("%m/%d/%Y %I:%M:%S.%f %p"), 0),
    "time of day": ("Time,FHR,UC", calendar("%H:%M:%S.%f", -3), 0),
    "rdsamp": (
        "'Elapsed time','FHR','UC'\n'hh:mm:ss.mmm','bpm','nd'",
        lambda ms: f"'{ms // 60_000}:{ms % 60_000 / 1000:06.3f}'",
        0,
    ),
    "minutes": ("'Elapsed time','FHR','UC'\n'minutes','bpm','nd'", lambda ms: f"{ms / 60_000:.5f}", 1),
    "hours": ("'Elapsed time','FHR','UC'\n'hours','bpm','nd'", lambda ms: f"{ms / 3_600_000:.7f}", 1),
    "excel": ("Elapsed time,FHR,UC", lambda ms: calendar("%M:%S.%f", -5)(ms + 50), 50),
}
STEPS_MS = (250, 250, 250, 500, 1000, 125, 127, 62.5, 100, 200, 1000 / 3, 400, 249.6)
KEPT = {  # which of the ticks have a row
    "all": lambda random, ticks: ticks >= 0,
    "a few lost": lambda random, ticks: random.random(len(ticks)) > 0.05,
    "a third lost": lambda random, ticks: random.random(len(ticks)) > 0.3,
    "dropouts": lambda random, ticks: np.cumsum(random.random(len(ticks)) < 0.06) % 2 == 0,
    "often and briefly": lambda random, ticks: ticks % random.integers(6, 40) > random.integers(0, 3),
    "a pause": lambda random, ticks: (ticks < 150) | (ticks > random.integers(160, 450)),
}
JITTER = {  # in steps
    "none": lambda random, rows: np.zeros(rows),
    "slight": lambda random, rows: random.uniform(-0.04, 0.04, rows),
    "wide": lambda random, rows: random.uniform(-0.2, 0.2, rows),
    "delays": lambda random, rows: random.exponential(0.06, rows).clip(0, 0.3),
    "steps back": lambda random, rows: random.normal(0, 0.05, rows) - 1.3 * (random.random(rows) < 0.01),
}


def read_back(path, spelling, true_ms, stated_ms):
    """The true time of the row that each sample came from, in ms. NaN where there is no sample."""
    header, spell, _ = SPELLINGS[spelling]
    rows = (
        f"{spell(round(stated))},{130 + at * 7 % 20},{true / 1000:.4f}"
        for at, (stated, true) in enumerate(zip(stated_ms, true_ms, strict=True))
    )
    path.write_text("\n".join([header, *rows]))
    [pressure] = [stream for stream in read_file(path, "plain", Settings()).streams if stream.measure == "UP"]
    return pressure.values[0] * 1000


def check(path, step_ms, kept, jitter, spelling, seed):
    random = np.random.default_rng(seed)
    ticks = np.arange(ROWS)
    ticks = ticks[KEPT[kept](random, ticks) | (ticks < 3)]
    true_ms = ticks * step_ms
    offsets = JITTER[jitter](random, len(ticks)) * min(step_ms, 250)
    back = read_back(path, spelling, true_ms, true_ms + offsets + 1000)

    if step_ms in (250, 500, 1000) and jitter != "steps back":
        expected = np.full(ticks[-1] + 1, np.nan)
        expected[ticks] = true_ms
        np.testing.assert_allclose(back, np.repeat(expected, step_ms // 250), atol=0.1)
        return
    at = np.flatnonzero(~np.isnan(back))
    late = at * 250 - back[at]
    slack = 500 + np.ptp(offsets) + 2 * SPELLINGS[spelling][2] + 1
    assert np.ptp(late) <= slack + max(step_ms - 250, 0), "no sample is moved, and no gap is filled"
    assert np.abs(true_ms[:, None] - back[at]).min(axis=1).max() <= slack / 2, "no stretch is lost"
    if step_ms >= 250:
        assert len(np.unique(back[at])) >= len(ticks) - 2 * (offsets < -125).sum(), "no row is lost"
    if kept == "all" and jitter != "steps back":
        assert len(at) == len(back), "no gap is made"


@settings(derandomize=True, deadline=None, max_examples=150)
@given(*(st.sampled_from(list(choices)) for choices in (STEPS_MS, KEPT, JITTER, SPELLINGS)), st.integers(0, 999))
def test_a_recording_comes_back_at_its_own_times(tmp_path_factory, step_ms, kept, jitter, spelling, seed):
    check(tmp_path_factory.getbasetemp() / "clock.csv", step_ms, kept, jitter, spelling, seed)


def test_eight_hertz_with_half_its_rows_is_not_four_hertz(tmp_path):
    check(tmp_path / "a.csv", 127, "dropouts", "wide", "rdsamp", 736)


@pytest.mark.parametrize("spelling", ["seconds", "unix", "time of day"])
@pytest.mark.parametrize(
    "stated",
    [
        lambda ms: ms // 1000 * 1000,
        lambda ms: ms // 1000 * 1000 + ms % 1000 // 125 + ms // 1000 * 37 % 60,
        lambda ms: np.maximum.accumulate(ms + 800 * (ms % 9000 == 4000)),
        lambda ms: ms + np.random.default_rng(0).integers(-150, 150, len(ms)),
    ],
    ids=["whole seconds", "packets", "catching up", "overtaking"],
)
def test_rows_that_share_or_swap_times_stay_in_sequence(tmp_path, spelling, stated):
    true_ms = np.r_[0:200, 440:800] * 250
    expected = np.where(np.isin(np.arange(800) * 250, true_ms), np.arange(800) * 250, np.nan)
    np.testing.assert_allclose(read_back(tmp_path / "a.csv", spelling, true_ms, stated(true_ms) + 1000), expected)

"""An export's tracings, in every format that has clock times."""

import struct
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
import scipy.io
from support.dialects import samples_of

from ctgdb_etl.formats.catalog import read_identified, recognise
from ctgdb_etl.formats.readout import NoClock
from ctgdb_etl.settings import Settings

SETTINGS = Settings(timezone="America/Los_Angeles")
START_MS = int(datetime(2015, 6, 21, 21, 5, tzinfo=UTC).timestamp()) * 1000  # 14:05 on the ward
FHR = [140, 141, 142, 143]
EXPECTED = [(START_MS + 250 * at, fhr) for at, fhr in enumerate(FHR)]
TIMES = pd.date_range("2015-06-21 14:05", periods=4, freq="250ms")


def read(path):
    return read_identified(path, recognise(path, SETTINGS).format, SETTINGS)


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
@pytest.mark.parametrize("is_tall", [False, True])
def test_a_table_is_divided_by_its_mrns(tmp_path, suffix, is_tall):
    frame = pd.DataFrame({"MRN": ["007", "008"] * 4, "time": TIMES.repeat(2), "FHR": np.repeat(FHR, 2) - [0, 20] * 4})
    if is_tall:
        frame = frame.set_axis(["MRN", "Trace DT", "Reading"], axis=1).assign(
            Measurement="HR1", Sensor="US", Monitor=""
        )
    (frame.to_csv if suffix == ".csv" else frame.to_parquet)(path := tmp_path / f"a{suffix}", index=False)
    assert {(readout.clock, readout.mrn): samples_of(readout, "HR1") for readout in read(path)} == {
        ("utc", "007"): EXPECTED,
        ("utc", "008"): [(ms, fhr - 20) for ms, fhr in EXPECTED],
    }


def test_visits_months_apart_keep_their_times(tmp_path):
    times = TIMES.append(TIMES - pd.Timedelta(days=60))
    pd.DataFrame({"time": times, "FHR": FHR * 2}).to_csv(path := tmp_path / "a.csv", index=False)
    assert samples_of(read(path)[0], "HR1") == [(ms - 60 * 86_400_000, fhr) for ms, fhr in EXPECTED] + EXPECTED


def write_binary_files(folder, is_dated):
    samples = b"".join(struct.pack("<HHBB", 4 * fhr, 0, 0, 0) for fhr in FHR)
    (folder / "a.fhr").write_bytes(struct.pack("<I", START_MS // 1000 * is_dated) + samples)
    (folder / "b.dat").write_bytes(struct.pack("<4h", *FHR))
    (folder / "b.hea").write_text(f"b 1 4 4{' 14:05:00 21/06/2015' * is_dated}\nb.dat 16 1/bpm 12 0 0 0 0 FHR\n")
    datenums = 736_136 + (14 * 3600 + 300 + np.arange(4) / 4) / 86_400
    scipy.io.savemat(folder / "c.mat", {"fhr": FHR, "time": datenums if is_dated else np.arange(4)})


@pytest.mark.parametrize("name", ["a.fhr", "b.hea", "c.mat"])
def test_binary_files_start_at_their_own_time(tmp_path, name):
    write_binary_files(tmp_path, is_dated=True)
    assert samples_of(read(tmp_path / name)[0], "HR1") == EXPECTED


@pytest.mark.parametrize("name", ["a.fhr", "b.hea", "c.mat", "d.ctg", "e.csv"])
def test_a_file_without_a_clock_cannot_be_linked(tmp_path, name):
    write_binary_files(tmp_path, is_dated=False)
    (tmp_path / "d.ctg").write_bytes(bytes(24))
    (tmp_path / "e.csv").write_text("time,FHR\n14:05:00.0,140\n14:05:00.25,141\n")
    with pytest.raises(NoClock, match="no dates and times of day"):
        read(tmp_path / name)

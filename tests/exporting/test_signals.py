import numpy as np
import pytest
import wfdb

from ctgdb import Channel, Recording, Signal
from ctgdb.exporting.signals import record_names, write_wfdb
from ctgdb_etl.formats.wfdb import read_wfdb
from ctgdb_etl.settings import Settings


def round_trip(folder, fhr, *, start_s=None, from_birth=True):
    channel = Channel("FHR", "external", "unknown", Signal.from_array(fhr, start_s))
    rounding = write_wfdb(folder / "a.hea", Recording("guid", "repaired", (channel,)), from_birth=from_birth)
    return wfdb.rdrecord(str(folder / "a")), rounding


@pytest.mark.parametrize(
    ("fhr", "bits"),
    [
        ([140.25, np.nan, 60.75], "16"),
        (np.arange(1, 32768) / 100, "16"),
        ([140.25, 327.68], "32"),
        ([140.125, 99_999.01], "32"),
        (np.float32([140.3, 70.1, 199.9]), "32"),
    ],
)
def test_readings_come_back_exactly(tmp_path, fhr, bits):
    record, rounding = round_trip(tmp_path, fhr)
    assert (record.sig_name, record.fmt, record.fs, rounding) == (["FHR", "UP"], [bits, bits], 4, 0)
    np.testing.assert_array_equal(record.p_signal.T, [fhr, np.full(len(fhr), np.nan)])


@pytest.mark.parametrize("last", [141.07, 239.5])
def test_interpolated_samples_come_back_within_the_stated_bound(tmp_path, last):
    fhr = np.linspace(140.25, last, 60)
    record, rounding = round_trip(tmp_path, fhr)
    errors = np.abs(record.p_signal[:, 0] - fhr)
    assert errors[0] == errors[-1] == 0 and 0 < errors.max() == rounding <= 5e-7


@pytest.mark.parametrize(("from_birth", "clock"), [(True, "birth"), (False, "end")])
def test_a_record_that_ends_early_keeps_its_times(tmp_path, from_birth, clock):
    round_trip(tmp_path, [140, 141], start_s=-100.75, from_birth=from_birth)
    readout = read_wfdb(tmp_path / "a.hea", Settings())
    assert (readout.clock, readout.streams[0].start_ms[0]) == (clock, -100_750)


def test_a_recording_without_samples_is_still_a_record(tmp_path):
    assert np.isnan(round_trip(tmp_path, [])[0].p_signal).all()


def test_only_safe_and_unique_records_name_a_file():
    records = [
        "1001",
        "train_01-b",
        None,
        "../up",
        "a b",
        "a.b",
        "-rf",
        "NUL",
        "ñ",
        "x\n",
        "x" * 65,
        "Twin",
        "twin",
        "g0",
    ]
    guids = [f"g{number}" for number in range(len(records))]
    assert record_names(guids, records) == records[:2] + guids[2:]

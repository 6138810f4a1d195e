import numpy as np
import pyarrow.parquet as pq
import pytest

from ctgdb import CtgdbError, Recording, Signal
from ctgdb.signals import Channel
from ctgdb.storage import signal_files
from ctgdb.storage.signal_files import read_recording, write_recording


@pytest.fixture
def recording():
    values = np.random.default_rng(0).normal(140, 10, 7 * 3600 * 4)
    values[1000:1060] = values[40_000:70_000] = np.nan
    noise = Signal(np.array([-len(values) + 1000]), np.array([60]), np.full(60, np.nan))
    channels = (
        Channel("FHR", "fecg", "Coro 250", Signal.from_array(values), "measured"),
        Channel("FHR", "fecg", "Coro 250", noise, "noise"),
    )
    return Recording("abcd-guid", "repaired", channels)


def test_a_file_gives_back_every_bit(tmp_path, recording):
    file = write_recording(tmp_path, recording)
    assert read_recording(tmp_path / file.path) == recording
    assert file.path.startswith("signals/ab/cd/") and file.size_bytes == (tmp_path / file.path).stat().st_size
    assert write_recording(tmp_path, recording) == file


def test_a_monitors_samples_take_about_a_byte_each(tmp_path):
    values = 140 + np.random.default_rng(0).integers(-20, 20, 40_000) / 4
    recording = Recording("abcd-guid", "combined", (Channel("FHR", "fecg", "m", Signal.from_array(values)),))
    assert write_recording(tmp_path, recording).size_bytes < 1.5 * len(values)


@pytest.mark.parametrize(
    "window", [(-1200, 0), (-7200.25, -7199), (-25_000, -24_900), (None, -20_000), (-12_000, -9000)]
)
def test_a_window_equals_cutting_the_whole(tmp_path, recording, window):
    path = tmp_path / write_recording(tmp_path, recording).path
    assert read_recording(path, *window) == recording.window(*window)


def test_a_window_does_not_read_the_rest_and_damage_is_never_a_wrong_sample(tmp_path, recording):
    path = tmp_path / write_recording(tmp_path, recording).path
    first_values = pq.read_metadata(path).row_group(0).column(7)
    data = bytearray(path.read_bytes())
    data[first_values.data_page_offset + first_values.total_compressed_size // 2] ^= 1
    path.write_bytes(data)
    assert read_recording(path, -1200, 0) == recording.window(-1200, 0)
    with pytest.raises(CtgdbError, match="damaged"):
        read_recording(path)


def test_a_recording_without_samples_is_stored_too(tmp_path):
    empty = Recording("abcd", "raw", ())
    assert read_recording(tmp_path / write_recording(tmp_path, empty).path) == empty


def test_a_newer_format_is_refused(tmp_path, recording, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(signal_files, "FORMAT_VERSION", 2)
        file = write_recording(tmp_path, recording)
    with pytest.raises(CtgdbError, match="newer ctgdb"):
        read_recording(tmp_path / file.path)

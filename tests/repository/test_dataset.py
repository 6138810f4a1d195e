import pickle
import subprocess
import sys

import numpy as np
import pytest

from ctgdb import Channel, CtgdbError, Dataset, Recording, Signal
from ctgdb.repository import dataset
from ctgdb.repository.windows import Grid
from ctgdb.storage.signal_files import write_recording


@pytest.mark.parametrize(
    ("stage", "held_bytes", "is_cached"),
    [("repaired", 1 << 28, False), ("repaired", 0, False), ("combined", 300_000, False), ("repaired", 0, True)],
)
def test_items_are_the_recordings_samples_in_any_order(demo_db, monkeypatch, tmp_path, stage, held_bytes, is_cached):
    monkeypatch.setattr(dataset, "HELD_BYTES", held_bytes)
    cohort = demo_db.tracings()[:3].assign(y=[0.5, 1.5, 2.5])
    made = demo_db.dataset(
        cohort,
        length_s=700,
        step_s=500,
        min_coverage=0.9,
        stage=stage,
        label="y",
        cache_dir=tmp_path if is_cached else None,
    )
    expected = []
    for tracing, label in zip(cohort.trace_guid, cohort.y, strict=True):
        recording = demo_db.load(tracing, stage)
        for start in range(-700 - 500 * 30, -699, 500):
            fhr, up = (recording.to_array(measure, start, start + 700).astype(np.float32) for measure in ("FHR", "UP"))
            if np.mean(~np.isnan(fhr)) >= 0.9:
                expected.append((tracing, start, label, fhr, up))
    assert len(made) == len(expected) > 10
    assert list(zip(made.trace_guid, made.start_s, made.label, strict=True)) == [row[:3] for row in expected]
    for data in (made, pickle.loads(pickle.dumps(made))):
        for place in [*range(len(data)), *np.random.default_rng(0).permutation(len(data)), -1]:
            item, (*about, fhr, up) = data[place], expected[place]
            assert [item["trace_guid"], item["start_s"], item["label"]] == about
            for name, samples in (("fhr", fhr), ("up", up)):
                np.testing.assert_array_equal(item[name], np.nan_to_num(samples))
                np.testing.assert_array_equal(item[f"{name}_mask"], ~np.isnan(samples))
                item[name][:] = -1  # which must not reach the next reader
    with pytest.raises(IndexError):
        made[len(made)]
    assert len(pickle.dumps(made)) < 5000


def test_a_cache_goes_with_its_data_set_and_a_copy_outlives_it(demo_db, tmp_path, monkeypatch):
    data = demo_db.dataset(demo_db.tracings()[:2], cache_dir=tmp_path)
    pickled, last = pickle.dumps(data), data[-1]["fhr"]
    with monkeypatch.context() as patch:
        patch.delattr(dataset, "read_arrays")  # no Parquet is read
        np.testing.assert_array_equal(pickle.loads(pickled)[-1]["fhr"], last)
    assert len(list(tmp_path.iterdir())) == 1
    del data
    assert list(tmp_path.iterdir()) == []
    np.testing.assert_array_equal(pickle.loads(pickled)[-1]["fhr"], last)
    with pytest.raises(CtgdbError, match="cannot be written"):
        demo_db.dataset(demo_db.tracings()[:1], cache_dir=tmp_path / "absent")


def test_no_windows_is_an_empty_data_set_and_a_lost_file_is_named(tmp_path):
    fhr = Signal.from_array([1, 2, 3, 4], start_s=-10)
    path = tmp_path / write_recording(tmp_path, Recording("a", "combined", (Channel("FHR", "fecg", "x", fhr),))).path
    assert list(Dataset({"a": path}, Grid(4, 4, -8, 0, 0), None)) == list(Dataset({}, Grid(4, 4, -8, 0, 0), {})) == []
    data = pickle.loads(pickle.dumps(Dataset({"a": path}, Grid(4, 4, -100, 0, 1), None)))
    path.write_bytes(b"not Parquet")
    with pytest.raises(CtgdbError, match="damaged"):
        data[0]
    path.unlink()
    with pytest.raises(CtgdbError, match="make the data set again"):
        data[0]


def test_spawned_workers_of_pytorchs_loader_give_every_window_once(demo_db, tmp_path):
    torch = pytest.importorskip("torch")
    data = demo_db.dataset(demo_db.tracings()[:4], length_s=600, label="cord_ph", cache_dir=tmp_path)
    batches = list(torch.utils.data.DataLoader(data, 8, shuffle=True, num_workers=1, multiprocessing_context="spawn"))
    assert batches[0]["fhr"].shape == (8, 2400) and batches[0]["fhr"].dtype == torch.float32
    found = [
        row for b in batches for row in zip(b["trace_guid"], b["start_s"].tolist(), b["label"].tolist(), strict=True)
    ]
    assert sorted(found) == sorted(zip(data.trace_guid, data.start_s, data.label, strict=True))


def test_ctgdb_does_not_import_torch():
    subprocess.run(
        [sys.executable, "-c", "import ctgdb, sys; ctgdb.Dataset; assert 'torch' not in sys.modules"], check=True
    )

"""SciPy and h5py write the files, so the reader is held against two other implementations."""

import h5py
import numpy as np
import pytest
import scipy.io
from support.dialects import samples_of, values_of

from ctgdb_etl.formats.catalog import read_file, recognise, why_not
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.unreadable import Unreadable

FHR, UP = np.array([140, 0, 141, 142.0]), np.array([7, 8, 9, 127.0])


def version_7_3(path, variables):
    def store(group, variables):
        for name, value in variables.items():
            if isinstance(value, dict):
                store(group.create_group(name), value)
            else:
                group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip")

    with h5py.File(path, "w", userblock_size=512) as file:
        store(file, variables)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def version_7(path, variables):
    scipy.io.savemat(path, variables, do_compression=True)


def read(folder, variables, save=scipy.io.savemat):
    save(path := folder / "a.mat", variables)
    return read_file(path, recognise(path, Settings()).format, Settings())


@pytest.mark.parametrize("save", [scipy.io.savemat, version_7, version_7_3])
@pytest.mark.parametrize("kind", ["f8", "f4", "u1", "i2", "u8"])
def test_the_viewers_columns_and_the_challenges_rows(tmp_path, save, kind):
    fhr, up = FHR.astype(kind), UP.astype(kind)
    viewer = read(tmp_path, {"fhr": fhr[:, None], "uc": up[:, None], "timestamp": [[1], [2], [3], [4]], "fs": 4}, save)
    challenge = read(tmp_path, {"fhr": fhr, "toco": up, "info": {"fs": 2, "ind_stageII": 3}}, save)
    assert (values_of(viewer, "HR1"), values_of(viewer, "UP"), viewer.notes) == (FHR.tolist(), UP.tolist(), ())
    assert values_of(challenge, "UP") == np.repeat(UP, 2).tolist()
    assert challenge.notes == ("the variable info.ind_stageII is left out",)


def test_a_counter_keeps_its_gaps_and_nan_is_no_sample(tmp_path):
    readout = read(tmp_path, {"fhr": [140, np.nan, 141, 142], "timestamp": [1, 2, 3, 7], "fs": 4})
    assert samples_of(readout, "HR1") == [(-1750, 140), (-1250, 141), (-250, 142)]


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"fhr": np.ones((3, 3))}, "is a matrix"),
        ({"fhr": "140"}, "not an array of real numbers"),
        ({"fhr": FHR, "uc": UP[1:]}, "differ in length"),
        ({"fhr": FHR, "fs": 0.5}, "the rate is 0.5 Hz"),
        ({"one": {"fhr": FHR}, "two": {"fhr": FHR + 1}}, "more than one HR1"),
    ],
)
def test_what_cannot_be_told_is_refused(tmp_path, variables, cause):
    with pytest.raises(Unreadable, match=cause):
        read(tmp_path, variables)


@pytest.mark.parametrize("save", [scipy.io.savemat, version_7, version_7_3])
def test_a_cut_file_is_refused(tmp_path, save):
    def cut(path, variables):
        save(path, variables)
        path.write_bytes(path.read_bytes()[:-9])

    with pytest.raises(Unreadable, match="damaged or cut short"):
        read(tmp_path, {"fhr": FHR}, cut)


def test_other_matlab_files_are_skipped_with_the_cure(tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"weights": FHR})
    assert recognise(path, Settings()) is None
    assert "no variable named fhr" in why_not(path, Settings())

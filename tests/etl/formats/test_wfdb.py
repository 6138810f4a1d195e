import numpy as np
import pytest
import wfdb
from support.dialects import samples_of, values_of

from ctgdb_etl.formats.catalog import is_companion, read_file, recognise
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.unreadable import Unreadable

SIGNALS = np.array([[140.25, 10, 80], [0, 0, np.nan], [np.nan, 127, 81], [141.5, 12.5, 82]])


def write(folder, fmt="16", fs=4, comments=()):
    wfdb.wrsamp(
        "1001", fs, ["bpm", "nd", "bpm"], ["FHR", "UC", "MHR"], SIGNALS.copy(), fmt=[fmt] * 3, adc_gain=[4, 10, 3],
        baseline=[0, -7, 100], comments=list(comments), write_dir=str(folder),
    )  # fmt: skip
    return folder / "1001.hea"


def read(path):
    return read_file(path, "wfdb", Settings())


@pytest.mark.parametrize("fmt", ["16", "212", "32"])
def test_values_are_those_that_wfdb_reads(tmp_path, fmt):
    readout = read(write(tmp_path, fmt))
    assert ([stream.measure for stream in readout.streams], readout.clock) == (["HR1", "UP", "MHR"], "end")
    values = np.column_stack([stream.values[0] for stream in readout.streams])
    np.testing.assert_array_equal(values, wfdb.rdrecord(str(tmp_path / "1001")).p_signal)


def test_comments_give_clinical_values_the_sensor_and_birth(tmp_path):
    comments = ["-- Outcome measures", "BE     -1", "Pos. II.st.  14400", "Rec. type    2", "Sig2Birth    2"]
    readout = read(write(tmp_path, comments=comments))
    assert readout.comments == {"BE": "-1", "Pos. II.st.": "14400", "Rec. type": "2", "Sig2Birth": "2"}
    assert (readout.clock, samples_of(readout, "HR1", "fecg")[-1]) == ("birth", (-120_250, 141.5))


def test_comments_may_be_in_any_letter_case(tmp_path):
    readout = read(write(tmp_path, comments=["REC. TYPE 2", "sig2birth 0,5"]))
    assert samples_of(readout, "HR1", "fecg")[-1] == (-30_250, 141.5)


def test_a_record_is_its_header_and_signal_file(tmp_path):
    found = recognise(write(tmp_path), Settings())
    assert (found.name, [path.name for path in found.files]) == ("1001", ["1001.hea", "1001.dat"])
    assert is_companion(tmp_path / "1001.dat")
    assert not is_companion(tmp_path / "1002.dat")


def test_other_rates_come_to_four_hertz(tmp_path):
    assert values_of(read(write(tmp_path, fs=2)), "UP") == [10, 10, 0, 0, 127, 127, 12.5, 12.5]
    assert values_of(read(write(tmp_path, fs=8)), "HR1") == [140.25, 141.5]


def test_a_short_or_missing_signal_file_is_refused(tmp_path):
    header = write(tmp_path)
    (tmp_path / "1001.dat").write_bytes(bytes(13))
    with pytest.raises(Unreadable, match=r"says 4 samples \(24 bytes\), but the signal file holds 2 \(13 bytes\)"):
        read(header)
    (tmp_path / "1001.dat").unlink()
    with pytest.raises(Unreadable, match="missing"):
        read(header)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1001 3 4", "1001 three 4", "line 1"),
        ("1001 3 4", "1001 4 4", "announces 4 signals"),
        ("1001 3 4", "1001 3 0", "the rate is 0 Hz"),
        ("1001.dat", "../1001.dat", "line 2: .* beside the header"),
        ("FHR", "ECG", "no signal named FHR"),
    ],
)
def test_a_bad_header_is_refused(tmp_path, old, new, message):
    header = write(tmp_path)
    header.write_text(header.read_text().replace(old, new))
    assert recognise(header, Settings()).format == "wfdb"
    with pytest.raises(Unreadable, match=message):
        read(header)


@pytest.mark.parametrize(("fmt", "stored"), [("16", "<i2"), ("32", "<i4")])
def test_several_samples_a_frame_are_not_averaged(tmp_path, fmt, stored):
    np.array([[560, 0, 564, 568, 20, 1], [0, 0, 0, 572, 40, 2]], stored).tofile(tmp_path / "r.dat")
    signals = [("x4", "4/bpm", "FHR"), ("", "10/kPa", "IUP"), ("", "1/mV", "ECG")]
    lines = [f"r.dat {fmt}{frame} {gain} 12 0 0 0 0 {name}\n" for frame, gain, name in signals]
    (tmp_path / "r.hea").write_text("r 3 1 2\n" + "".join(lines))
    readout = read(tmp_path / "r.hea")
    assert values_of(readout, "HR1") == [140, 0, 141, 142, 0, 0, 0, 143]
    assert values_of(readout, "UP") == pytest.approx([15.0012] * 4 + [30.0025] * 4, abs=1e-4)
    assert (readout.streams[1].sensor, readout.notes) == ("iup", ("the signal ECG is left out",))


def test_times_between_beats_are_not_taken_for_a_rate(tmp_path):
    header = write(tmp_path)
    header.write_text(header.read_text().replace("/bpm", "/ms"))
    with pytest.raises(Unreadable, match="convert it to bpm"):
        read(header)

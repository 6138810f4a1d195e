import struct

import pytest
from support.dialects import samples_of, values_of

from ctgdb_etl.formats.catalog import read_file, recognise
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.unreadable import Unreadable


def read(path, *samples, spare=b""):
    layout = "<HHHBB" if path.suffix.endswith("m") else "<HHBB"
    path.write_bytes(struct.pack("<I", 1_400_000_000) + b"".join(struct.pack(layout, *s) for s in samples) + spare)
    return read_file(path, recognise(path, Settings()).format, Settings())


def test_without_flags_the_second_channel_is_the_scalp_electrode(tmp_path):
    readout = read(tmp_path / "train01.fhr", (561, 0, 21, 0), (560, 570, 0, 0))
    assert readout.clock == "end"
    assert samples_of(readout, "HR1", "external") == [(-500, 140.25), (-250, 140)]
    assert samples_of(readout, "HR2", "fecg") == [(-500, 0), (-250, 142.5)]
    assert samples_of(readout, "UP", "toco") == [(-500, 10.5), (-250, 0)]


def test_flags_give_each_sample_its_sensor(tmp_path):
    readout = read(tmp_path / "a.rcfm", (560, 600, 320, 20, 0b0010101), (564, 604, 324, 22, 0b1110111))
    assert samples_of(readout, "HR1", "external") == [(-500, 140)]
    assert samples_of(readout, "HR1", "fecg") == [(-250, 141)]
    assert samples_of(readout, "HR2", "external") == [(-500, 150), (-250, 151)]
    assert samples_of(readout, "MHR", "toco") == [(-250, 81)]
    assert samples_of(readout, "UP", "iup") == [(-250, 11)]


def test_unused_heart_rates_are_left_out_but_one_fhr_stays(tmp_path):
    assert [stream.measure for stream in read(tmp_path / "a.fhrm", (0, 560, 0, 0, 0)).streams] == ["HR2", "UP"]
    assert [stream.measure for stream in read(tmp_path / "a.fhrm", (0, 0, 0, 9, 0)).streams] == ["HR1", "UP"]


def test_empty_and_cut_files(tmp_path):
    assert read(tmp_path / "a.fhr").streams == []
    with pytest.raises(Unreadable, match="ends within sample 2"):
        read(tmp_path / "a.fhr", (560, 0, 0, 0), spare=b"\1")


def test_a_failed_download_is_no_recording(tmp_path):
    with pytest.raises(Unreadable, match="not an FHRMA file"):
        read(tmp_path / "a.fhr", spare=b"<html>Not Found!</html>\n")


@pytest.mark.parametrize(
    ("name", "sample"),
    [("a.fhr", struct.pack("<HHHBB", 560, 0, 320, 20, 0)), ("a.fhrm", struct.pack("<HHBB", 560, 0, 20, 0))],
)
def test_the_wrong_suffix_is_refused_even_where_the_length_fits(tmp_path, name, sample):
    with pytest.raises(Unreadable, match="the other FHRMA layout"):
        read(tmp_path / name, spare=sample * 1200)


ANALYSED = struct.pack("<HHBBHH", 561, 0, 21, 0, 500, 520)


def test_an_analysed_file_gives_only_what_was_measured(tmp_path):
    readout = read(tmp_path / "a.fhra", spare=ANALYSED * 2)
    assert (values_of(readout, "HR1"), values_of(readout, "UP")) == ([140.25] * 2, [10.5] * 2)
    assert readout.notes == ("the signals interpolated FHR, baseline are left out",)
    with pytest.raises(Unreadable, match=r"change the suffix to \.fhra"):
        read(tmp_path / "a.fhr", spare=ANALYSED * 300)


@pytest.mark.parametrize(("name", "sample"), [("a.rcf", b"\x31\2\0\0\x15\0"), ("a.rcfm", b"\x31\2\0\0\x40\1\x15\0")])
def test_the_recorder_writes_a_longer_header(tmp_path, name, sample):
    readout = read(tmp_path / name, spare=struct.pack("<I", 1_600_000_000) + sample * 3)
    assert (values_of(readout, "HR1"), values_of(readout, "UP")) == ([140.25] * 3, [10.5] * 3)


def test_a_file_cut_to_the_length_of_a_recorders_is_not_read_askew(tmp_path):
    with pytest.raises(Unreadable, match="cut short"):
        read(tmp_path / "a.fhr", *[(560, 0, 20, 0)] * 9, spare=bytes(4))

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from support.dialects import dialects, samples_of, values_of

from ctgdb_etl.formats.catalog import read_file, recognise
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.unreadable import Unreadable

FHR = (140 + np.arange(200) // 2 / 4).tolist()  # each beat's rate is held for two samples


@pytest.fixture
def read(tmp_path):
    def read(header, rows, **options):
        path = tmp_path / "record.txt"
        path.write_text("\n".join([header, *rows]))
        assert recognise(path, Settings()).format == "plain"
        return read_file(path, "plain", Settings(**options))

    return read


def stamp(ms):
    return (datetime(2020, 2, 3, 23, 59, 40) + timedelta(milliseconds=int(ms))).strftime("%d/%m/%Y %H:%M:%S.%f")


@settings(derandomize=True, deadline=None, max_examples=30)
@given(dialects)
def test_every_dialect_gives_the_same_readout(tmp_path_factory, dialect):
    rows = [[at / 4, fhr, 12.5] for at, fhr in enumerate(FHR)]
    path = dialect.save(tmp_path_factory.mktemp("plain"), "r7", ["time", "FHR (bpm)", "UC"], rows)
    found = recognise(path, Settings())
    readout = read_file(path, found.format, Settings())
    assert (found.name, readout.clock) == ("r7", "end")
    assert samples_of(readout, "HR1") == [((at - 200) * 250, fhr) for at, fhr in enumerate(FHR)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("seconds,FHR,UC", "{at},{fhr},7"),
        ("timestamp,fhr,uc", "{next},{fhr},7"),
        ("", "{at:8}\t{scaled:8}\t     700"),
        ("", "{scaled:8}\t     700"),
        ("", "{at:8}  {fhr:8}   7"),
        ("time  FHR  TOCO", "{ms}  {fhr}  7"),
        ("'Elapsed time','FHR','UC'\n'ms','bpm','nd'", "{ms},{fhr},7"),
        ("", "{at}\t{scaled}\t700\t"),
        ("", "{fhr},7,"),
        ("FHR;UC", "{fhr};7"),
        ("Time,FHR,UC", "{clock},{fhr},7"),
        ("", "{clock},{fhr},7"),
        (",0,1", "{at},{fhr},7"),
        ("# FHR UC", "{fhr} 7"),
        ("# UC FHR", "7,{fhr}"),
        ("Elapsed time   FHR   UC\n(ms)   (bpm)   (nd)", "{ms}   {fhr}   7"),
        ("'sample interval','FHR','UC'\n'0.25 sec','bpm','nd'", "{at},{fhr},7"),
        ("seconds,FHR,UC\n-,-,-", "{seconds},{fhr},7"),
        ("Time(ms),Fhr1(BPM),Uc(TOCO)", "{ms},{fhr},7"),
        ("t,Fetal Heart Rate,Uterine Contraction", "{seconds},{fhr},7"),
        ("FHR,UC,Uterine Contraction", "{fhr},7,1"),
        *((f"FHR,{name}", "{fhr},7") for name in ("IUP", "TOCO1", "Toco_value", "toco_pct")),
    ],
)
def test_the_styles_met_in_public(read, header, row):
    rows = [
        row.format(
            at=at, seconds=at / 4, next=at + 1, ms=at * 250, fhr=fhr, scaled=int(fhr * 100), clock=stamp(at * 250)[11:]
        )
        for at, fhr in enumerate(FHR)
    ]
    readout = read(header, rows)
    assert (values_of(readout, "HR1"), values_of(readout, "UP")) == (FHR, [7] * 200)


@pytest.mark.parametrize("gap", [0, 240])
def test_a_jittery_clock_loses_no_sample_and_keeps_a_gap(read, gap):
    ticks = np.arange(200) + gap * (np.arange(200) >= 100)
    jitter = np.random.default_rng(1).integers(-60, 60, 200) - 400 * (np.arange(200) % 37 == 5)
    rows = [f"{stamp(ms)},{fhr},0,0,80,7" for ms, fhr in zip(ticks * 250 + jitter, FHR, strict=True)]
    readout = read("Date,HR1,HR2,HR3,HRM,TOCO", rows)
    assert [stream.measure for stream in readout.streams] == ["HR1", "MHR", "UP"]
    assert samples_of(readout, "HR1") == list(zip(((ticks - 200 - gap) * 250).tolist(), FHR, strict=True))


def test_seconds_that_may_be_seconds_need_the_rate(read):
    rows = [f"{at},{fhr}" for at, fhr in enumerate(FHR[::4])]
    with pytest.raises(Unreadable, match="--rate"):
        read("seconds,FHR", rows)
    assert values_of(read("seconds,FHR", rows, rate_hz=4), "HR1") == FHR[::4]
    assert values_of(read("seconds,FHR", rows, rate_hz=1), "HR1") == np.repeat(FHR[::4], 4).tolist()


@pytest.mark.parametrize("header", ["n,Zeit,FHR", "index,Zeit,FHR"])
def test_a_clock_under_an_unknown_name_still_shows_the_rate(read, header):
    with pytest.raises(Unreadable, match="--rate"):
        read(header, [f"{at},{at / 2},{fhr}" for at, fhr in enumerate(FHR)])
    readout = read(header, [f"{at},{stamp(at * 500)},{fhr}" for at, fhr in enumerate(FHR)])
    assert values_of(readout, "HR1") == np.repeat(FHR, 2).tolist()


@pytest.mark.parametrize("end", ["", "\n"])
def test_without_a_clock_a_run_of_blank_rows_is_a_gap(read, end):
    def times(blanks):
        rows = [row + end for row in ["140,7", "140,7", *[","] * blanks, "150,7", ",", ","]]
        return [ms for ms, _ in samples_of(read("FHR,UC", rows), "HR1")]

    assert (times(1), times(4)) == ([-750, -500, -250], [-1750, -1500, -250])


def test_a_site_may_map_its_names_to_any_that_is_read(tmp_path):
    (path := tmp_path / "r.csv").write_text("Herzfrequenz,Wehen\n140,7\n")
    readout = read_file(path, "plain", Settings(columns={"herzfrequenz": "FHR", "wehen": "TOCO"}))
    assert (values_of(readout, "HR1"), values_of(readout, "UP")) == ([140], [7])


def test_an_unusual_scale_needs_the_option(read):
    rows = [f"{fhr * 4}" for fhr in FHR]
    with pytest.raises(Unreadable, match="--scale"):
        read("FHR", rows)
    assert values_of(read("FHR", rows, scale=4), "HR1") == FHR


@pytest.mark.parametrize(
    ("header", "last", "message"),
    [
        ("time,FHR,x", "1000000000,140,0", "line 52: time jumps by more than a day"),
        ("time,FHR,x", "50,high,0", "line 52: HR1 is not a number"),
        ("time,FHR,x", "50,140", "line 52: the row has 2 cells"),
        ("time,FHR,PatientID", "50,140,1", "line 52: PatientID differs"),
    ],
)
def test_a_bad_row_is_named(read, header, last, message):
    with pytest.raises(Unreadable, match=message):
        read(header, [*(f"{at},140,0" for at in range(50)), last])


def read_path(path):
    return read_file(path, recognise(path, Settings()).format, Settings())


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet", ".cts", ".prn", ".dat"])
def test_other_containers(tmp_path, suffix):
    frame = pd.DataFrame({"time": pd.to_timedelta(np.arange(200) * 500, "ms"), "FHR": FHR, "UC": 7})
    save = {".xlsx": frame.to_excel, ".parquet": frame.to_parquet}.get(suffix, frame.to_csv)
    save(path := tmp_path / f"r{suffix}")
    assert values_of(read_path(path), "HR1") == np.repeat(FHR, 2).tolist()


@pytest.mark.parametrize("header", ["", "0", "# FHR"])
def test_one_bare_column_is_the_fhr(read, header):
    assert values_of(read(header, map(str, FHR)), "HR1") == FHR


def test_a_blank_cell_that_pandas_quotes_is_a_missing_sample(read):
    assert samples_of(read("FHR", ["140", '""', "141"]), "HR1") == [(-750, 140), (-250, 141)]


def test_bare_columns_in_the_wrong_order_are_refused(read):
    with pytest.raises(Unreadable, match="add a header line"):
        read("", [f"{40 + at % 9},{fhr}" for at, fhr in enumerate(FHR)])


def test_every_socket_and_sensor_is_a_stream_of_its_own(read):
    readout = read("FHR1,FHR2,FHR3,Maternal HR,TOCO,IUP", ["140,0,120,80,7,0", "141,0,0,81,8,30"])
    assert [(s.measure, s.sensor, np.nan_to_num(s.values[0], nan=-1).tolist()) for s in readout.streams] == [
        ("HR1", "unknown", [140, 141]),
        ("HR3", "unknown", [120, 0]),
        ("MHR", "unknown", [80, 81]),
        ("UP", "unknown", [7, 8]),
        ("UP", "iup", [-1, 30]),
    ]


@pytest.mark.parametrize("header", ["FHR,UP (kPa)", "FHR,UP\nbpm,kPa"])
def test_a_pressure_in_kilopascals_is_converted(read, header):
    assert values_of(read(header, ["140,2"]), "UP") == pytest.approx([15.0012], abs=1e-4)


SLOW = [130 + at * 7 % 20 / 4 for at in range(240)]  # no value repeats


@pytest.mark.parametrize(
    ("header", "rows", "samples", "note"),
    [
        ("FHR,Kicks,,Notes", ["140,1,9,", "141,0,5,"], 2, "the columns Kicks, number 3, Notes are left out"),
        ("FHR,UC", ["140,7", ",", "141,7", "142,7"], 3, "its blank rows are passed over"),
        ("FHR,UC\nbpm,psi", ["140,7"], 1, "the unit of UP is not known"),
        ("time_s,FHR", ["0,140", "0.25,141", "0.25,143", "0.5,141", "0.75,141"], 4, "only their median is kept"),
        ("seconds,FHR", [f"{at},{fhr}" for at, fhr in enumerate(FHR)], 200, "taken to count samples"),
        ("time,FHR", [f"{at * 0.127:.3f},140" for at in range(250)], 127, "are taken as seconds"),
        ("FHR", list(map(str, SLOW)), 240, "4 Hz is assumed"),
        ("sample,FHR", [f"{at},{fhr}" for at, fhr in enumerate(SLOW)], 240, "4 Hz is assumed"),
    ],
)
def test_what_is_left_out_or_assumed_is_noted(read, header, rows, samples, note):
    readout = read(header, rows)
    [said] = readout.notes
    assert note in said and len(values_of(readout, "HR1")) == samples


@pytest.mark.parametrize("spell", [str, lambda second: f"{second // 60 + 5:02}:{second % 60:02}"])
def test_whole_seconds_are_one_hertz(read, spell):
    readout = read("time_s,FHR", [f"{spell(at)},{fhr}" for at, fhr in enumerate(SLOW)])
    assert (values_of(readout, "HR1"), readout.notes) == (np.repeat(SLOW, 4).tolist(), ())

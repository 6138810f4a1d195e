import pickle
from datetime import UTC, datetime, timedelta, timezone

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.dialects import samples_of, values_of

from ctgdb_etl.formats.catalog import recognise
from ctgdb_etl.formats.lake.split import Patient, SplitFile, content_digest
from ctgdb_etl.settings import Settings
from ctgdb_etl.vault.link.rules import labor_of

START = datetime(2012, 10, 28, 0, 59, 50, tzinfo=UTC)  # ten seconds before Helsinki's clocks go back
START_MS = int(START.timestamp() * 1000)
MINUTE = 60_000


def row(ms, fhr=140, patient="P1", registration="A", quality=4, offset=3):
    time = (START + timedelta(milliseconds=ms)).astimezone(timezone(timedelta(hours=offset)))
    cells = {
        "PatientID": patient,
        "RegistrationStartTime": registration,
        "CTGMachineType": "",
        "Time": f"{time:%Y-%m-%d %H:%M:%S}.{time.microsecond // 1000:03}+{offset}",
        "FHR1": fhr,
        "FHR2": 0,
        "Toco": 12,
        "FHRTransducerType": 1,
        "TocoTransducerType": 2,
        "SignalQuality": quality,
    }
    return {name: str(cell) for name, cell in cells.items()}


def stretch(first_minute, last_minute, **cells):
    return [row(ms, **cells) for ms in range(first_minute * MINUTE, last_minute * MINUTE, 5000)]


def split(folder, *files):
    paths = [folder / f"{number}.parquet" for number in range(len(files))]
    for path, rows in zip(paths, files, strict=True):
        pq.write_table(pa.Table.from_pylist(rows), path)
    return [SplitFile(path, Settings(), path.with_suffix(""))() for path in paths]


def read(splits, patient="P1"):
    spills = tuple(split.spills[patient] for split in splits if patient in split.spills)
    return pickle.loads(pickle.dumps(Patient(spills))).read(Settings())


def digests(splits):
    patients = {patient for split in splits for patient in split.pieces}
    return {p: content_digest(split.pieces[p] for split in splits if p in split.pieces) for p in patients}


def labors(folder, rows):
    return read(split(folder, rows))


def fhr(readout):
    return [(ms - START_MS, value) for ms, value in samples_of(readout, "HR1")]


MIXED = [row(250 * at, 100 + at + 20 * number, f"P{number}") for at in range(6) for number in range(3)]


@settings(derandomize=True, deadline=None, max_examples=15)
@given(st.permutations(MIXED), st.integers(1, len(MIXED) - 1))
def test_patients_are_the_same_however_their_rows_lie_in_files(tmp_path_factory, rows, cut):
    ordered = split(tmp_path_factory.mktemp("lake"), MIXED)
    shuffled = split(tmp_path_factory.mktemp("lake"), rows[:cut], rows[cut:])
    assert digests(shuffled) == digests(ordered)
    assert len(set(digests(ordered).values())) == 3
    assert fhr(*read(shuffled)) == [(250 * at, 120 + at) for at in range(6)]


def test_typed_columns_read_as_text_does(tmp_path):
    typed = [row(0) | {"PatientID": 7.0, "Time": START, "FHR1": 140.5, "SignalQuality": 4}]
    splits = split(tmp_path, typed)
    assert recognise(tmp_path / "0.parquet", Settings()).format == "lake"
    assert fhr(*read(splits, "7")) == [(0, 140.5)]


def test_faster_rows_give_the_median_and_repeats_count_once(tmp_path):
    rates = [130, 140, 0, 160, 100, 102, 104, 190]
    rows = [row(at * 62.5, rate) for at, rate in enumerate(rates)]
    assert fhr(*labors(tmp_path, rows + rows[:1] * 3)) == [(0, 140), (250, 103)]


@pytest.mark.parametrize("jump_ms", [0, 60 * MINUTE])
def test_the_autumn_change_leaves_no_hole(tmp_path, jump_ms):
    rows = [row(ms) if ms < 10_000 else row(ms + jump_ms, offset=2) for ms in range(0, 20_000, 250)]
    assert fhr(*labors(tmp_path, rows)) == [(ms, 140) for ms in range(0, 20_000, 250)]


@pytest.mark.parametrize(
    "ghost",
    [
        stretch(0, 30, fhr=90, registration="B", quality=2),
        stretch(-20, 60, fhr=0, registration="B"),
        stretch(-20, 25, fhr=90, registration="B") + stretch(25, 30, fhr=0, registration="B"),
    ],
)
def test_the_live_registration_wins(tmp_path, ghost):
    assert values_of(*labors(tmp_path, ghost + stretch(0, 30)), "HR1") == [140] * 360


def test_an_earlier_registration_stays_even_if_left_open(tmp_path):
    earlier = stretch(0, 20, fhr=130, registration="B") + stretch(20, 60, fhr=0, registration="B")
    assert values_of(*labors(tmp_path, earlier + stretch(20, 60)), "HR1") == [130] * 240 + [140] * 480


def test_labors_are_split_and_each_ends_at_its_last_live_sample(tmp_path):
    year = 365 * 24 * 60 * MINUTE
    first, second = labors(tmp_path, [row(0), row(250), row(500, quality=0), row(year, 0, registration="B")])
    assert fhr(first) == [(0, 140), (250, 140), (500, 0)]
    assert (labor_of(first).last_live_ms, labor_of(second).last_live_ms) == (START_MS + 500, None)


def test_corrupt_rows_are_reported_and_the_good_ones_kept(tmp_path):
    corrupt = [row(250) | cells for cells in ({"Time": "2012-1"}, {"FHR1": "x"}, {"PatientID": None}, {"Toco": "1e99"})]
    lake = split(tmp_path, [row(0), *corrupt, row(250) | {"Time": "2012-10-28 03:59"}])
    assert [problem[:22] for problem in lake[0].problems] == ["row 2: left out 5 rows"]
    assert fhr(*read(lake)) == [(0, 140)]


def test_a_damaged_row_group_or_file_costs_only_itself(tmp_path):
    path, cut = tmp_path / "damaged.parquet", tmp_path / "cut.parquet"
    pq.write_table(pa.Table.from_pylist([row(250 * at) for at in range(30)]), path, row_group_size=20)
    data, at = bytearray(path.read_bytes()), pq.read_metadata(path).row_group(1).column(3).data_page_offset
    data[at : at + 20] = b"\xff" * 20
    path.write_bytes(data)
    cut.write_bytes(data[:-50])
    of_cut, of_damaged = (SplitFile(file, Settings(), tmp_path / "spill")() for file in (cut, path))
    assert "cut short" in of_cut.problems[0] and not of_cut.pieces
    assert of_damaged.problems[0].startswith("row 21: ") and of_damaged.pieces["P1"].rows == 20


@pytest.mark.parametrize("phase", [0, 115, 125, 135])
def test_jitter_costs_no_sample_whatever_the_phase(tmp_path, phase):
    (labor,) = labors(tmp_path, [row(250 * at + phase + at * 37 % 41 - 20, 100 + at) for at in range(80)])
    times, values = zip(*fhr(labor), strict=True)
    assert (values, times[-1] - times[0]) == (tuple(range(100, 180)), 79 * 250)
    assert abs(times[0] - phase) <= 130


def test_a_column_that_is_not_read_is_named(tmp_path):
    pq.write_table(pa.Table.from_pylist([row(0) | {"FHR3": "150"}]), path := tmp_path / "a.parquet")
    assert SplitFile(path, Settings(), tmp_path / "spill")().notes == ["the columns CTGMachineType, FHR3 are left out"]

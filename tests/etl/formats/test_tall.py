import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.dialects import Dialect, dialects, samples_of

from ctgdb_etl.formats.catalog import read_file, recognise
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.unreadable import Unreadable

GUID = "0a1b2c3d-0000-4000-8000-00000000abcd"
PAPER = ["Tracing GUID", "Trace DT", "Recorded DT", "Measurement", "Sensor", "Monitor", "Reading"]
MATLAB = ["deltaInMillisecs", "deltaRecordedInMillisecs", "measurement", "sensor", "monitor", "reading"]


def read(path):
    found = recognise(path, Settings())
    readout = read_file(path, found.format, Settings())
    assert (found.format, found.trace_id, readout.trace_id, readout.clock) == ("tall", GUID, GUID, "birth")
    return readout


def save_parquet(folder, before_ms, **columns):
    count = len(before_ms)
    words = {"Tracing GUID": GUID, "Measurement": "HR1", "Sensor": "unknown", "Monitor": "HP 135X"}
    table = {name: pa.array([word] * count, pa.string()).dictionary_encode() for name, word in words.items()}
    table |= {"Trace DT": before_ms, "Recorded DT": pa.nulls(count, pa.int64()), "Reading": np.arange(count) / 4}
    pq.write_table(pa.table(table | columns), folder / "tracing.parquet", row_group_size=500)
    return folder / "tracing.parquet"


@settings(derandomize=True, deadline=None, max_examples=40)
@given(dialects, st.booleans())
def test_both_header_sets_in_every_dialect(tmp_path_factory, dialect, matlab):
    rows = [
        [GUID.upper(), 750, 100, "HR2", "FECG", "hp 135x", 140.25],
        [GUID, 750, "", "UA", "TOCO", "hp 135x", 0.0],
        [GUID, 500, 100, "HR2", "FECG", "hp 135x", np.nan],
        [GUID, 250, 100, "HR2", "FECG", "hp 135x", 141.0],
    ]
    name, header = (GUID, MATLAB) if matlab else ("tracing", PAPER)
    readout = read(dialect.save(tmp_path_factory.mktemp("tall"), name, header, [row[matlab:] for row in rows]))
    assert samples_of(readout, "HR2", "fecg") == [(-750, 140.25), (-250, 141)]
    assert samples_of(readout, "UP", "toco") == [(-750, 0)]
    assert set(readout.streams[0].recorded_ms) == {-100}


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 10**6), st.integers(1, 600)), min_size=1, max_size=6))
def test_folding_keeps_every_sample_in_order(tmp_path_factory, stretches):
    before_ms = [start - 250 * at for start, length in stretches for at in range(length)]
    readout = read(save_parquet(tmp_path_factory.mktemp("tall"), before_ms))
    assert samples_of(readout, "HR1") == [(-ms, at / 4) for at, ms in enumerate(before_ms)]


@pytest.mark.parametrize("before_ms", [["1.250", "750"], ["1,250", "750"], ["1250.000", "750.000"]])
def test_milliseconds_with_thousands_or_decimals(tmp_path, before_ms):
    assert samples_of(read(save_parquet(tmp_path, before_ms)), "HR1") == [(-1250, 0), (-750, 0.25)]


def test_consecutive_samples_are_folded(tmp_path):
    (stream,) = read(save_parquet(tmp_path, 250 * np.arange(2400, 0, -1))).streams
    assert (stream.values.shape, stream.monitor) == ((10, 240), "HP 135X")


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Reading": [140, np.inf]}, "line 2: the reading is not a number"),
        ({"Reading": ["140", "x"]}, "line 2: the reading is not a number"),
        ({"Trace DT": [500, None]}, "line 2: Trace DT is blank"),
        ({"Trace DT": ["2013-04-17 10:00"] * 2}, "line 1: Trace DT is not a number of milliseconds"),
        ({"Tracing GUID": [GUID, "other"]}, "line 2: the Tracing GUID differs"),
    ],
)
def test_a_bad_row_is_named(tmp_path, columns, message):
    with pytest.raises(Unreadable, match=message):
        read(save_parquet(tmp_path, [500, 250], **columns))


def test_an_identifier_that_is_no_guid_is_not_kept(tmp_path):
    path = Dialect().save(tmp_path, "t", PAPER, [["1100123", 250, 0, "HR1", "US", "", 140.0]])
    assert recognise(path, Settings()).trace_id is read_file(path, "tall", Settings()).trace_id is None


def test_a_file_without_rows_is_empty(tmp_path):
    assert read_file(save_parquet(tmp_path, np.empty(0, int)), "tall", Settings()).streams == []

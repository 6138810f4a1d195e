from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.dialects import ZONE, Dialect, dialects

from ctgdb_etl.formats.catalog import read_file, recognise
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.unreadable import Unreadable

SITE = Settings(timezone=ZONE.key)
HEADER = ["Trace Identifier", "Trace DT", "Recorded DT", "Measurement", "Monitor", "Sensor"]
HEADER += [f"Value{at}" for at in range(1, 241)]
FHR = [np.nan, 0.0, *(120 + np.arange(238) / 8).tolist()]
APRIL = datetime(2013, 4, 1, 17, tzinfo=UTC)
AUTUMN = datetime(2015, 11, 1, 8, tzinfo=UTC)  # 01:00 for the first time


def row(minute, measure="HR2", sensor="US", monitor="CORO 250", start=APRIL):
    at = start + timedelta(minutes=minute)
    return ["GE123", at, at + timedelta(seconds=62), measure, monitor, sensor, *FHR]


def read(folder, rows, header=HEADER, site=SITE):
    return read_file(Dialect().save(folder, "tracing", header, rows), "ge", site)


def minutes(times_ms, start):
    return ((times_ms - start.timestamp() * 1000) / 60_000).tolist()


@settings(derandomize=True, deadline=None, max_examples=40)
@given(dialects)
def test_every_dialect_gives_the_same_readout(tmp_path_factory, dialect):
    rows = [row(0), row(0, "UA", "Internal", "Dr Smith's"), row(0, "", "No-Trans"), row(1.5), row(0)]
    path = dialect.save(tmp_path_factory.mktemp("ge"), "t", [*HEADER, "name"], [[*cells, "Zoë"] for cells in rows])
    site = replace(SITE, date_order=dialect.times[1])
    found, readout = recognise(path, site), read_file(path, "ge", site)
    assert (found.format, found.trace_id, readout.trace_id, readout.ignored_rows) == ("ge", "GE123", "GE123", 1)
    fhr, up = readout.streams
    assert (fhr.measure, fhr.sensor, fhr.monitor) == ("HR2", "external", "Coro 250")
    assert (up.measure, up.sensor, up.monitor) == ("UP", "iup", "unknown")
    assert (minutes(fhr.start_ms, APRIL), fhr.order.tolist()) == ([0, 1.5, 0], [0, 3, 4])
    assert (fhr.recorded_ms - fhr.start_ms).tolist() == [62_000] * 3
    np.testing.assert_array_equal(fhr.values, [FHR] * 3)


@settings(derandomize=True, deadline=None, max_examples=12)
@given(st.integers(-5, 55), st.integers(65, 125), st.dictionaries(st.integers(0, 120), st.integers(0, 9)))
def test_row_order_tells_the_autumn_passes_despite_resent_rows(tmp_path_factory, first, last, resent):
    sent = [at - back for at in range(first, last) for back in ([0, resent[at]] if at in resent else [0])]
    rows = [row(at, measure, start=AUTUMN) for at in sent for measure in ("HR1", "HR2")]
    for stream in read(tmp_path_factory.mktemp("ge"), rows).streams:
        assert minutes(stream.start_ms, AUTUMN) == sent
        assert (stream.recorded_ms - stream.start_ms == 62_000).all()


@pytest.mark.parametrize(
    "sent",
    [
        range(-3, 20),
        range(100, 123),
        [*range(-3, 10), *range(17, 30)],
        [*range(-3, 50), *range(90, 123)],
        [*range(-3, 123), *range(-3, 123)],
        range(123, -3, -1),
    ],
)
def test_neighbours_tell_the_autumn_pass(tmp_path, sent):
    (stream,) = read(tmp_path, [row(at, start=AUTUMN) for at in sent]).streams
    assert minutes(stream.start_ms, AUTUMN) == list(sent)


@pytest.mark.parametrize("sent", [range(10, 40), [-90, 20, 21, 200], [*range(-3, 60), 120]])
def test_an_untold_pass_is_not_guessed(tmp_path, sent):
    with pytest.raises(Unreadable, match="nothing tells which pass"):
        read(tmp_path, [row(at, start=AUTUMN) for at in sent])


@pytest.mark.parametrize(
    ("column", "cell", "message"),
    [
        (0, "GE456", "Trace Identifier differs"),
        (1, "2013-0", "Trace DT is not a date"),
        (1, "", "Trace DT is not a date"),
        (1, "2016-03-13 02:30", "skipped in spring"),
        (2, "Smith", "Recorded DT is not a date"),
        (3, "Smith", r"\[measurements\]"),
        (5, "Smith", r"\[sensors\]"),
        (8, "Smith", "sample 3 is not a number"),
        (8, "inf", "sample 3 is not a number"),
        (8, "11001234567", "sample 3 is not a number"),
    ],
)
def test_a_bad_cell_is_named_by_line_and_never_shown(tmp_path, column, cell, message):
    rows = [row(0), row(1), row(2)]
    rows[1][column] = cell
    with pytest.raises(Unreadable, match=f"line 3: .*{message}") as error:
        read(tmp_path, rows)
    assert not cell or cell not in str(error.value)


def test_a_file_cut_off_or_lacking_columns_is_refused(tmp_path):
    with pytest.raises(Unreadable, match="line 3: the row has 100 cells where 246"):
        read(tmp_path, [row(0), row(1)[:100]])
    with pytest.raises(Unreadable, match="column Trace Identifier is missing"):
        read(tmp_path, [row(0)[1:]], HEADER[1:])
    with pytest.raises(Unreadable, match="239 sample columns"):
        read(tmp_path, [row(0)[:-1]], HEADER[:-1])


def test_a_file_without_samples_has_no_streams(tmp_path):
    for rows in ([], [row(0, sensor="INOP")], [row(0)[:6] + [""] * 240]):
        assert read(tmp_path, rows).streams == []
    (tmp_path / "none.csv").touch()
    assert read_file(tmp_path / "none.csv", "ge", SITE).streams == []


def test_a_site_maps_its_own_words(tmp_path):
    site = replace(
        SITE,
        columns={"sonde": "sensor"},
        measurements={"fhf": "HR1"},
        sensors={"kse": "fecg", "aus": "none"},
        monitors={"fm30": "Avalon FM30"},
    )
    rows = [row(0, "FHF", "KSE", "FM-30"), row(1, "FHF", "aus")]
    (stream,) = read(tmp_path, rows, [name.replace("Sensor", "Sonde") for name in HEADER], site).streams
    assert (stream.measure, stream.sensor, stream.monitor) == ("HR1", "fecg", "Avalon FM30")


def test_a_stray_time_costs_one_row(tmp_path):
    assert read(tmp_path, [row(0), row(40 * 525_600)]).streams[0].values.shape == (2, 240)


def test_internal_and_external_mean_the_sensor_of_their_measurement(tmp_path):
    rows = [row(0, "HR1", "Internal"), row(1, "HR1", "FECG"), row(2, "HR1", "Internal"), row(0, "UA", "External")]
    found = [(stream.measure, stream.sensor, stream.order.tolist()) for stream in read(tmp_path, rows).streams]
    assert found == [("HR1", "fecg", [0, 1, 2]), ("UP", "toco", [3])]


def test_null_as_a_database_writes_it_is_no_sample(tmp_path):
    (stream,) = read(tmp_path, [[*row(0)[:6], "NULL", *FHR[1:]]]).streams
    np.testing.assert_array_equal(stream.values, [FHR])

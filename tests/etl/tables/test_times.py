from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.dialects import TIME_SPELLINGS, ZONE

from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.times.parse import parse_times
from ctgdb_etl.tables.unreadable import Unreadable


def parse(*texts, date_order=None, timezone=ZONE.key, **options):
    return parse_times(pa.array(texts, pa.string()), Settings(timezone=timezone, date_order=date_order), **options)


def utc(*fields):
    return datetime(*fields, tzinfo=UTC).timestamp() * 1000


AUTUMN = int(utc(2015, 11, 1, 9))


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.integers(0, 3 * 10**12) | st.integers(AUTUMN - 10**7, AUTUMN + 10**7), max_size=8),
    st.sampled_from(TIME_SPELLINGS),
)
def test_an_instant_survives_any_spelling(instants, spelling):
    local = [datetime.fromtimestamp(ms // 1000, ZONE).replace(microsecond=ms % 1000 * 1000) for ms in instants]
    times = parse(*(moment.strftime(spelling[0]) for moment in local), date_order=spelling[1])
    assert np.where([moment.fold for moment in local], times.later_ms, times.ms).tolist() == instants


@pytest.mark.parametrize(
    "text",
    [
        "2013-04-17T19:05Z",
        "2013-04-17 21:05:00.000+2",
        "2013-04-18T00:35:00+05:30",
        "4/17/13 12:05 pm",
        "17APR2013:12:05:00",
        "Apr 17 2013 12:05PM",
        "17. April 2013 12:05",
        "17.4.2013 12.05",
        "2013/04/17 19:05:00 UTC",
    ],
)
def test_spellings_of_one_instant(text):
    assert parse(text).ms.tolist() == [utc(2013, 4, 17, 19, 5)]


@pytest.mark.parametrize(
    "text",
    [
        "2013-0",
        "2013-04-17",
        "2013-02-29 10:00",
        "2013-04-17 25:00",
        "2013-04-17 13:00 PM",
        "13/13/2013 10:00",
        "17 Foo 2013 10:00",
        "0001-01-01 00:00",
        "41381.5",
    ],
)
def test_a_bad_time_fails_alone(text):
    times = parse("2013-04-17 10:00", "", text)
    assert (times.failed.tolist(), np.isnan(times.ms).tolist()) == ([False, False, True], [False, True, True])


def test_a_bare_date_is_midnight_where_allowed():
    assert parse("2013-04-17", dates_allowed=True).ms[0] == utc(2013, 4, 17, 7)


def test_the_clock_changes_are_reported():
    times = parse("2015-11-01 01:30", "2016-03-13 02:30", "2015-11-01 02:00")
    assert (times.ms[0], times.later_ms[0]) == (utc(2015, 11, 1, 8, 30), utc(2015, 11, 1, 9, 30))
    assert (times.ambiguous.tolist(), times.skipped.tolist()) == ([True, False, False], [False, True, False])


def test_the_column_shows_its_date_order_or_the_setting_is_named():
    assert parse("01/02/2013 10:00", "13/02/2013 10:00").date_order == "dmy"
    assert parse("02/02/2013 10:00").date_order is None
    for texts in (["01/02/2013 10:00"], ["13/02/2013 10:00", "02/13/2013 10:00"]):
        with pytest.raises(Unreadable, match="date_order"):
            parse(*texts)


def test_a_local_time_needs_a_zone():
    with pytest.raises(Unreadable, match="timezone"):
        parse("2013-04-17 10:00", timezone=None)

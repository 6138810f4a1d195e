from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from ctgdb_etl.annotations.clock import Timeline, fits, time_of_day
from ctgdb_etl.annotations.sheet import Rejected

ZONE = "Europe/Helsinki"  # 2017: 03:00 became 04:00 on 26 March, and 04:00 became 03:00 on 29 October


def meanings(start, stop, birth, hours=2):
    zero = int(birth.replace(tzinfo=ZoneInfo(ZONE)).timestamp() * 1000)
    return fits(time_of_day(start), time_of_day(stop), Timeline(zero, [(zero - hours * 3_600_000, zero)], ZONE))


@pytest.mark.parametrize("text", ["23:50", "23.50", "2350", "23:50:00", "11:50 PM", "1899-12-31 23:50:00.000"])
def test_spellings_of_a_time(text):
    assert time_of_day(text).ms == (23 * 60 + 50) * 60_000


@pytest.mark.parametrize("text", ["23.5", "950", "25:00", "12:60", "13:00 pm", "0.99306", "noon", ""])
def test_what_is_no_sure_time(text):
    assert time_of_day(text) is None


def test_across_midnight():
    assert meanings("23:50", "00:10", datetime(2017, 6, 2, 1)) == [(-4200, -3000)]


def test_across_the_spring_change():
    assert meanings("02:55", "04:05", datetime(2017, 3, 26, 5)) == [(-3900, -3300)]


def test_across_the_autumn_change():
    assert meanings("03:55", "03:05", datetime(2017, 10, 29, 4, 30)) == [(-5700, -5100)]


def test_the_repeated_hour_is_settled_only_by_the_tracing():
    birth = datetime(2017, 10, 29, 4, 30)
    assert meanings("03:10", "03:20", birth) == [(-4800, -4200)]
    assert len(meanings("03:10", "03:20", birth, hours=4)) > 1


def test_a_time_without_a_date_fits_each_day_of_a_long_tracing():
    assert len(meanings("11:00", "11:05", datetime(2017, 6, 2, 12), hours=30)) == 2


def test_an_interval_is_cut_off_at_birth():
    assert meanings("11:58", "12:05", datetime(2017, 6, 2, 12)) == [(-120, 0)]


@pytest.mark.parametrize("stop", ["11:00", "11:30"])
def test_a_swapped_or_empty_pair_is_not_taken_to_last_a_day(stop):
    with pytest.raises(Rejected, match="does not follow"):
        meanings("11:30", stop, datetime(2017, 6, 2, 12))


def test_a_spreadsheets_time_past_24_00():
    assert time_of_day("1 day, 0:10:00").ms == 600_000

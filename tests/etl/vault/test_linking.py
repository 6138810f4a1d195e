from datetime import UTC, date, datetime

import pytest

from ctgdb_etl.settings import Settings
from ctgdb_etl.vault.link.rules import DAY_MS, Labor, Subject, link
from ctgdb_etl.vault.register.lookup import Birth, Mother

SETTINGS = Settings(timezone="America/Los_Angeles", study_start=date(2011, 1, 1), study_end=date(2019, 12, 31))
BORN = int(datetime(2015, 6, 1, tzinfo=UTC).timestamp() * 1000)
WINDOW = 3 * DAY_MS
SINGLETON = Birth("infant", BORN, 39, None)


def statuses(times, *births, **subject):
    mother = Mother("mother", births, subject.pop("withdrawn", False)) if births or "withdrawn" in subject else None
    labor = Labor([(time, time) for time in times])
    return [placement.status for placement in link([labor], None, Subject(mother, **subject), SETTINGS)]


@pytest.mark.parametrize(
    ("from_birth_ms", "status"),
    [
        (-126, "matched"),
        (-125, "no_data_in_window"),  # nearest to time 0
        (-WINDOW - 125, "matched"),
        (-WINDOW - 126, "no_data_in_window"),
        (-39 * 7 * DAY_MS, "no_data_in_window"),
        (-39 * 7 * DAY_MS - 1, "pregnancy_not_in_cohort"),
        (DAY_MS - 1, "no_data_in_window"),
        (DAY_MS, "pregnancy_not_in_cohort"),
    ],
)
def test_the_edges_of_the_window_and_the_pregnancy(from_birth_ms, status):
    assert statuses([BORN + from_birth_ms], SINGLETON) == [status]


def test_an_unknown_gestation_is_44_weeks():
    birth = Birth("infant", BORN, None, None)
    assert statuses([BORN - 44 * 7 * DAY_MS], birth) == ["no_data_in_window"]
    assert statuses([BORN - 45 * 7 * DAY_MS], birth) == ["pregnancy_not_in_cohort"]


def test_study_dates_are_local_days_and_include_the_last():
    start, end = (int(datetime(year, 1, 1, 8, tzinfo=UTC).timestamp() * 1000) for year in (2011, 2020))
    found = [statuses([time])[0] for time in (start - 1, start, end - 1, end)]
    assert found == ["before_study", "unknown_mrn", "unknown_mrn", "after_study"]


def test_an_invalid_mrn_comes_before_the_dates():
    assert statuses([0], invalid_mrn=True) == ["invalid_mrn"]


def test_twins_give_one_tracing_and_two_pregnancies_give_two():
    twins = [Birth(None, BORN, 37, "multiples"), Birth(None, BORN + 600_000, 37, "stillborn")]
    later = Birth("sibling", BORN + 700 * DAY_MS, 40, None)
    assert statuses([BORN - 1000], *twins, later) == ["stillborn"]
    assert statuses([BORN - 100 * DAY_MS], twins[0], later) == ["multiples"]
    assert statuses([BORN - 1000, later.birth_ms - 1000], twins[0], later) == ["multiples", "matched"]


def test_a_birth_in_a_gap_between_two_stretches_is_not_matched():
    assert statuses([BORN - 400 * DAY_MS, BORN + 400 * DAY_MS], SINGLETON) == ["pregnancy_not_in_cohort"]


def test_a_withdrawn_mother_has_no_tracings():
    assert statuses([BORN - 1000], withdrawn=True) == []

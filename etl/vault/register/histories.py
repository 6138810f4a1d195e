"""Births that cannot all be one woman's, as when two hospitals use the same MRN. The limits are ctgdb's own."""

import json
import sqlite3
from collections.abc import Iterable
from itertools import groupby, pairwise

from ...report import count
from ...tables.times.parse import DAY_MS
from ..mrn import unqualify
from .report import place_of

TWINS_WITHIN_DAYS = 2  # unless their rows say that they are multiples
SHORTEST_PREGNANCY_DAYS = 14 * 7
CHILDBEARING_YEARS = 45
AGE_SLACK_YEARS = 3
_DAYS_A_YEAR = 365.25

_BIRTHS = """
    select mrn, file_id, line, birth_ms, plurality, json_extract(cells, '$.maternal_age_years') from register_row
    where kind = 'births' and own_faults is null and birth_ms is not null and mrn in (
        select mrn from register_row where kind = 'births' and mrn in (select value from json_each(?))
        group by mrn having count(*) > 1)
    order by mrn, birth_ms
"""


def impossible_histories(db: sqlite3.Connection, mrns: Iterable[str]) -> list[str]:
    """A note on those of the mothers whose births cannot be one woman's; none if all can."""
    found = []
    for mrn, births in groupby(db.execute(_BIRTHS, (json.dumps(sorted(mrns)),)), lambda row: row[0]):
        for first, second in pairwise(births):
            if cause := _impossibility((second[3] - first[3]) / DAY_MS, (first[4], second[4]), (first[5], second[5])):
                found.append((mrn, cause, first[1:3], second[1:3]))
                break
    if not found:
        return []
    mrn, cause, *places = found[0]
    advice = (
        "" if unqualify(mrn)[0] else ' If they come from different hospitals, set site = "NAME" in each export.toml.'
    )
    return [
        f"the births of {count(len(found), 'MRN')} cannot be one woman's, such as {cause} "
        f"({'; '.join(place_of(db, *place) for place in places)}).{advice} They count as one mother's until corrected"
    ]


def _impossibility(days: float, pluralities: tuple[int | None, ...], ages: tuple[int | None, int | None]) -> str | None:
    if ages[0] is not None and ages[1] is not None and abs(ages[1] - ages[0] - days / _DAYS_A_YEAR) > AGE_SLACK_YEARS:
        return "a maternal age that jumps"
    if days > CHILDBEARING_YEARS * _DAYS_A_YEAR:
        return f"births over {CHILDBEARING_YEARS} years apart"
    may_be_twins = any((plurality or 1) > 1 for plurality in pluralities)
    may_be_twins |= days < TWINS_WITHIN_DAYS and pluralities != (1, 1)
    return None if may_be_twins or days >= SHORTEST_PREGNANCY_DAYS else "two singletons too close for two pregnancies"

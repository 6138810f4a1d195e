import pytest
from support.drawn import contractions_at

from ctgdb.analysis import find_labor_onset


def test_onset_is_where_three_in_ten_minutes_begin_to_last():
    false_start, labor = [600, 750, 900, 1050], range(5000, 9000, 200)
    assert find_labor_onset(contractions_at([*false_start, *labor])) == 4 * (5000 - 35)


@pytest.mark.parametrize("peaks_s", [[], [100], range(100, 20000, 280), range(100, 1200, 120)])
def test_no_onset_in_sparse_or_brief_activity(peaks_s):
    assert find_labor_onset(contractions_at(peaks_s)) is None

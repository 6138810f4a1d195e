from collections import defaultdict
from itertools import product

import pytest

from ctgdb.repository.disclosure import Disclosure


def test_counts_are_hidden_or_rounded_down():
    assert [Disclosure(5).count(n) for n in (0, 4, 5, 9, 1234)] == ["<5", "<5", "5", "5", "1,230"]
    assert [Disclosure().count(n) for n in (0, 1, 1234)] == ["0", "1", "1,234"]


def test_percentages_come_from_the_rounded_counts():
    assert [Disclosure(5).percent(n, 23) for n in (4, 7, 22)] == [None, 25, 100]
    assert (Disclosure().percent(0, 8), Disclosure().percent(1, 8), Disclosure().percent(0, 0)) == (0, 12.5, None)


@pytest.mark.parametrize(("limit", "cells"), [(2, 2), (2, 4), (3, 3), (4, 4)])
def test_no_count_follows_from_the_others_with_the_total_and_percentages(limit, cells):
    rule, candidates = Disclosure(limit), defaultdict(list)
    for counts in product(range(2 * limit), repeat=cells):
        total = rule.total(counts)
        candidates[rule.count(total), *((rule.count(n), rule.percent(n, total)) for n in counts)].append(counts)
    for tables in candidates.values():
        assert all(len(set(values)) > 1 for values in zip(*tables, strict=True))

"""Table 1 as a paper prints it."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from .disclosure import Disclosure
from .table_one import Summary, TableOne

if TYPE_CHECKING:
    import pandas as pd

ALL = "all"
HEADINGS = ("variable", "statistic")
NOTHING = "\N{EN DASH}"


def as_frame(table: TableOne, rule: Disclosure, *, is_grouped: bool = True) -> "pd.DataFrame":
    """A column for each group and for all. A group, variable or level that is too small to count has no place."""
    import pandas as pd

    births = list(table.births.values())
    taken = (*HEADINGS, ALL)
    groups = [f"{group} (group)" if group in taken else group for group in table.births]
    kept = [place for place, count in enumerate(births) if is_grouped and rule.allows(count)]

    def counts(by_group: Sequence[int]) -> list[int]:
        return [*(by_group[place] for place in kept), rule.total([*by_group, *[0] * table.empty_groups])]

    def lines(summaries: list[Summary]) -> Iterator[tuple[str, ...]]:
        *by_group, together = summaries
        known = counts([summary.known for summary in by_group])
        if together.levels is None:
            shown = [*(by_group[place] for place in kept), together]
            decimals = _decimals(together.quartiles)
            cells = (_median(s, decimals) if rule.allows(n) else NOTHING for s, n in zip(shown, known, strict=True))
            yield "median (IQR)", *cells
        for level in together.levels or ():
            having = counts([(summary.levels or {}).get(level, 0) for summary in by_group])
            if rule.is_exact or rule.allows(having[-1]) or level == "yes":
                yield f"{level}, n (%)", *(_share(*pair, rule) for pair in zip(having, known, strict=True))
        yield "missing", *map(rule.count, counts([n - s.known for n, s in zip(births, by_group, strict=True)]))

    rows = [("births", "n", *map(rule.count, counts(births)))]
    for name, summaries in table.variables.items():
        if rule.is_exact or rule.allows(summaries[-1].known):
            rows += [(name, *line) for line in lines(summaries)]
    return pd.DataFrame(rows, columns=[*HEADINGS, *(groups[place] for place in kept), ALL])


def _share(count: int, known: int, rule: Disclosure) -> str:
    percent = rule.percent(count, known)
    return rule.count(count) + ("" if percent is None else f" ({percent:.1f}%)")


def _decimals(quartiles: Sequence[float]) -> int:
    """Enough for three digits of the largest: 3412, 39.3 and 7.25."""
    largest = max((abs(value) for value in quartiles if math.isfinite(value)), default=0)
    return max(0, 2 - math.floor(math.log10(largest))) if largest else 2


def _median(summary: Summary, decimals: int) -> str:
    places = 0 if all(value.is_integer() for value in summary.quartiles) else decimals
    low, median, high = (f"{value:.{places}f}" for value in summary.quartiles)
    return f"{median} ({low} to {high})"

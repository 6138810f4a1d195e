"""Which of an infant's earlier clinical rows each new row stands for."""

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from .rows import Row, field_of

AnyRow = TypeVar("AnyRow", bound=Row)


def pair_rows(new_rows: Sequence[Row], earlier_rows: Sequence[AnyRow], lacking: set[str]) -> list[tuple[Row, AnyRow]]:
    """Pair rows of one identity, one to one: first those with the same values, then the others in order.

    If the new file lacks the `time` column, rows pair by the rest of their identity.
    """

    def identity(row: Row) -> str:
        is_timed = "time_s" in lacking and row.times not in (None, "{}")
        return row.identity.partition(" ")[2] if is_timed else row.identity

    def values(row: Row) -> Hashable:
        cells = json.loads(row.cells or "{}")
        return identity(row), frozenset((name, cell) for name, cell in cells.items() if field_of(name) not in lacking)

    pairs: list[tuple[Row, AnyRow]] = []
    tests: tuple[Callable[[Row], Hashable], ...] = (values, identity)
    for sameness in tests:
        waiting: dict[Hashable, list[AnyRow]] = defaultdict(list)
        for earlier in earlier_rows:
            waiting[sameness(earlier)].append(earlier)
        unpaired = []
        for new in new_rows:
            if alike := waiting.get(sameness(new)):
                pairs.append((new, alike.pop(0)))
            else:
                unpaired.append(new)
        new_rows, earlier_rows = unpaired, [earlier for rows in waiting.values() for earlier in rows]
    return pairs


def is_edit(new: Row, earlier: Row) -> bool:
    """Whether two rows differ in their time alone, or only in their other cells."""
    return new.cells is not None and (new.cells == earlier.cells or new.times == earlier.times)

"""Taking a stream a few items at a time."""

import time
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")

COMMIT_EVERY_S = 5.0  # the most work that an interruption throws away
MOST_A_COMMIT = 200


def batched(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    stream = iter(items)
    while batch := list(islice(stream, size)):
        yield batch


def commits(results: Iterable[Item]) -> Iterator[list[Item]]:
    """Results in groups that are worth a transaction."""
    group, due = [], time.monotonic() + COMMIT_EVERY_S
    for result in results:
        group.append(result)
        if len(group) >= MOST_A_COMMIT or time.monotonic() >= due:
            yield group
            group, due = [], time.monotonic() + COMMIT_EVERY_S
    if group:
        yield group

"""Checking a caller's arguments, so that a slip gets a message and never an empty result."""

import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real

from ..errors import CtgdbError, suggestion

MOST_LISTED = 15  # choices that a message spells out

Words = str | Iterable[str]


def one_word(word: object, known: Collection[str], what: str) -> str:
    if isinstance(word, str) and word in known:
        return word
    listed = f" The choices are {', '.join(known)}." if 0 < len(known) <= MOST_LISTED else ""
    raise CtgdbError(f"There is no {what} {word!r}.{suggestion(word, known)}{listed}")


def words(given: Words, known: Collection[str], what: str) -> list[str]:
    """One word or several, each once."""
    several = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return list(dict.fromkeys(one_word(word, known, what) for word in several))


def number(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise CtgdbError(f"{name} must be a number, not {value!r}.")
    return float(value)


def share(value: object, name: str) -> float:
    if not 0 <= (checked := number(value, name)) <= 1:
        raise CtgdbError(f"{name} is a share from 0 to 1, such as 0.8, not {checked:g}.")
    return checked


def steps(value: object, step: float, name: str) -> int:
    """How many whole steps a positive amount is."""
    count = number(value, name) / step
    if count < 1 or not count.is_integer():
        wanted = "whole number" if step == 1 else f"multiple of {step:g}"
        raise CtgdbError(f"{name} must be a positive {wanted}, not {value}.")
    return int(count)


def seed(value: object, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise CtgdbError(f"{name} must be a whole number from 0 up, not {value!r}.")
    return int(value)


def span(start_s: float | None, end_s: float | None) -> tuple[float, float]:
    """A stretch of time, in which a missing end is infinitely far."""
    start = -math.inf if start_s is None else number(start_s, "start_s")
    end = math.inf if end_s is None else number(end_s, "end_s")
    if start >= 0 or (end_s is not None and start_s is None and end > 0):
        raise CtgdbError("Times are seconds from birth, and so negative: the last hour is start_s=-3600.")
    if start >= end:
        raise CtgdbError(f"start_s ({start:g}) must come before end_s ({end:g}).")
    return start, end

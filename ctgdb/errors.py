"""The error that a user can act on."""

import difflib
from collections.abc import Iterable


class CtgdbError(Exception):
    """An error whose message tells the user the cause. Commands print it without a traceback."""


def suggestion(word: object, known: Iterable[str]) -> str:
    """A question that names the closest of the known words, or nothing if none is close."""
    by_key = {name.lower(): name for name in known}
    key = str(word).lower()
    close = difflib.get_close_matches(key, by_key, 1) or [name for name in by_key if key and key in name]
    return f" Did you mean {by_key[close[0]]!r}?" if close else ""

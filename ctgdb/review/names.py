"""The names of kinds, sources and ratings, which the page and `ctgdb annotate` share."""

import re

from ..errors import CtgdbError
from ..studies.catalog import RULE_SOURCE
from ..vocabulary import FIGO_CLASSES

SCALES = {"figo": FIGO_CLASSES, "nichd": ("I", "II", "III")}
LONGEST_RATING = 64

_NAME = re.compile(r"\w[\w .'-]{0,63}")  # nothing that a spreadsheet would run
_KIND_ALIASES = {"contractions": "contraction", "con": "contraction"}


def kind_name(text: str) -> str:
    word = re.sub(r"[\s-]+", "_", text.strip().lower())
    return _KIND_ALIASES.get(word, word)


def checked_kind(text: str, option: str) -> str:
    return _checked(kind_name(text), option)


def checked_source(text: str, option: str) -> str:
    if text.strip() == RULE_SOURCE:
        raise CtgdbError(f"{option} {RULE_SOURCE} is what studies call labels that are not annotations; choose another")
    return _checked(text.strip(), option)


def choices_of(kind: str, listed: str | None) -> tuple[str, ...]:
    """The closed list of a kind of rating: a guideline's, or that of --choices. Empty if there is neither."""
    if listed is None:
        return SCALES.get(kind, ())
    if kind in SCALES:
        raise CtgdbError(f"{kind} has its own choices: {', '.join(SCALES[kind])}. Give a list of yours another name")
    choices = tuple(choice.strip() for choice in listed.split(","))
    are_sound = all(choice.isprintable() and 0 < len(choice) <= LONGEST_RATING for choice in choices)
    if not are_sound or not 2 <= len(choices) == len({choice.casefold() for choice in choices}):
        raise CtgdbError(
            f"--choices must be two or more different ratings of up to {LONGEST_RATING} characters, between commas"
        )
    return choices


def _checked(name: str, option: str) -> str:
    if not _NAME.fullmatch(name):
        raise CtgdbError(f"{option} must be a name of up to 64 letters, digits, spaces, dots, apostrophes and hyphens")
    return name

"""Whether a folder without settings is a hospital's export, whose files must not be taken for public recordings."""

from contextlib import suppress
from pathlib import Path

from ..tables.unreadable import Unreadable
from .fields import BIRTHS, ID_WORDS, match_field
from .phrases import words_of
from .survey import headers_of, sample_of

_ALIKE = 8  # files of one suffix under one top folder that are opened
_MAX_FILES = 64


def looks_like_export(folder: Path) -> bool:
    """Whether a table in it has a patient's identifier and the time of a birth. Only a few files' heads are read."""
    for _, path in zip(range(_MAX_FILES), sample_of(folder, _ALIKE), strict=False):
        with suppress(Unreadable):
            if any(_lists_births(header.written) for header in headers_of(path)):
                return True
    return False


def _lists_births(names: tuple[str, ...]) -> bool:
    has_time = any((match := match_field(name, BIRTHS)) and match.meaning == "birth_time" for name in names)
    return has_time and any(words_of(name) & ID_WORDS for name in names)

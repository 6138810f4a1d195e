"""Telling what a header or a cell means from its words."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache

from ctgdb.early.tables import DECLARATIONS

from . import lexicon

Words = frozenset[str]

_SPELLED = {
    other: tuple(first.split("+"))
    for first, *others in map(str.split, lexicon.SPELLINGS.strip().splitlines())
    for other in (first, *others)
    if "+" not in other
}
_ALSO_NAMES = frozenset(lexicon.ALSO_NAMES.split())
_NOISE = frozenset(lexicon.NOISE.split())
_GASES = re.compile(r"\b(p|sp) ?(co|o) ?2\b")
_TYPE_TAG = re.compile(r"_(disp|ind|num)$", re.IGNORECASE)  # an EHR's marks of a code's text, a flag and a number
_MIN_PART = 2  # letters in a part of a word that was written without spaces


@dataclass(frozen=True)
class Match:
    """What a text means. It is `sure` if the text says that and nothing more."""

    meaning: str
    sure: bool
    size: int  # of the phrase, in words
    unit: str | None = None  # that ends a header


def written_words(text: str) -> list[str]:
    """`MomMRN`, `mom_mrn` and `Mom's MRN` all give mom and mrn."""
    text = re.sub(r"(?i)\b(pH|pCO2|pO2|SpO2|aPTT)(?![a-z])", lambda word: word[0].lower(), text.replace("_", " "))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    text = "".join(
        letter for letter in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(letter)
    )
    text = re.sub(r"\bc[-/ ](s|section)\b", "cesarean", text.replace("#", " id "))
    text = re.sub(r"medical record( number| no\b)?", "mrn", text)
    text = _GASES.sub(lambda gas: gas[0].replace(" ", ""), text)
    return re.findall(r"s?pc?o2|[^\W\d_]+|\d+", text)


@cache
def words_of(text: str) -> Words:
    """The words in their one spelling, with those that were run together (`birthwt`) taken apart."""
    parts = (part for word in written_words(text) for part in _parts(word) or (word,))
    return frozenset(spelled for part in parts for spelled in _spelled(part))


def _spelled(word: str) -> tuple[str, ...]:
    """An unknown word stands for the one known word that it starts (`geb`), or is without its vowels (`dlvry`)."""
    if word in _vocabulary() or len(word) < 3:
        return _SPELLED.get(word, (word,))
    fitting = {
        spelled
        for full, spelled in _SPELLED.items()
        if len(full) > len(word) and (full[:-2].startswith(word) or _lacks_vowels(word, full))
    }
    return fitting.pop() if len(fitting) == 1 else (word,)


def _lacks_vowels(word: str, full: str) -> bool:
    return len(full) > 5 and bool(re.fullmatch(full[0] + re.sub("([aeiou])", r"\1?", full[1:]), word))


def best_match(text: str, meanings: Mapping[str, str], spare: Collection[str] = ()) -> Match | None:
    """The meaning that has the longest phrase within the text. `spare` words may stand beside a sure one."""
    words, found = words_of(text), []
    if tag := _TYPE_TAG.search(text):
        spare = {*spare, *words_of(tag[0])}
    for meaning, phrases in meanings.items():
        for phrase in phrases.split("|"):
            if (wanted := words_of(phrase)) and wanted <= words:
                rest = words - wanted - _NOISE - set(spare)
                found.append(Match(meaning, not rest and not phrase.startswith("?"), len(wanted)))
    return surest(found)


def surest(matches: Iterable[Match | None]) -> Match | None:
    return max(filter(None, matches), key=lambda match: (match.sure, match.size), default=None)


def is_plain(text: str) -> bool:
    """Whether it has only words of the lexicon and small numbers, and so can be nobody's name, number or date."""
    words = written_words(text)
    numbers = [word for word in words if word.isdigit()]
    return len("".join(numbers)) <= 2 and set(words) - set(numbers) <= _vocabulary() - _ALSO_NAMES


@cache
def _vocabulary() -> Words:
    fields = [field for table in DECLARATIONS.values() for field in table.fields]
    tables = (
        lexicon.COLUMNS,
        lexicon.LONG_COLUMNS,
        lexicon.TRACING_COLUMNS,
        lexicon.FLAG_WORDS,
        *lexicon.WORDS.values(),
    )
    texts = [
        *(lexicon.SPELLINGS, lexicon.NOISE, lexicon.NO_VALUE, lexicon.HARMLESS, lexicon.TRACE_IDS),
        *(text for table in tables for entry in table.items() for text in entry),
        *(text for field in fields for text in (field.name, field.negated_header, *field.words)),
        *DECLARATIONS,
    ]
    return frozenset(word for text in texts for word in written_words(text))


@cache
def _parts(word: str) -> tuple[str, ...] | None:
    """The fewest known words that spell it, if that is at most three."""
    if word in _vocabulary():
        return (word,)
    if word.isdigit() or len(word) > 30:
        return None
    heads = (word[:end] for end in range(_MIN_PART, len(word) - _MIN_PART + 1) if word[:end] in _vocabulary())
    ways = [(head, *rest) for head in heads if (rest := _parts(word[len(head) :])) and len(rest) < 3]
    return min(ways, key=len, default=None)

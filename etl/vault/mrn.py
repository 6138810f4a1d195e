"""Medical record numbers, brought to one form so that they can be compared."""

import re
from collections.abc import Container

from ..settings import MrnRule
from ..tables.cells import MISSING_WORDS

# What a spreadsheet makes of a long number. The lost digits would merge different people.
_ROUNDED = re.compile(r"\d([.,]\d+e[+-]?|e[+-])\d+", re.IGNORECASE)
# What may be an MRN in a file's name, widest first. Anything shorter is as likely a year or a serial number.
_IN_NAMES = [re.compile(pattern) for pattern in (r"[^\W_][\w-]{4,}", r"[^\W_]{5,}", r"\d{5,}")]
MASK = "[MRN]"
_AFTER_SITE = "\x1f"  # the unit separator, which no site's name holds
SITE_IN_SQL = "nullif(substr({0}, 1, instr({0}, char(31)) - 1), '')"  # of the key in a column
_NOBODY = {*MISSING_WORDS, "", "unknown", "unk", ".", "-", "--"}


def qualify(site: str | None, key: str) -> str:
    """An MRN, infant id or trace identifier as the vault keeps it: with its site, if it has one. Blank stays blank."""
    return f"{site}{_AFTER_SITE}{key}" if site and key else key


def unqualify(key: str) -> tuple[str | None, str]:
    """The site of one of the vault's keys, and the identifier as that site writes it."""
    site, mark, own = key.partition(_AFTER_SITE)
    return (site, own) if mark else (None, key)


def is_identifier(text: str) -> bool:
    """Whether trimmed text can stand for one person or tracing."""
    return text.lower() not in _NOBODY and _AFTER_SITE not in text and not _ROUNDED.fullmatch(text)


def normalise_mrn(text: str, rule: MrnRule | None) -> str | None:
    """The MRN in full, or None if it is invalid. Without a rule it is trimmed text, so 00123 is not 123."""
    text = text.strip()
    if rule is None:
        return text if is_identifier(text) else None
    if not (text.isascii() and text.isdigit()):
        return None
    if rule.min_digits <= len(text) <= rule.digits:
        return rule.prefix + text.zfill(rule.digits)
    return text if len(text) == len(rule.prefix) + rule.digits and text.startswith(rule.prefix) else None


def mask_mrns(path: str, known: Container[str], rule: MrnRule | None) -> str:
    """A path to show, without the known MRNs in any form that the rule allows, or any other that has its prefix."""

    def shown(word: re.Match[str]) -> str:
        mrn = normalise_mrn(word[0], rule)
        has_prefix = rule is not None and rule.prefix and mrn == word[0]
        return MASK if has_prefix or (mrn or word[0]) in known else word[0]

    for pattern in _IN_NAMES:
        path = pattern.sub(shown, path)
    return path

"""Whether a file's name may identify a patient. If not, researchers see it as the record's name."""

import re
import unicodedata
from itertools import pairwise
from pathlib import Path
from uuid import UUID

from ..settings import name_key
from ..tables.header import Header, first_row

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_NUMBER_OR_DATE = re.compile(  # CTU-UHB and FHRMA number their records with four digits at most
    rf"\d{{6}}|\d[-_. ]\d+[-_. ]\d\d|\d[-_. ]?{_MONTH}[-_. ]?\d\d|{_MONTH}[-_. ]?\d\d?[-_., ]+\d\d", re.IGNORECASE
)
_WORD = re.compile(r"[^\W\d_]{2,}")
_WORD_OR_NUMBER = re.compile(r"[^\W\d_]{2,}|\d{2,}")
_BETWEEN_NAMES = re.compile(r"[-_. ]+")
_AFTER_SURNAME = re.compile(r"[,^][_ ]?")  # HL7 and DICOM write ROE^JANE
_PATIENT_COLUMN = re.compile(r"patient|mrn|mother|(?<!file)(?<!record)(?<!un)name")


def as_guid(text: str) -> str | None:
    """A GUID in its usual spelling; None for any other text, which might identify someone."""
    try:
        return str(UUID(text))
    except ValueError:
        return None


def guid_in_name(path: Path) -> str | None:
    return as_guid(path.name.partition(".")[0])


def looks_personal(name: str) -> bool:
    """Whether a file's name holds a long number, a date or a full name."""
    name = unicodedata.normalize("NFC", name)
    return not as_guid(name) and bool(_NUMBER_OR_DATE.search(name) or _has_full_name(name))


def is_named_after_patient(name: str, head: bytes, header: Header) -> bool:
    """Whether a file's name shares a word or number with a cell of its first row that says who the patient is."""
    columns = (ours or written for ours, written in zip(header.names, header.written, strict=True))
    row = dict(zip(columns, first_row(head, header), strict=False))
    cells = " ".join(cell for column, cell in row.items() if _PATIENT_COLUMN.search(name_key(column)))
    return not _words(name).isdisjoint(_words(cells))


def _has_full_name(name: str) -> bool:
    for first, second in pairwise(_WORD.finditer(name)):
        between = name[first.end() : second.start()]
        capitalised = first[0][0].isupper() and second[0].istitle()
        if _AFTER_SURNAME.fullmatch(between) or (capitalised and _BETWEEN_NAMES.fullmatch(between)):
            return True
    return False


def _words(text: str) -> set[str]:
    return set(map(name_key, _WORD_OR_NUMBER.findall(unicodedata.normalize("NFC", text))))

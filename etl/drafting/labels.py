"""What a table says of its own columns: a REDCap dictionary, a SAS or Stata label, or codes in a header."""

import csv
import io
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..tables.header import SEPARATORS
from ..tables.statistical import STATISTICAL_SUFFIXES, read_variable_labels
from ..tables.text import read_head, read_text

_DICTIONARY = re.compile(rb'"?(Variable / Field Name|field_name)"?(.)"?(Form Name|form_name)')
_NAME, _TYPE, _LABEL, _CHOICES = 0, 3, 4, 5  # the dictionary's columns
_CHOICE = re.compile(r"\s*([^,|]+?)\s*,\s*([^|]*?)\s*(?:\||$)")  # 1, Male | 2, Female
_CODE = re.compile(r"(\d+) ?= ?(.+?)[ ,;/]*(?=\d+ ?=|[)\]]|$)")  # Sex (1=male, 2=female)


@dataclass(frozen=True)
class Label:
    """A column's name in full, and the meanings of its codes. Neither is shown: a choice may be someone's name."""

    text: str = ""
    codes: dict[str, str] = field(default_factory=dict)


def redcap_dictionary(path: Path) -> dict[str, Label] | None:
    """The labels by variable, or None if the file is no data dictionary. Raises Unreadable."""
    found = _DICTIONARY.match(read_head(path, None)) if path.suffix.lower() == ".csv" else None
    if not found or (separator := found[2].decode(errors="replace")) not in SEPARATORS:
        return None
    text = read_text(path, None).decode(errors="replace")
    labels: dict[str, Label] = {}
    with suppress(csv.Error):
        for row in csv.reader(io.StringIO(text), delimiter=separator):
            kind = row[_TYPE] if len(row) > _CHOICES else ""
            choices = dict(_CHOICE.findall(row[_CHOICES])) if kind in ("radio", "dropdown", "checkbox") else {}
            if kind == "checkbox":  # each choice is a column
                labels |= {f"{row[_NAME]}___{code.lower()}": Label(choice) for code, choice in choices.items()}
            elif kind:
                labels[row[_NAME]] = Label(re.sub("<[^<>]*>", "", row[_LABEL]), choices)
    return labels


def own_labels(path: Path, names: Iterable[str]) -> dict[str, Label]:
    """The labels that a table's file holds, by header."""
    if path.suffix.lower() in STATISTICAL_SUFFIXES:
        return {name: Label(text) for name, text in read_variable_labels(path).items()}
    coded = ((name, codes) for name in names if (codes := dict(_CODE.findall(name))))
    return {name: Label(re.split(r"\d+ ?=", name)[0].rstrip(" ([:"), codes) for name, codes in coded}

"""Finding a table's header, and with it the separator, below any title."""

import csv
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from ..settings import Settings, name_key
from .unreadable import Unreadable

SEPARATORS = ",;\t|"
MAX_TITLE_LINES = 50  # not counting blank ones
_MAX_HEAD_LINES = 100_000


@dataclass(frozen=True)
class Header:
    """A line of column names. `end` is where the next line starts, in bytes."""

    line: int
    end: int
    separator: str
    written: tuple[str, ...]
    names: tuple[str | None, ...]  # ctgdb's name for each column; None if unknown


def first_lines(text: bytes) -> Iterator[tuple[int, int, str]]:
    """The number, end and text of each line that holds more than separators."""
    number = start = 0
    while (end := text.find(b"\n", start) + 1) > 0:
        number += 1
        line = text[start : end - 1].decode(errors="replace")
        if line.strip(SEPARATORS + ' "'):
            yield number, end, line
        start = end
        if number > _MAX_HEAD_LINES:
            raise Unreadable(f"the file starts with more than the limit of {_MAX_HEAD_LINES:,} blank lines")


def split_line(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:  # a cell of over 128 kB
        return []


def first_row(text: bytes, header: Header) -> list[str]:
    """The cells of the first row below the header; none if there is no row."""
    return next((split_line(line, header.separator) for _, _, line in first_lines(text[header.end :])), [])


def our_names(written: Iterable[str], settings: Settings, known: Collection[str]) -> tuple[str | None, ...]:
    """ctgdb's name for each column: by the site's mapping if that leads to a known name, else by its own spelling."""
    ours = {name_key(name): name for name in known}
    ours |= {theirs: ours[name_key(name)] for theirs, name in settings.columns.items() if name_key(name) in ours}
    return tuple(ours.get(name_key(name)) for name in written)


def find_header(text: bytes, settings: Settings, required: Collection[str], known: Collection[str]) -> Header | None:
    """The first line that names every required column, or else the one that names most known columns, if any does."""
    best, most = None, 0
    for number, end, line in islice(first_lines(text), MAX_TITLE_LINES + 1):
        for separator in sorted(SEPARATORS, key=line.count, reverse=True)[: sum(s in line for s in SEPARATORS) or 1]:
            written = split_line(line, separator)
            header = Header(number, end, separator, tuple(written), our_names(written, settings, [*required, *known]))
            found = set(header.names) - {None}
            if len(found) > 1 and found.issuperset(required):
                return header
            if len(found) > most:
                best, most = header, len(found)
    return best


def check_names(names: Collection[str | None], required: Collection[str], line: int | None = None) -> None:
    """Refuse a missing or doubled column. Only ctgdb's own names are shown: the line may be a row of data."""
    if missing := [name for name in required if name not in names]:
        columns = f"column {missing[0]} is" if len(missing) == 1 else f"columns {', '.join(missing)} are"
        raise Unreadable(f"the required {columns} missing; map other names under [columns] in export.toml", line)
    known = [name for name in names if name]
    if doubled := [name for name in known if known.count(name) > 1]:
        raise Unreadable(f"there is more than one column {doubled[0]}", line)

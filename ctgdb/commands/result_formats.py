"""Writing the rows of a query as a table, CSV or JSON, a line at a time."""

import json
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Any

from psycopg.adapt import Transformer
from psycopg.postgres import types
from psycopg.pq import Format
from rich.cells import cell_len

from ..spreadsheets import guard_text
from ..storage.scripts import Row, Rows

MEASURED_ROWS = 1000  # a table's columns are as wide as these first rows need

_NUMBERS = {types[name].oid for name in ("int2", "int4", "int8", "oid", "float4", "float8", "numeric")}
_SIGNED = _NUMBERS | {types["interval"].oid}  # types whose leading minus sign is not guarded as a formula
_DOCUMENTS = {types["json"].oid, types["jsonb"].oid}
_BOOLEAN = types["bool"].oid
_TRUTHS = {"t": "true", "f": "false"}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')  # in many countries a spreadsheet splits a field at a semicolon


def table_lines(result: Rows) -> Iterator[str]:
    """Aligned text that is never cut short. Control characters are spelled out, so data cannot drive the terminal."""
    rows = ([_visible(cell) for cell in row] for row in _with_truths(result))
    names = [_visible(name) for name in result.names]
    first = list(islice(rows, MEASURED_ROWS))
    widths = [max(map(cell_len, column)) for column in zip(names, *first, strict=True)]

    def line(cells: list[str]) -> str:
        padded = []
        for cell, width, oid in zip(cells, widths, result.type_oids, strict=True):
            padding = " " * (width - cell_len(cell))
            padded.append(padding + cell if oid in _NUMBERS else cell + padding)
        return "  ".join(padded).rstrip() + "\n"

    yield line(names)
    yield line(["-" * width for width in widths])
    count = 0
    for row in chain(first, rows):
        count += 1
        yield line(row)
    yield f"({count} {'row' if count == 1 else 'rows'})\n"


def csv_lines(result: Rows) -> Iterator[str]:
    """CSV as PostgreSQL writes it, except that no text can run as a formula. NULL is an empty field."""
    writers = [_csv_field if oid in _SIGNED else _csv_text for oid in result.type_oids]
    yield ",".join(map(_csv_text, result.names)) + "\n"
    for row in _with_truths(result):
        # A lone NULL is quoted like the empty string, because readers skip a blank line.
        yield (",".join(write(cell) for write, cell in zip(writers, row, strict=True)) or '""') + "\n"


def json_lines(result: Rows) -> Iterator[str]:
    """An array of objects. Numbers keep every digit; NaN and infinities, which JSON lacks, are strings."""
    keys = [_json_string(name) for name in _distinct(result.names)]
    encoders = [_json_encoder(oid) for oid in result.type_oids]
    yield "["
    separator = "\n"
    for row in result.rows:
        members = (
            f"{key}: {'null' if cell is None else encode(cell)}"
            for key, encode, cell in zip(keys, encoders, row, strict=True)
        )
        yield separator + "{" + ", ".join(members) + "}"
        separator = ",\n"
    yield "\n]\n"


def _with_truths(result: Rows) -> Iterator[Row]:
    booleans = [column for column, oid in enumerate(result.type_oids) if oid == _BOOLEAN]
    for row in result.rows:
        for column in booleans:
            row[column] = _TRUTHS.get(row[column] or "")
        yield row


def _visible(cell: str | None) -> str:
    return "NULL" if cell is None else _CONTROL.sub(lambda found: repr(found[0])[1:-1], cell)


def _csv_field(cell: str | None) -> str:
    if cell is None:
        return ""
    return '"' + cell.replace('"', '""') + '"' if not cell or _NEEDS_QUOTES.search(cell) else cell


def _csv_text(cell: str | None) -> str:
    return _csv_field(cell and guard_text(cell))


def _distinct(names: list[str]) -> list[str]:
    """The column names made distinct, as a JSON object keeps only the last of two equal keys."""
    keys: list[str] = []
    for name in names:
        key, copy = name, 1
        while key in keys or (copy > 1 and key in names):
            copy += 1
            key = f"{name}_{copy}"
        keys.append(key)
    return keys


def _json_string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _json_encoder(oid: int) -> Callable[[str], str]:
    if oid in _NUMBERS:
        return lambda text: text if text[-1].isdigit() else _json_string(text)
    if oid == _BOOLEAN:
        return _TRUTHS.__getitem__
    if oid in _DOCUMENTS:
        return str
    info = types.get(oid)
    if info is None or info.array_oid != oid or info.delimiter != ",":
        return _json_string
    texts = Transformer().get_loader(types["text"].array_oid, Format.TEXT)
    encode = _json_encoder(info.oid)

    def nested(value: Any) -> str:
        if isinstance(value, list):
            return "[" + ", ".join(map(nested, value)) + "]"
        return "null" if value is None else encode(value)

    return lambda text: nested(texts.load(text.encode()))

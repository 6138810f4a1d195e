"""Reading millions of rows quickly: the server packs each column into one string of bytes.

Joining and sorting such columns in NumPy takes less time than the server needs for the same. A frame holds up to 1 GB.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from .session import Session

if TYPE_CHECKING:
    import pandas as pd

Kind = Literal["key", "integer", "number", "real", "flag", "word"]

# How a value is sent, what stands for NULL, and the type that NumPy reads.
_PACKINGS: dict[Kind, tuple[str, bytes, str]] = {
    "key": ("int8send(uuid_hash_extended({}, 0))", bytes(8), ">i8"),
    "integer": ("int8send({})", bytes(8), ">i8"),
    "number": ("float8send({})", np.array(np.nan, ">f8").tobytes(), ">f8"),
    "real": ("float4send(({})::real)", np.array(np.nan, ">f4").tobytes(), ">f4"),
    "flag": (r"case {} when false then '\x00'::bytea when true then '\x01' end", b"\2", "u1"),
    "word": (r"textsend(({})::text) || '\x00'::bytea", b"\0", ""),
}


class Column(NamedTuple):
    """A `key` is a GUID as 64 bits, to join on. A NULL key or integer reads as 0, and an empty word as missing."""

    sql: str
    kind: Kind


def read_columns(session: Session, source: str, columns: Mapping[str, Column], /, **parameters: Any) -> "pd.DataFrame":
    """The rows of `select columns from source`, in any order. Flags are pandas' boolean, and words categorical."""
    [row] = session.packed_rows(f"select {_packed(columns)} from {source}", **parameters)
    return _frame(columns, row)


def read_parts(
    session: Session, source: str, by: str, columns: Mapping[str, Column], /, **parameters: Any
) -> Iterator[tuple[Any, "pd.DataFrame"]]:
    """Each value of `by` with its rows. All are read at once, and unpacked one at a time."""
    rows = session.packed_rows(f"select {by}, {_packed(columns)} from {source} group by 1", **parameters)
    return ((value, _frame(columns, cells)) for value, *cells in rows)


def of_tracings(guids: list[str] | None) -> str:
    """The condition for the rows of the tracings `:guids`. None is all of them."""
    return "true" if guids is None else "trace_guid = any(:guids)"


def _packed(columns: Mapping[str, Column]) -> str:
    packings = ((sql, *_PACKINGS[kind]) for sql, kind in columns.values())
    return ", ".join(
        rf"string_agg(coalesce({sent.format(sql)}, '\x{null.hex()}'), '')" for sql, sent, null, _ in packings
    )


def _frame(columns: Mapping[str, Column], cells: Sequence[bytes | None]) -> "pd.DataFrame":
    import pandas as pd

    unpacked = {name: _unpacked(cell or b"", c.kind) for (name, c), cell in zip(columns.items(), cells, strict=True)}
    return pd.DataFrame(unpacked, copy=False)


def _unpacked(cell: bytes, kind: Kind) -> Any:
    import pandas as pd

    if kind == "word":
        return _words(cell)
    values = np.frombuffer(cell, _PACKINGS[kind][2])
    if kind == "flag":
        return pd.arrays.BooleanArray(values == 1, values == 2)
    return values.astype(values.dtype.newbyteorder("="))


def _words(cell: bytes) -> "pd.Categorical[str]":
    import pandas as pd
    import pyarrow as pa

    if not cell.strip(b"\0"):  # as are most of a register's columns
        return pd.Categorical.from_codes(np.full(len(cell), -1), pd.Index([], dtype=str))
    bounds = np.append(0, np.flatnonzero(np.frombuffer(cell, np.uint8) == 0) + 1).astype(np.int64)
    buffers = [None, pa.py_buffer(bounds), pa.py_buffer(cell)]
    coded = pa.Array.from_buffers(pa.large_string(), len(bounds) - 1, buffers).dictionary_encode()
    words = [word[:-1] for word in coded.dictionary.to_pylist()]
    found = pd.Categorical.from_codes(coded.indices.to_numpy(), pd.Index(words))
    return found.set_categories(sorted(filter(None, words)))

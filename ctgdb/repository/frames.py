"""From a query's result to a DataFrame."""

from collections.abc import Iterator, Sequence
from itertools import chain, compress
from typing import TYPE_CHECKING, Any

import numpy as np
import psycopg
from psycopg.adapt import Transformer
from psycopg.postgres import types
from psycopg.pq import Format

if TYPE_CHECKING:
    import pandas as pd

CELLS_AT_ONCE = 25_000  # few enough to stay in the processor's cache

# By type: the dtype of a column without NULL, and with.
_DTYPES = {
    types[name].oid: dtypes
    for names, dtypes in {
        ("int2", "int4", "int8"): ("int64", "float64"),
        ("numeric",): ("float64", "float64"),
        ("bool",): ("bool", "boolean"),
    }.items()
    for name in names
}
_TEXTS = {types[name].oid for name in ("text", "varchar", "bpchar", "name", "uuid")}
_FLOATS = {types[name].oid for name in ("float4", "float8")}


def as_frame(cursor: psycopg.Cursor[Any]) -> "pd.DataFrame":
    """The dtypes follow the SQL types, so an empty or all-NULL number column is numeric.

    Arrow parses the floats, to the same values as Python and several times as fast.
    """
    import pandas as pd
    import pyarrow as pa

    columns = cursor.description or []
    is_float = [column.type_code in _FLOATS for column in columns]
    floats = np.empty((sum(is_float), cursor.rowcount if columns else 0))
    others: dict[int, list[Any]] = {place: [] for place, column in enumerate(columns) if not is_float[place]}
    for first, rows in _chunks(cursor, columns):
        texts = pa.array(list(chain.from_iterable(compress(row, is_float) for row in rows)), pa.string())
        numbers = texts.cast(pa.float64()).to_numpy(zero_copy_only=False)
        floats[:, first : first + len(rows)] = numbers.reshape(len(rows), len(floats)).T
        for place, cells in others.items():
            cells += [row[place] for row in rows]

    text = pd.Series([""]).dtype  # str from pandas 3 on, object before
    series: dict[int, Any] = dict.fromkeys(range(len(columns)))
    series.update(zip(compress(range(len(columns)), is_float), floats, strict=True))
    for place, cells in others.items():
        code = columns[place].type_code
        dtype: Any = _DTYPES[code][None in cells] if code in _DTYPES else text if code in _TEXTS else None
        series[place] = pd.Series(cells, dtype=dtype)
    return pd.DataFrame(series, copy=False).set_axis([column.name for column in columns], axis="columns")


def _chunks(cursor: psycopg.Cursor[Any], columns: Sequence[psycopg.Column]) -> Iterator[tuple[int, list[Any]]]:
    """Some rows at a time, after the number of the first. Their floats are still text."""
    if not columns:
        return
    loader, step = Transformer(cursor), CELLS_AT_ONCE // len(columns)
    loader.set_pgresult(cursor.pgresult)
    loader.set_loader_types(
        [types["text"].oid if c.type_code in _FLOATS else c.type_code for c in columns], Format.TEXT
    )
    for first in range(0, cursor.rowcount, step):
        yield first, loader.load_rows(first, min(first + step, cursor.rowcount), tuple)

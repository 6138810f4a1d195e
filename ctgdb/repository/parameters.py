"""From `:name` parameters and NumPy values to what PostgreSQL takes."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from psycopg.types.json import Jsonb

from ..errors import CtgdbError, suggestion
from ..storage.statements import without_text

_PARAMETER = re.compile(
    r"(?P<test> \b (?P<negated> not \s+ )? in \s* (?P<bracket> \( \s* )? )?"
    r"(?<![\w:]) : (?P<name> [^\W\d]\w* ) (?(bracket) \s* \) )",
    re.VERBOSE | re.IGNORECASE,
)


def bind(sql: str, parameters: Mapping[str, Any]) -> tuple[str, list[Any]]:
    """The SQL with $1, $2 ... for its names, and their values, which the server receives apart from the text."""
    values: dict[str, Any] = {}
    pieces, done = [], 0
    for found in _PARAMETER.finditer(without_text(sql)):
        name = found["name"]
        if name not in parameters:
            raise CtgdbError(f"The query has :{name}, but no {name}=... was given.{suggestion(name, parameters)}")
        if name not in values:
            values[name] = _plain(parameters[name])
        place = f"${list(values).index(name) + 1}"
        if found["test"] and isinstance(values[name], list):
            pieces += [sql[done : found.start()], f"<> all({place})" if found["negated"] else f"= any({place})"]
            done = found.end()
        else:
            pieces += [sql[done : found.start("name") - 1], place]
            done = found.end("name")
    return "".join([*pieces, sql[done:]]), list(values.values())


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
        value = value.item()
    if isinstance(value, str | bytes):
        return value
    if isinstance(value, Mapping):
        return Jsonb(dict(value))
    if isinstance(value, Iterable):
        if hasattr(value, "columns"):
            raise CtgdbError("A parameter cannot be a whole DataFrame. Give one column, such as frame.trace_guid.")
        items = [_plain(item) for item in value]
        if any(isinstance(item, float) for item in items):  # an array has one type
            return [float(item) if isinstance(item, int) else item for item in items]
        return items
    import pandas as pd

    return None if pd.isna(value) else value  # pandas reads NULL as NaN, so NaN goes back as NULL

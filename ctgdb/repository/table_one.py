"""Table 1: the births of a cohort, described by group."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from psycopg.sql import Identifier

from ..arrays import Floats
from ..errors import CtgdbError
from ..storage.catalog import Relation, read_catalog
from ..vocabulary import STUDY_GROUPS
from . import arguments
from .arguments import Words
from .session import Session

if TYPE_CHECKING:
    import pandas as pd

Kind = Literal["number", "flag", "word"]

MOST_GROUPS = 30
UNKNOWN = "unknown"  # the group of the births that have no value of `by`
EXTRAS = "early.infant_extra"
# In the order shown. Each has at most one row a birth, and the planner drops those that are not asked for.
TABLES = (
    *(
        f"early.{name}"
        for name in ("maternal", "pregnancy", "delivery", "labor_time", "infant", "resuscitation", "nmds")
    ),
    EXTRAS,
)
_KINDS: dict[str, Kind] = {"boolean": "flag", "text": "word"}
_SQL_TYPES = {"number": "float8", "flag": "boolean", "word": "text"}
_SEPARATOR = "\x1f"
# A group's values come as one string, which is many times quicker than rows, and than sorting them in the server.
_AGGREGATES = {
    "number": "string_agg(float8send({0}::float8), '')",
    "flag": "array[count({0}), count(*) filter (where {0})]",
    "word": f"string_agg({{0}}, chr({ord(_SEPARATOR)}))",
}


class Variable(NamedTuple):
    sql: str
    kind: Kind
    is_shown: bool = True  # unless asked for by name


_DERIVED = {
    "cord_ph": Variable("g.cord_ph", "number"),
    "cord_base_deficit_mmol_l": Variable("g.cord_base_deficit_mmol_l", "number"),
    "study_group": Variable("g.study_group", "word", is_shown=False),
    "hie_severity": Variable("g.hie_severity", "word", is_shown=False),
    "acidosis": Variable("g.acidosis", "flag", is_shown=False),
    "cesarean": Variable("(delivery.delivery_mode = 'cesarean')", "flag", is_shown=False),
}


@dataclass(frozen=True)
class Summary:
    """One variable in one group: a number's quartiles, or how many births have each level."""

    known: int
    quartiles: tuple[float, ...] = ()
    extremes: tuple[float, ...] = ()
    levels: Mapping[str, int] | None = None


@dataclass(frozen=True)
class TableOne:
    births: dict[str, int]  # by group
    variables: dict[str, list[Summary]]  # for each group, and then for all together
    empty_groups: int = 0  # that a reader knows could have had births


def describe(
    session: Session,
    guids: list[str] | None,
    by: str | None,
    columns: Words | None = None,
    given: "pd.DataFrame | None" = None,
) -> TableOne:
    """Of the tracings' births or, with None, of all. `given` has the caller's own columns, a row for each GUID."""
    with session.transaction() as connection:
        catalog = read_catalog(connection)
    known, own = _variables(catalog), _own_variables(given)
    for name, (variable, _) in own.items():
        known[name] = variable._replace(is_shown=name in known and known[name].is_shown)
    shown = [
        name for name, variable in known.items() if variable.is_shown and (name != by or variable.kind == "number")
    ]
    chosen = {name: known[name] for name in (shown if columns is None else arguments.words(columns, known, "column"))}
    group = "null" if by is None else known[arguments.one_word(by, known, "column to group by")].sql
    used = {name: each for name, each in own.items() if name == by or name in chosen}
    query = f"""
        select {group}::text, count(*) {"".join(f", {_AGGREGATES[v.kind].format(v.sql)}" for v in chosen.values())}
        from {_births(guids, [variable for variable, _ in used.values()])}
        {" ".join(_join(table) for table in TABLES if table != "early.infant" and table in catalog)}
        left join early.study_group as g on g.infant_guid = infant.infant_guid
        group by 1 limit {MOST_GROUPS + 1}
    """
    rows = session.packed_rows(query, guids=guids, **{v.sql.removeprefix("b."): values for v, values in used.values()})
    if len(rows) > MOST_GROUPS:
        raise CtgdbError(f"{by} has over {MOST_GROUPS} values. Put them in classes, as a column of the frame.")
    rows.sort(key=lambda row: _order(row[0]))
    variables = {
        name: list(_summaries(variable.kind, [row[place] for row in rows]))
        for place, (name, variable) in enumerate(chosen.items(), 2)
    }
    if columns is None:
        variables = {name: summaries for name, summaries in variables.items() if summaries[-1].known}
    labels: dict[Any, str] = {"true": "yes", "false": "no"} if by and known[by].kind == "flag" else {}
    labels[None] = UNKNOWN
    births: dict[str, int] = {}
    for value, count, *_ in rows:
        label = labels.get(value, value)
        births[f"{label} (no value)" if label in births else label] = count
    return TableOne(births, variables, len(set(STUDY_GROUPS) - set(births)) if by == "study_group" else 0)


def _variables(catalog: Mapping[str, Relation]) -> dict[str, Variable]:
    """Times from birth are shown only if asked for, unless they are a site's own."""
    found: dict[str, Variable] = {}
    for table in TABLES:
        if table == "early.resuscitation":
            found |= _DERIVED
        for column in catalog[table].columns if table in catalog else ():
            if column.type != "uuid":
                alias = table.removeprefix("early.")
                sql, kind = f"{alias}.{Identifier(column.name).as_string()}", _KINDS.get(column.type, "number")
                name = f"{alias}.{column.name}" if column.name in found else column.name
                found[name] = Variable(sql, kind, table == EXTRAS or not column.name.endswith("_s"))
    return found


def _own_variables(given: "pd.DataFrame | None") -> dict[str, tuple[Variable, list[Any]]]:
    import pandas as pd

    found = {}
    for place, (name, values) in enumerate({}.items() if given is None else given.items()):
        inferred = pd.api.types.infer_dtype(values.dropna().astype(object))
        is_number = inferred in ("integer", "floating", "mixed-integer-float")
        kind: Kind = "flag" if inferred == "boolean" else "number" if is_number else "word"
        cast: Any = {"flag": bool, "number": float, "word": lambda value: str(value).replace(_SEPARATOR, " ")}[kind]
        cells = [None if is_missing else cast(value) for value, is_missing in zip(values, values.isna(), strict=True)]
        found[str(name)] = Variable(f"b.own{place}", kind, is_shown=False), cells
    return found


def _births(guids: list[str] | None, own: Sequence[Variable]) -> str:
    """A birth counts once, with the values of its first tracing. So does a tracing without clinical data."""
    if guids is None:
        return "early.infant"
    names = [variable.sql.removeprefix("b.") for variable in own]
    arrays = "".join(f", :{name}::{_SQL_TYPES[each.kind]}[]" for name, each in zip(names, own, strict=True))
    return f"""(
        select distinct on (coalesce(t.infant_guid, trace_guid)) t.infant_guid, chosen.*
        from unnest(:guids::uuid[]{arrays}) with ordinality as chosen ({", ".join(["trace_guid", *names, "place"])})
        join ctg.tracing as t using (trace_guid) order by coalesce(t.infant_guid, trace_guid), place
    ) as b left join early.infant on infant.infant_guid = b.infant_guid"""


def _join(table: str) -> str:
    key = "mother_guid" if table == "early.maternal" else "infant_guid"
    return f"left join {table} on {table}.{key} = infant.{key}"


def _order(group: str | None) -> tuple[bool, float, str]:
    """Study groups in their own order, numbers by size, other words by the alphabet, and the unknown last."""
    try:
        place = STUDY_GROUPS.index(group) if group in STUDY_GROUPS else float(group or 0)
    except ValueError:
        place = 0
    return group is None, place, group or ""


def _summaries(kind: Kind, cells: list[Any]) -> Iterator[Summary]:
    if kind == "number":
        groups = [np.frombuffer(cell or b"", ">f8").astype(np.float64) for cell in cells]
        yield from map(_quartiles, [*groups, np.concatenate([np.empty(0), *groups])])
    elif kind == "flag":
        for known, yes in [*cells, np.sum([[0, 0], *cells], axis=0).tolist()]:
            yield Summary(known, levels={"yes": yes})
    else:
        counts = [Counter([] if cell is None else cell.split(_SEPARATOR)) for cell in cells]
        for levels in [*counts, sum(counts, Counter[str]())]:
            yield Summary(levels.total(), levels=dict(sorted(levels.items())))


def _quartiles(values: Floats) -> Summary:
    if not len(values):
        return Summary(0)
    lowest, *quartiles, highest = np.percentile(values, (0, 25, 50, 75, 100)).tolist()
    return Summary(len(values), tuple(quartiles), (lowest, highest))

"""Table 1: the births of a cohort, described by group."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from psycopg.sql import Identifier

from ..errors import CtgdbError
from ..storage.catalog import read_catalog
from ..vocabulary import STUDY_GROUPS
from . import arguments
from .arguments import Words
from .columns import Column, Kind, read_columns
from .naming import CHOSEN
from .session import Session

if TYPE_CHECKING:
    import pandas as pd

MOST_GROUPS = 30  # and the most levels of a variable that is shown unasked
UNKNOWN = "unknown"  # the group of the births that have no value of `by`
EXTRAS = "early.infant_extra"
OUTCOMES = "early.study_group"
GASES = "early.gas_summary"
# In the order shown. Each has at most one row a birth.
TABLES = (
    *(f"early.{name}" for name in ("maternal", "pregnancy", "delivery", "labor_time", "infant")),
    *(OUTCOMES, "early.resuscitation", "early.nmds", EXTRAS),
)
_SOURCES = {"early.maternal": "(select infant_guid, mother_guid from early.infant) as i natural join early.maternal"}
_KINDS: dict[str, Kind] = {"boolean": "flag", "text": "word"}
_KINDS |= dict.fromkeys(("smallint", "integer", "bigint", "real", "double precision", "numeric"), "number")


class Variable(NamedTuple):
    table: str
    column: Column
    is_shown: bool = False  # without being asked for by name


_DERIVED = {
    "cord_ph": Variable(GASES, Column("cord_ph", "number"), is_shown=True),
    "cord_base_deficit_mmol_l": Variable(GASES, Column("cord_base_deficit_mmol_l", "number"), is_shown=True),
    "study_group": Variable(OUTCOMES, Column("study_group", "word")),
    "hie_severity": Variable(OUTCOMES, Column("hie_severity", "word")),
    "acidosis": Variable(OUTCOMES, Column("acidosis", "flag")),
    "cesarean": Variable("early.delivery", Column("delivery_mode = 'cesarean'", "flag")),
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
) -> tuple[TableOne, "pd.DataFrame"]:
    """Of the tracings' births or, with None, of all. `given` has the caller's own columns, a row for each GUID.

    The values come back too, with `study_group`, indexed by each infant's key.
    """
    known = _variables(session)
    own = {} if given is None else {str(name): values for name, values in given.items()}
    if by is not None:
        arguments.one_word(by, [*known, *own], "column to group by")
    shown = [name for name, each in known.items() if each.is_shown and (name != by or each.column.kind == "number")]
    chosen = shown if columns is None else arguments.words(columns, [*known, *own], "column")
    needed = {*chosen, by, "study_group"}
    rows = _births(session, guids)
    births = _read(
        session, guids, {n: each for n, each in known.items() if n in needed and n not in own}, rows.unique()
    )
    for name in (name for name in own if name in needed):
        values = _typed(own[name]).set_axis(rows)
        if (values.groupby(level=0).nunique(dropna=False) > 1).any():
            raise CtgdbError(f"{name} differs between the rows of one birth. Sum it up to one value a birth first.")
        births[name] = values[~rows.duplicated()]
    if columns is None:
        chosen = [name for name in chosen if _is_worth_showing(births[name])]
    return _summarize(births, by, chosen), births


def _variables(session: Session) -> dict[str, Variable]:
    """The register's times from birth are shown only if asked for, and so is a user's column of another type."""
    with session.transaction() as connection:
        catalog = read_catalog(connection)
    found: dict[str, Variable] = {}
    for table in TABLES:
        if table == OUTCOMES:
            found |= _DERIVED
            continue
        for column in catalog[table].columns if table in catalog else ():
            if column.type != "uuid":
                name = f"{table.removeprefix('early.')}.{column.name}" if column.name in found else column.name
                is_shown = column.type in _KINDS and (table == EXTRAS or not column.name.endswith("_s"))
                read = Column(Identifier(column.name).as_string(), _KINDS.get(column.type, "word"))
                found[name] = Variable(table, read, is_shown)
    return found


def _births(session: Session, guids: list[str] | None) -> "pd.Index[int]":
    """The key of each tracing's birth, in their order. A tracing without clinical data counts as a birth."""
    if guids is None:
        return read_columns(session, "early.infant", {"birth": Column("infant_guid", "key")}).set_index("birth").index
    columns = {"birth": Column("coalesce(infant_guid, trace_guid)", "key"), "place": Column("place", "integer")}
    found = read_columns(session, f"{CHOSEN} join ctg.tracing using (trace_guid)", columns, guids=guids)
    return found.sort_values("place").set_index("birth").index


def _read(
    session: Session, guids: list[str] | None, variables: Mapping[str, Variable], births: "pd.Index[int]"
) -> "pd.DataFrame":
    import pandas as pd

    tables: dict[str, dict[str, Column]] = defaultdict(lambda: {"infant_guid": Column("infant_guid", "key")})
    for name, variable in variables.items():
        tables[variable.table][name] = variable.column
    where = (
        "true"
        if guids is None
        else "infant_guid in (select infant_guid from ctg.tracing where trace_guid = any(:guids))"
    )
    found: dict[Any, Any] = {}
    for table, columns in tables.items():
        rows = read_columns(session, f"{_SOURCES.get(table, table)} where {where}", columns, guids=guids)
        places = np.full(len(births) + 1, -1)  # as reindex would, without hashing each table's keys
        places[births.get_indexer(pd.Index(rows.pop("infant_guid")))] = np.arange(len(rows))
        found |= {name: values.array.take(places[:-1], allow_fill=True) for name, values in rows.items()}
    return pd.DataFrame(found, index=births, copy=False)


def _typed(values: "pd.Series[Any]") -> "pd.Series[Any]":
    """A caller's column, with a dtype that `read_columns` gives. The order of their own categories is kept."""
    import pandas as pd

    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.rename_categories(str)
    inferred = pd.api.types.infer_dtype(values.dropna().astype(object))
    if inferred == "boolean":
        return values.astype("boolean")
    if inferred in ("integer", "floating", "mixed-integer-float", "decimal"):
        return values.map(float, na_action="ignore").astype("Float64").astype(float).replace([np.inf, -np.inf], np.nan)
    return values.astype(object).map(str, na_action="ignore").astype("category")


def _is_worth_showing(values: "pd.Series[Any]") -> bool:
    """A text column that a user added to the register may name each birth."""
    return bool(values.notna().any()) and (values.dtype != "category" or values.nunique() <= MOST_GROUPS)


def _summarize(births: "pd.DataFrame", by: str | None, names: Collection[str]) -> TableOne:
    groups = {UNKNOWN: np.arange(len(births))} if by is None else _groups(births[by])
    variables = {
        name: [_summary(births[name].array[rows]) for rows in (*groups.values(), slice(None))] for name in names
    }
    empty_groups = len(set(STUDY_GROUPS) - set(groups)) if by == "study_group" else 0
    return TableOne({label: len(rows) for label, rows in groups.items()}, variables, empty_groups)


def _groups(values: "pd.Series[Any]") -> dict[str, Any]:
    """Each group's rows. Study groups are in their own order, others are sorted, and the unknown is last."""
    codes, levels = values.factorize(sort=True)
    if len(levels) > MOST_GROUPS:
        raise CtgdbError(f"{values.name} has over {MOST_GROUPS} values. Put them in classes, as a column of the frame.")
    groups = {_label(level): np.flatnonzero(codes == code) for code, level in enumerate(levels)}
    groups = {group: groups[group] for group in STUDY_GROUPS if group in groups} | groups
    if len(rows := np.flatnonzero(codes < 0)):
        groups[f"{UNKNOWN} (no value)" if UNKNOWN in groups else UNKNOWN] = rows
    return groups


def _label(level: object) -> str:
    if isinstance(level, bool | np.bool_):
        return "yes" if level else "no"
    return str(level).removesuffix(".0") if isinstance(level, float) else str(level)


def _summary(values: Any) -> Summary:
    known = values[~values.isna()]
    if values.dtype == "boolean":
        return Summary(len(known), levels={"yes": int(known.sum())})
    if values.dtype == "category":
        return Summary(len(known), levels={level: int(n) for level, n in known.value_counts().items() if n})
    if not len(known):
        return Summary(0)
    lowest, *quartiles, highest = np.percentile(known.to_numpy(), (0, 25, 50, 75, 100)).tolist()
    return Summary(len(known), tuple(quartiles), (lowest, highest))

"""The de-identified EARLY rows, as they pass from the vault to the database or into a delivery."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ctgdb.early.additions import INFANT_EXTRA
from ctgdb.early.fields import ICD_PATTERN, NAME_PATTERN, EarlyTable, Field
from ctgdb.early.tables import DECLARATIONS, STORED
from ctgdb.errors import CtgdbError

from ..settings import Extra
from .extras import dump_extras, extra_fields, load_extras

_GUID_PATTERN = r"^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$"
_TYPES = {"flag": pa.bool_(), "integer": pa.int16(), "years": pa.int16()}
_TYPES |= dict.fromkeys(("word", "icd", "name"), pa.string())
_REMOVED = {"removed_infants": "infant_guid", "removed_mothers": "mother_guid"}
_DECLARED = b"extra"  # the key, in the metadata of infant_extra.parquet, of its columns' declarations


@dataclass(frozen=True)
class Snapshot:
    """All the rows of some infants, in every table, and the GUIDs that were withdrawn or left the cohort."""

    tables: dict[str, pa.Table]
    removed_infants: list[str] = field(default_factory=list)
    removed_mothers: list[str] = field(default_factory=list)
    extras: dict[str, Extra] | None = None  # all that the vault has; None for rows that come from no vault


def declarations(extras: Mapping[str, Extra]) -> dict[str, EarlyTable]:
    """Every table of a snapshot, parents first."""
    return STORED | {INFANT_EXTRA.name: replace(INFANT_EXTRA, fields=extra_fields(extras))}


def arrow_schema(table: EarlyTable) -> pa.Schema:
    keys = [(key, pa.string()) for key in table.keys]
    return pa.schema(keys + [(column.name, _TYPES.get(column.kind, pa.float64())) for column in table.columns])


def in_order(rows: pa.Table, table: EarlyTable) -> pa.Table:
    """A table's own columns, sorted by GUID and then by value, so that the order tells nothing of the source."""
    columns = arrow_schema(table).names
    deciding = columns if table.grain == "many" else columns[:1]
    return rows.select(columns).sort_by([(column, "ascending") for column in deciding]).combine_chunks()


def write_snapshot(snapshot: Snapshot, folder: Path) -> None:
    """Write a Parquet file for each table and each list of removed GUIDs. The same snapshot gives the same bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    removed = {
        name: pa.table({key: pa.array(sorted(getattr(snapshot, name)), pa.string())}) for name, key in _REMOVED.items()
    }
    for name, rows in (snapshot.tables | removed).items():
        if name == INFANT_EXTRA.name:
            rows = rows.replace_schema_metadata({_DECLARED: dump_extras(snapshot.extras or {})})
        draft = folder / f".{name}.tmp"
        with draft.open("wb") as file:
            pq.write_table(rows, file, compression="zstd")
        draft.replace(folder / f"{name}.parquet")


def read_snapshot(folder: Path) -> Snapshot:
    """Read what `write_snapshot` wrote. Raises CtgdbError unless every value is one that the tables allow."""
    tables: dict[str, pa.Table] = {}
    extras = _read_extras(folder / f"{INFANT_EXTRA.name}.parquet")
    for name, declared in declarations(extras or {}).items():
        path, schema = folder / f"{name}.parquet", arrow_schema(declared)
        if extras is None and name not in DECLARATIONS:
            tables[name] = schema.empty_table()
            continue
        added = declared.columns[len(declared.fields) :] if extras is None else ()
        tables[name] = _read(path, schema, {column.name for column in added})
        _check_rows(path, declared, tables)
    removed = []
    for name, key in _REMOVED.items():
        path = folder / f"{name}.parquet"
        guids = _read(path, pa.schema([(key, pa.string())]))[key]
        _require(path, key, _is_guid(guids), "a GUID")
        _require(path, key, pc.invert(pc.is_in(guids, tables["infant"][key])), "absent from infant.parquet")
        removed.append(guids.to_pylist())
    return Snapshot(tables, removed[0], removed[1], extras or {})


def _read_extras(path: Path) -> dict[str, Extra] | None:
    """None for a delivery of format 1, which has only the 19 tables and their fields."""
    if not path.exists() and not path.with_name("rejected_value.parquet").exists():
        return None
    try:
        extra_fields(extras := load_extras(_read_file(path).schema.metadata[_DECLARED]))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise CtgdbError(f"{path} does not declare its columns as export.toml may") from None
    return extras


def _read_file(path: Path) -> pa.Table:
    try:
        with path.open("rb") as file:
            return pq.ParquetFile(file).read()
    except FileNotFoundError:
        raise CtgdbError(f"{path} is missing: the delivery is incomplete") from None
    except (OSError, pa.ArrowException):
        raise CtgdbError(f"{path} cannot be read as Parquet: copy the delivery again") from None


def _read(path: Path, schema: pa.Schema, optional: Collection[str] = ()) -> pa.Table:
    rows = _read_file(path).replace_schema_metadata()
    for name in set(optional) - set(rows.column_names):
        rows = rows.append_column(name, pa.nulls(rows.num_rows))
    if sorted(rows.column_names) != sorted(schema.names):
        raise CtgdbError(f"{path} must have exactly the columns {', '.join(schema.names)}")
    try:
        return rows.select(schema.names).cast(schema)
    except pa.ArrowException:  # its message may quote a value
        raise CtgdbError(f"{path} has a column of the wrong type") from None


def _check_rows(path: Path, declared: EarlyTable, tables: dict[str, pa.Table]) -> None:
    rows = tables[declared.name]
    for key in declared.keys:
        _require(path, key, _is_guid(rows[key]), "a GUID")
        owner = "maternal" if key == "mother_guid" else "infant"
        _require(path, key, pc.is_in(rows[key], tables[owner][key]), f"in {owner}.parquet")
    if declared.grain != "many" and pc.count_distinct(rows[declared.keys[0]]).as_py() < rows.num_rows:
        raise CtgdbError(f"{path} has more than one row for one {declared.keys[0]}")
    for column in declared.columns:
        allowed = _is_allowed(rows[column.name], column).fill_null(bool(column.null))
        _require(path, column.name, allowed, column.allowed)


def _is_guid(values: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.match_substring_regex(values, _GUID_PATTERN).fill_null(False)


def _is_allowed(values: pa.ChunkedArray, column: Field) -> pa.ChunkedArray:
    """Null where the value is."""
    if column.kind == "flag":
        return pc.equal(values, values)
    if column.kind == "word":
        return pc.if_else(pc.is_null(values), None, pc.is_in(values, pa.array(column.words)))
    if column.kind in ("icd", "name"):
        return pc.match_substring_regex(values, ICD_PATTERN if column.kind == "icd" else NAME_PATTERN)
    return pc.and_(pc.greater_equal(values, column.low), pc.less_equal(values, column.high))


def _require(path: Path, column: str, holds: pa.ChunkedArray, what: str) -> None:
    row = pc.index(holds, False).as_py()
    if row >= 0:
        raise CtgdbError(f"{path}, row {row + 1}: {column} is not {what}")

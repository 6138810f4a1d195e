"""The de-identified EARLY rows, as they pass from the vault to the database or into a delivery."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from ctgdb.errors import CtgdbError
from ctgdb.schema.early.fields import ICD_PATTERN, EarlyTable, Field
from ctgdb.schema.early.tables import DECLARATIONS

_GUID_PATTERN = r"^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$"
_TYPES = {"flag": pa.bool_(), "word": pa.string(), "icd": pa.string(), "integer": pa.int16(), "years": pa.int16()}
_REMOVED = {"removed_infants": "infant_guid", "removed_mothers": "mother_guid"}

ARROW_SCHEMAS = {
    name: pa.schema(
        [(key, pa.string()) for key in table.keys]
        + [(field.name, _TYPES.get(field.kind, pa.float64())) for field in table.fields]
    )
    for name, table in DECLARATIONS.items()
}


@dataclass(frozen=True)
class Snapshot:
    """All the rows of some infants, in all 19 tables, and the GUIDs that were withdrawn or left the cohort."""

    tables: dict[str, pa.Table]
    removed_infants: list[str] = field(default_factory=list)
    removed_mothers: list[str] = field(default_factory=list)

    def digest(self) -> str:
        """Equal for equal rows. It is of their text, since equal tables may differ in memory."""
        digest = hashlib.sha256(repr((self.removed_infants, self.removed_mothers)).encode())
        for rows in self.tables.values():
            text = pa.BufferOutputStream()
            pyarrow.csv.write_csv(rows, text)
            digest.update(text.getvalue())
        return digest.hexdigest()[:32]


def in_order(rows: pa.Table, name: str) -> pa.Table:
    """A table's own columns, sorted by GUID and then by value, so that the order tells nothing of the source."""
    columns = ARROW_SCHEMAS[name].names
    deciding = columns if DECLARATIONS[name].grain == "many" else columns[:1]
    return rows.select(columns).sort_by([(column, "ascending") for column in deciding]).combine_chunks()


def write_snapshot(snapshot: Snapshot, folder: Path) -> None:
    """Write a Parquet file for each table and each list of removed GUIDs. The same snapshot gives the same bytes."""
    folder.mkdir(parents=True, exist_ok=True)
    removed = {
        name: pa.table({key: pa.array(sorted(getattr(snapshot, name)), pa.string())}) for name, key in _REMOVED.items()
    }
    for name, rows in (snapshot.tables | removed).items():
        draft = folder / f".{name}.tmp"
        with draft.open("wb") as file:
            pq.write_table(rows, file, compression="zstd")
        draft.replace(folder / f"{name}.parquet")


def read_snapshot(folder: Path) -> Snapshot:
    """Read what `write_snapshot` wrote. Raises CtgdbError unless every value is one that the tables allow."""
    tables: dict[str, pa.Table] = {}
    for name, declared in DECLARATIONS.items():
        path = folder / f"{name}.parquet"
        tables[name] = _read(path, ARROW_SCHEMAS[name])
        _check_rows(path, declared, tables)
    removed = []
    for name, key in _REMOVED.items():
        path = folder / f"{name}.parquet"
        guids = _read(path, pa.schema([(key, pa.string())]))[key]
        _require(path, key, _is_guid(guids), "a GUID")
        _require(path, key, pc.invert(pc.is_in(guids, tables["infant"][key])), "absent from infant.parquet")
        removed.append(guids.to_pylist())
    return Snapshot(tables, *removed)


def _read(path: Path, schema: pa.Schema) -> pa.Table:
    try:
        with path.open("rb") as file:
            rows = pq.ParquetFile(file).read()
    except FileNotFoundError:
        raise CtgdbError(f"{path} is missing: the delivery is incomplete") from None
    except (OSError, pa.ArrowException):
        raise CtgdbError(f"{path} cannot be read as Parquet: copy the delivery again") from None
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
    for column in declared.fields:
        allowed = _is_allowed(rows[column.name], column).fill_null(not column.required)
        _require(path, column.name, allowed, column.allowed)


def _is_guid(values: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.match_substring_regex(values, _GUID_PATTERN).fill_null(False)


def _is_allowed(values: pa.ChunkedArray, column: Field) -> pa.ChunkedArray:
    """Null where the value is."""
    if column.kind == "flag":
        return pc.equal(values, values)
    if column.kind == "word":
        return pc.if_else(pc.is_null(values), None, pc.is_in(values, pa.array(column.words)))
    if column.kind == "icd":
        return pc.match_substring_regex(values, ICD_PATTERN)
    return pc.and_(pc.greater_equal(values, column.low), pc.less_equal(values, column.high))


def _require(path: Path, column: str, holds: pa.ChunkedArray, what: str) -> None:
    row = pc.index(holds, False).as_py()
    if row >= 0:
        raise CtgdbError(f"{path}, row {row + 1}: {column} is not {what}")

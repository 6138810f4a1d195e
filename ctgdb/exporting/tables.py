"""A cohort's rows of each table, streamed from the server into Parquet or CSV."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as csv
import pyarrow.parquet as pq
from psycopg.sql import SQL, Composable, Identifier

from ..schema.early.tables import DECLARATIONS
from ..spreadsheets import FORMULA, GUARDED
from ..storage.catalog import Column, Relation
from ..storage.connection import Connection

EXPORTED = (
    *(f"early.{name}" for name in DECLARATIONS),
    "early.study_group",
    "early.cesarean_indication",
    "ctg.tracing",
    "ctg.signal_coverage",
    "ctg.epoch_features",
    "ctg.labor_onset",
    "ctg.annotation_review",
    "ctg.annotation",
    "patterns.event",
    "patterns.episode",
    "patterns.epoch_class",
    "patterns.processing",
)
# a table's rows are chosen by the first of these columns that it has
OWNERS = ("trace_guid", "infant_guid", "mother_guid")
CHUNK_BYTES = 16 << 20  # of rows as text: the most that is held at once
SEPARATOR = ";"  # between the words of a list, in CSV

_LIST = "text[]"
_ARROW_TYPES = {
    "boolean": pa.bool_(),
    "smallint": pa.int16(),
    "integer": pa.int32(),
    "bigint": pa.int64(),
    "double precision": pa.float64(),
}


def arrow_schema(columns: Iterable[Column]) -> pa.Schema:
    return pa.schema([(column.name, _ARROW_TYPES.get(column.type, pa.string())) for column in columns])


def read_rows(connection: Connection, relation: Relation, owners: Mapping[str, list[str]]) -> Iterator[pa.Table]:
    """The rows that belong to the owners, in a fixed order and in chunks. A list comes as text."""
    names = [column.name for column in relation.columns]
    owner = next(name for name in OWNERS if name in names)
    query = SQL("copy (select {} from {} where {} = any({}::uuid[]) order by {}) to stdout (format csv)").format(
        SQL(", ").join(map(_as_cell, relation.columns)),
        Identifier(*relation.name.split(".")),
        Identifier(owner),
        owners[owner],
        SQL(", ").join(map(Identifier, _order(relation))),
    )
    schema, text = arrow_schema(relation.columns), bytearray()
    with connection.cursor() as cursor, cursor.copy(query) as copy:
        for row in copy:
            text += row
            if len(text) >= CHUNK_BYTES:
                yield _parse(text, schema)
                text = bytearray()
    if text:
        yield _parse(text, schema)


def write_table(path: Path, relation: Relation, chunks: Iterable[pa.Table]) -> int:
    """Write Parquet or CSV, by the suffix, and count the rows."""
    if path.suffix == ".csv":
        prepare, open_writer = _guard_text, csv.CSVWriter
    else:
        prepare, open_writer = _split_lists, _parquet_writer
    rows = 0
    with path.open("wb") as file:
        empty = prepare(arrow_schema(relation.columns).empty_table(), relation)
        with open_writer(file, empty.schema) as writer:
            for chunk in chunks:
                writer.write_table(prepare(chunk, relation))
                rows += len(chunk)
    return rows


def _parquet_writer(file: object, schema: pa.Schema) -> pq.ParquetWriter:
    return pq.ParquetWriter(file, schema, compression="zstd")


def _as_cell(column: Column) -> Composable:
    name = Identifier(column.name)
    return SQL("array_to_string({}, {})").format(name, SEPARATOR) if column.type == _LIST else name


def _order(relation: Relation) -> list[str]:
    """The columns to sort by: the key, or else all. Two exports of the same rows then have the same checksum."""
    if relation.is_view:  # each exported view has one row for each value of its first column
        return [relation.columns[0].name]
    return [column.name for column in relation.columns if column.is_key] or [c.name for c in relation.columns]


def _parse(text: bytearray, schema: pa.Schema) -> pa.Table:
    return csv.read_csv(
        pa.BufferReader(text),
        csv.ReadOptions(column_names=schema.names, use_threads=False),
        csv.ParseOptions(newlines_in_values=True),
        csv.ConvertOptions(
            column_types=schema,
            null_values=[""],
            true_values=["t"],
            false_values=["f"],
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        ),
    )


def _guard_text(table: pa.Table, relation: Relation) -> pa.Table:
    for place, column in enumerate(relation.columns):
        if column.type == "text":
            table = table.set_column(place, column.name, pc.replace_substring_regex(table[place], FORMULA, GUARDED))
    return table


def _split_lists(table: pa.Table, relation: Relation) -> pa.Table:
    for place, column in enumerate(relation.columns):
        if column.type == _LIST:
            words = pc.split_pattern(table[place], SEPARATOR)
            table = table.set_column(
                place, column.name, pc.if_else(pc.equal(table[place], ""), pa.scalar([], words.type), words)
            )
    return table

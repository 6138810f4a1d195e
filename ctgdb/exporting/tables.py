"""A cohort's rows of each table, streamed from the server into Parquet or CSV."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as csv
import pyarrow.parquet as pq
from psycopg.sql import SQL, Composable, Identifier

from ..spreadsheets import FORMULA, GUARDED
from ..storage.catalog import Column, Relation
from ..storage.connection import Connection

# Every table of a tracing, an infant or a mother is exported, unless it is internal. Of the views, only these are.
VIEWS = re.compile(r"early\.(study_group|cesarean_indication)|ctg\.(labor_onset|features_[a-z0-9_-]+)")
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
    "real": pa.float32(),
    "double precision": pa.float64(),
}


def arrow_schema(columns: Iterable[Column]) -> pa.Schema:
    return pa.schema([(column.name, _ARROW_TYPES.get(column.type, pa.string())) for column in columns])


def exported(catalog: Mapping[str, Relation]) -> list[Relation]:
    """The relations with rows of a cohort, and the tables that they refer to, such as the models behind scores."""
    owned = [
        relation
        for name, relation in catalog.items()
        if _owner(relation)
        and (VIEWS.fullmatch(name) if relation.is_view else not relation.comment.startswith("Internal"))
    ]
    parents = {column.parent for relation in owned for column in relation.columns}
    return [r for name, r in catalog.items() if r in owned or (name in parents and not _owner(r))]


def read_rows(
    connection: Connection, relation: Relation, catalog: Mapping[str, Relation], owners: Mapping[str, list[str]]
) -> Iterator[pa.Table]:
    """The rows that belong to the owners, in a fixed order and in chunks. A list comes as text."""
    query = SQL("copy (select {} from {} where {} order by {}) to stdout (format csv)").format(
        SQL(", ").join(map(_as_cell, relation.columns)),
        Identifier(*relation.name.split(".")),
        _belonging(relation, catalog, owners),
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


def _owner(relation: Relation) -> str | None:
    return next(
        (name for name in OWNERS for column in relation.columns if (column.name, column.type) == (name, "uuid")), None
    )


def _belonging(relation: Relation, catalog: Mapping[str, Relation], owners: Mapping[str, list[str]]) -> Composable:
    """The condition for the owners' rows or, in a table without an owner, for the rows that theirs refer to."""
    if owner := _owner(relation):
        return SQL("{} = any({}::uuid[])").format(Identifier(owner), owners[owner])
    key = SQL(", ").join(Identifier(column.name) for column in relation.columns if column.is_key)
    return SQL(" or ").join(
        SQL("({}) in (select {} from {} where {})").format(
            key, SQL(", ").join(referring), Identifier(*child.name.split(".")), _belonging(child, catalog, owners)
        )
        for child in catalog.values()
        if _owner(child) and (referring := [Identifier(c.name) for c in child.columns if c.parent == relation.name])
    )


def _parquet_writer(file: object, schema: pa.Schema) -> pq.ParquetWriter:
    return pq.ParquetWriter(file, schema, compression="zstd")


def _as_cell(column: Column) -> Composable:
    name = Identifier(column.name)
    return SQL("array_to_string({}, {})").format(name, SEPARATOR) if column.type == _LIST else name


def _order(relation: Relation) -> list[str]:
    """The columns to sort by: the key, or else all. Two exports of the same rows then have the same checksum."""
    if relation.is_view:  # each exported view has one row for each owner, or for each owner and epoch
        return [column.name for column in relation.columns if column.name in (_owner(relation), "epoch_start_s")]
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

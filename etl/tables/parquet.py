"""Columns of other people's Parquet files, in which any type may stand for text or numbers."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from ..settings import Settings
from .cells import Parsed, blank_missing, parse_numbers
from .files import open_file
from .header import our_names
from .limits import check_size, check_table
from .unreadable import Unreadable

PARQUET_SUFFIXES = (".parquet", ".parq", ".pq")
_BATCH_ROWS = 8192


@contextmanager
def open_parquet(path: Path, dictionaries: Collection[str] | None = None) -> Iterator[pq.ParquetFile]:
    """Open a Parquet file. A failure to read it, here or within the `with` block, is raised as Unreadable."""
    with open_file(path, any_size=True) as source:
        try:
            yield pq.ParquetFile(source, read_dictionary=dictionaries, page_checksum_verification=True)
        except (pa.ArrowException, UnicodeError):
            raise Unreadable("the file is not Parquet, is damaged or is cut short") from None


def column_names(file: pq.ParquetFile, settings: Settings, known: Collection[str]) -> dict[str, str]:
    """ctgdb's name for each known column, by the name it has in the file."""
    written = file.schema_arrow.names
    return {theirs: ours for theirs, ours in zip(written, our_names(written, settings, known), strict=True) if ours}


def as_text(column: pa.Array) -> pa.StringArray:
    """Trimmed text, blank for a null. Bytes that are not UTF-8 become the replacement character."""
    if isinstance(column.type, pa.BaseExtensionType):  # such as Parquet's own type for a GUID
        return pa.array([str(cell or "") for cell in column.to_pylist()], pa.string())
    if pa.types.is_floating(column.type):  # as pandas saves whole numbers among nulls
        column = pc.if_else(pc.is_nan(column), None, column)
        if pc.all(pc.equal(column, pc.trunc(column))).as_py():
            column = column.cast(pa.int64(), safe=False)
    try:
        text = column.cast(pa.string())
        text.validate(full=True)
    except pa.ArrowInvalid:
        text = pa.array([(cell or b"").decode(errors="replace") for cell in column.cast(pa.binary()).to_pylist()])
    return pc.ascii_trim_whitespace(text).fill_null("")


def as_numbers(column: pa.Array, within: tuple[float, float] = (-np.inf, np.inf), counts: bool = False) -> Parsed:
    """A null, a NaN and a word such as `NA` are no value. An infinity fails."""
    if pa.types.is_duration(column.type):
        column = column.cast(pa.duration("ms"), safe=False).cast(pa.int64())
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
        values = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        return Parsed(np.where(np.isinf(values), np.nan, values), np.isinf(values))
    return parse_numbers(blank_missing(as_text(column)), within, counts=counts)


def int96_columns(file: pq.ParquetFile) -> set[str]:
    """The columns of INT96 times, by their names in the file. Arrow shows them as local times, whatever they are."""
    return {column.path for column in file.schema if column.physical_type == "INT96"}


def is_from_spark(file: pq.ParquetFile) -> bool:
    """Whether the file's metadata shows that Spark wrote it. Spark's INT96 times are UTC, and Impala's are local."""
    return any(key.startswith(b"org.apache.spark.") for key in file.metadata.metadata or ())


def read_parquet(path: Path, max_rows: int | None = None) -> bytes:
    """The file as CSV text, one line a row. Columns of lists and the like are left blank."""
    text = pa.BufferOutputStream()
    with open_parquet(path) as file:
        names = [" ".join(name.splitlines()) for name in file.schema_arrow.names]
        check_table(max_rows or file.metadata.num_rows, len(names))
        in_utc = int96_columns(file) if is_from_spark(file) else set()
        with pyarrow.csv.CSVWriter(text, pa.schema([(name, pa.string()) for name in names])) as writer:
            for batch in file.iter_batches(max_rows or _BATCH_ROWS):
                columns = [_one_line(column, name in in_utc) for name, column in zip(names, batch.columns, strict=True)]
                writer.write_batch(pa.record_batch(columns, names))
                check_size(text.tell(), "the unpacked file")
                if max_rows:
                    break
    return bytes(text.getvalue())


def _one_line(column: pa.Array, in_utc: bool) -> pa.StringArray:
    if pa.types.is_nested(column.type):
        return pa.array([""] * len(column), pa.string())
    if pa.types.is_duration(column.type):  # as seconds
        column = pc.divide(column.cast(pa.duration("ms"), safe=False).cast(pa.int64()).cast(pa.float64()), 1000)
    elif in_utc or getattr(column.type, "tz", None):
        column = column.cast(pa.timestamp(column.type.unit, "UTC"))
    return pc.replace_substring_regex(as_text(column), "[\r\n]+", " ")

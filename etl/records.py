"""What passes from sources and workers to the loader. None of it identifies anyone."""

import traceback
from dataclasses import dataclass, field
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

Warnings = dict[str, float | None]  # the seconds of each


@dataclass(frozen=True, slots=True, kw_only=True)
class TracingRow:
    """The columns of ctg.tracing that a tracing's source decides, and its warnings."""

    trace_guid: str
    revision: str
    status: str
    source_format: str
    infant_guid: str | None = None
    source_record: str | None = None
    time_reference: str | None = None
    ignored_rows: int | None = None
    error: str | None = None
    warnings: Warnings = field(default_factory=dict)


@dataclass(frozen=True)
class Encoded:
    """A table's rows as COPY takes them. The workers encode their own, so that the one loader need not."""

    columns: tuple[str, ...]
    csv: bytes

    @classmethod
    def of(cls, rows: pa.Table | pa.RecordBatch) -> "Encoded":
        text = pa.BufferOutputStream()
        pyarrow.csv.write_csv(rows, text, pyarrow.csv.WriteOptions(include_header=False))
        return cls(tuple(rows.schema.names), text.getvalue().to_pybytes())


@dataclass(kw_only=True)
class Product:
    """The rows that a worker made for a tracing, whose files it has already written."""

    trace_guid: str
    first_stage: str | None  # what is stored from this stage on is replaced; None replaces nothing
    stage: str | None = None  # the last one finished here
    failed_stage: str | None = None
    error: str | None = None
    rows: dict[str, Encoded] = field(default_factory=dict)  # by `schema.table`


@dataclass(frozen=True)
class Origin:
    """The vault that a database or a delivery comes from, and that vault's state at the time: a row of ctg.origin."""

    vault_id: str
    clinical_revision: str
    sequence: int  # rises with each change in the vault
    run_token: str | None = None  # of the run that made that change; two copies of a vault never share a later one


def describe_crash(error: Exception) -> str:
    """Where the code failed. The exception's own message is left out, as it may quote identified data."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno} in {frame.name}"

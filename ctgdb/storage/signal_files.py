"""Signal files: one Parquet file for a tracing at a stage, one row a segment. docs/signal-files.md has the format."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..arrays import Ints, spread
from ..errors import CtgdbError
from ..signals.recording import Channel, Recording
from ..signals.signal import Signal, sample_at
from ..vocabulary import EPOCH_SAMPLES, RATE_HZ
from .durable import write_bytes
from .home import SIGNALS

FORMAT_VERSION = 1
BLOCK_SAMPLES = 6 * EPOCH_SAMPLES  # a row group, and so the least that reading a window costs
SAMPLES_COLUMN = "values.list.element"  # as Parquet names it
LABELS = ("measure", "sensor", "monitor", "quality", "outranked")
SCHEMA = pa.schema(
    [
        *((name, pa.string()) for name in LABELS[:-1]),
        ("outranked", pa.bool_()),
        ("start_s", pa.float64()),
        ("samples", pa.int32()),
        ("values", pa.list_(pa.field("element", pa.float64(), nullable=False))),
    ]
)


@dataclass(frozen=True)
class SignalFile:
    """A row of ctg.signal_file."""

    trace_guid: str
    stage: str
    path: str  # relative to the home
    sha256: str
    size_bytes: int
    samples: int


def write_recording(home: Path, recording: Recording) -> SignalFile:
    """Store a recording under a name that holds its checksum, so that a file in use is never overwritten."""
    guid, data = recording.trace_guid, _encode(recording)
    checksum = hashlib.sha256(data).hexdigest()
    path = f"{SIGNALS}/{guid[:2]}/{guid[2:4]}/{guid}-{recording.stage}-{checksum[:8]}.parquet"
    (home / path).parent.mkdir(parents=True, exist_ok=True)
    write_bytes(home / path, data)
    samples = sum(len(channel.signal) for channel in recording.channels)
    return SignalFile(guid, recording.stage, path, checksum, len(data), samples)


def read_recording(path: Path, start_s: float | None = None, end_s: float | None = None) -> Recording:
    """A whole file or, from just the row groups that it touches, a window."""
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            about = {key.decode(): value.decode() for key, value in (file.metadata.metadata or {}).items()}
            if int(about["ctgdb_format"]) > FORMAT_VERSION:
                raise CtgdbError(f"{path} was written by a newer ctgdb (format {about['ctgdb_format']}); upgrade ctgdb")
            groups = [group for group in range(file.num_row_groups) if _touches(file, group, start_s, end_s)]
            channels = _decode(file.read_row_groups(groups, use_threads=False)) if groups else ()
            return Recording(about["trace_guid"], about["stage"], channels).window(start_s, end_s)
    except FileNotFoundError:
        raise CtgdbError(f"the signal file {path} is missing; is --home the home of this database?") from None
    except PermissionError:
        raise CtgdbError(f"you may not read the signal file {path}") from None
    except (pa.ArrowException, OSError, KeyError, ValueError) as error:
        raise CtgdbError(f"the signal file {path} is damaged ({error}); run ctgdb verify") from None


def _touches(file: pq.ParquetFile, group: int, start_s: float | None, end_s: float | None) -> bool:
    first = file.metadata.row_group(group).column(SCHEMA.get_field_index("start_s")).statistics.min
    block_end = (sample_at(first) // BLOCK_SAMPLES + 1) * BLOCK_SAMPLES / RATE_HZ
    return (start_s is None or start_s < block_end) and (end_s is None or first < end_s)


def _cut_at_blocks(signal: Signal) -> tuple[Ints, Ints]:
    ends = signal.starts + signal.lengths
    first_block = signal.starts // BLOCK_SAMPLES
    pieces = (ends - 1) // BLOCK_SAMPLES - first_block + 1
    edges = spread(first_block, pieces) * BLOCK_SAMPLES
    starts = np.maximum(np.repeat(signal.starts, pieces), edges)
    return starts, np.minimum(np.repeat(ends, pieces), edges + BLOCK_SAMPLES) - starts


def _encode(recording: Recording) -> memoryview:
    blocks = defaultdict(list)
    for channel in recording.channels:
        starts, lengths = _cut_at_blocks(channel.signal)
        if channel.quality in (None, "measured", "interpolated"):
            offsets = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
            values = pa.ListArray.from_arrays(offsets, channel.signal.values, SCHEMA.field("values").type)
        else:
            values = pa.nulls(len(starts), SCHEMA.field("values").type)
        labels = [pa.repeat(pa.scalar(getattr(channel, name), SCHEMA.field(name).type), len(starts)) for name in LABELS]
        rows = pa.record_batch([*labels, starts / RATE_HZ, lengths.astype(np.int32), values], schema=SCHEMA)
        numbers, heads, counts = np.unique(starts // BLOCK_SAMPLES, return_index=True, return_counts=True)
        for number, head, count in zip(numbers.tolist(), heads.tolist(), counts.tolist(), strict=True):
            blocks[number].append(rows.slice(head, count))
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        SCHEMA,
        compression={SAMPLES_COLUMN: "zstd"},
        use_dictionary=list(LABELS[:-1]),
        column_encoding={SAMPLES_COLUMN: "BYTE_STREAM_SPLIT", "start_s": "BYTE_STREAM_SPLIT"},
        write_statistics=["start_s"],
        write_page_checksum=True,
        write_batch_size=BLOCK_SAMPLES,
        data_page_size=8 * BLOCK_SAMPLES,  # bytes; a page this small is encoded within the processor's cache
        store_schema=False,
    ) as writer:
        for number in sorted(blocks):
            writer.write_table(pa.Table.from_batches(blocks[number]))
        writer.add_key_value_metadata(
            {"ctgdb_format": str(FORMAT_VERSION), "trace_guid": recording.trace_guid, "stage": recording.stage}
        )
    return memoryview(sink.getvalue())


def _decode(rows: pa.Table) -> tuple[Channel, ...]:
    members = defaultdict(list)
    for row, labels in enumerate(zip(*(rows[name].to_pylist() for name in LABELS), strict=True)):
        members[labels].append(row)
    channels = []
    for (measure, sensor, monitor, quality, outranked), numbers in members.items():
        own = rows.select(["start_s", "samples", "values"]).take(numbers)
        lengths = own["samples"].to_numpy().astype(np.int64)
        stored = own["values"].combine_chunks()
        values = np.full(lengths.sum(), np.nan) if stored.null_count else stored.flatten().to_numpy().copy()
        signal = Signal._joined(np.rint(own["start_s"].to_numpy() * RATE_HZ).astype(np.int64), lengths, values)
        channels.append(Channel(measure, sensor, monitor, signal, quality, outranked))
    return tuple(channels)

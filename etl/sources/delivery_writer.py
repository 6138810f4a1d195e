"""Writes a delivery: a batch's tracings as tall files, with the vault's clinical tables and statuses."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ctgdb.errors import CtgdbError
from ctgdb.storage.durable import sync, write_bytes
from ctgdb.vocabulary import LINKED_STATUSES, SAMPLE_MS

from ..clinical.snapshot import write_snapshot
from ..identity.ledger import Ledger
from ..identity.parts import Part
from ..readers.readout import Readout
from ..records import Product
from ..stages.raw import Raw, nearest_sample
from . import delivery_format as form
from .digests import sha256_of

# A server's clock that was unset, or a stamp from the day of the export, would give the date of birth away.
LONGEST_DELAY_MS = 6 * 3_600_000


@dataclass(frozen=True)
class _ToDelivery:
    folder: Path

    def __call__(self, part: Part, readout: Readout, raw: Raw) -> None:
        assert part.placement.zero_ms is not None
        table = _tall(part.trace_guid, readout, part.placement.zero_ms, raw.window_samples)
        about = {"revision": part.revision, "window_samples": str(raw.window_samples)}
        _write(form.tracing_path(self.folder, part.trace_guid), table.replace_schema_metadata(about))


def _tall(trace_guid: str, readout: Readout, zero_ms: int, window_samples: int) -> pa.Table:
    """The samples in the window, repeats and all, in the order received."""
    pieces = []
    for number, stream in enumerate(readout.streams):
        times = stream.start_ms[:, None] + np.arange(stream.values.shape[1]) * SAMPLE_MS
        points = nearest_sample(times, zero_ms)
        rows, columns = np.nonzero((points < 0) & (points >= -window_samples) & ~np.isnan(stream.values))
        recorded = np.full(len(stream.start_ms), np.nan) if stream.recorded_ms is None else stream.recorded_ms
        recorded = np.where(np.abs(recorded - stream.start_ms) <= LONGEST_DELAY_MS, recorded, np.nan)
        owner = np.full(len(rows), number, np.int32)
        pieces.append((stream.order[rows], times[rows, columns], recorded[rows], stream.values[rows, columns], owner))
    places, *arrays = map(np.concatenate, zip(*pieces, strict=True))
    order = np.argsort(places, kind="stable")
    times, recorded, readings, owner = (array[order] for array in arrays)

    def words(field: str) -> pa.Array:
        return pa.array([getattr(stream, field) for stream in readout.streams]).dictionary_encode().take(owner)

    return pa.table(
        {
            "Tracing GUID": pa.DictionaryArray.from_arrays(np.zeros(len(owner), np.int32), [trace_guid]),
            "Trace DT": zero_ms - times,
            "Recorded DT": pa.array(np.nan_to_num(zero_ms - recorded).astype(np.int64), mask=np.isnan(recorded)),
            "Measurement": words("measure"),
            "Sensor": words("sensor"),
            "Monitor": words("monitor"),
            "Reading": readings,
        }
    )


def _write(path: Path, table: pa.Table) -> None:
    times = [name for name in table.column_names if name.endswith(" DT")]
    sink = pa.BufferOutputStream()
    pq.write_table(
        table,
        sink,
        compression="zstd",
        use_dictionary=[name for name in table.column_names if name not in times],
        column_encoding=dict.fromkeys(times, "DELTA_BINARY_PACKED"),
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    write_bytes(path, memoryview(sink.getvalue()))


class DeliveryTarget:
    cumulative = False

    def __init__(self, folder: Path, ledger: Ledger) -> None:
        self.folder, self.sink = folder, _ToDelivery(folder)
        if (folder / form.MANIFEST).is_file() and form.read_manifest(folder).origin.vault_id != ledger.vault.id:
            raise CtgdbError(f"{folder} is a delivery from another vault; check --vault, or give --out a new folder")

    def catch_up(self, ledger: Ledger) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        form.write_manifest(self.folder, form.Manifest(ledger.origin(), None))

    def lacking(self, ledger: Ledger) -> set[str]:
        linked = (entry for entry in ledger.entries() if entry.status in LINKED_STATUSES)
        return {entry.trace_guid for entry in linked if self._window(entry.trace_guid, entry.revision) is None}

    def put(self, ledger: Ledger, touched: set[str], products: Sequence[Product]) -> None:
        pass  # the tables are written whole, at the end

    def finish(self, ledger: Ledger) -> None:
        """Write the tables, drop the files that they do not list, and last of all declare the delivery complete."""
        rows, kept = [], set()
        for entry in ledger.entries():
            row = {name: getattr(entry, name) for name in form.ENTRY_COLUMNS}
            if entry.status in LINKED_STATUSES and (window := self._window(entry.trace_guid, entry.revision)):
                kept.add(path := form.tracing_path(self.folder, entry.trace_guid))
                row |= {"window_samples": window, "sha256": sha256_of(path)}
            rows.append(row)
        for path in self.folder.glob(f"{form.TRACINGS}/*/*"):
            if path not in kept:
                path.unlink()
        _write(self.folder / form.STATUSES, pa.Table.from_pylist(rows, form.STATUS_SCHEMA))
        _write(self.folder / form.REMOVED, pa.table({"trace_guid": pa.array(ledger.removed(), pa.string())}))
        write_snapshot(ledger.snapshot(), self.folder / form.CLINICAL)
        tables = sorted([*self.folder.glob("*.parquet"), *self.folder.glob(f"{form.CLINICAL}/*.parquet")])
        for path in tables:
            sync(path)
        checksums = {path.relative_to(self.folder).as_posix(): sha256_of(path) for path in tables}
        form.write_manifest(self.folder, form.Manifest(ledger.origin(), checksums))

    def _window(self, trace_guid: str, revision: str) -> int | None:
        """That of the tracing's file, if it has one of that revision."""
        path = form.tracing_path(self.folder, trace_guid)
        with suppress(OSError, pa.ArrowException, KeyError, TypeError), path.open("rb") as file:
            about = pq.read_schema(file).metadata
            if about[b"revision"].decode() == revision:
                return int(about[b"window_samples"])
        return None

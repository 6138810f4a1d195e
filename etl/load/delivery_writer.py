"""Writes a delivery: a batch's tracings as tall files, with the vault's clinical tables and statuses."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ctgdb.arrays import Floats, Ints, spread
from ctgdb.errors import CtgdbError
from ctgdb.storage.durable import sync, write_bytes
from ctgdb.vocabulary import LINKED_STATUSES, SAMPLE_MS

from ..clinical.snapshot import write_snapshot
from ..digests import sha256_of
from ..formats.readout import Readout, Stream
from ..formats.samples import nearest_sample
from ..records import TracingRow
from ..stages.raw import Raw
from ..vault.history import descends_from
from ..vault.ledger import Ledger
from ..vault.link.tracings import Tracing
from . import delivery_format as form
from .target import Target

# A server's clock that was unset, or a stamp from the day of the export, would give the date of birth away.
LONGEST_DELAY_MS = 6 * 3_600_000
ROWS_A_WRITE = 65_536  # Arrow's 1,024 are slower


@dataclass(frozen=True)
class _ToDelivery:
    folder: Path

    def __call__(self, tracing: Tracing, readout: Readout, raw: Raw) -> None:
        assert tracing.placement.zero_ms is not None
        table = _tall(tracing.trace_guid, readout, tracing.placement.zero_ms, raw.window_samples)
        about = {"revision": tracing.revision, "window_samples": str(raw.window_samples)}
        _write(form.tracing_path(self.folder, tracing.trace_guid), table.replace_schema_metadata(about))


def _tall(trace_guid: str, readout: Readout, zero_ms: int, window_samples: int) -> pa.Table:
    """The samples in the window, repeats and all, in the order received. Rows are sorted, as they are far fewer."""
    pieces = [_in_window(stream, zero_ms, window_samples) for stream in readout.streams]
    places, lengths, recorded, times, readings = map(np.concatenate, zip(*pieces, strict=True))
    owners = np.repeat(np.arange(len(pieces), dtype=np.int32), [len(stream.order) for stream in readout.streams])
    order = np.argsort(places, kind="stable")
    starts, lengths = (np.cumsum(lengths) - lengths)[order], lengths[order]
    samples = spread(starts, lengths)

    def by_sample(by_row: np.ndarray) -> np.ndarray:
        return np.repeat(by_row[order], lengths)

    def words(names: list[str]) -> pa.Array:
        distinct, codes = np.unique(names, return_inverse=True)
        return pa.DictionaryArray.from_arrays(by_sample(codes.astype(np.int32)[owners]), distinct.tolist(), safe=False)

    return pa.table(
        {
            "Tracing GUID": words([trace_guid] * len(pieces)),
            "Trace DT": times[samples],
            "Recorded DT": pa.array(
                by_sample(np.nan_to_num(recorded).astype(np.int64)), mask=by_sample(np.isnan(recorded))
            ),
            "Measurement": words([stream.measure for stream in readout.streams]),
            "Sensor": words([stream.sensor for stream in readout.streams]),
            "Monitor": words([stream.monitor for stream in readout.streams]),
            "Reading": readings[samples],
        }
    )


def _in_window(stream: Stream, zero_ms: int, window_samples: int) -> tuple[Ints, Ints, Floats, Ints, Floats]:
    """Each row's place, count of samples and time received, then each sample's time and value."""
    firsts, columns = nearest_sample(stream.start_ms, zero_ms)[:, None], np.arange(stream.values.shape[1])
    kept = (columns < -firsts) & (columns >= -window_samples - firsts) & ~np.isnan(stream.values)
    recorded = np.full(len(stream.start_ms), np.nan) if stream.recorded_ms is None else stream.recorded_ms
    recorded = np.where(np.abs(recorded - stream.start_ms) <= LONGEST_DELAY_MS, zero_ms - recorded, np.nan)
    times = (zero_ms - stream.start_ms)[:, None] - columns * SAMPLE_MS
    return stream.order, kept.sum(axis=1), recorded, times[kept], stream.values[kept]


def _write(path: Path, table: pa.Table) -> None:
    times = [name for name in table.column_names if name.endswith(" DT")]
    sink = pa.BufferOutputStream()
    pq.write_table(
        table,
        sink,
        compression="zstd",
        use_dictionary=[name for name in table.column_names if name not in times],
        column_encoding=dict.fromkeys(times, "DELTA_BINARY_PACKED"),
        write_statistics=False,
        write_batch_size=ROWS_A_WRITE,
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    write_bytes(path, memoryview(sink.getvalue()))


class DeliveryTarget(Target):
    """The workers write the tracings' files, and `finish` writes the tables."""

    def __init__(self, folder: Path, ledger: Ledger) -> None:
        self.folder, self.sink = folder, _ToDelivery(folder)
        self._windows: dict[tuple[str, str], int] = {}  # by GUID and revision, of the files that were found in order
        if (folder / form.MANIFEST).is_file():
            held = form.read_manifest(folder).origin
            if held.vault_id != ledger.vault.id:
                raise CtgdbError(
                    f"{folder} is a delivery from another vault; check --vault, or give --out a new folder"
                )
            if not descends_from(held, ledger.history.sequence(), ledger.history.runs()):
                raise CtgdbError(f"this vault is an older copy of the one that wrote {folder}; check --vault")

    def catch_up(self, ledger: Ledger) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        form.write_manifest(self.folder, form.Manifest(ledger.history.origin(), ledger.history.runs(), None))

    def lacking(self, ledger: Ledger) -> set[str]:
        return {
            row.trace_guid for row, window in self._holdings(ledger) if row.status in LINKED_STATUSES and not window
        }

    def finish(self, ledger: Ledger) -> None:
        """Write the tables, drop the files that they do not list, and last of all declare the delivery complete."""
        rows, kept = [], set()
        self._windows.clear()  # the workers may have written a file again, with another window
        for tracing, window in self._holdings(ledger):
            row = {name: getattr(tracing, name) for name in form.ROW_COLUMNS}
            row["warnings"] = json.dumps(tracing.warnings, sort_keys=True)
            if window:
                kept.add(path := form.tracing_path(self.folder, tracing.trace_guid))
                row |= {"window_samples": window, "sha256": sha256_of(path)}
            rows.append(row)
        for path in self.folder.glob(f"{form.TRACINGS}/*/*"):
            if path not in kept:
                path.unlink()
        _write(self.folder / form.STATUSES, pa.Table.from_pylist(rows, form.STATUS_SCHEMA))
        _write(self.folder / form.REMOVED, pa.table({"trace_guid": pa.array(ledger.removed(), pa.string())}))
        write_snapshot(ledger.history.snapshot(), self.folder / form.CLINICAL)
        tables = sorted([*self.folder.glob("*.parquet"), *self.folder.glob(f"{form.CLINICAL}/*.parquet")])
        for path in tables:
            sync(path)
        checksums = {path.relative_to(self.folder).as_posix(): sha256_of(path) for path in tables}
        form.write_manifest(self.folder, form.Manifest(ledger.history.origin(), ledger.history.runs(), checksums))

    def _holdings(self, ledger: Ledger) -> Iterator[tuple[TracingRow, int | None]]:
        """Each of the vault's tracings, with its window if its present samples are here."""
        paths = {path.stem: path for path in self.folder.glob(f"{form.TRACINGS}/*/*.parquet")}
        for tracing in ledger.rows():
            path = paths.get(tracing.trace_guid) if tracing.status in LINKED_STATUSES else None
            yield tracing, self._window(path, tracing) if path else None

    def _window(self, path: Path, tracing: TracingRow) -> int | None:
        key = tracing.trace_guid, tracing.revision
        if key not in self._windows:
            with suppress(OSError, pa.ArrowException, KeyError, TypeError), path.open("rb") as file:
                about = pq.read_metadata(file).metadata
                if about[b"revision"].decode() == tracing.revision:
                    self._windows[key] = int(about[b"window_samples"])
        return self._windows.get(key)

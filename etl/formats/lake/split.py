"""A data lake's Parquet files, in which many patients are interleaved: split into a spill file for each patient."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ctgdb.arrays import Bools, Ints
from ctgdb.errors import CtgdbError

from ...settings import Settings
from ...tables.cells import distinct
from ...tables.header import check_names
from ...tables.limits import check_samples
from ...tables.parquet import as_numbers, as_text, column_names, int96_columns, is_from_spark, open_parquet
from ...tables.times.parse import parse_clock_times, to_instants
from ...tables.unreadable import Unreadable
from ..readout import Readout, left_out
from ..samples import PLAUSIBLE_READINGS, as_readings
from .labors import ROW, Rows, read_labors

PATIENT = "PatientID"
REQUIRED = (PATIENT, "RegistrationStartTime", "Time", "FHR1", "Toco", "SignalQuality")
COLUMNS = (*REQUIRED, "FHR2", "FHRTransducerType", "TocoTransducerType")
BATCH_ROWS = 1 << 17
_BEST_QUALITY = 4


@dataclass(frozen=True)
class Piece:
    """One patient's rows in one file. The checksum does not depend on their order, and those of two pieces add up."""

    rows: int
    checksum: int
    first_ms: int
    last_ms: int

    def spans(self, other: "Piece") -> bool:
        return self.first_ms <= other.first_ms and other.last_ms <= self.last_ms


@dataclass(frozen=True, repr=False)  # no repr: a cluster would log the patients
class Split:
    """A file's rows by patient."""

    path: Path
    pieces: dict[str, Piece] = field(default_factory=dict)
    spills: dict[str, Path] = field(default_factory=dict)  # where each piece's rows were written
    problems: list[str] = field(default_factory=list)  # what was left out, and why
    notes: list[str] = field(default_factory=list)  # name the columns that were not read


@dataclass(frozen=True, repr=False)
class SplitFile:
    """A worker's task: stream a file into `spill_folder`, which then holds calendar times, one batch at a time."""

    path: Path
    settings: Settings
    spill_folder: Path
    only: frozenset[str] | None = None  # the patients that are wanted, if not all

    def __call__(self) -> Split:
        self.spill_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        split = Split(self.path)
        for patient_ids, whose, rows in _good_rows(split, self.settings):
            order = np.argsort(whose, kind="stable")
            for own in np.split(order, np.flatnonzero(np.diff(whose[order])) + 1):
                patient = patient_ids[whose[own[0]]]
                if self.only is None or patient in self.only:
                    self._append(split, patient, rows[own])
        return split

    def lost(self, cause: str) -> Split:
        raise CtgdbError(f"a data-lake file could not be split: {cause}")

    def _append(self, split: Split, patient: str, rows: Rows) -> None:
        path = split.spills.setdefault(patient, self.spill_folder / f"{len(split.spills)}.rows")
        earlier = [split.pieces[patient]] if patient in split.pieces else []
        try:
            with path.open("ab" if earlier else "wb") as file:
                file.write(rows.data)
        except OSError as error:
            raise CtgdbError(f"cannot write to {path.parent}: {error.strerror}") from None
        piece = Piece(len(rows), int(_row_hashes(rows).sum()), int(rows["ms"].min()), int(rows["ms"].max()))
        split.pieces[patient] = total([*earlier, piece])


@dataclass(frozen=True)
class Patient:
    """One patient's spilled rows."""

    spills: tuple[Path, ...]

    def read(self, settings: Settings) -> list[Readout]:
        """A readout for each of the patient's labors, the earliest first. Raises Unreadable."""
        check_samples(sum(path.stat().st_size for path in self.spills) // ROW.itemsize)
        return read_labors(np.concatenate([np.fromfile(path, ROW) for path in self.spills]))


def total(pieces: Iterable[Piece]) -> Piece:
    rows, checksums, firsts, lasts = zip(*(vars(piece).values() for piece in pieces), strict=True)
    return Piece(sum(rows), sum(checksums) % (1 << 64), min(firsts), max(lasts))


def content_digest(pieces: Iterable[Piece]) -> str:
    """Of a patient's rows, however they lay in files."""
    whole = total(pieces)
    return hashlib.sha256(f"{whole.rows} {whole.checksum}".encode()).hexdigest()


def _row_hashes(rows: Rows) -> NDArray[np.uint64]:
    hashes = np.zeros(len(rows), np.uint64)
    for word in rows.view(np.uint64).reshape(len(rows), -1).T:
        hashes = (hashes ^ word ^ (word >> 32)) * 0x9E3779B97F4A7C15  # Fibonacci hashing
        hashes ^= hashes >> 29
    return hashes


def _good_rows(split: Split, settings: Settings) -> Iterator[tuple[list[str], Ints, Rows]]:
    """Batches of patient identifiers, whose each row is, and the rows. What is left out is told in `split`."""
    problems, bad_count, first_bad, next_row = split.problems, 0, None, None
    try:
        for first_row, columns in _batches(split, settings):
            patient_ids, whose = distinct(as_text(columns[PATIENT]))
            rows, bad = _parsed(columns, settings)
            bad |= np.array([not text or not text.isprintable() or "\ufffd" in text for text in patient_ids])[whose]
            next_row = first_row + len(rows)
            if bad.any():
                bad_count, first_bad = bad_count + int(bad.sum()), first_bad or first_row + int(bad.argmax())
            if not bad.all():
                yield patient_ids, whose[~bad], rows[~bad]
    except Unreadable as error:
        problems.append(f"row {next_row}: {error.cause}" if next_row else error.cause)
    if bad_count:
        cause = f"left out {bad_count:,} row{'s' * (bad_count != 1)} whose patient, time or values cannot be read"
        problems.append(f"row {first_bad}: {cause}")


def _batches(split: Split, settings: Settings) -> Iterator[tuple[int, dict[str, pa.Array]]]:
    """Each batch with its first row's number. A damaged row group costs only its own rows."""
    with open_parquet(split.path) as file:
        names = column_names(file, settings, COLUMNS)
        check_names(list(names.values()), REQUIRED)
        split.notes.extend(left_out("column", (name for name in file.schema_arrow.names if name not in names)))
        zone = _int96_zone(file, names, settings)
        end = 1
        for group in range(file.num_row_groups):
            row, end = end, end + file.metadata.row_group(group).num_rows
            try:
                for batch in file.iter_batches(BATCH_ROWS, [group], list(names), use_threads=False):
                    columns = {ours: batch[theirs] for theirs, ours in names.items()}
                    if zone:
                        columns["Time"] = columns["Time"].cast(pa.timestamp(columns["Time"].type.unit, zone))
                    yield row, columns
                    row += len(batch)
            except (pa.ArrowException, OSError):
                pass  # reported next, as is a group that just ends early
            if row < end:
                split.problems.append(f"row {row}: left out {end - row:,} rows in a damaged part of the file")


def _int96_zone(file: pq.ParquetFile, names: dict[str, str], settings: Settings) -> str | None:
    """INT96 times carry no zone. Spark means UTC by them and Impala local time, so only Spark's can be read untold.

    Returns None where the times are to be read like any others, by `settings.timezone`.
    """
    time = next(theirs for theirs, ours in names.items() if ours == "Time")
    if time not in int96_columns(file) or file.schema_arrow.field(time).type.tz or settings.table("tracings").timezone:
        return None
    if is_from_spark(file):
        return "UTC"
    raise Unreadable("its INT96 times do not show their zone: give it as timezone under [tables.tracings]")


def _parsed(columns: dict[str, pa.Array], settings: Settings) -> tuple[Rows, Bools]:
    """The rows, and which of them are corrupt."""
    clock = parse_clock_times(as_text(columns["Time"]), settings.date_order)
    if not np.isnan(clock.offset_ms[~np.isnan(clock.ms)]).all():
        clock.ms[np.isnan(clock.offset_ms)] = np.nan  # among times with offsets, one without has been cut short
    times = to_instants(clock, settings.timezone)
    bad = np.isnan(times.ms) | times.ambiguous
    rows = np.zeros(len(bad), ROW)
    rows["ms"], rows["offset_ms"] = np.nan_to_num(times.ms), np.nan_to_num(clock.offset_ms)
    rows["registration"] = _text_hashes(columns["RegistrationStartTime"])
    for name in set(columns) & {"FHRTransducerType", "TocoTransducerType"}:
        rows["transducers"] ^= _text_hashes(columns[name], name).astype(np.int32)
    for name, ours in (("FHR1", "HR1"), ("FHR2", "HR2"), ("Toco", "UP"), ("SignalQuality", "quality")):
        rows[ours] = np.nan
        if name in columns:
            readings = as_readings(as_numbers(columns[name], PLAUSIBLE_READINGS))
            rows[ours] = readings.values
            bad |= readings.failed
    return rows, bad | (rows["quality"] < 0) | (rows["quality"] > _BEST_QUALITY)


def _text_hashes(column: pa.Array, salt: str = "") -> Ints:
    """A number for each cell that is the same in every file, for text that is only ever compared."""
    texts, which = distinct(as_text(column))
    digests = b"".join(hashlib.blake2b((salt + text).encode(), digest_size=8).digest() for text in texts)
    return np.frombuffer(digests, np.int64)[which]

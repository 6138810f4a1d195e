"""A data lake's Parquet files, in which many patients are interleaved: streamed out to one spill file a patient."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ctgdb.arrays import Bools, Ints
from ctgdb.errors import CtgdbError

from ...settings import Settings
from ...tables.cells import distinct
from ...tables.header import check_names
from ...tables.limits import check_samples
from ...tables.parquet import as_numbers, as_text, column_names, open_parquet
from ...tables.times.parse import parse_clock_times, to_instants
from ...tables.unreadable import Unreadable
from ..readout import Readout
from ..samples import PLAUSIBLE_READINGS, as_readings
from .labors import ROW, Rows, last_live_ms, read_labors

__all__ = [
    "COLUMNS",
    "PATIENT",
    "LakeProblem",
    "LakeSplit",
    "Patient",
    "last_live_ms",
    "read_patient",
    "split_by_patient",
]

PATIENT = "PatientID"
REQUIRED = (PATIENT, "RegistrationStartTime", "Time", "FHR1", "Toco", "SignalQuality")
COLUMNS = (*REQUIRED, "FHR2", "FHRTransducerType", "TocoTransducerType")
BATCH_ROWS = 1 << 17
_BEST_QUALITY = 4


@dataclass(frozen=True)
class Patient:
    """One patient's spilled rows. The digest does not depend on their order, or on how they lay in files."""

    patient_id: str = field(repr=False)
    digest: str
    path: Path
    rows: int


@dataclass(frozen=True)
class LakeProblem:
    """Rows of a file that were left out, from `row` on (counted from 1). With no `row`, the whole file was."""

    path: Path
    cause: str
    row: int | None = None


@dataclass(frozen=True)
class LakeSplit:
    patients: list[Patient]
    problems: list[LakeProblem]


@dataclass
class _Spill:
    path: Path
    rows: int = 0
    checksum: int = 0


def split_by_patient(paths: Iterable[Path], spill_folder: Path, settings: Settings) -> LakeSplit:
    """Stream the files into `spill_folder`, which then holds calendar times. Memory holds one batch at a time."""
    spill_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    spills: dict[str, _Spill] = {}
    problems: list[LakeProblem] = []
    for path in paths:
        for patient_ids, whose, rows in _good_rows(path, settings, problems):
            order = np.argsort(whose, kind="stable")
            for own in np.split(order, np.flatnonzero(np.diff(whose[order])) + 1):
                patient_id = patient_ids[whose[own[0]]]
                _append(spills.setdefault(patient_id, _Spill(spill_folder / f"{len(spills)}.rows")), rows[own])
    patients = [
        Patient(
            patient_id, hashlib.sha256(f"{spill.rows} {spill.checksum}".encode()).hexdigest(), spill.path, spill.rows
        )
        for patient_id, spill in sorted(spills.items())
    ]
    return LakeSplit(patients, problems)


def read_patient(patient: Patient, settings: Settings) -> list[Readout]:
    """A readout for each of the patient's labors, the earliest first. Raises Unreadable."""
    check_samples(patient.rows)
    return read_labors(np.fromfile(patient.path, ROW))


def _append(spill: _Spill, rows: Rows) -> None:
    try:
        with spill.path.open("ab" if spill.rows else "wb") as file:
            file.write(rows.data)
    except OSError as error:
        raise CtgdbError(f"cannot write to {spill.path.parent}: {error.strerror}") from None
    spill.rows += len(rows)
    spill.checksum = (spill.checksum + int(_row_hashes(rows).sum())) % (1 << 64)


def _row_hashes(rows: Rows) -> NDArray[np.uint64]:
    hashes = np.zeros(len(rows), np.uint64)
    for word in rows.view(np.uint64).reshape(len(rows), -1).T:
        hashes = (hashes ^ word ^ (word >> 32)) * 0x9E3779B97F4A7C15  # Fibonacci hashing
        hashes ^= hashes >> 29
    return hashes


def _good_rows(path: Path, settings: Settings, problems: list[LakeProblem]) -> Iterator[tuple[list[str], Ints, Rows]]:
    """Batches of patient identifiers, whose each row is, and the rows. What is left out is added to `problems`."""
    bad_count, first_bad, next_row = 0, None, None
    try:
        for first_row, columns in _batches(path, settings, problems):
            patient_ids, whose = distinct(as_text(columns[PATIENT]))
            rows, bad = _parsed(columns, settings)
            bad |= np.array([not text or not text.isprintable() or "\ufffd" in text for text in patient_ids])[whose]
            next_row = first_row + len(rows)
            if bad.any():
                bad_count, first_bad = bad_count + int(bad.sum()), first_bad or first_row + int(bad.argmax())
            if not bad.all():
                yield patient_ids, whose[~bad], rows[~bad]
    except Unreadable as error:
        problems.append(LakeProblem(path, error.cause, next_row))
    if bad_count:
        cause = f"left out {bad_count:,} row{'s' * (bad_count != 1)} whose patient, time or values cannot be read"
        problems.append(LakeProblem(path, cause, first_bad))


def _batches(path: Path, settings: Settings, problems: list[LakeProblem]) -> Iterator[tuple[int, dict[str, pa.Array]]]:
    """Each batch with its first row's number. A damaged row group costs only its own rows."""
    with open_parquet(path) as file:
        names = column_names(file, settings, COLUMNS)
        check_names(list(names.values()), REQUIRED)
        end = 1
        for group in range(file.num_row_groups):
            row, end = end, end + file.metadata.row_group(group).num_rows
            try:
                for batch in file.iter_batches(BATCH_ROWS, [group], list(names), use_threads=False):
                    yield row, {ours: batch[theirs] for theirs, ours in names.items()}
                    row += len(batch)
            except (pa.ArrowException, OSError):
                pass  # reported next, as is a group that just ends early
            if row < end:
                problems.append(LakeProblem(path, f"left out {end - row:,} rows in a damaged part of the file", row))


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

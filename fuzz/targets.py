"""What must hold for any bytes."""

import csv
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa

from ctgdb_etl.formats.catalog import read_file, read_identified, recognise, why_not
from ctgdb_etl.formats.readout import Readout
from ctgdb_etl.formats.samples import MAX_READING
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables import scanning
from ctgdb_etl.tables.cells import buffers
from ctgdb_etl.tables.header import SEPARATORS
from ctgdb_etl.tables.unreadable import Unreadable

SETTINGS = Settings(timezone="America/New_York")
WFDB_SAMPLES = np.arange(560, 760, dtype="<i2").tobytes()
_BLANKS = "".join(map(chr, range(33)))


def scanner(data: bytes) -> None:
    """The compiled loops stay in bounds, and agree with Python's `csv` and `float`. The first byte is the dialect."""
    if not data:
        return
    width, separator = divmod(data[0] % 32, len(SEPARATORS))
    text = np.frombuffer(data[1:] + b"\n", np.uint8)
    lines = text.tobytes().decode("latin-1").split("\n")[:-1]
    content, offsets = np.empty(len(text), np.uint8), np.empty(len(text) + 1, np.int32)  # as `cut_table` sizes them
    rows = np.empty((len(lines), 3), np.int64)
    count, total = scanning.cut_cells(text, ord(SEPARATORS[separator]), width, content, offsets, rows)
    column = pa.BinaryArray.from_buffers(pa.binary(), total, [None, pa.py_buffer(offsets), pa.py_buffer(content)])
    column.validate(full=True)
    cells = [cell.decode("latin-1") for cell in column.to_pylist()]
    for first, length, line in rows[:count].tolist():
        if length != scanning.BAD_QUOTE and not {"\r", "\t"} & set(lines[line]):
            with suppress(csv.Error):  # a quoted cell goes on in the next line, or spaces follow it
                [expected] = csv.reader(
                    [lines[line]], delimiter=SEPARATORS[separator], skipinitialspace=True, strict=True
                )
                assert [c.strip(_BLANKS) for c in cells[first : first + length]] == [c.strip(_BLANKS) for c in expected]
    values, kinds = np.empty(total), np.empty(total, np.uint8)
    scanning.read_decimals(*buffers(column), np.arange(total), values, kinds)
    for cell, value, kind in zip(cells, values, kinds, strict=True):
        assert value == float(cell.replace(",", ".")) if kind == scanning.PLAIN else np.isnan(value)


def files(folder: Path, suffixes: tuple[str, ...]) -> Callable[[bytes], None]:
    """A file gives a sound recording, a reason to skip it, or Unreadable. The first byte chooses its suffix."""
    (folder / "samples.dat").write_bytes(WFDB_SAMPLES)

    def target(data: bytes) -> None:
        if not data:
            return
        (path := folder / f"record{suffixes[data[0] % len(suffixes)]}").write_bytes(data[1:])
        if not (kind := recognise(path, SETTINGS)):
            assert why_not(path, SETTINGS)
        elif kind.format != "lake":
            with suppress(Unreadable):
                _check(read_file(path, kind.format, SETTINGS))
            with suppress(Unreadable):
                for readout in read_identified(path, kind.format, SETTINGS):
                    _check(readout)

    return target


def _check(readout: Readout) -> None:
    for stream in readout.streams:
        assert len(stream.values) == len(stream.start_ms) == len(stream.order) > 0
        assert stream.start_ms.dtype == np.int64 and stream.values.dtype == np.float64
        assert not (np.abs(stream.values) > MAX_READING).any()

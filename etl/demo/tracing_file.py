"""A labor as the rows of a GE-style tracing file."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from ctgdb.arrays import Floats

from ..formats.samples import ROW_SAMPLES
from .labor import Labor

HEADER = "Trace Identifier,Trace DT,Recorded DT,Measurement,Monitor,Sensor," + ",".join(
    f"Sample {number}" for number in range(1, ROW_SAMPLES + 1)
)
MONITORS = ("120 Series", "170 Series", "Coro 250", "HP 135X")

_CELLS = np.array([f"{quarters / 4:g}" for quarters in range(4 * 300)], object)


@dataclass(frozen=True)
class Row:
    """One minute of one signal."""

    minute: int  # from the start of the tracing
    measurement: str
    sensor: str
    samples: Floats
    delay_s: int = 62  # from the first sample until the server received the row


def labor_rows(labor: Labor) -> list[Row]:
    """The rows of external monitoring with nothing amiss, in the order received."""
    signals = (("HR1", "External", labor.fhr), ("UA", "TOCO", labor.up), ("MHR", "ECG", labor.mhr))
    return [
        Row(start // ROW_SAMPLES, measurement, sensor, signal[start : start + ROW_SAMPLES])
        for start in range(0, len(labor.fhr), ROW_SAMPLES)
        for measurement, sensor, signal in signals
    ]


def with_resent_rows(rows: list[Row]) -> list[Row]:
    """Now and then the monitor sends a row a second time."""
    resent = [replace(row, delay_s=row.delay_s + 90) for row in rows[::40]]
    return sorted(rows + resent, key=lambda row: 60 * row.minute + row.delay_s)


def with_internal_sensors(rows: list[Row]) -> list[Row]:
    """A scalp electrode and a pressure catheter take over, with two minutes in which both kinds record."""
    change = rows[-1].minute * 3 // 5
    internal = {"External": ("HR2", "FECG"), "TOCO": ("UA", "IUP")}
    changed = []
    for row in rows:
        if row.sensor not in internal or row.minute < change + 2:
            changed.append(row)
        if row.sensor in internal and row.minute >= change:
            measurement, sensor = internal[row.sensor]
            changed.append(replace(row, measurement=measurement, sensor=sensor))
    return changed


def with_gap(rows: list[Row]) -> list[Row]:
    """The mother is off the monitor for a while."""
    return [row for row in rows if not 0.25 < row.minute / (rows[-1].minute + 1) < 0.32]


def with_unplugged_sensor(rows: list[Row]) -> list[Row]:
    """The ultrasound transducer is unplugged for a while, and the monitor goes on sending rows."""
    return [
        replace(row, sensor="INOP", samples=np.zeros(ROW_SAMPLES))
        if row.measurement == "HR1" and 0.5 < row.minute / (rows[-1].minute + 1) < 0.53
        else row
        for row in rows
    ]


def tracing_text(trace_id: str, rows: Iterable[Row], start: datetime, monitor: str) -> str:
    """The file's text. `start` is the local time of minute 0."""
    lines = [HEADER]
    for row in rows:
        first = start + timedelta(minutes=row.minute)
        received = first + timedelta(seconds=row.delay_s)
        cells = ",".join(_CELLS[(row.samples * 4).astype(np.intp)].tolist())
        lines.append(f"{trace_id},{first},{received},{row.measurement},{monitor},{row.sensor},{cells}")
    return "\n".join(lines) + "\n"

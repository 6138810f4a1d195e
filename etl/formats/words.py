"""The words for measurements, sensors and monitors. Only ctgdb's own and a site's mapped ones are ever stored."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ctgdb.arrays import Ints
from ctgdb.vocabulary import FETAL_MEASURES, SENSORS

from ..settings import UNPLUGGED, Settings, name_key
from ..tables.cells import distinct
from ..tables.unreadable import Unreadable

UNKNOWN = "unknown"
MONITORS = ("120 Series", "170 Series", "Coro 250", "HP 135X")
_FETAL = ("fhr", "hr", "fetalheartrate", "foetalheartrate", "fetalhr")
_UTERINE = ("uterinepressure", "uterineactivity", "uterinecontraction", "uterinecontractions")
SIGNAL_NAMES = {  # by `name_key`
    **dict.fromkeys((name for name in _FETAL if name != "hr"), "HR1"),  # a bare HR may be the mother's
    **{f"{name}{socket[-1]}": socket for name in _FETAL for socket in FETAL_MEASURES},
    **dict.fromkeys(("mhr", "hrm", "maternalheartrate", "maternalhr"), "MHR"),
    **dict.fromkeys(("up", "ua", "uc", "toco", "toco1", "uc1", "ua1", "iup", *_UTERINE), "UP"),
}

_MONITORS = {name_key(word): word for word in MONITORS}
_SENSORS = {word: word for word in SENSORS} | {
    "": UNKNOWN,
    "us": "external",
    "internal": "iup",
    "inop": UNPLUGGED,
    "notrans": UNPLUGGED,
}
# External and Internal are said of both the fetal and the uterine sensor.
_MEANT = {(socket, "iup"): "fecg" for socket in FETAL_MEASURES} | {("UP", "external"): "toco"}


@dataclass(frozen=True)
class StreamKey:
    """What tells one stream of a recording from another."""

    measure: str
    sensor: str
    monitor: str


def rows_by_stream(columns: dict[str, pa.Array], lines: Ints, settings: Settings) -> tuple[dict[StreamKey, Ints], int]:
    """The ascending rows of each stream, and the number of rows from sockets with no sensor plugged in."""
    measures, measure = _translated(columns["Measurement"], SIGNAL_NAMES | settings.measurements, "")
    sensors, sensor = _translated(columns["Sensor"], _SENSORS | settings.sensors, "")
    spellings = {name_key(word): word for word in settings.monitors.values()} | _MONITORS  # one spelling a monitor
    own_monitors = {theirs: spellings[name_key(word)] for theirs, word in settings.monitors.items()}
    monitors, monitor = _translated(columns["Monitor"], spellings | own_monitors, UNKNOWN)
    kinds = (measure * len(sensors) + sensor) * len(monitors) + monitor
    found = [np.flatnonzero(kinds == kind) for kind in np.flatnonzero(np.bincount(kinds))]
    rows_of: dict[StreamKey, Ints] = {}
    ignored = 0
    for rows in sorted(found, key=lambda rows: int(rows[0])):
        measured, said = measures[measure[rows[0]]], sensors[sensor[rows[0]]]
        key = StreamKey(measured, _MEANT.get((measured, said), said), monitors[monitor[rows[0]]])
        if key.sensor == UNPLUGGED:
            ignored += len(rows)
        elif key.sensor and key.measure:
            rows_of[key] = np.union1d(rows_of[key], rows) if key in rows_of else rows
        else:
            what = "measurement" if key.sensor else "sensor"
            raise Unreadable(f"the {what} is not known: map it under [{what}s] in export.toml", int(lines[rows[0]]))
    return rows_of, ignored


def _translated(cells: pa.Array, words: dict[str, str], otherwise: str) -> tuple[list[str], Ints]:
    texts, which = distinct(cells)
    ours = [words.get(name_key(text), otherwise) for text in texts]
    used = sorted(set(ours))
    return used, np.array([used.index(word) for word in ours], np.int64)[which]

"""The units in which a file may give a heart rate or a pressure."""

from ..settings import name_key
from ..tables.unreadable import Unreadable

_IN_MMHG = {"kpa": 7.50062, "hpa": 0.750062, "mbar": 0.750062, "pa": 0.00750062, "cmh2o": 0.735559}
_IN_BPM = {"hz": 60.0, "bps": 60.0, "1s": 60.0}
_INTERVALS = ("ms", "msec", "s", "sec")
PRESSURE_UNITS = tuple(_IN_MMHG)
# A tocometer has no unit, and mV is what WFDB's tools write where none was given.
_AS_STORED = ("", "bpm", "1min", "beatsmin", "mmhg", "torr", "nd", "nu", "au", "adu", "pct", "percent", "mv", "-")


def unit_factor(measure: str, unit: str) -> float:
    """What turns a value into bpm or mmHg. A unit that is not known changes nothing: see `unit_notes`."""
    if measure != "UP" and name_key(unit) in _INTERVALS:
        raise Unreadable(f"{measure} is given as the time between beats: convert it to bpm")
    return (_IN_MMHG if measure == "UP" else _IN_BPM).get(name_key(unit), 1.0)


def unit_notes(measure: str, unit: str) -> tuple[str, ...]:
    if name_key(unit) in _AS_STORED or unit_factor(measure, unit) != 1:
        return ()
    return (f"the unit of {measure} is not known, so its values are stored as they are",)

"""Which variables of a MATLAB file are the signals, their rate and their times."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ctgdb.arrays import Floats
from ctgdb.vocabulary import FETAL_MEASURES

from ...settings import Settings, name_key
from ...tables.files import open_file, read_bytes
from ...tables.times.autumn import UNTOLD, resolve_passes
from ...tables.times.parse import DAY_MS, SKIPPED_TIME, ClockTimes, to_instants
from ...tables.unreadable import Unreadable
from ..format import Candidate, Format, Recognised
from ..readout import NoClock, Readout, left_out
from ..sampled import UNIX_SECONDS, Signals, Stated, counted, on_calendar, scaled, timed, unix_unit_ms
from ..samples import check_rate
from ..words import SIGNAL_NAMES, UNKNOWN
from .variables import read_variables, version

_RATE, _TIME = "fs", "timestamp"
_ROLES = dict.fromkeys(("fs", "samplingrate", "samplerate"), _RATE) | dict.fromkeys(("timestamp", "time", "t"), _TIME)
_DATENUM_1970 = 719_529  # MATLAB counts days from the year 0
_MAX_RATE_HZ = 1e6


@dataclass(frozen=True)
class _Contents:
    signals: Signals
    rate_hz: float | None
    times: Floats | None
    notes: tuple[str, ...]


def _roles(settings: Settings) -> dict[str, str]:
    return SIGNAL_NAMES | settings.measurements | _ROLES


def _role(name: str, roles: dict[str, str]) -> str | None:
    return roles.get(name_key(name.rpartition(".")[2]))


def _recognise(file: Candidate) -> Recognised | None:
    found = Recognised(FORMAT.name, file.stem, None, (file.path,))
    try:
        with open_file(file.path) as opened:
            if not version(head := opened.read(128)):
                return None if head else found
        names, roles = read_variables(read_bytes(file.path), lambda name: False), _roles(file.settings)
    except Unreadable:
        return found  # reading it reports the damage
    return found if any(_role(name, roles) in FETAL_MEASURES for name in names) else None


def read_matlab(path: Path, settings: Settings) -> Readout:
    if not (contents := _contents(path, settings)):
        return Readout("end", [])
    signals, rate_hz = contents.signals, contents.rate_hz or settings.rate_hz
    if (times := contents.times) is None:
        readout = counted(signals, np.arange(len(next(iter(signals.values())))), rate_hz)
    else:
        unit_ms = DAY_MS if _is_datenum(times) else unix_unit_ms(times)
        readout = timed(signals, Stated(_TIME, times, unit_ms, "calendar" if unit_ms else "counter"), rate_hz)
    return replace(readout, notes=contents.notes + readout.notes)


def _read_identified(path: Path, settings: Settings) -> list[Readout]:
    if not (contents := _contents(path, settings)):
        return [Readout("utc", [])]
    if (times := contents.times) is None or not (_is_datenum(times) or unix_unit_ms(times)):
        raise NoClock()
    unit_ms = unix_unit_ms(times)
    ms = np.rint(times * unit_ms if unit_ms else (times - _DATENUM_1970) * DAY_MS)
    stated = Stated(_TIME, ms, 1, "calendar")
    stated.refuse(~((ms > UNIX_SECONDS[0] * 1000) & (ms < UNIX_SECONDS[1] * 1000)), "is not a date and time")
    if not unit_ms:  # a datenum is a local time
        local = to_instants(ClockTimes(ms, np.full(len(ms), np.nan), np.isnan(ms), None), settings.timezone)
        stated.refuse(local.skipped, SKIPPED_TIME)
        stated = replace(stated, values=resolve_passes(local))
        if np.isnan(stated.values).any():
            raise Unreadable(UNTOLD)
    readout = on_calendar(contents.signals, stated)
    return [replace(readout, notes=contents.notes + readout.notes)]


def _is_datenum(times: Floats) -> bool:
    return bool(
        UNIX_SECONDS[0] < (times[0] - _DATENUM_1970) * DAY_MS / 1000 < UNIX_SECONDS[1]
        and times[-1] - times[0] < len(times) / 1000
    )


def _contents(path: Path, settings: Settings) -> _Contents | None:
    """None if the file has no samples."""
    if not (data := read_bytes(path)):
        return None
    roles = _roles(settings)
    variables = read_variables(data, lambda name: name_key(name) in roles)
    found: dict[str, Floats] = {}
    others = []
    for name, values in variables.items():
        if not (role := _role(name, roles)) or values is None:
            if role in FETAL_MEASURES:
                raise Unreadable(f"{role} is not an array of real numbers")
            others.append(name)
        elif values.size and values.size != max(values.shape, default=1):
            raise Unreadable(f"{role} is a matrix: save each signal as one row or one column")
        elif role in found and not np.array_equal(found[role], values.ravel(), equal_nan=True):
            raise Unreadable(f"the file has more than one {role}: save each recording as a file of its own")
        elif values.size:
            found[role] = values.ravel()
    rate, times = found.pop(_RATE, None), found.pop(_TIME, None)
    if found.keys().isdisjoint(FETAL_MEASURES):
        if found:
            raise Unreadable("the FHR has no samples")
        return None
    if len(lengths := set(map(len, found.values()))) > 1:
        raise Unreadable("the signals differ in length, so their times cannot be told")
    if times is not None and {len(times)} != lengths:
        if len(times) > 1:
            raise Unreadable(f"{_TIME} and the signals differ in length")
        times, others = None, [*others, _TIME]
    if times is not None and not (np.abs(times) < 1e19).all():
        raise Unreadable(f"{_TIME} is not a number")
    if rate is not None:
        if len(rate) > 1 or not rate[0] < _MAX_RATE_HZ:
            raise Unreadable(f"{_RATE} is not one number of samples a second")
        check_rate(float(rate[0]))
    signals = scaled({(measure, UNKNOWN): values for measure, values in found.items()}, settings)
    return _Contents(signals, None if rate is None else float(rate[0]), times, left_out("variable", others))


FORMAT: Format = Format(
    name="matlab",
    suffixes=(".mat",),
    recognise=_recognise,
    read=read_matlab,
    read_identified=_read_identified,
    why_not="it has no variable named fhr, or is not of MATLAB 5 or later: if it is a recording, save fhr with -v7",
)

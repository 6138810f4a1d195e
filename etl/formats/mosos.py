"""The files of MOSOS, a Dutch hospital archive: no header, and twelve 16-bit words a second."""

from pathlib import Path

import numpy as np

from ctgdb.vocabulary import RATE_HZ

from ..settings import Settings
from ..tables.files import read_bytes
from ..tables.limits import check_samples
from ..tables.unreadable import Unreadable
from .format import Candidate, Format, Recognised
from .readout import Readout
from .samples import at_four_hertz, in_use, whole_stream
from .words import UNKNOWN

_SECOND = np.dtype([("HR1", "<u2", 4), ("HR2", "<u2", 4), ("unknown", "<u2", 2), ("UP", "u1", 2), ("status", "<u2")])
_RATE_BITS = (1 << 10) - 1  # in quarter bpm; the monitor's opinion of its signal lies above them
_UP_RATE_HZ, _UP_STEPS = 2, 2  # the pressures run from 0 to 254, so they are taken as halves
_JUMP_BPM = 25
_MAX_JUMPS = 0.3  # the format has no signature, but other bytes jump at most samples, and a heart rate at few


def _recognise(file: Candidate) -> Recognised:
    return Recognised(FORMAT.name, file.stem, None, (file.path,))


def read_mosos(path: Path, settings: Settings) -> Readout:
    data = read_bytes(path)
    count, spare = divmod(len(data), _SECOND.itemsize)
    if spare:
        raise Unreadable(f"the file ends within second {count + 1}: it is cut short or is not a MOSOS file")
    if not count:
        return Readout("end", [])
    check_samples(count * RATE_HZ * 3)
    seconds = np.frombuffer(data, _SECOND)
    signals = {measure: (seconds[measure].ravel() & _RATE_BITS) / 4 for measure in ("HR1", "HR2")}
    if any((np.abs(np.diff(rates)) > _JUMP_BPM).mean() > _MAX_JUMPS for rates in signals.values()):
        raise Unreadable("the heart rates jump from sample to sample: this is not a MOSOS file")
    signals["UP"] = at_four_hertz(seconds["UP"].ravel() / _UP_STEPS, _UP_RATE_HZ, "UP")
    is_live = (seconds["unknown"] != seconds["unknown"][0]).any()
    notes = ("words 8 and 9 of each second change, and are left out, as their meaning is not known",) if is_live else ()
    streams = [whole_stream(measure, UNKNOWN, values) for measure, values in signals.items()]
    return Readout("end", in_use(streams), notes=notes)


FORMAT: Format = Format(name="mosos", suffixes=(".ctg",), recognise=_recognise, read=read_mosos)

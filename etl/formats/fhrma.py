"""The binary files of the FHRMA toolbox: a header that ends in the start time, and then fixed-width samples."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ctgdb.vocabulary import MINUTE_SAMPLES

from ..settings import Settings
from ..tables.files import read_bytes
from ..tables.limits import check_samples
from ..tables.unreadable import Unreadable
from .format import Candidate, Format, Recognised
from .readout import NoClock, Readout, left_out
from .sampled import UNIX_SECONDS
from .samples import dated, in_use, whole_stream
from .words import UNKNOWN

_FETAL = [("HR1", "<u2"), ("HR2", "<u2")]
_UTERINE = [("UP", "u1"), ("flags", "u1")]
_ANALYSIS = ("interpolated FHR", "baseline")
_WITHOUT_MHR = np.dtype([*_FETAL, *_UTERINE])
_WITH_MHR = np.dtype([*_FETAL, ("MHR", "<u2"), *_UTERINE])
_ANALYSED = np.dtype([*_FETAL, *_UTERINE, *((name, "<u2") for name in _ANALYSIS)])
LAYOUTS = {".fhr": _WITHOUT_MHR, ".rcf": _WITHOUT_MHR, ".fhrm": _WITH_MHR, ".rcfm": _WITH_MHR, ".fhra": _ANALYSED}
_START_TIME_BYTES = 4
_HEADER_BYTES = (4, 8)  # the toolbox's, and the recorder's
_USUAL_HR_STEPS = (4 * 25, 4 * 300)
_FEW_ODD_RATES = 0.1  # a smaller share of unusual rates does not tell where the samples start
_MAX_HR_STEPS = 4 * 500  # 500 bpm. The format has no signature, and any text reads as over 2,000 bpm
_JUMP_STEPS = 4 * 25  # 25 bpm from one sample to the next
_WRONG_LAYOUT_RATIO = 2  # a layout is wrong if it gives this many times the other layout's jumps
_FEW_JUMPS = 0.01  # a smaller share of jumps, as in a nearly blank file, does not tell the layout
_HR2_IS_SCALP = 1 << 3
_CHANNELS = {  # steps a unit, the sensor's flag, and the sensor without and with that flag
    "HR1": (4, 1 << 1, "external", "fecg"),
    "HR2": (4, _HR2_IS_SCALP, "external", "fecg"),
    "MHR": (4, 1 << 5, UNKNOWN, "toco"),
    "UP": (2, 1 << 6, "toco", "iup"),
}


def _recognise(file: Candidate) -> Recognised:
    return Recognised(FORMAT.name, file.stem, None, (file.path,))


def read_fhrma(path: Path, settings: Settings) -> Readout:
    return _read(path)[0]


def _read_identified(path: Path, settings: Settings) -> list[Readout]:
    readout, start_s = _read(path)
    if readout.streams and not UNIX_SECONDS[0] < start_s < UNIX_SECONDS[1]:
        raise NoClock()
    return [dated(readout, start_s * 1000)]


def _read(path: Path) -> tuple[Readout, int]:
    """The recording, and its start in Unix seconds."""
    layout, data = LAYOUTS[path.suffix.lower()], read_bytes(path)
    if len(data) in (0, *_HEADER_BYTES):
        return Readout("end", []), 0
    check_samples(len(data) // layout.itemsize * len(_CHANNELS))
    if suffix := _better_suffix(data, layout):
        raise Unreadable(f"the samples fit the other FHRMA layout: change the suffix to {suffix}")
    header = _header_bytes(data, layout)
    samples = _samples(data, layout, header)
    count = len(samples)
    if (np.maximum(samples["HR1"], samples["HR2"]) > _MAX_HR_STEPS).mean() > 0.5:
        raise Unreadable("most heart rates are impossible: this is not an FHRMA file")
    flags = samples["flags"] if samples["flags"].any() else np.full(count, _HR2_IS_SCALP, np.uint8)
    streams = []
    for measure, (steps, flag, unflagged, flagged) in _CHANNELS.items():
        if measure in (layout.names or ()):
            values, is_set = samples[measure] / steps, flags & flag > 0
            streams.append(whole_stream(measure, unflagged, np.where(is_set, np.nan, values)))
            streams.append(whole_stream(measure, flagged, np.where(is_set, values, np.nan)))
    notes = left_out("signal", _ANALYSIS if layout == _ANALYSED else ())
    start_s = int.from_bytes(data[header - _START_TIME_BYTES : header], "little")
    return Readout("end", in_use(streams), notes=notes), start_s


def _samples(data: bytes, layout: np.dtype[np.void], header: int) -> NDArray[np.void]:
    return np.frombuffer(data, layout, (len(data) - header) // layout.itemsize, header)


def _header_bytes(data: bytes, layout: np.dtype[np.void]) -> int:
    """The size tells the header, unless the file is cut short: then the other header gives far likelier rates."""

    def odd_rates(header: int) -> float:
        samples = _samples(data, layout, header)
        rates = np.array([samples[name] for name in ("HR1", "HR2", "MHR") if name in (layout.names or ())])
        is_odd = (rates > 0) & ((rates < _USUAL_HR_STEPS[0]) | (rates > _USUAL_HR_STEPS[1]))
        return float(is_odd.any(axis=0).mean())

    odd = {header: odd_rates(header) for header in _HEADER_BYTES if len(data) >= header + layout.itemsize}
    for header, share in odd.items():
        is_likely = share <= max(_WRONG_LAYOUT_RATIO * min(odd.values()), _FEW_ODD_RATES)
        if (len(data) - header) % layout.itemsize == 0 and is_likely:
            return header
    count = max(len(data) - _HEADER_BYTES[0], 0) // layout.itemsize
    raise Unreadable(f"the file ends within sample {count + 1}: it is cut short or has the wrong suffix")


def _better_suffix(data: bytes, layout: np.dtype[np.void]) -> str | None:
    """Read at the wrong width, the fields take turns in each channel, which then jumps at most samples."""
    if len(data) < MINUTE_SAMPLES * layout.itemsize:
        return None
    words = np.frombuffer(data, "<u2", len(data) // 2).astype(np.int32)
    jumps = {
        width: float((np.abs(words[width // 2 :] - words[: -width // 2]) > _JUMP_STEPS).mean())
        for width in {known.itemsize for known in LAYOUTS.values()}
    }
    if jumps[layout.itemsize] <= max(_WRONG_LAYOUT_RATIO * min(jumps.values()), _FEW_JUMPS):
        return None
    return min(LAYOUTS, key=lambda suffix: jumps[LAYOUTS[suffix].itemsize])


FORMAT: Format = Format(
    name="fhrma", suffixes=tuple(LAYOUTS), recognise=_recognise, read=read_fhrma, read_identified=_read_identified
)

"""The binary files of the FHRMA toolbox: a start time, which is never read, and then fixed-width samples."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ctgdb.vocabulary import MINUTE_SAMPLES

from ..settings import Settings
from ..tables.limits import check_samples
from ..tables.text import file_errors
from ..tables.unreadable import Unreadable
from .format import Candidate, Format, Recognised
from .readout import Readout
from .samples import in_use, whole_stream
from .words import UNKNOWN

_FETAL = [("HR1", "<u2"), ("HR2", "<u2")]
_WITHOUT_MHR = np.dtype([*_FETAL, ("UP", "u1"), ("flags", "u1")])
_WITH_MHR = np.dtype([*_FETAL, ("MHR", "<u2"), ("UP", "u1"), ("flags", "u1")])
LAYOUTS = {".fhr": _WITHOUT_MHR, ".rcf": _WITHOUT_MHR, ".fhrm": _WITH_MHR, ".rcfm": _WITH_MHR}
_START_TIME_BYTES = 4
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
    layout = LAYOUTS[path.suffix.lower()]
    with file_errors():
        size = path.stat().st_size
        if size in (0, _START_TIME_BYTES):
            return Readout("end", [])
        count, spare = divmod(size - _START_TIME_BYTES, layout.itemsize)
        if spare:
            raise Unreadable(
                f"the file ends within sample {max(count, 0) + 1}: it is cut short or has the wrong suffix"
            )
        check_samples(count * len(_CHANNELS))
        samples = np.fromfile(path, layout, offset=_START_TIME_BYTES)
    if (np.maximum(samples["HR1"], samples["HR2"]) > _MAX_HR_STEPS).mean() > 0.5:
        raise Unreadable("most heart rates are impossible: this is not an FHRMA file")
    if _fits_the_other_layout(samples):
        raise Unreadable("the samples fit the other FHRMA layout: a file with an MHR ends in m, and no other does")
    flags = samples["flags"] if samples["flags"].any() else np.full(count, _HR2_IS_SCALP, np.uint8)
    streams = []
    for measure, (steps, flag, unflagged, flagged) in _CHANNELS.items():
        if measure in (layout.names or ()):
            values, is_set = samples[measure] / steps, flags & flag > 0
            streams.append(whole_stream(measure, unflagged, np.where(is_set, np.nan, values)))
            streams.append(whole_stream(measure, flagged, np.where(is_set, values, np.nan)))
    return Readout("end", in_use(streams))


def _fits_the_other_layout(samples: NDArray[np.void]) -> bool:
    """Read at the wrong width, the fields take turns in each channel, which then jumps at most samples."""
    if len(samples) < MINUTE_SAMPLES:
        return False
    words = samples.view("<u2").astype(np.int32)
    jumps = {
        layout: float((np.abs(words[layout.itemsize // 2 :] - words[: -layout.itemsize // 2]) > _JUMP_STEPS).mean())
        for layout in (_WITHOUT_MHR, _WITH_MHR)
    }
    return jumps[samples.dtype] > max(_WRONG_LAYOUT_RATIO * min(jumps.values()), _FEW_JUMPS)


FORMAT: Format = Format(name="fhrma", suffixes=tuple(LAYOUTS), recognise=_recognise, read=read_fhrma)

"""A WFDB record, as in PhysioNet's CTU-UHB: a text header and its signal files."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ctgdb.arrays import Floats
from ctgdb.vocabulary import RATE_HZ

from ..settings import Settings, name_key
from ..tables.limits import check_samples, check_size
from ..tables.text import file_errors, read_text
from ..tables.times.parse import MINUTE_MS
from ..tables.unreadable import Unreadable
from .format import Candidate, Format, Recognised
from .readout import Readout
from .samples import MAX_READING, NOT_A_READING, at_four_hertz, whole_stream, with_samples
from .words import SIGNAL_NAMES, UNKNOWN

_NUMBER = r"[-+]?(?:\d{1,20}\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?"
_RECORD = re.compile(
    rf"[^\s/]+\s+(?P<signals>\d{{1,9}})(?:\s+(?P<rate>{_NUMBER})(?:/\S*)?(?:\s+(?P<length>\d{{1,18}})(?:\s.*)?)?)?"
)
_SIGNAL = re.compile(
    rf"(?P<file>[^\s/\\:]+)\s+(?P<format>\d\S*)\s+(?P<gain>{_NUMBER})(?:\((?P<baseline>-?\d{{1,18}})\))?(?:/\S*)?"
    r"\s+\d+\s+(?P<zero>-?\d{1,18})\s+-?\d+\s+-?\d+\s+\d+\s+(?P<name>.+)"
)
_COMMENT = re.compile(r"#\s*(?P<key>[^-\s].{0,80}?)(?:\s*[:=]\s*|\s+)(?P<value>\S+)")
_DEFAULT_RATE_HZ, _DEFAULT_GAIN, _NO_SAMPLE = 250, 200, -32768  # as the WFDB specification sets them
_SAMPLE_BYTES = {"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "212": 1.5, "24": 3, "32": 4}
_FETAL_SENSORS = {"1": "external", "2": "fecg"}  # by `Rec. type`; 12 is both, without saying when
_MAX_DELAY_MINUTES = 1e6


@dataclass(frozen=True)
class _Signal:
    file: str
    format: str
    gain: float
    baseline: int
    name: str


@dataclass(frozen=True)
class _Header:
    rate_hz: float
    length: int  # 0 if not given
    signals: list[_Signal]
    comments: dict[str, str]


def _recognise(file: Candidate) -> Recognised:
    return Recognised(FORMAT.name, file.stem, None, record_files(file.path))


def _is_signal_file(path: Path) -> bool:
    return path.suffix.lower() == ".dat" and any(path.with_suffix(suffix).is_file() for suffix in (".hea", ".HEA"))


def record_files(path: Path) -> tuple[Path, ...]:
    """The header and those of its signal files that exist."""
    try:
        header = _read_header(path)
        names = dict.fromkeys(signal.file for signal in header.signals) if header else {}
        return path, *(path.parent / name for name in names if (path.parent / name).is_file())
    except (Unreadable, OSError):
        return (path,)


def read_wfdb(path: Path, settings: Settings) -> Readout:
    header = _read_header(path)
    if not header or not header.signals:
        return Readout("end", [])
    names = SIGNAL_NAMES | settings.measurements
    measures = [names.get(name_key(signal.name)) for signal in header.signals]
    if not {"HR1", "HR2"} & set(measures):
        raise Unreadable("the record has no signal named FHR")
    if doubled := [measure for measure in measures if measure and measures.count(measure) > 1]:
        raise Unreadable(f"the record has more than one {doubled[0]} signal")
    delay_ms = birth_delay_ms(header.comments)
    streams = []
    for measure, values in zip(measures, _physical_values(path, header), strict=True):
        if measure and len(values):
            if (np.abs(values) > MAX_READING).any():
                raise Unreadable(f"a sample of {measure} {NOT_A_READING}")
            if header.rate_hz != RATE_HZ:
                values = at_four_hertz(np.arange(len(values)), values, header.rate_hz, measure)
            sensor = _FETAL_SENSORS.get(comment(header.comments, "Rec. type")) if measure in ("HR1", "HR2") else None
            streams.append(whole_stream(measure, sensor or UNKNOWN, values, -(delay_ms or 0)))
    return Readout("end" if delay_ms is None else "birth", with_samples(streams), comments=header.comments)


def _read_header(path: Path) -> _Header | None:
    """None if the file is blank."""
    lines = [line.strip() for line in read_text(path, "latin-1").decode().split("\n")]
    comments = {match["key"]: match["value"] for match in map(_COMMENT.fullmatch, lines) if match}
    numbered = [(number, line) for number, line in enumerate(lines, 1) if line and not line.startswith("#")]
    if not numbered:
        return None
    if not (record := _RECORD.fullmatch(numbered[0][1])):
        raise Unreadable("this is not the first line of a single-segment WFDB header", numbered[0][0])
    signals = []
    for number, line in numbered[1:]:
        if not (match := _SIGNAL.fullmatch(line)):
            raise Unreadable("this does not describe a named WFDB signal in a file beside the header", number)
        gain, baseline = float(match["gain"]) or _DEFAULT_GAIN, int(match["baseline"] or match["zero"])
        signals.append(_Signal(match["file"], match["format"], gain, baseline, match["name"]))
    if len(signals) != int(record["signals"]):
        raise Unreadable(f"the header announces {int(record['signals'])} signals and describes {len(signals)}")
    return _Header(float(record["rate"] or _DEFAULT_RATE_HZ), int(record["length"] or 0), signals, comments)


def comment(comments: dict[str, str], key: str) -> str:
    """A comment's value, however its key is spelled. Blank if there is none."""
    return next((value.replace(",", ".") for name, value in comments.items() if name_key(name) == name_key(key)), "")


def birth_delay_ms(comments: dict[str, str]) -> int | None:
    """From the end of the signal to birth, if the header tells."""
    try:
        minutes = float(comment(comments, "Sig2Birth") or "nan")
    except ValueError:
        raise Unreadable("Sig2Birth is not a number of minutes") from None
    return round(minutes * MINUTE_MS) if 0 <= minutes <= _MAX_DELAY_MINUTES else None


def _physical_values(path: Path, header: _Header) -> list[Floats]:
    """Each signal in its own unit. The usual layout is read directly, since importing wfdb takes longer than that."""
    length = _checked_length(path, header)
    if {(signal.file, signal.format) for signal in header.signals} == {(header.signals[0].file, "16")}:
        with file_errors():
            digital = np.fromfile(path.parent / header.signals[0].file, "<i2", length * len(header.signals))
        return [
            np.where(column == _NO_SAMPLE, np.nan, (column.astype(np.float64) - signal.baseline) / signal.gain)
            for signal, column in zip(header.signals, digital.reshape(length, len(header.signals)).T, strict=True)
        ]
    import wfdb

    try:
        return list(wfdb.rdrecord(str(path.absolute().with_suffix(""))).p_signal.T)
    except Exception:  # wfdb raises many kinds, with messages that name files
        raise Unreadable("the signal files are damaged, or do not fit the header") from None


def _checked_length(path: Path, header: _Header) -> int:
    """The samples of each signal, once the files are known to hold that many."""
    length = header.length
    for name in dict.fromkeys(signal.file for signal in header.signals):
        with file_errors():
            if not (path.parent / name).is_file():
                raise Unreadable("the signal file that the header names is missing")
            size = (path.parent / name).stat().st_size
        check_size(size, "the signal file")
        frame_bytes = sum(
            _SAMPLE_BYTES.get(signal.format, math.nan) for signal in header.signals if signal.file == name
        )
        if not math.isnan(frame_bytes):
            length = length or int(size // frame_bytes)
            if (held := int(size // frame_bytes)) < length:
                raise Unreadable(
                    f"the header says {length} samples ({math.ceil(length * frame_bytes)} bytes),"
                    f" but the signal file holds {held} ({size} bytes)"
                )
    check_samples(length * len(header.signals))
    return length


FORMAT: Format = Format(
    name="wfdb", suffixes=(".hea",), recognise=_recognise, read=read_wfdb, is_companion=_is_signal_file
)

"""A WFDB record, as in PhysioNet's CTU-UHB: a text header and its signal files."""

import math
import os
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from ctgdb.arrays import Floats
from ctgdb.vocabulary import FETAL_MEASURES

from ..settings import Settings, name_key
from ..tables.files import on_disk, open_file
from ..tables.limits import check_samples
from ..tables.text import read_text
from ..tables.times.autumn import UNTOLD
from ..tables.times.parse import MINUTE_MS, NOT_A_TIME, SKIPPED_TIME, parse_times
from ..tables.unreadable import Unreadable
from .format import Candidate, Format, Recognised
from .readout import NoClock, Readout, left_out
from .samples import MAX_READING, NOT_A_READING, at_four_hertz, dated, whole_stream, with_samples
from .units import unit_factor, unit_notes
from .words import SIGNAL_NAMES, UNKNOWN

_NUMBER = r"[-+]?(?:\d{1,20}+(?:\.\d*+)?|\.\d+)(?:[eE][-+]?\d\d?)?"
_RECORD = re.compile(
    rf"[^\s/]+\s+(?P<signals>\d{{1,9}})(?:\s+(?P<rate>{_NUMBER})(?:/\S*)?(?:\s+(?P<length>\d{{1,18}})"
    r"(?:\s+(?P<start>.*))?)?)?"
)
_SIGNAL = re.compile(
    rf"(?P<file>[^\s/\\:]+)\s+(?P<format>\d+)(?:x(?P<frame>[1-9]\d{{0,5}}))?(?::(?P<skew>\d{{1,6}}))?"
    rf"(?:\+(?P<offset>\d{{1,9}}))?\s+(?P<gain>{_NUMBER})(?:\((?P<baseline>-?\d{{1,18}})\))?(?:/(?P<unit>\S*))?"
    r"\s+\d+\s+(?P<zero>-?\d{1,18})\s+-?\d+\s+-?\d+\s+\d+\s+(?P<name>.+)"
)
_START = re.compile(r"(?P<time>\d\d?:\d\d?:\d\d?)(?P<fraction>\.\d+)?\s+(?P<date>\d\d?/\d\d?/\d{4})", re.ASCII)
_COMMENT = re.compile(r"#\s*+(?P<key>[^-\s].{0,80}?)(?:\s*+[:=]\s*+|\s++)(?P<value>\S++)")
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
    unit: str
    frame: int  # samples in each frame
    skew: int
    offset: int  # bytes before the first sample


@dataclass(frozen=True)
class _Header:
    rate_hz: float
    length: int  # in frames; 0 if not given
    signals: list[_Signal]
    comments: dict[str, str]
    start: str  # the base time and date, as written


def _recognise(file: Candidate) -> Recognised:
    return Recognised(FORMAT.name, file.stem, None, record_files(file.path))


def _is_signal_file(path: Path) -> bool:
    return path.suffix.lower() in (".dat", ".mat") and any(
        _exists(path.with_suffix(suffix)) for suffix in (".hea", ".HEA")
    )


def _exists(path: Path) -> bool:
    """Whether there is such a file, on disk or in a zip."""
    try:
        if on_disk(path) == path:
            return path.is_file()
        with open_file(path):
            return True
    except (Unreadable, OSError, ValueError):  # a header may give a name that no file can have
        return False


def record_files(path: Path) -> tuple[Path, ...]:
    """The header and those of its signal files that exist."""
    try:
        header = _read_header(path)
        names = dict.fromkeys(signal.file for signal in header.signals) if header else {}
        return path, *(path.parent / name for name in names if _exists(path.parent / name))
    except (Unreadable, OSError):
        return (path,)


def read_wfdb(path: Path, settings: Settings) -> Readout:
    header = _read_header(path)
    if not header or not header.signals:
        return Readout("end", [])
    names = SIGNAL_NAMES | settings.measurements
    measures = [names.get(name_key(signal.name)) for signal in header.signals]
    if set(measures).isdisjoint(FETAL_MEASURES):
        raise Unreadable("the record has no signal named FHR: rename it, or map it under [measurements] in export.toml")
    fetal_sensor = _FETAL_SENSORS.get(comment(header.comments, "Rec. type"), UNKNOWN)
    sensors = [
        fetal_sensor if measure in FETAL_MEASURES else "iup" if name_key(signal.name) == "iup" else UNKNOWN
        for measure, signal in zip(measures, header.signals, strict=True)
    ]
    keys = Counter(key for key in zip(measures, sensors, strict=True) if key[0])
    if doubled := [measure for (measure, _), count in keys.items() if count > 1]:
        raise Unreadable(f"the record has more than one {doubled[0]} signal")
    delay_ms = birth_delay_ms(header.comments)
    streams = []
    notes = left_out(
        "signal", (signal.name for signal, measure in zip(header.signals, measures, strict=True) if not measure)
    )
    for signal, measure, sensor, values in zip(
        header.signals, measures, sensors, _physical_values(path, header), strict=True
    ):
        if measure and len(values):
            values = values * unit_factor(measure, signal.unit)
            notes += unit_notes(measure, signal.unit)
            if (np.abs(values) > MAX_READING).any():
                raise Unreadable(f"a sample of {measure} {NOT_A_READING}")
            values = at_four_hertz(values, header.rate_hz * signal.frame, measure)
            streams.append(whole_stream(measure, sensor, values, -(delay_ms or 0)))
    return Readout("end" if delay_ms is None else "birth", with_samples(streams), comments=header.comments, notes=notes)


def _read_identified(path: Path, settings: Settings) -> list[Readout]:
    if not (header := _read_header(path)):
        return [Readout("utc", [])]
    if not (start := _START.fullmatch(header.start)):
        raise NoClock()
    time = ":".join(part.zfill(2) for part in start["time"].split(":")) + (start["fraction"] or "")
    times = parse_times(pa.array([f"{start['date']} {time}"]), replace(settings, date_order="dmy"))
    if times.failed[0] or times.ambiguous[0]:
        raise Unreadable(
            f"the base time {SKIPPED_TIME if times.skipped[0] else NOT_A_TIME}" if times.failed[0] else UNTOLD
        )
    return [dated(read_wfdb(path, settings), int(times.ms[0]))]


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
        layout = int(match["frame"] or 1), int(match["skew"] or 0), int(match["offset"] or 0)
        signals.append(
            _Signal(match["file"], match["format"], gain, baseline, match["name"], match["unit"] or "", *layout)
        )
    if len(signals) != int(record["signals"]):
        raise Unreadable(f"the header announces {int(record['signals'])} signals and describes {len(signals)}")
    return _Header(
        float(record["rate"] or _DEFAULT_RATE_HZ), int(record["length"] or 0), signals, comments, record["start"] or ""
    )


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
    """Each signal in its own unit and at its own rate.

    The usual layout is read directly, since importing wfdb takes longer than that.
    """
    length, first = _checked_length(path, header), header.signals[0]
    if {(s.file, s.format, s.skew, s.offset) for s in header.signals} == {(first.file, "16", 0, first.offset)}:
        ends = np.cumsum([signal.frame for signal in header.signals])
        with open_file(path.parent / first.file) as file:
            file.seek(first.offset)
            frames = np.frombuffer(file.read(2 * length * ends[-1]), "<i2").reshape(length, ends[-1])
        return [
            np.where(
                digital == _NO_SAMPLE, np.nan, (digital.astype(np.float64) - signal.baseline) / signal.gain
            ).ravel()
            for signal, digital in zip(header.signals, np.split(frames, ends[:-1], axis=1), strict=True)
        ]
    if on_disk(path) != path:
        raise Unreadable("only WFDB's format 16 is read from a zip archive: unpack it first")
    import wfdb

    try:  # smoothing would average each frame, and so invent rates at each dropout
        signals = wfdb.rdrecord(str(path.absolute().with_suffix("")), smooth_frames=False).e_p_signal
        return [values for values, _ in zip(signals, header.signals, strict=True)]
    except Exception:  # wfdb raises many kinds, with messages that name files
        raise Unreadable("the signal files are damaged, or do not fit the header") from None


def _checked_length(path: Path, header: _Header) -> int:
    """The frames of the record, once the files are known to hold that many."""
    length = header.length
    files = defaultdict(list)
    for signal in header.signals:
        files[signal.file].append(signal)
    for name, signals in files.items():
        if not _exists(path.parent / name):
            raise Unreadable("the signal file that the header names is missing")
        with open_file(path.parent / name) as file:
            size = max(file.seek(0, os.SEEK_END) - signals[0].offset, 0)
        frame_bytes = sum(_SAMPLE_BYTES.get(signal.format, math.nan) * signal.frame for signal in signals)
        if not math.isnan(frame_bytes):
            length = length or int(size // frame_bytes)
            if (held := int(size // frame_bytes)) < length:
                raise Unreadable(
                    f"the header says {length} samples ({math.ceil(length * frame_bytes)} bytes),"
                    f" but the signal file holds {held} ({size} bytes)"
                )
    check_samples(sum((length + signal.skew) * signal.frame for signal in header.signals))
    return length


FORMAT: Format = Format(
    name="wfdb",
    suffixes=(".hea",),
    recognise=_recognise,
    read=read_wfdb,
    read_identified=_read_identified,
    is_companion=_is_signal_file,
)

"""What a site has validly given, the files that give it, and the samples that must follow. Uses nothing of ctgdb.

Every value shows where it came from: a tracing's uterine pressure is its number, each minute of its heart rate is one
level, and a birth weight in hundreds of grams is the mother's number plus 10.
"""

import os
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..hospital import BIRTH, HEADER

ZONE = "Europe/Helsinki"
SURNAME = "Muñoz"
MRN_START = "7301945868"  # long enough not to occur in a checksum by chance
_modified = count(int(datetime(2020, 1, 1).timestamp()))  # no two writes share an age, however coarse the disk's clock


def mrn(mother):
    return f"{MRN_START}{mother:02}"


def trace_id(tracing):
    return f"STRIP{tracing:03}"


def clock(minute):
    return BIRTH + timedelta(minutes=minute)


@dataclass(eq=False)
class File:
    kind: str  # ge, lake, plain or wfdb
    name: str  # in its folder, without a suffix
    levels: dict  # the heart rate by (tracing, minute); a lake's tracing has its mother's number
    state: str = "whole"  # or cut, or gone

    @property
    def tracings(self):
        return {tracing for tracing, _ in self.levels}

    @property
    def record(self):
        name = Path(self.name).name
        return name if self.kind in ("plain", "wfdb") and SURNAME not in name else None

    def paths(self, folder):
        suffixes = {"lake": [".parquet"], "wfdb": [".dat", ".hea"]}.get(self.kind, [".csv"])
        return [folder / (self.name + suffix) for suffix in suffixes]

    def write(self, folder, without=()):
        levels = {key: level for key, level in self.levels.items() if key[0] not in without}
        if levels:
            paths = self.paths(folder)
            paths[0].parent.mkdir(parents=True, exist_ok=True)
            {"ge": _ge, "lake": _lake, "plain": _plain, "wfdb": _wfdb}[self.kind](levels, *paths)
            touch(*paths)


@dataclass
class Table:
    """Births (the minute and the weight, by mother) or a crosswalk (the mother, by tracing)."""

    listed: dict = field(default_factory=dict)
    given: dict = field(default_factory=dict)

    def edit(self, rows, dropped=(), absent_rows=None):
        gained = rows.keys() - self.listed.keys()
        self.listed |= rows
        self.given |= rows
        for key in dropped:
            del self.listed[key]
            if absent_rows == "delete" or not (absent_rows or gained):
                del self.given[key]


@dataclass(eq=False)
class Folder:
    kind: str  # export, lake, bare lake (with no births) or public
    path: Path
    absent_rows: str | None = None
    window_hours: int = 72
    maps_names: bool = False
    lists_weights: bool = True
    files: list = field(default_factory=list)
    births: Table = field(default_factory=Table)
    crosswalk: Table = field(default_factory=Table)

    def write_tables(self, path, births, crosswalk, *, weights):
        path.mkdir(parents=True, exist_ok=True)
        if self.kind == "public":
            return
        settings = [f'timezone = "{ZONE}"', f"window_hours = {self.window_hours}"]
        settings += [f'absent_rows = "{self.absent_rows}"'] * bool(self.absent_rows)
        settings += ['[columns]\nGewicht = "birth_weight_g"\n[sensors]\nScalp = "fecg"'] * self.maps_names
        _replace(path / "export.toml", "\n".join(settings))
        if births:
            rows = [["infant_id", "mrn", "birth_time", "mother_name", "birth_weight_g"]]
            rows += [[f"BABY{m:03}", mrn(m), clock(minute), SURNAME, grams] for m, (minute, grams) in births.items()]
            _table(path / "births.csv", [row if weights else row[:-1] for row in rows])
        if crosswalk:
            rows = [[trace_id(tracing), mrn(mother)] for tracing, mother in crosswalk.items()]
            _table(path / "crosswalk.csv", [["Trace Identifier", "MRN"], *rows])


@dataclass
class Site:
    folders: list
    withdrawn: set = field(default_factory=set)  # mothers

    @property
    def births(self):
        return {m: row for folder in self.folders for m, row in folder.births.given.items() if m not in self.withdrawn}

    @property
    def files(self):
        return [(folder, file) for folder in self.folders for file in folder.files]

    @property
    def links(self):
        """The mother of each tracing that has one."""
        links = {tracing: tracing for _, file in self.files if file.kind == "lake" for tracing in file.tracings}
        return links | {tracing: m for folder in self.folders for tracing, m in folder.crosswalk.given.items()}

    def samples(self):
        """For each (tracing, public name) that must have samples, the heart rate by its minute from time 0."""
        given, homes, samples = {}, {}, {}
        for folder, file in self.files:
            for (tracing, minute), level in file.levels.items():
                given.setdefault((tracing, file.record), {})[minute] = level
                homes[tracing] = folder
        for (tracing, record), levels in given.items():
            folder, mother = homes[tracing], self.links.get(tracing)
            if folder.kind in ("public", "bare lake") and mother not in self.withdrawn:
                zero = max(levels) + 1
            elif mother in self.births:
                zero = self.births[mother][0]
            else:
                continue
            start = zero - 60 * folder.window_hours
            samples[tracing, record] = {minute - zero: level for minute, level in levels.items() if minute >= start}
        return samples

    def write_clean(self, root):
        """All that was validly given, whole, and nothing of a withdrawn mother. Returns the folders."""
        hers = {tracing for tracing, mother in self.links.items() if mother in self.withdrawn}
        for number, folder in enumerate(self.folders):
            births = {m: row for m, row in folder.births.given.items() if m not in self.withdrawn}
            folder.write_tables(root / str(number), births, folder.crosswalk.given, weights=True)
            for file in folder.files:
                file.write(root / str(number), without=hers)
        return sorted(root.iterdir())


def touch(*paths):
    for path in paths:
        os.utime(path, (next(_modified),) * 2)


def _replace(path, text):
    if not path.exists() or path.read_text("utf-8") != text:
        path.write_text(text, "utf-8")
        touch(path)


def _table(path, rows):
    _replace(path, "".join(",".join(map(str, row)) + "\n" for row in rows))


def _ge(levels, path):
    rows = [HEADER]
    for (tracing, minute), level in levels.items():
        start = [trace_id(tracing), clock(minute), clock(minute + 1)]
        rows += [
            [*start, "HR1", "Coro 250", "US", *[level] * 240],
            [*start, "UA", "Coro 250", "TOCO", *[tracing] * 240],
        ]
    _table(path, rows)


def _lake(levels, path):
    rows = [
        {
            "PatientID": mrn(tracing),
            "RegistrationStartTime": str(clock(-200)),
            "Time": clock(minute + sample / 240).replace(tzinfo=ZoneInfo(ZONE)),
            "FHR1": level,
            "Toco": tracing,
            "SignalQuality": 4,
        }
        for sample in range(240)
        for (tracing, minute), level in levels.items()
    ]
    pq.write_table(pa.Table.from_pylist(sorted(rows, key=lambda row: row["Time"])), path)


def _pairs(levels):
    return [(level, tracing) for (tracing, _), level in levels.items() for _ in range(240)]


def _plain(levels, path):
    _table(path, [["FHR", "UC"], *_pairs(levels)])


def _wfdb(levels, samples, header):
    pairs = _pairs(levels)
    level, tracing = pairs[0]
    samples.write_bytes((100 * np.array(pairs)).astype("<i2").tobytes())
    lines = [f"{header.stem} 2 4 {len(pairs)}"]
    lines += [f"{samples.name} 16 100/{unit} 12 0 0 0 0 {name}" for unit, name in (("bpm", "FHR"), ("nd", "UC"))]
    lines += ["#pH 7.2", "#Apgar5 9", f"#Weight(g) {weight(tracing, level % 100)}", "#Sig2Birth 0"]
    _replace(header, "\n".join(lines) + "\n")


def weight(mother, grams):
    return 100 * (mother + 10) + grams

"""The ways that software saves a table, for property tests of the readers."""

import bz2
import csv
import gzip
import io
import zipfile
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
from hypothesis import strategies as st

ZONE = ZoneInfo("America/Los_Angeles")
TIME_SPELLINGS = [
    ("%Y-%m-%d %H:%M:%S.%f", None),
    ("%Y-%m-%dT%H:%M:%S.%f%z", None),
    ("%m/%d/%Y %I:%M:%S.%f %p", "mdy"),
    ("%d.%m.%Y %H:%M:%S,%f", "dmy"),
    ("%d/%m/%y %H:%M:%S.%f", "dmy"),
    ("%d-%b-%Y %H:%M:%S.%f", None),
    ("%A, %B %d, %Y %I:%M:%S.%f %p", None),
    ("%Y%m%d%H%M%S.%f", None),
]


@dataclass(frozen=True)
class Dialect:
    encoding: str = "utf-8"
    separator: str = ","
    newline: str = "\n"
    decimal: str = "."
    times: tuple = TIME_SPELLINGS[0]
    upper_case: bool = False
    padded: bool = False
    quoted: bool = False
    title: bool = False
    reversed: bool = False
    packing: str = ""

    def cell(self, value):
        if isinstance(value, datetime):
            value = value.astimezone(ZONE).strftime(self.times[0])
        elif isinstance(value, float):
            value = "" if np.isnan(value) else str(value).replace(".", self.decimal)
        return f" {value}  " if self.padded else str(value)

    def save(self, folder, stem, header, rows):
        text = io.StringIO()
        quoting = csv.QUOTE_ALL if self.quoted else csv.QUOTE_MINIMAL
        writer = csv.writer(text, delimiter=self.separator, lineterminator=self.newline, quoting=quoting)
        writer.writerows([["Müller's export; ward 3, north"], []] * self.title)
        header = [name.upper() if self.upper_case else name for name in header]
        writer.writerows([self.cell(value) for value in row][:: -1 if self.reversed else 1] for row in [header, *rows])
        data = text.getvalue().encode(self.encoding)
        path = folder / f"{stem}.csv{self.packing}"
        if self.packing == ".zip":
            with zipfile.ZipFile(path, "w") as archive:
                archive.writestr("table.csv", data)
        else:
            path.write_bytes({"": bytes, ".gz": gzip.compress, ".bz2": bz2.compress}[self.packing](data))
        return path


dialects = st.builds(
    Dialect,
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]),
    separator=st.sampled_from(",;\t|"),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    decimal=st.sampled_from(".,"),
    times=st.sampled_from(TIME_SPELLINGS),
    upper_case=st.booleans(),
    padded=st.booleans(),
    quoted=st.booleans(),
    title=st.booleans(),
    reversed=st.booleans(),
    packing=st.sampled_from(["", ".gz", ".zip", ".bz2"]),
)


def samples_of(readout, measure, sensor=None):
    """Every (time in ms, value) of a measure, stream after stream, in the order received."""
    return [
        (int(start) + 250 * at, float(value))
        for stream in readout.streams
        if stream.measure == measure and sensor in (None, stream.sensor)
        for start, row in zip(stream.start_ms, stream.values, strict=True)
        for at, value in enumerate(row)
        if not np.isnan(value)
    ]


def values_of(readout, measure):
    return [value for _, value in samples_of(readout, measure)]

"""Tiny hospital exports whose every sample is known, and ways to see what ingest made of them."""

import csv
from collections import Counter
from datetime import datetime, timedelta

import numpy as np

import ctgdb

BIRTH = datetime(2015, 6, 1, 12, 0)
HEADER = ["Trace Identifier", "Trace DT", "Recorded DT", "Measurement", "Monitor", "Sensor", *range(1, 241)]


def heart_rate(minutes, level=140):
    return np.round(4 * (level + 4 * np.sin(np.arange(minutes * 240) / 20))) / 4


class Export:
    """Each method writes its files at once."""

    def __init__(self, folder, settings=""):
        self.folder, self.births, self.crosswalk = folder, {}, {}
        (folder / "tracings").mkdir(parents=True)
        (folder / "export.toml").write_text(f'timezone = "America/Los_Angeles"\n{settings}')

    def birth(self, infant, mrn, time=BIRTH, **columns):
        self.births[infant] = {"infant_id": infant, "mrn": mrn, "birth_time": time} | columns
        names = list(dict.fromkeys(name for row in self.births.values() for name in row))
        self.write("births.csv", [names, *([row.get(name, "") for name in names] for row in self.births.values())])
        return self

    def link(self, trace_id, mrn):
        self.crosswalk[trace_id] = mrn
        self.write("crosswalk.csv", [["Trace Identifier", "MRN"], *self.crosswalk.items()])
        return self

    def tracing(self, trace_id, mrn, *ends, level=140, minutes=3, name=None, delay=timedelta(seconds=62)):
        """Some minutes of FHR and UP before each of `ends`. Returns the file."""
        rows = [HEADER]
        for end in ends or [BIRTH]:
            for minute, values in enumerate(heart_rate(minutes, level).reshape(-1, 240)):
                at = end - timedelta(minutes=minutes - minute)
                rows.append([trace_id, at, at + delay, "HR1", "Coro 250", "External", *values])
                rows.append([trace_id, at, at + delay, "UA", "Coro 250", "TOCO", *(values - 120).clip(0)])
        if mrn is not None:
            self.link(trace_id, mrn)
        return self.write(f"tracings/{name or trace_id}.csv", rows)

    def write(self, name, rows):
        (self.folder / name).parent.mkdir(exist_ok=True)
        with (self.folder / name).open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return self.folder / name


def write_record(folder, name, ph=7.2, fhr=None, up=None):
    """A WFDB record in the style of CTU-UHB, by default of two minutes."""
    import wfdb

    signals = (heart_rate(2), np.full(480, 10)) if fhr is None else (fhr, up)
    digital = np.rint(np.nan_to_num(np.column_stack(signals)) * 100).astype(int)
    comments = [f"pH           {ph}", "Apgar5       9", "Sig2Birth    0"]
    wfdb.wrsamp(
        name, 4, ["bpm", "nd"], ["FHR", "UC"], d_signal=digital, fmt=["16"] * 2, adc_gain=[100] * 2, baseline=[0] * 2,
        comments=comments, write_dir=str(folder),
    )  # fmt: skip


def rows(statement, place=None):
    with ctgdb.connect(*(place.home, place.url) if place else ()) as db:
        return list(db.query(statement).itertuples(index=False, name=None))


def value(statement):
    return rows(statement)[0][0]


def statuses(place=None):
    return Counter(status for (status,) in rows("select status from ctg.tracing", place))


def fhr_of(guid, stage="combined"):
    with ctgdb.connect() as db:
        return db.load(guid, stage)["FHR"]


def dump(place, *, without=()):
    """Every row of every table. The database's own identity is left out."""
    tables = rows("select schemaname, tablename from pg_tables where schemaname in ('early', 'ctg', 'patterns')", place)
    return {
        f"{schema}.{table}": sorted(rows(f"select t::text from {schema}.{table} as t", place))
        for schema, table in tables
        if table not in ("installation", *without)
    }


def assert_files_match_rows(place):
    on_disk = {path.relative_to(place.home).as_posix() for path in place.home.glob("signals/*/*/*")}
    assert on_disk == {path for (path,) in rows("select path from ctg.signal_file", place)}

"""Time queries and `ctgdb report` at the size of a whole cohort, on synthetic data.

    python benchmarks/queries.py [--births 300000] [--home HOME]

The births go through the real register. Each then gets a tracing with 7 epochs and 35 events, made in SQL. That takes
about ten minutes and 10 GB of disk; a new `--home` is kept, and only timed from then on. It needs an otherwise idle
machine. Only public names are used, so the Python of another release measures that release.
"""

import argparse
import statistics
import timeit
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import psycopg
from measure import machine, run, scratch
from register import write_register

import ctgdb

RUNS = 11
MEASURES = """
select column_name from information_schema.columns
where (table_schema, table_name, data_type) = ('ctg', 'epoch_features', 'double precision')
"""
FILL = """
set session_replication_role = replica;  -- skips the foreign keys' lookups
insert into ctg.tracing (trace_guid, infant_guid, status, stage, source_format, time_reference, revision)
    select gen_random_uuid(), infant_guid, 'matched', 'features', 'ge', 'birth', infant_guid from early.infant;
insert into ctg.epoch_features (trace_guid, epoch_start_s, {measures})
    select trace_guid, -1200 * epoch, {values}
    from ctg.tracing, lateral (select generate_series(1, 7) as epoch where stage is not null) as epochs;
insert into ctg.signal_coverage
    select trace_guid, epoch_start_s, 1, 1, 0, 0.9, 0.05, 0.02, 0.01, 1 from ctg.epoch_features;
insert into ctg.signal_stats
    select trace_guid, 'HR1', 'external', 'unknown', -8400, 0, 1, 33600, 33600, 33600, 0, 0, 0 from ctg.tracing;
insert into patterns.event (trace_guid, event_type, start_s, end_s, peak_s, height, area, subtype)
    select trace_guid, (array['BAS', 'ACC', 'DEC', 'CON', 'CON'])[1 + n % 5], -240 * n, 60 - 240 * n, 30 - 240 * n,
        40 * random(), 40 * random(), case when n % 5 = 2 then 'late' end
    from ctg.tracing, lateral (select generate_series(1, 35) as n where stage is not null) as events;
"""
LAST_HOUR = """
select f.* from ctg.epoch_features as f join ctg.tracing using (trace_guid) join early.study_group using (infant_guid)
where study_group in ('acidosis_no_hie', 'hie') and epoch_start_s >= -3600
"""
FIVE_COLUMNS = "trace_guid, epoch_start_s, baseline_level_bpm, fhr_stv_bpm, deceleration_area_beats"
QUERIES = {  # each query, and the table whose bare scan it is compared with
    "counts by data set": ("select dataset, count(*) from patterns.dataset group by 1", "ctg.tracing"),
    "counts by study group": ("select study_group, count(*) from early.study_group group by 1", "early.infant"),
    "one infant's group": ("select * from early.study_group where infant_guid = '{infant}'", "early.infant"),
    "one tracing's events": ("select * from patterns.event_view where trace_guid = '{trace}'", "patterns.event"),
    "one tracing's features": ("select * from ctg.epoch_features where trace_guid = '{trace}'", "ctg.epoch_features"),
    "last hour of acidosis and HIE cases": (LAST_HOUR, "ctg.epoch_features"),
    "the same, five columns": (LAST_HOUR.replace("f.*", FIVE_COLUMNS), "ctg.epoch_features"),
}


@contextmanager
def connected(home: Path) -> Iterator[psycopg.Connection[Any]]:
    run("db", "start", "--home", home)
    try:
        with psycopg.connect(run("db", "url", "--home", home).output.strip(), autocommit=True) as connection:
            yield connection
    finally:
        run("db", "stop", "--home", home)


def build(home: Path, export: Path, births: int) -> None:
    write_register(export, births)
    run("ingest", export, "--home", home, "--vault", export.with_name("vault"))
    with connected(home) as connection:
        names = [name for (name,) in connection.execute(MEASURES)]
        connection.execute(FILL.format(measures=", ".join(names), values=", ".join(["random()"] * len(names))))
        connection.execute("vacuum analyze")
        connection.execute("checkpoint")


def compare(name: str, run_query: Callable[[str], Any], query: str, table: str) -> None:
    """Each run follows a scan, so that both meet the machine in the same state."""
    scan = f"select count(ctid) from {table}"  # a system column, so no index will do
    pairs = [[timeit.timeit(partial(run_query, each), number=1) for each in (scan, query)] for _ in range(RUNS)]
    scan_ms, ms = (statistics.median(times) * 1e3 for times in zip(*pairs, strict=True))
    print(f"{name}: {ms:,.1f} ms, {ms / scan_ms:.2g}x a scan of {table} ({scan_ms:,.0f} ms)", flush=True)


def time_queries(home: Path, connection: psycopg.Connection[Any]) -> None:
    [(infant, trace)] = connection.execute("select infant_guid, trace_guid from ctg.tracing order by random() limit 1")
    with ctgdb.connect(home) as db:
        for name, (query, table) in QUERIES.items():
            filled = query.format(infant=infant, trace=trace)
            compare(f"{name}, {len(db.query(filled)):,} rows", db.query, filled, table)
    receive = partial(connection.execute, prepare=False)
    compare("the whole last hour, received but not parsed", receive, LAST_HOUR, "ctg.epoch_features")


def time_report(home: Path, out: Path) -> None:
    costs = sorted((run("report", "--out", out, "--home", home) for _ in range(3)), key=lambda cost: cost.seconds)
    print(f"ctgdb report: {costs[1].seconds:.1f} s, {costs[1].peak_mb:.0f} MB of memory")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--births", type=int, default=300_000)
    parser.add_argument("--home", type=Path)
    arguments = parser.parse_args()
    print(machine())
    with scratch() as folder:
        place = arguments.home or folder / "home"
        if not place.exists():
            build(place, folder / "export", arguments.births)
        with connected(place) as opened:
            time_queries(place, opened)
            time_report(place, folder / "report.html")

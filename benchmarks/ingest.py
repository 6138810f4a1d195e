"""Time and weigh `ctgdb ingest` on synthetic eight-hour labors, beside a bare CSV parse and antropy.

Run with `make bench`. It needs an otherwise idle machine.
"""

import argparse
import gzip
import shutil
import timeit
from pathlib import Path

import pandas as pd
import pyarrow.csv
from measure import Cost, machine, one_core, run, scratch
from variability import antropy_seconds, variability_seconds

import ctgdb
from ctgdb_etl.demo.export import write_export

HOURS = 8
EPOCHS_EACH = HOURS * 3
COHORT_BIRTHS = 250_000  # of the sizing in docs/performance.md


def ingest(export: Path, *options: object) -> Cost:
    """Time an ingest of the export into a new home beside it."""
    home = export.with_name("home")
    for folder in (home, export.with_name("home-vault")):
        shutil.rmtree(folder, ignore_errors=True)
    return run("ingest", export, "--home", home, *options)


def parse_seconds(files: list[Path]) -> float:
    """The time of a bare parse, by the faster of pandas and pyarrow on one thread."""
    options = pyarrow.csv.ReadOptions(use_threads=False)
    parsers = (pd.read_csv, lambda path: pyarrow.csv.read_csv(path, options))
    return min(timeit.timeit(lambda read=read: [len(read(path)) for path in files], number=1) for read in parsers)


def print_sizes(home: Path, files: list[Path]) -> None:
    hours = len(files) * HOURS
    zipped = sum(len(gzip.compress(path.read_bytes(), 6)) for path in files[:20]) / len(files[:20]) / HOURS
    print(
        f"bytes an hour: CSV {sum(path.stat().st_size for path in files) / hours:,.0f}, gzipped {zipped:,.0f}", end=""
    )
    with ctgdb.connect(home) as db:
        for stage, size in db.query("select stage, sum(size_bytes) from ctg.signal_file group by 1").to_numpy():
            print(f", {stage} {size / hours:,.0f}", end="")
        tables = "select sum(pg_total_relation_size(relid)) from pg_stat_user_tables"
        print(f", database {db.query(tables).iloc[0, 0] / hours:,.0f}")


def print_plots(home: Path) -> None:
    with ctgdb.connect(home) as db:
        tracing = db.tracings()["trace_guid"][0]
    for picture in (home.with_name(f"plot.{suffix}") for suffix in ("html", "png", "pdf")):
        seconds = run("plot", tracing, "--out", picture, "--home", home).seconds
        print(f"its {picture.name}: {seconds:.1f} s, {picture.stat().st_size / 1e6:.1f} MB")


def main(folder: Path, births: int) -> None:
    one, tenth, whole, long = (folder / name for name in ("one", "tenth", "whole", "long"))
    for export, count, hours in ((one, 1, HOURS), (tenth, births // 10, HOURS), (whole, births, HOURS), (long, 1, 72)):
        write_export(export, births=count, hours=hours, faults=False)
    files = sorted(whole.glob("tracings/*.csv"))
    print(f"{machine()}; {births} labors of {HOURS} hours")
    ingest(one, "--jobs", 1)  # compiles the kernels
    print(f"ctgdb --help: {min(run('--help').seconds for _ in range(5)):.2f} s")

    with one_core():
        theirs, ours = antropy_seconds(), variability_seconds()
        print(
            f"20 variability features: {ours * 1e3:.1f} ms an epoch; "
            f"antropy's six entropies: {theirs * 1e3:.0f} ms, {theirs / ours:.0f}x"
        )
        combined = ["--jobs", 1, "--through", "combined"]
        reading, parsing = ingest(whole, *combined).seconds - ingest(one, *combined).seconds, parse_seconds(files)
        print(f"to combined: {reading / (births - 1) * 1e3:.0f} ms a labor, {reading / parsing:.1f}x the bare parse")
        start_up, small, large = (ingest(export, "--jobs", 1) for export in (one, tenth, whole))
    epoch_s = (large.seconds - start_up.seconds) / ((births - 1) * EPOCHS_EACH)
    print(
        f"whole ingest on one core: {epoch_s * 1e3:.1f} ms an epoch, "
        f"{theirs / epoch_s:.0f}x faster than antropy's entropies"
    )
    print(f"start-up with one labor and a new database: {start_up.seconds:.1f} s")
    growth = (large.seconds - start_up.seconds) / (small.seconds - start_up.seconds) * (births // 10 - 1) / (births - 1)
    print(f"ten times the labors: {10 * growth:.1f}x the time; {large.peak_mb:.0f} MB against {small.peak_mb:.0f} MB")
    print(f"again, unchanged: {run('ingest', whole, '--home', folder / 'home').seconds:.1f} s")
    print_sizes(folder / "home", files)

    alone, paired = (ingest(whole, "--jobs", jobs).seconds for jobs in (1, 2))
    print(f"two workers: {paired:.1f} s against {alone:.1f} s, {alone / paired:.2f}x, start-up included")
    print(f"{COHORT_BIRTHS:,} such labors: {COHORT_BIRTHS * EPOCHS_EACH * epoch_s / 3600:.0f} core-hours")
    print(f"one 72-hour tracing: {ingest(long, '--jobs', 1).peak_mb:.0f} MB")
    print_plots(folder / "home")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--births", type=int, default=200, help="at least 20")
    with scratch() as scratch_folder:
        main(scratch_folder, parser.parse_args().births)

"""How an ingest's cost grows: the share that only the main process can do, a larger lake, and a later batch.

Run with `make bench`. It needs an otherwise idle machine.
"""

import argparse
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from measure import machine, run, scratch
from register import write_register

from ctgdb.vocabulary import SAMPLE_MS
from ctgdb_etl.demo.export import write_export
from ctgdb_etl.demo.labor import simulate_labor
from ctgdb_etl.formats.lake.labors import ROW

HOURS = 8
PATIENTS_A_FILE = 6
# The command, which at its end prints its own CPU time after the imports, and that of its workers.
METERED = """
import atexit, os, sys, time
import ctgdb_etl.jobs.ingest
from ctgdb_etl.cli import main
pid, began = os.getpid(), time.process_time()
tell = lambda: print(time.process_time() - began, sum(os.times()[2:4]), file=sys.stderr)
atexit.register(lambda: os.getpid() == pid and tell())
main()
"""


def write_lake(folder: Path, patients: range) -> Path:
    """Files of a few simultaneous labors, interleaved by time."""
    folder.mkdir(exist_ok=True)
    for first in patients[::PATIENTS_A_FILE]:
        start, tables = np.datetime64("2015-01-01", "ms") + np.timedelta64(first, "D"), []
        for patient in range(first, min(first + PATIENTS_A_FILE, patients.stop)):
            labor = simulate_labor(np.random.default_rng(patient), HOURS)
            rows = len(labor.fhr)
            columns = {
                "PatientID": pa.repeat(f"P{patient}", rows),
                "RegistrationStartTime": pa.repeat(str(start), rows),
                "Time": pa.array(start + SAMPLE_MS * np.arange(rows), pa.timestamp("ms", "UTC")),
                "FHR1": labor.fhr,
                "Toco": labor.up,
                "SignalQuality": np.full(rows, 4),
            }
            tables.append(pa.table(columns))
        pq.write_table(pa.concat_tables(tables).sort_by("Time"), folder / f"{first}.parquet")
    return folder


def home_of(source: Path) -> tuple[str, Path]:
    return "--home", source.with_name(f"{source.name}-home")


def print_serial_share(what: str, one: Path, many: Path) -> None:
    """The run on one labor stands for the start-up, and is taken off."""
    costs = []
    for source in (one, many):
        run("db", "start", *home_of(source))  # making the database varies by more than the share itself
        command = [sys.executable, "-c", METERED, "ingest", source, "--jobs", "2", *home_of(source)]
        costs.append(np.array(subprocess.run(command, capture_output=True, check=True).stderr.split()[-2:], float))
        run("db", "stop", *home_of(source))
    own, workers = costs[1] - costs[0]
    print(f"{what}: the main process does {own / (own + workers):.1%} of the work", flush=True)


def print_lake_growth(folder: Path, patients: int) -> None:
    lakes = [write_lake(folder / f"lake of {count}", range(count)) for count in (1, patients // 10, patients)]
    one, tenth, whole = (run("ingest", lake, "--jobs", 1, *home_of(lake)) for lake in lakes)
    growth = (whole.seconds - one.seconds) / (patients - 1) / ((tenth.seconds - one.seconds) / (patients // 10 - 1))
    print(f"ten times the lake: {10 * growth:.1f}x the time; {whole.peak_mb:.0f} MB against {tenth.peak_mb:.0f} MB")
    print(f"its temporary disk: {ROW.itemsize * 3_600_000 / SAMPLE_MS / 1e6:.2f} MB for each hour of a patient")
    again = run("ingest", lakes[2], "--jobs", 1, *home_of(lakes[2]))
    write_lake(lakes[2], range(patients, patients + 1))
    more = run("ingest", lakes[2], "--jobs", 1, *home_of(lakes[2]))
    print(f"the lake: {whole.seconds:.1f} s; again: {again.seconds:.1f} s; with one more file: {more.seconds:.1f} s")


def print_later_batch(folder: Path, held: int) -> None:
    seconds = []
    write_export(later := folder / "later", births=20, hours=1, faults=False)
    for births in (20, held):
        write_register(first := folder / f"register of {births}", births)
        run("ingest", first, *home_of(first))
        seconds.append(run("ingest", later, *home_of(first)).seconds)
    print(f"20 more labors: {seconds[1]:.1f} s after {held:,} births, and {seconds[0]:.1f} s after 20")


def main(folder: Path, labors: int, held: int) -> None:
    print(f"{machine()}; {labors} labors of {HOURS} hours")
    exports = [folder / name for name in ("warm", "one", "many")]
    for export, births in zip(exports, (1, 1, labors), strict=True):
        write_export(export, births=births, hours=HOURS, faults=False)
    run("ingest", exports[0], *home_of(exports[0]))  # compiles the kernels
    print_serial_share("an export", *exports[1:])
    print_serial_share("a lake", write_lake(folder / "patient", range(1)), write_lake(folder / "ward", range(labors)))
    print_lake_growth(folder, labors)
    print_later_batch(folder, held)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--labors", type=int, default=120, help="at least 20")
    parser.add_argument("--held", type=int, default=100_000, help="births before the later batch")
    arguments = parser.parse_args()
    with scratch() as scratch_folder:
        main(scratch_folder, arguments.labors, arguments.held)

"""Windows a second from `db.dataset`, beside reading the same Parquet files bare.

python benchmarks/dataset.py [HOME]. Without a home, it makes one of demo births. Times are CPU seconds of one process.
"""

import pickle
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
from measure import machine, run, scratch

import ctgdb
from ctgdb.repository import dataset
from ctgdb_etl.demo.export import write_export

BIRTHS, HOURS, LENGTH_S, REPEATS = 40, 8, 600, 5


def best(work: Callable[[], object]) -> float:
    def once() -> float:
        started = time.process_time()
        work()
        return time.process_time() - started

    return min(once() for _ in range(REPEATS))


def compare(home: Path) -> None:
    with ctgdb.connect(home) as db:
        files = db.query("select trace_guid, path from ctg.signal_file where stage = 'repaired'")
        data = db.dataset(files, length_s=LENGTH_S)
        mixed = np.random.default_rng(0).permutation(len(data)).tolist()

        def bare() -> None:
            for path in files.path:
                pq.ParquetFile(home / path).read(use_threads=False)

        def as_a_worker(order: Iterable[int]) -> None:
            fresh = pickle.loads(pickle.dumps(data))
            for place in order:
                fresh[place]

        times = {"the files, bare": best(bare)}
        times["making the data set"] = best(lambda: db.dataset(files, length_s=LENGTH_S))
        times["a pass in order"] = best(lambda: as_a_worker(range(len(data))))
        times["a shuffled pass"] = best(lambda: as_a_worker(mixed))
        dataset.HELD_BYTES = 0
        data = db.dataset(files, length_s=LENGTH_S)
        times["in order, too large to hold"] = best(lambda: as_a_worker(range(len(data))))
        times["shuffled, too large to hold"] = best(lambda: as_a_worker(mixed))
    print(f"{len(data):,} windows of {LENGTH_S} s from {len(files)} tracings. {machine()}")
    for name, seconds in times.items():
        print(f"{name:<30}{len(data) / seconds:>9,.0f} windows/s{seconds / times['the files, bare']:>7.2f} x bare")


if __name__ == "__main__":
    with scratch() as folder:
        if len(sys.argv) == 1:
            write_export(folder / "export", births=BIRTHS, hours=HOURS, faults=False)
            run("ingest", folder / "export", "--home", folder / "home", "--through", "repaired")
        compare(Path(sys.argv[1]) if len(sys.argv) > 1 else folder / "home")

"""Windows a second from `db.dataset`, beside reading the same Parquet files bare.

python benchmarks/dataset.py [HOME]. Without a home, it makes one of demo births. Times are CPU seconds of one process.
"""

import pickle
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pyarrow.parquet as pq
from measure import machine, run, scratch

import ctgdb
from ctgdb.repository import dataset
from ctgdb_etl.demo.export import write_export

BIRTHS, HOURS, LENGTH_S, REPEATS = 40, 8, 600, 5


def seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def compare(home: Path, cache_dir: Path) -> None:
    with ctgdb.connect(home) as db:
        files = db.query("select trace_guid, path from ctg.signal_file where stage = 'repaired'")
        data = db.dataset(files, length_s=LENGTH_S)
        mixed = np.random.default_rng(0).permutation(len(data)).tolist()

        def bare() -> None:
            for path in files.path:
                pq.ParquetFile(home / path).read(use_threads=False)

        def as_a_worker(data: ctgdb.Dataset, order: Iterable[int]) -> None:
            fresh = pickle.loads(pickle.dumps(data))
            for place in order:
                fresh[place]

        with patch.object(dataset, "HELD_BYTES", 0):
            large = db.dataset(files, length_s=LENGTH_S)
        cached = db.dataset(files, length_s=LENGTH_S, cache_dir=cache_dir)
        works: dict[str, Callable[[], object]] = {
            "the files, bare": bare,
            "making the data set": lambda: db.dataset(files, length_s=LENGTH_S),
            "a pass in order": lambda: as_a_worker(data, range(len(data))),
            "a shuffled pass": lambda: as_a_worker(data, mixed),
            "in order, too large to hold": lambda: as_a_worker(large, range(len(data))),
            "shuffled, too large to hold": lambda: as_a_worker(large, mixed),
            "shuffled, with cache_dir": lambda: as_a_worker(cached, mixed),
        }
        best = np.min([list(map(seconds, works.values())) for _ in range(REPEATS)], axis=0)  # in turn, against drift
    print(f"{len(data):,} windows of {LENGTH_S} s from {len(files)} tracings. {machine()}")
    for name, taken in zip(works, best, strict=True):
        print(f"{name:<30}{len(data) / taken:>9,.0f} windows/s{taken / best[0]:>7.2f} x bare")


if __name__ == "__main__":
    with scratch() as folder:
        if len(sys.argv) == 1:
            write_export(folder / "export", births=BIRTHS, hours=HOURS, faults=False)
            run("ingest", folder / "export", "--home", folder / "home", "--through", "repaired")
        compare(Path(sys.argv[1]) if len(sys.argv) > 1 else folder / "home", folder)

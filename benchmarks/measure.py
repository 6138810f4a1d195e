"""What the benchmarks share: a scratch folder, and the time and memory of a command."""

import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

COMMAND = Path(sys.executable).with_name("ctgdb")
# A child's peak memory starts from its parent's, so the parent must be a small process and not the benchmark.
WEIGH = """
import resource, subprocess, sys, time
started = time.perf_counter()
status = subprocess.call(sys.argv[1:])
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(status)
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float  # of the command's largest process, which leaves out the server
    output: str


@contextmanager
def scratch() -> Iterator[Path]:
    """A temporary folder. The user's own settings are dropped, so that synthetic rows never reach a real database."""
    for name in ("CTGDB_HOME", "CTGDB_URL", "CTGDB_VAULT"):
        os.environ.pop(name, None)
    with tempfile.TemporaryDirectory(prefix="ctgdb-benchmark-") as folder:
        yield Path(folder)


def run(*arguments: object) -> Cost:
    done = subprocess.run([sys.executable, "-c", WEIGH, COMMAND, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    seconds, peak = map(float, done.stderr.split()[-2:])
    return Cost(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), done.stdout)


@contextmanager
def one_core() -> Iterator[None]:
    """Commands started inside, and their servers, share a single core. Only Linux can enforce it."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    if cores:
        os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        if cores:
            os.sched_setaffinity(0, cores)


def machine() -> str:
    return f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"

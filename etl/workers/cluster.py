"""Runs tasks on a Dask cluster whose workers share this machine's file system."""

import logging
import sys
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import ctgdb
from ctgdb.errors import CtgdbError

from .runner import IN_FLIGHT_A_WORKER, WORKER_DIED, Result, Task

CONNECT_TIMEOUT_S = 15
RECOUNT_S = 10  # how often to look for workers that joined while nothing finished


class ClusterRunner:
    lost_a_worker = True  # the scheduler retries a dead worker's task without telling

    def __init__(self, address: str, shared: Sequence[Path]) -> None:
        try:
            import distributed
            from distributed.comm.addressing import get_address_host_port
        except ImportError:
            raise CtgdbError("--scheduler needs Dask: install ctgdb with the extra [dask]") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its tracebacks would repeat our own message
        try:
            get_address_host_port(address)  # a Client that fails on this takes 30 s to give up
        except ValueError:
            raise CtgdbError("--scheduler must look like tcp://HOST:PORT") from None
        try:
            self._client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
        except (OSError, ValueError):
            raise CtgdbError(f"no Dask scheduler answers at {address}") from None
        self._address, self._shared = address, [str(path) for path in shared]

    def run(self, tasks: Iterable[Task[Result]]) -> Iterator[Result]:
        import distributed
        from distributed.comm.core import CommClosedError

        waiting = iter(tasks)
        flying: dict[Any, Task[Result]] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        try:
            while True:
                threads = sum(self._client.nthreads().values())
                for task in islice(waiting, max(0, max(threads, 1) * IN_FLIGHT_A_WORKER - len(flying))):
                    future = self._client.submit(_Job(task, self._shared, ctgdb.__version__), pure=False)
                    future.add_done_callback(finished.put)
                    flying[future] = task
                if not flying:
                    return
                try:
                    future = finished.get(timeout=RECOUNT_S)
                except Empty:
                    if not threads:
                        print(f"Waiting for a worker to join {self._address}", file=sys.stderr)
                    continue
                task = flying.pop(future)
                try:
                    result = future.result()
                except distributed.KilledWorker:
                    result = task.lost(WORKER_DIED)
                yield result
        except (CancelledError, CommClosedError, distributed.client.ClosedClientError):
            raise CtgdbError(f"lost the Dask scheduler at {self._address}; run the command again") from None

    def close(self) -> None:
        self._client.close()


class _Job:
    """A task, and a check that the worker can do it. Not a dataclass, which Dask would take apart."""

    def __init__(self, task: Task[Any], shared: list[str], version: str) -> None:
        self.task, self.shared, self.version = task, shared, version

    def __call__(self) -> Any:
        if self.version != ctgdb.__version__:
            raise CtgdbError(f"a Dask worker has ctgdb {ctgdb.__version__}, not {self.version}")
        for path in self.shared:
            if not Path(path).exists():
                raise CtgdbError(f"a Dask worker cannot see {path}; workers must share this file system")
        return self.task()

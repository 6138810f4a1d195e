"""Runs tasks on a Dask cluster whose workers share this machine's file system."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from .. import __version__
from ..errors import CtgdbError
from .runner import IN_FLIGHT_A_WORKER, WORKER_DIED, Result, Task

CONNECT_TIMEOUT_S = 15
RECOUNT_S = 1  # how often to look for workers that joined or left
REMIND_S = 10  # how long to wait in silence while there is no worker


class ClusterRunner:
    jobs = 64  # a guess, since workers come and go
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
        """The scheduler blames every task that a dead worker held, so each suspect runs again at the end, alone."""
        import distributed
        from distributed.comm.core import CommClosedError

        suspects: list[Task[Result]] = []
        try:
            yield from self._stream(tasks, suspects)
            for suspect in suspects:
                guilty: list[Task[Result]] = []
                yield from self._stream([suspect], guilty)
                yield from (task.lost(WORKER_DIED) for task in guilty)
        except (CancelledError, CommClosedError, distributed.client.ClosedClientError):
            raise CtgdbError(f"lost the Dask scheduler at {self._address}; run the command again") from None

    def _stream(self, tasks: Iterable[Task[Result]], blamed: list[Task[Result]]) -> Iterator[Result]:
        """The results of the tasks that the scheduler does not give up. The others are added to `blamed`."""
        import distributed

        waiting = iter(tasks)
        flying: dict[Any, Task[Result]] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        threads, recount, remind = 0, 0.0, time.monotonic() + REMIND_S
        while True:
            if (now := time.monotonic()) >= recount:
                threads, recount = sum(self._client.nthreads().values()), now + RECOUNT_S
                if threads:
                    remind = now + REMIND_S
                elif now >= remind:
                    print(f"Waiting for a worker to join {self._address}", file=sys.stderr)
                    remind = now + REMIND_S
            for task in islice(waiting, max(0, max(threads, 1) * IN_FLIGHT_A_WORKER - len(flying))):
                future = self._client.submit(_Job(task, self._shared, __version__), pure=False)
                future.add_done_callback(finished.put)
                flying[future] = task
            if not flying:
                return
            try:
                future = finished.get(timeout=RECOUNT_S)
            except Empty:
                continue
            task = flying.pop(future)
            try:
                result = future.result()
            except distributed.KilledWorker:
                blamed.append(task)
            else:
                yield result

    def close(self) -> None:
        self._client.close()


class _Job:
    """A task, and a check that the worker can do it. Not a dataclass, which Dask would take apart."""

    def __init__(self, task: Task[Any], shared: list[str], version: str) -> None:
        self.task, self.shared, self.version = task, shared, version

    def __call__(self) -> Any:
        if self.version != __version__:
            raise CtgdbError(f"a Dask worker has ctgdb {__version__}, not {self.version}")
        for path in self.shared:
            if not Path(path).exists():
                raise CtgdbError(f"a Dask worker cannot see {path}; workers must share this file system")
        return self.task()

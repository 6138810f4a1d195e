"""Runs tasks in this process, on local workers or on a Dask cluster, with a bounded number in flight."""

import multiprocessing
import multiprocessing.connection
import os
import signal
import sys
import threading
from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice
from typing import Protocol, TypeVar

Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)

IN_FLIGHT_A_WORKER = 4  # enough that no worker waits while the loader commits
WATCH_S = 1.0  # how often to look for a dead worker while nothing finishes
TRIES_ALONE = 2  # after a worker dies, before its task is given up
MOST_ON_WINDOWS = 61  # workers that a process pool can wait for there
WORKER_DIED = "its worker died on every try (out of memory?)"


class Task(Protocol[Result_co]):
    """Picklable work that may safely run twice."""

    def __call__(self) -> Result_co: ...

    def lost(self, cause: str) -> Result_co:
        """The result to record if it keeps killing its worker."""


class Runner(Protocol):
    jobs: int  # about how many tasks run at once
    lost_a_worker: bool  # which may have left files that no row lists

    def run(self, tasks: Iterable[Task[Result]]) -> Iterator[Result]:
        """The results, in any order."""

    def close(self) -> None: ...


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalRunner:
    """It reaches into the pool, as loky's too waits for ever on a worker that died halfway through its answer."""

    def __init__(self, jobs: int) -> None:
        self.jobs = min(jobs, MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
        self.lost_a_worker = False
        self._pool: ProcessPoolExecutor | None = None

    def run(self, tasks: Iterable[Task[Result]]) -> Iterator[Result]:
        if self.jobs == 1:
            yield from (task() for task in tasks)
            return
        waiting = iter(tasks)
        flying: dict[Future[Result], Task[Result]] = {}
        while True:
            unsent = list(islice(waiting, self.jobs * IN_FLIGHT_A_WORKER - len(flying)))
            if not unsent and not flying:
                return
            try:
                while unsent:
                    flying[self._submit(unsent[0])] = unsent[0]
                    del unsent[0]
                for future in self._finished(flying):
                    result = future.result()
                    del flying[future]
                    yield result
            except BrokenProcessPool:  # it does not say whose task was to blame, so each suspect runs alone
                self.lost_a_worker = True
                self.close()
                yield from map(self._alone, flying.values())
                flying, waiting = {}, chain(unsent, waiting)

    def _alone(self, task: Task[Result]) -> Result:
        for _ in range(TRIES_ALONE):
            try:
                return self._finished([self._submit(task)]).pop().result()
            except BrokenProcessPool:
                self.close()
        return task.lost(WORKER_DIED)

    def _finished(self, futures: Collection[Future[Result]]) -> set[Future[Result]]:
        """At least one. The pool itself misses the death of a worker that was halfway through sending a result."""
        assert self._pool
        while not (done := wait(futures, WATCH_S, FIRST_COMPLETED).done):
            if multiprocessing.connection.wait([worker.sentinel for worker in self._pool._processes.values()], 0):
                raise BrokenProcessPool
        return done

    def _submit(self, task: Task[Result]) -> Future[Result]:
        if self._pool is None:
            # A forked worker has the libraries already loaded, which saves each a second or two.
            context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
            self._pool = ProcessPoolExecutor(self.jobs, context, _start_worker)
        return self._pool.submit(task)

    def close(self) -> None:
        """End the workers now. After an interruption they may be in the middle of a task."""
        if pool := self._pool:
            self._pool = None
            for worker in list(pool._processes.values()):
                worker.kill()
            pool._result_queue._writer.close()  # type: ignore[attr-defined]  # or half a result is awaited for ever
            pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group, and the parent deals with it
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

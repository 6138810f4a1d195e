from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from support.cluster import cluster
from support.servers import wait_until
from support.tasks import Held, Square

from ctgdb.workers.cluster import ClusterRunner
from ctgdb.workers.runner import WORKER_DIED


def test_workers_join_and_leave_and_only_the_task_that_kills_is_given_up(tmp_path):
    """The scheduler allows no failure, so it gives up all that a dead worker held: the killer's neighbors too."""
    tasks = [
        Held(1, folder=tmp_path),
        Square(2),
        Square(3, dies_unless=tmp_path / "no/such"),
        *map(Square, range(4, 12)),
    ]
    with (
        ThreadPoolExecutor(1) as thread,
        cluster(tmp_path) as (address, join),
        closing(ClusterRunner(address, [tmp_path])) as runner,
    ):
        results = thread.submit(lambda: list(runner.run(tasks)))  # before there is any worker
        workers = [join()]
        wait_until(lambda: list(tmp_path.glob("*.pid")) or workers[0].poll())
        workers[0].kill()
        (tmp_path / "go").touch()

        def done_or_replace_the_worker():
            if workers[-1].poll() is not None:
                workers.append(join())
            return results.done()

        wait_until(done_or_replace_the_worker)
    assert sorted(results.result(), key=str) == sorted([WORKER_DIED, *(n * n for n in range(1, 12) if n != 3)], key=str)

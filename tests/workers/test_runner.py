from contextlib import closing
from types import SimpleNamespace

import pytest
from support.tasks import DiesAnswering, Square

from ctgdb.errors import CtgdbError
from ctgdb.workers.cluster import ClusterRunner
from ctgdb.workers.runner import IN_FLIGHT_A_WORKER, WORKER_DIED, LocalRunner


def test_a_dead_workers_task_is_retried_and_one_that_always_kills_is_given_up(tmp_path):
    tasks = [Square(1), Square(2, dies_unless=tmp_path / "tried"), Square(3, dies_unless=tmp_path / "no/such")]
    tasks += map(Square, range(4, 20))
    with closing(LocalRunner(2)) as runner:
        results = list(runner.run(tasks))
    assert sorted(results, key=str) == sorted([WORKER_DIED, *(n * n for n in range(1, 20) if n != 3)], key=str)
    assert runner.lost_a_worker


def test_half_a_result_is_not_awaited(tmp_path):
    with closing(LocalRunner(2)) as runner:
        assert list(runner.run([DiesAnswering(3, tmp_path / "tried")])) == [9]
    assert runner.lost_a_worker


def test_work_in_flight_is_bounded():
    taken = []
    with closing(LocalRunner(2)) as runner:
        for done, _ in enumerate(runner.run(taken.append(n) or Square(n) for n in range(100))):
            assert len(taken) - done <= 2 * IN_FLIGHT_A_WORKER
    assert len(taken) == 100


@pytest.mark.parametrize("address", ["nonsense://x:1", "tcp://127.0.0.1:port"])
def test_a_malformed_scheduler_address_is_refused_at_once(address):
    with pytest.raises(CtgdbError, match="must look like"):
        ClusterRunner(address, [])


def test_windows_gets_no_more_workers_than_its_pool_takes(monkeypatch):
    monkeypatch.setattr("ctgdb.workers.runner.sys", SimpleNamespace(platform="win32"))
    assert (LocalRunner(64).jobs, LocalRunner(8).jobs) == (61, 8)

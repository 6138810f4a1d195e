"""A Dask scheduler on a loopback port, whose workers a test starts and ends."""

import os
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

from .cli import COMMAND


@contextmanager
def cluster(folder):
    """Its address, and a function that starts a worker and returns the process."""
    import dask
    from distributed import LocalCluster

    with ExitStack() as stack:
        stack.enter_context(dask.config.set({"distributed.scheduler.allowed-failures": 0}))
        local = LocalCluster(n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0")
        address = stack.enter_context(local).scheduler_address
        options = ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1", f"--local-directory={folder}"]
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}

        def join():
            command = [COMMAND.with_name("dask"), "worker", address, *options, "--dashboard-address=127.0.0.1:0"]
            worker = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL, env=environment))
            stack.callback(worker.kill)
            return worker

        yield address, join

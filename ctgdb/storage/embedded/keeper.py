"""A small process beside the embedded server that stops it if its last client was killed or was not ctgdb."""

import time
from pathlib import Path

from .server import Server

INTERVAL_S = 1.0


def watch(server: Server) -> None:
    """Return when the server has stopped. One that was started again has a keeper of its own."""
    pids = set()
    while server.is_running():
        if postmaster := server.postmaster():
            pids.add(postmaster.pid)
        if len(pids) > 1:
            return
        time.sleep(INTERVAL_S)
        if server.is_running():
            server.stop_if_unused()


if __name__ == "__main__":
    watch(Server(Path()))  # the working folder, which follows the home if that is moved

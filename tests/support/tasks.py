"""A task for the runners' tests, in a module that workers can import."""

import os
import signal
import time
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path


@dataclass
class Square:
    number: int
    dies_unless: Path | None = None  # a file that it tries to leave as it kills its worker

    def __call__(self):
        if self.dies_unless and not self.dies_unless.exists():
            with suppress(OSError):
                self.dies_unless.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return self.number**2

    def lost(self, cause):
        return cause


@dataclass
class DiesAnswering(Square):
    """Its worker dies halfway through sending the result."""

    def __call__(self):
        def send_half(connection, data):
            os.write(connection.fileno(), data[: len(data) // 2])
            os.kill(os.getpid(), signal.SIGKILL)

        if not self.dies_unless.exists():
            self.dies_unless.touch()
            Connection._send = send_half
        return self.number**2


@dataclass
class Held(Square):
    """It says which worker has it, and waits until it is let go."""

    folder: Path | None = None

    def __call__(self):
        (self.folder / f"{os.getpid()}.pid").touch()
        while not (self.folder / "go").exists():
            time.sleep(0.01)
        return super().__call__()

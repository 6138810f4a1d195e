"""A task for the runners' tests, in a module that workers can import."""

import os
import signal
from contextlib import suppress
from dataclasses import dataclass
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

"""Holds other processes at a known point of their work, so that a test never has to catch them in passing."""

import json
import os
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Gate:
    folder: Path
    environment: dict  # for the processes that are to obey it

    def held(self):
        """The ids of the processes that have come to it."""
        return [int(path.stem) for path in self.folder.glob("*.pid")]

    def open(self):
        (self.folder / "shut").unlink()


@contextmanager
def gate_at(folder, pattern, number=1):
    """Once `folder` has that many matches, a process waits before it renames a file or opens a vault there."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as own:
        Path(own, "shut").touch()
        path = os.pathsep.join(filter(None, [str(Path(__file__).with_name("gated")), os.environ.get("PYTHONPATH")]))
        yield Gate(Path(own), {"PYTHONPATH": path, "TEST_GATE": json.dumps([own, str(folder), pattern, number])})

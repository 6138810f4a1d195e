"""Python runs this first in every process that has the environment of a support.gate.Gate."""

import json
import os
import signal
import sys
import time
from pathlib import Path

from ctgdb.workers import batching

GATE, FOLDER, PATTERN, NUMBER = json.loads(os.environ["TEST_GATE"])


def wait_at_gate(event, arguments):
    if event not in ("os.rename", "sqlite3.connect") or not str(arguments[0]).startswith(FOLDER):
        return
    if Path(GATE, "shut").exists() and len(list(Path(FOLDER).glob(PATTERN))) >= NUMBER:
        Path(GATE, f"{os.getpid()}.pid").touch()
        while Path(GATE, "shut").exists():
            time.sleep(0.01)


sys.addaudithook(wait_at_gate)
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job inherits it as ignored
batching.MOST_A_COMMIT = 2  # so that some tracings are committed on the way, however fast the machine

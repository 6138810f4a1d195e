"""Running the ctgdb command: in this process, which is quick, or in one of its own."""

import io
import os
import signal
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

from ctgdb_etl.cli import main

COMMAND = Path(sys.executable).with_name("ctgdb")


@dataclass(frozen=True)
class Done:
    exit_code: int
    stdout: str
    stderr: str

    @property
    def output(self):
        return self.stdout + self.stderr


def run(*args):
    out, err, handler = io.StringIO(), io.StringIO(), signal.getsignal(signal.SIGTERM)
    code = 0
    with patch.object(sys, "argv", ["ctgdb", *map(str, args)]), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as done:
            code = done.code or 0
        finally:
            signal.signal(signal.SIGTERM, handler)
    return Done(code, out.getvalue(), err.getvalue())


def ingest(*args, exits=(0,)):
    done = run("ingest", "--jobs", "1", *args)
    assert done.exit_code in exits, done.output
    return done


def start(*args, **environment):
    """In a process group of its own, as a shell would start it."""
    return subprocess.Popen(
        [COMMAND, *map(str, args)],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )

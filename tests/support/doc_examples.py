"""Running the examples of a manual page.

The python and sh blocks run in order, in the working folder and environment, and a page's python blocks share their
variables. A block is left out if the line before it is `<!-- not run -->`.
"""

import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack, redirect_stdout
from dataclasses import dataclass
from io import StringIO
from pathlib import Path

import ctgdb

ROOT = Path(__file__).resolve().parents[2]
NOT_RUN = "<!-- not run -->"

_FENCE = re.compile(r"^```(?P<language>\w*)\n(?P<code>.*?)^```$", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Block:
    language: str
    code: str
    line: int  # of the opening fence


def blocks(page):
    """The blocks to run. `page` is a path from the project's root."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return [
        Block(found["language"], found["code"], text.count("\n", 0, found.start()) + 1)
        for found in _FENCE.finditer(text)
        if found["language"] in ("python", "sh") and not text[: found.start()].rstrip().endswith(NOT_RUN)
    ]


def run_page(page, replace=None):
    """Returns what the examples printed. `replace` maps text in them, such as a path, to the test's own.

    A `Path` is quoted for the shell, so the page must give it outside quotes there, and inside them in Python.
    """
    found, variables, printed = blocks(page), {}, StringIO()
    assert found, f"{page} has no examples"
    with ExitStack() as stack:
        stack.enter_context(redirect_stdout(printed))
        stack.callback(_close_databases, variables)
        for block in found:
            code = block.code
            for old, new in (replace or {}).items():
                code = code.replace(old, _spelled(new, block.language))
            if block.language == "python":  # padded, so that a traceback shows the page's own line
                exec(compile("\n" * block.line + code, str(ROOT / page), "exec"), variables)
            else:
                printed.write(_run_shell(code, f"{page}:{block.line}"))
    return printed.getvalue()


def _spelled(value, language):
    if not isinstance(value, Path):
        return value
    return shlex.quote(str(value)) if language == "sh" else re.sub(r"""(["'\\])""", r"\\\1", str(value))


def _run_shell(code, where):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", code],
        env=os.environ | {"PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, f"{where} exited with {done.returncode}:\n{done.stdout}{done.stderr}"
    return done.stdout


def _close_databases(variables):
    for value in variables.values():
        if isinstance(value, ctgdb.Database):
            value.close()

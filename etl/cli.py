"""The ctgdb command."""

import atexit
import gc
import io
import os
import signal
import sys
from typing import Annotated

import typer

import ctgdb
from ctgdb.commands import agreement, cohort, db, export, plot, report, review, sql, study, verify
from ctgdb.errors import CtgdbError

from .commands import annotate, demo, ingest, init, reprocess, status, vault

GC_THRESHOLD = 500_000  # a register is millions of small objects, which the default would scan again and again
NEED_NO_PANDAS = ("ingest", "deidentify", "reprocess")

app = typer.Typer(
    help="The research database for fetal monitoring (CTG). Not for patient care. Start with: ctgdb demo",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,  # importing Rich would double the time of --help
    pretty_exceptions_enable=False,  # they print local variables, which may be identified data
)
for command in (demo.demo, init.init, ingest.ingest, ingest.deidentify, reprocess.reprocess, status.status):
    app.command()(command)
app.command()(annotate.annotate)
app.command(context_settings={"ignore_unknown_options": True})(sql.sql)  # SQL may open with a -- comment
app.command()(plot.plot)
app.command()(review.review)
app.command()(agreement.agreement)
app.command()(report.report)
app.command()(export.export)
app.command()(verify.verify)
app.add_typer(cohort.app, name="cohort")
app.add_typer(study.app, name="study")
app.add_typer(db.app, name="db")
app.add_typer(vault.app, name="vault")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ctgdb {ctgdb.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


def main() -> None:
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # the workers are the parallelism
        os.environ.setdefault(name, "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a file's name may have letters that the console's code page lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    gc.set_threshold(GC_THRESHOLD)
    atexit.register(gc.freeze)  # or Python searches every library for garbage several times as it exits
    if sys.argv[1:] and sys.argv[1] in NEED_NO_PANDAS:
        _keep_pandas_from_arrow()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(prog_name="ctgdb")
    except CtgdbError as error:
        _fail(str(error))
    except OSError as error:  # a full disk, or a folder that may not be written
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error.strerror or error))


class _NoPandas:
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ImportError(name)


def _keep_pandas_from_arrow() -> None:
    """Arrow imports pandas, which is slow, when it makes its first array. If that fails it does without for good."""
    import numpy as np
    import pyarrow as pa

    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        pa.array([0]), pa.array(np.zeros(1))
    finally:
        sys.meta_path.remove(finder)


def _fail(message: str) -> None:
    from .report import printable

    print(f"error: {printable(message)}", file=sys.stderr)
    sys.exit(2)

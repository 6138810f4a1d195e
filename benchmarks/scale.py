"""Time linking and a repeated run at the size of a whole cohort, on synthetic data.

    python benchmarks/scale.py [--births 300000] [--files 20000]

The births go through the real register. It needs an otherwise idle machine.
"""

import argparse
import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path

from measure import machine, run, scratch
from register import write_register

from ctgdb_etl.cli import GC_THRESHOLD
from ctgdb_etl.demo.tracing_file import HEADER
from ctgdb_etl.settings_file import load_settings
from ctgdb_etl.vault.file import open_vault
from ctgdb_etl.vault.ledger import Ledger, Source
from ctgdb_etl.vault.link.rules import Labor
from ctgdb_etl.vault.linker import Linker, Rules
from ctgdb_etl.vault.register.update import update_register


@contextmanager
def timed(what: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    print(f"{what}: {time.perf_counter() - started:.2f} s", flush=True)


def enter(ledger: Ledger, export: Path, traces: dict[str, datetime]) -> None:
    """Enter files as if they had been read, each with eight hours of samples up to birth."""
    batch_id = ledger.batch_id(export, Rules(load_settings(export / "export.toml"), None, True).to_json())
    with ledger.vault.transaction():
        for trace, born in traces.items():
            labors = [Labor([((end := int(born.timestamp() * 1000)) - 8 * 3_600_000, end)])]
            ledger.save(Source("ge", trace.encode(), trace, trace, batch_id, read_as=trace, labors=labors))


def time_linking(folder: Path, births: int) -> None:
    export = folder / "export"
    traces, settings = write_register(export, births), load_settings(export / "export.toml")
    with timed(f"ingest {births:,} births and {len(traces):,} crosswalk rows into a new database"):
        run("ingest", export, "--home", folder / "home")
    with open_vault(folder / "linking-vault") as vault:
        with timed("read and check those tables alone"):
            update_register(vault, export, settings)
        enter(ledger := Ledger(vault), export, traces)
        with timed(f"link {len(traces):,} sources and give each a GUID"):
            assert len(Linker(ledger).relink_those_of((), traces)) == len(traces)
        with timed("link those of a later batch of 20"):
            Linker(ledger).relink_those_of((), list(traces)[:20])
    with open_vault(folder / "late-vault") as vault:
        enter(ledger := Ledger(vault), export, traces)
        Linker(ledger).relink_those_of((), traces)
        touched = update_register(vault, export, settings).touched
        with timed("link them all again, as the register came after them"):
            assert len(Linker(ledger).relink_those_of(touched.mothers, touched.traces, export)) == len(traces)


def time_repeat(folder: Path, files: int) -> None:
    """Time a repeated ingest of files that each hold one minute, a month before the birth."""
    export = folder / "many"
    traces = write_register(export, files * 2 // 5)
    (export / "tracings").mkdir()
    for trace, born in traces.items():
        at = born - timedelta(days=30)
        (export / f"tracings/{trace}.csv").write_text(
            f"{HEADER}\n{trace},{at},{at},HR1,Coro 250,External{',140' * 240}\n"
        )
    for what in ("first run", "second run"):
        cost = run("ingest", export, "--home", folder / "many-home")
        print(f"{what}: {cost.seconds:.1f} s; {next(line for line in cost.output.splitlines() if 'unchanged' in line)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--births", type=int, default=300_000)
    parser.add_argument("--files", type=int, default=20_000)
    arguments = parser.parse_args()
    print(machine())
    gc.set_threshold(GC_THRESHOLD)  # as the command does
    with scratch() as scratch_folder:
        time_linking(scratch_folder, arguments.births)
        time_repeat(scratch_folder, arguments.files)

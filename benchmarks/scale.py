"""Time linking, queries and a repeated run at the size of a whole cohort, on synthetic data.

    python benchmarks/scale.py [--births 300000] [--files 20000]

The births go through the real register. Each then gets a tracing with 7 epochs and 35 events, made in SQL.
It takes about ten minutes and 10 GB of disk, and needs an otherwise idle machine.
"""

import argparse
import gc
import statistics
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from measure import machine, run, scratch
from register import write_register

from ctgdb.analysis.features.catalog import FEATURES
from ctgdb.storage.store import Store, open_store
from ctgdb_etl.cli import GC_THRESHOLD
from ctgdb_etl.demo.tracing_file import HEADER
from ctgdb_etl.settings import load_settings
from ctgdb_etl.vault.file import open_vault
from ctgdb_etl.vault.ledger import Ledger, Source
from ctgdb_etl.vault.link.rules import Labor
from ctgdb_etl.vault.linker import Linker, Rules
from ctgdb_etl.vault.register.update import update_register

MEASURES = [feature.name for feature in FEATURES if not feature.integer]
FILL = f"""
set session_replication_role = replica;  -- skips the foreign keys' lookups
insert into ctg.tracing (trace_guid, infant_guid, status, stage, source_format, time_reference, revision)
    select gen_random_uuid(), infant_guid, 'matched', 'features', 'ge', 'birth', infant_guid from early.infant;
insert into ctg.epoch_features (trace_guid, epoch_start_s, {", ".join(MEASURES)})
    select trace_guid, -1200 * epoch, {", ".join(["random()"] * len(MEASURES))}
    from ctg.tracing, lateral (select generate_series(1, 7) as epoch where stage is not null) as epochs;
insert into ctg.signal_coverage
    select trace_guid, epoch_start_s, 1, 1, 0, 0.9, 0.05, 0.02, 0.01, 1 from ctg.epoch_features;
insert into ctg.signal_stats
    select trace_guid, 'HR1', 'external', 'unknown', -8400, 0, 1, 33600, 33600, 33600, 0, 0, 0 from ctg.tracing;
insert into patterns.event (trace_guid, event_type, start_s, end_s, peak_s, height, area, subtype)
    select trace_guid, (array['BAS', 'ACC', 'DEC', 'CON', 'CON'])[1 + n % 5], -240 * n, 60 - 240 * n, 30 - 240 * n,
        40 * random(), 40 * random(), case when n % 5 = 2 then 'late' end
    from ctg.tracing, lateral (select generate_series(1, 35) as n where stage is not null) as events;
"""
QUERIES = {  # each query, and the table whose bare scan it is compared with
    "counts by study group": ("select study_group, count(*) from early.study_group group by 1", "early.infant"),
    "one infant's group": ("select * from early.study_group where infant_guid = %(infant)s", "early.infant"),
    "one tracing's events": ("select * from patterns.event_view where trace_guid = %(trace)s", "patterns.event"),
    "one tracing's features": ("select * from ctg.epoch_features where trace_guid = %(trace)s", "ctg.epoch_features"),
    "last hour of acidosis and HIE cases": (
        "select f.* from ctg.epoch_features as f join ctg.tracing using (trace_guid)"
        " join early.study_group using (infant_guid)"
        " where study_group in ('acidosis_no_hie', 'hie') and epoch_start_s >= -3600",
        "ctg.epoch_features",
    ),
}


@contextmanager
def timed(what: str) -> Iterator[None]:
    started = time.perf_counter()
    yield
    print(f"{what}: {time.perf_counter() - started:.1f} s", flush=True)


def time_linking(folder: Path, births: int) -> None:
    """Time the linking of files entered as if they had been read, each with eight hours of samples up to birth."""
    export = folder / "export"
    traces, settings = write_register(export, births), load_settings(export / "export.toml")
    with timed(f"ingest {births:,} births and {len(traces):,} crosswalk rows into a new database"):
        run("ingest", export, "--home", folder / "home")
    with open_vault(folder / "linking-vault") as vault:
        with timed("read and check those tables alone"):
            update_register(vault, export, settings)
        ledger = Ledger(vault)
        batch_id = ledger.batch_id(export, Rules(settings, None, True).to_json())
        with vault.transaction():
            for trace, born in traces.items():
                labors = [Labor([((end := int(born.timestamp() * 1000)) - 8 * 3_600_000, end)])]
                name = trace.encode()
                ledger.save(
                    Source(
                        format="ge",
                        name=name,
                        content=trace,
                        trace_id=trace,
                        batch_id=batch_id,
                        read_as=trace,
                        labors=labors,
                    )
                )
        with timed(f"link {len(traces):,} sources and give each a GUID"):
            assert len(Linker(ledger).relink_those_of((), traces)) == len(traces)


def time_queries(store: Store) -> None:
    with store.connect() as connection:
        connection.execute(FILL)
        connection.execute("vacuum analyze")
        connection.execute("checkpoint")
        chosen = connection.execute(
            "select infant_guid, trace_guid from ctg.tracing order by random() limit 50"
        ).fetchall()

        def median_ms(query: str, runs: int) -> tuple[float, int]:
            times = []
            for infant, trace in chosen[:runs]:
                started = time.perf_counter()
                rows = connection.execute(query, {"infant": infant, "trace": trace}, prepare=False).fetchall()
                times.append(time.perf_counter() - started)
            return statistics.median(times) * 1e3, len(rows)

        for name, (query, table) in QUERIES.items():
            ms, rows = median_ms(query, 50 if "%(" in query else 3)
            scan_ms = median_ms(f"select count(ctid) from {table}", 3)[0]  # a system column, so no index will do
            size = connection.execute(f"select count(*) from {table}").fetchone()[0]
            print(
                f"{name}: {ms:,.1f} ms for {rows:,} rows, "
                f"{ms / scan_ms:.2g}x a scan of {size:,} in {table} ({scan_ms:,.0f} ms)",
                flush=True,
            )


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
        with open_store(scratch_folder / "home", access="write") as opened:
            time_queries(opened)
        report = run("report", "--out", scratch_folder / "report.html", "--home", scratch_folder / "home")
        print(f"ctgdb report: {report.seconds:.1f} s, {report.peak_mb:.0f} MB of memory")
        time_repeat(scratch_folder, arguments.files)

"""`ctgdb ingest`: from exports, data lakes, deliveries and public files to the database."""

import shlex
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ctgdb.errors import CtgdbError
from ctgdb.storage.home import resolve
from ctgdb.storage.private_key import PrivateKey
from ctgdb.storage.store import open_store, store_exists
from ctgdb.vocabulary import LINKED_STATUSES
from ctgdb.workers.choice import open_runner
from ctgdb.workers.runner import Runner

from ..inputs.delivery import DeliveredFiles
from ..inputs.discover import SETTINGS_FILE, Found, discover
from ..inputs.export import Export
from ..inputs.lake import open_lake
from ..inputs.public import PublicFiles
from ..load.delivery_format import INFANTS
from ..load.delivery_reader import DeliveredTarget, Delivery, check_one_vault, is_newest, load_tables, open_delivery
from ..load.loader import Loader
from ..load.public import PublicTarget
from ..load.target import DatabaseTarget, Target
from ..pipeline.join import join_labors
from ..pipeline.redo import plan, progress_of, redo, set_as_known
from ..pipeline.run import Pipeline
from ..report import Report, count
from ..stages.catalog import NAMES
from ..vault.file import scratch_vault
from ..vault.ledger import Ledger
from ..vault.linker import Linker
from ..vault.masking import Mask
from .workspace import finish, open_ledger, tell_losses, vault_folder

SYNTHETIC = ".synthetic"  # marks the demo's export, and a home that the demo has filled


@dataclass(frozen=True, kw_only=True)
class Options:
    home: Path | None = None
    url: str | None = None
    vault: Path | None = None
    through: str = NAMES[-1]
    jobs: int | None = None
    scheduler: str | None = None
    reread: bool = False
    as_known: bool = False
    dry_run: bool = False
    overrides: dict[str, Any] = field(default_factory=dict)  # of the sources' settings


def ingest(paths: Sequence[Path], options: Options) -> Report:
    report = Report()
    found = discover(paths, options.overrides, report)
    refuse_unset_exports(paths, found)
    deliveries = sorted(map(open_delivery, found.deliveries), key=lambda delivery: -delivery.origin.sequence)
    vault = vault_folder(options.vault, options.home) if found.batches else None
    home = resolve(options.home, None)[0]
    if home in found.batches:
        raise CtgdbError(f"the home {home} must not be the export's own folder, since researchers may read it")
    shared = [path.resolve() for path in paths] + [home] * (not options.dry_run)
    with ExitStack() as stack:
        runner = stack.enter_context(open_runner(options.jobs, options.scheduler, shared))
        loader = _open_database(stack, options) if found.has_data() else None
        if loader and (loader.store.home / SYNTHETIC).exists() and not all((p / SYNTHETIC).exists() for p in paths):
            report.note("This database holds the demo's synthetic births. Give real data a --home of its own.")
        check_one_vault(loader.origin() if loader else None, deliveries)
        ledger = stack.enter_context(open_ledger(vault, loader, dry_run=options.dry_run)) if vault else None
        if writer := None if options.dry_run else loader:
            stack.enter_context(writer.writing())
            stack.callback(tell_losses, writer, report)  # an interrupted run must tell them too
            if options.as_known:
                set_as_known(writer, True)
        if ledger:
            target = DatabaseTarget(writer, options.through) if writer else Target()
            run_batches(found, ledger, target, runner, report, options)
        for delivery in deliveries:
            _run_delivery(delivery, loader, runner, report, options)
        if found.public:
            _run_public(found, loader, runner, report, options)
        if writer:
            join_labors(writer, runner, report, options.through)
            concerned = {*report.statuses, *(ledger.promoted() if ledger else ())} - report.failed
            steps = (
                plan(tracing, options.through)
                for tracing in progress_of(writer, guids=None if options.as_known else concerned)
            )
            redo([step for step in steps if step], writer, runner, report)
            finish(writer, runner)
            if deliveries and (waiting := writer.lacking() - report.failed):
                report.note(
                    f"The samples of {count(len(waiting), 'linked tracing')} are in no delivery ingested so far. If you"
                    " have no other, send the vault's holder the output of: ctgdb verify --list linked_tracings_stored"
                )
    return report


def refuse_unset_exports(paths: Sequence[Path], found: Found) -> None:
    """A hospital's files must not pass for public recordings, whose names researchers see."""
    for folder in map(Path.resolve, filter(Path.is_dir, paths)):
        if any(file.is_relative_to(folder) for file in found.public):
            from ..drafting.recognise import looks_like_export

            if not any(batch.is_relative_to(folder) for batch in found.batches) and looks_like_export(folder):
                raise CtgdbError(
                    f"{folder} looks like a hospital's export, but no {SETTINGS_FILE} names its tables."
                    f" Draft one with: ctgdb init {shlex.quote(str(folder))}"
                )


def _open_database(stack: ExitStack, options: Options) -> Loader | None:
    if not options.dry_run:
        store = stack.enter_context(open_store(options.home, options.url, access="create"))
        stack.enter_context(store.exclusive())
        return Loader(store)
    if store_exists(options.home, options.url):
        return Loader(stack.enter_context(open_store(options.home, options.url)))
    return None


def run_batches(found: Found, ledger: Ledger, target: Target, runner: Runner, report: Report, options: Options) -> None:
    linker = Linker(ledger)
    for batch in found.batches.values():
        report.mask = Mask(ledger, batch.settings.mrn)
        with open_lake(linker, runner, report) as lake:
            export = Export(batch, linker, lake, report)
            export.read_tables()
            Pipeline(export, target, runner, report, reread=options.reread).run()
    report.mask_listed()


def _run_delivery(delivery: Delivery, loader: Loader | None, runner: Runner, report: Report, options: Options) -> None:
    """A delivery that is older than the database only supplies samples, so the order of deliveries does not matter."""
    report.tables.append(f"{delivery.folder}: a delivery of {count(len(delivery.guids(INFANTS)), 'birth')}")
    newest = loader is None or is_newest(delivery, loader)
    rows, files = delivery.tracings()
    if loader is None or options.dry_run:
        report.recount((), (row for row in rows if row.trace_guid not in report.statuses))  # the newest came first
        report.read += len(files)
        return
    if newest:
        load_tables(delivery, rows, loader)
    else:
        report.note(f"{delivery.folder} is older than the database, which keeps its clinical tables and statuses.")
    stored, wanted = loader.holdings(), {}
    for row in rows:
        held, file = stored.get(row.trace_guid), files.get(row.trace_guid)
        if held and file and held.revision == row.revision and held.status in LINKED_STATUSES:
            same_window = held.window_samples == file[0]
            if not held.window_samples or (options.reread if same_window else newest):
                wanted[row.trace_guid] = file
    report.unchanged += len(files) - len(wanted)
    joined = {row.infant_guid for row in rows if row.status == "joined"}
    alone = {row.trace_guid for row in rows if row.status == "matched" and row.infant_guid not in joined}
    with scratch_vault() as vault:
        given = DeliveredFiles(delivery.folder, wanted, alone, Ledger(vault))
        Pipeline(given, DeliveredTarget(loader, options.through), runner, report, reread=False).run()
    report.recount(
        wanted, (replace(row, status=stored[row.trace_guid].status) for row in rows if row.trace_guid in stored)
    )


def _run_public(found: Found, loader: Loader | None, runner: Runner, report: Report, options: Options) -> None:
    key = PrivateKey()
    target = PublicTarget(loader, options.through, key, report) if loader and not options.dry_run else Target()
    with scratch_vault() as vault:
        given = PublicFiles(found.public, Ledger(vault), loader, key, report)
        Pipeline(given, target, runner, report, reread=options.reread).run()

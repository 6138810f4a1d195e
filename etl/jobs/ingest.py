"""The main job: from source files to the database, or to a delivery."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ctgdb.errors import CtgdbError
from ctgdb.storage.home import resolve
from ctgdb.storage.store import open_store, store_exists

from ..inputs.delivery import Delivery, check_one_vault, describe_delivery, ingest_delivery, open_delivery, tell_waiting
from ..inputs.discover import Found, discover
from ..inputs.lake import open_lakes
from ..inputs.public import PublicRun
from ..load.delivery_format import INFANTS, MANIFEST
from ..load.delivery_writer import DeliveryTarget
from ..load.loader import Loader
from ..load.targets import DatabaseTarget, NoTarget, Target
from ..pipeline.redo import plan, redo, stored_tracings
from ..pipeline.run import BatchRun
from ..report import Report, count
from ..vault.ledger import Ledger
from ..workers.runner import Runner
from .workspace import check_same_copy, open_ledger, open_runner, overlap, tidy, vault_folder

SYNTHETIC = ".synthetic"  # marks the demo's export, and a home that the demo has filled


@dataclass(frozen=True, kw_only=True)
class Options:
    home: Path | None = None
    url: str | None = None
    vault: Path | None = None
    through: str = "features"
    jobs: int | None = None
    scheduler: str | None = None
    reread: bool = False
    dry_run: bool = False
    overrides: dict[str, Any] = field(default_factory=dict)  # of the sources' settings


def ingest(paths: Sequence[Path], options: Options) -> Report:
    report = Report()
    found = discover(paths, options.overrides, report)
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
        held = loader.origin() if loader else None
        check_one_vault(held, deliveries)
        ledger = stack.enter_context(open_ledger(vault, held, dry_run=options.dry_run)) if vault else None
        if loader and ledger:
            check_same_copy(loader, ledger)
        if writer := None if options.dry_run else loader:
            stack.enter_context(writer.writing())
        if ledger:
            target = DatabaseTarget(writer, options.through) if writer else NoTarget()
            _run_batches(found, ledger, target, runner, report, options)
        _run_deliveries(deliveries, loader, runner, report, options)
        if found.public:
            run = PublicRun(loader, report, reread=options.reread, dry_run=options.dry_run)
            run.run(found.public, runner, options.through)
        if writer:
            concerned = {*report.statuses, *(ledger.promoted() if ledger else ())} - report.failed
            steps = (plan(t, options.through) for t in stored_tracings(writer) if t.trace_guid in concerned)
            redo([step for step in steps if step], writer, runner, report)
            tidy(writer, runner)
    return report


def deidentify(export: Path, out: Path, options: Options) -> Report:
    report = Report()
    found = discover([export], options.overrides, report, identified=True)
    vault, out = vault_folder(options.vault, options.home), out.resolve()
    if not found.batches:
        raise CtgdbError(f"{export} is no hospital export or data lake: it has no births, crosswalk or lake files")
    if any(overlap(out, other) for other in (vault, *found.batches)):
        raise CtgdbError(f"the delivery {out} must lie apart from the export and the vault, which hold identifiers")
    if out.exists() and not (out / MANIFEST).is_file() and (out.is_file() or _holds_files(out)):
        raise CtgdbError(
            f"{out} holds other files; give --out a new folder, or an earlier delivery to bring up to date"
        )
    for path in (*found.public, *found.deliveries):
        report.skip(path, "not part of an export")
    with ExitStack() as stack:
        runner = stack.enter_context(open_runner(options.jobs, options.scheduler, [export.resolve(), out]))
        ledger = stack.enter_context(open_ledger(vault))
        target = DeliveryTarget(out, ledger)
        _run_batches(found, ledger, target, runner, report, options)
        target.finish(ledger)
    return report


def _holds_files(folder: Path) -> bool:
    """Other than a first manifest that was cut off before its rename."""
    return any(not path.name.startswith(f".{MANIFEST}") for path in folder.iterdir())


def _open_database(stack: ExitStack, options: Options) -> Loader | None:
    if not options.dry_run:
        store = stack.enter_context(open_store(options.home, options.url, access="create"))
        stack.enter_context(store.exclusive())
        return Loader(store)
    if store_exists(options.home, options.url):
        return Loader(stack.enter_context(open_store(options.home, options.url)))
    return None


def _run_batches(
    found: Found, ledger: Ledger, target: Target, runner: Runner, report: Report, options: Options
) -> None:
    for batch in found.batches.values():
        with open_lakes(ledger, report) as lakes:
            BatchRun(ledger, lakes, target, runner, report, reread=options.reread).run(batch)


def _run_deliveries(
    deliveries: Sequence[Delivery], loader: Loader | None, runner: Runner, report: Report, options: Options
) -> None:
    for delivery in deliveries:
        report.tables.append(f"{delivery.folder}: a delivery of {count(len(delivery.guids(INFANTS)), 'birth')}")
        if loader and not options.dry_run:
            ingest_delivery(delivery, loader, runner, report, options.through, reread=options.reread)
        else:
            describe_delivery(delivery, loader, report)
    if deliveries and loader and not options.dry_run:
        tell_waiting(loader, report)

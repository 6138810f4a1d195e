"""`ctgdb deidentify`: from an export or a data lake to a delivery."""

from contextlib import ExitStack
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.workers.choice import open_runner

from ..inputs.discover import discover
from ..load.delivery_format import MANIFEST
from ..load.delivery_writer import DeliveryTarget
from ..report import Report
from .ingest import Options, refuse_unset_exports, run_batches
from .workspace import open_ledger, overlap, vault_folder


def deidentify(export: Path, out: Path, options: Options) -> Report:
    report = Report()
    found = discover([export], options.overrides, report, identified=True)
    refuse_unset_exports([export], found)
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
        run_batches(found, ledger, target, runner, report, options)
        target.finish(ledger)
    return report


def _holds_files(folder: Path) -> bool:
    """Other than a first manifest that was cut off before its rename."""
    return any(not path.name.startswith(f".{MANIFEST}") for path in folder.iterdir())

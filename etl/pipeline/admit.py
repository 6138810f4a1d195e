"""Which source of the vault's ledger each file of a batch is: a known one, a corrected one or a new one."""

import os
from pathlib import Path

from ..formats.catalog import recognise
from ..inputs.discover import Batch
from ..report import Report
from ..tables.table import table_stem
from ..vault.ledger import Ledger, Location, Source
from ..workers.batching import batched
from .digests import content_of, stamp_of

FILES_A_COMMIT = 2000
NOT_ONLY_TRACINGS = (".txt", ".xlsx", ".xlsm", ".xls")  # notes, unless their head shows otherwise


def admit_files(ledger: Ledger, batch: Batch, batch_id: int, report: Report) -> dict[int, Path]:
    """The batch's sources, each with its file. A file whose size and age are unchanged is not opened."""
    listed: dict[int, Path] = {}
    changed = []
    with ledger.vault.transaction():
        for path in batch.files:
            known = ledger.location(path)
            if not known or known.stamp != stamp_of([path]):
                changed.append(path)
                continue
            source = ledger.source(known.source_id)
            if known.content != source.content:
                report.skip(path, "another copy of this tracing has replaced it")
            elif listed.setdefault(known.source_id, path) == path and source.batch_id != batch_id:
                source.batch_id = batch_id
                ledger.save(source)
    for chunk in batched(report.progress(changed, "Checking files", len(changed)), FILES_A_COMMIT):
        with ledger.vault.transaction():
            for path in chunk:
                if source_id := _admit(ledger, batch, batch_id, path, listed, report):
                    listed[source_id] = path
    return listed


def _admit(
    ledger: Ledger, batch: Batch, batch_id: int, path: Path, listed: dict[int, Path], report: Report
) -> int | None:
    stamp, kind = stamp_of([path]), recognise(path, batch.settings)
    in_tracings = "tracings" in (part.lower() for part in path.relative_to(batch.folder).parts[:1])
    stem = table_stem(path)
    if not (kind and kind.format == "ge"):
        if kind and kind.name:
            report.skip(path, f"a {kind.format} file: an export holds only GE and data-lake recordings")
            return None
        if not in_tracings or stem is None or path.suffix.lower() in NOT_ONLY_TRACINGS:
            report.skip(path)
            return None
    trace_id = kind.trace_id if kind and kind.format == "ge" else None
    new = Source(
        format="ge",
        name=os.fsencode(stem or path.stem),
        content=content_of([path]),
        trace_id=trace_id,
        batch_id=batch_id,
    )
    free = [old for old in ledger.sources_named(new.name) if old.format == "ge" and old.id not in listed]
    here = ledger.location(path)
    free.sort(key=lambda old: not (here and here.source_id == old.id))
    source = next((old for old in free if old.content == new.content), None) or next(
        (old for old in free if _replaces(ledger, new, path, old)), new
    )
    source.content, source.batch_id, source.trace_id = new.content, batch_id, new.trace_id or source.trace_id
    source_id = ledger.save(source)
    ledger.locate(Location(path, stamp, new.content, source_id))
    return source_id


def _replaces(ledger: Ledger, new: Source, path: Path, old: Source) -> bool:
    """Whether a file with other bytes is a correction. While both are there and readable, they conflict instead."""
    assert old.id
    places = [location.path for location in ledger.locations(old.id) if location.content == old.content]
    if not (same_tracing(new, old) or (path in places and not (new.trace_id and old.trace_id))):
        return False
    return not old.labors or not any(place != path and place.exists() for place in places)


def same_tracing(one: Source, other: Source) -> bool:
    """For two files of one name. One too damaged to show its Trace Identifier must be named after the other's."""
    if one.trace_id and other.trace_id:
        return one.trace_id == other.trace_id
    known = one.trace_id or other.trace_id
    return known is not None and os.fsencode(known) in one.name


def find_file(ledger: Ledger, source: Source) -> Path | None:
    """Where the file of an earlier batch still is."""
    assert source.id
    for location in ledger.locations(source.id):
        if location.content == source.content and location.path.is_file():
            unchanged = stamp_of([location.path]) == location.stamp
            if unchanged or content_of([location.path]) == source.content:
                return location.path
    return None

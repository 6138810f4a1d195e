"""`ctgdb vault lookup` and `ctgdb vault who`: what became of a file, and who a GUID is."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.vocabulary import STATUSES

from ..report import printable
from ..tables.files import members
from ..tables.table import table_stem
from ..vault.lakes import Lakes
from ..vault.ledger import Ledger, Source
from ..vault.linker import Linker
from ..vault.mrn import unqualify
from ..vault.register.lookup import identify
from .workspace import open_existing_ledger


def describe_source(file: Path, vault: Path | None, home: Path | None) -> str:
    with open_existing_ledger(vault, home) as ledger:
        path = file.parent.resolve() / file.name
        places = [at for file in members(path) for at in ledger.locations_at(os.fsencode(file))]
        sources = [ledger.source(at.source_id) for at in places]
        sources = sources or ledger.sources("name = ?", os.fsencode(table_stem(file) or file.name))
        sources = sources or ledger.sources("trace_id = ?", printable(str(file)))
        if not sources and (in_lake := Lakes(ledger.vault).file(path)):
            return f"{path}\n  part of the data lake in {in_lake.folder}, whose tracings are looked up by PatientID"
        if not sources:
            raise CtgdbError("the vault knows no such source: it was skipped, or is in no batch that was read")
        return "\n".join(line for source in sources for line in _source_lines(ledger, source))


def _source_lines(ledger: Ledger, source: Source) -> list[str]:
    lines = _places(ledger, source)
    tracings = {tracing.trace_guid: tracing for tracing in ledger.tracings(source.id)}
    for row in ledger.rows(tracings):
        infant = f", infant {row.infant_guid}" if row.infant_guid else ""
        lines.append(f"  tracing {row.trace_guid}{infant}\n  {row.status}: {row.error or STATUSES[row.status]}")
        if row.infant_guid and not tracings[row.trace_guid].is_read:
            lines.append("  its samples are still to be read: ingest or deidentify its batch again")
    if source.problem and source.labors:
        lines.append(f"  now unreadable, and what it gave before is kept: {source.problem}")
    if not tracings:
        lines.append("  no tracing: the mother has withdrawn" if source.read_as else "  not read yet")
    return lines


def _places(ledger: Ledger, source: Source) -> list[str]:
    paths = [str(location.path) for location in ledger.locations(source.id) if location.path]
    return paths or [f"the data lake in {ledger.batch(source.batch_id)[0]}"]


def describe_guid(guid: str, vault: Path | None, home: Path | None) -> str:
    guid = printable(guid.strip().lower())  # SQLite refuses an argument's stray bytes
    with open_existing_ledger(vault, home) as ledger:
        facts = identify(ledger.vault, guid) or _tracing_facts(ledger, guid)
    return "\n".join(f"{name}: {value}" for name, value in facts.items() if value)


def _mother(key: str) -> dict[str, str]:
    site, mrn = unqualify(key)
    return {"site": site or "", "mrn": mrn}


def _tracing_facts(ledger: Ledger, guid: str) -> dict[str, str]:
    source = next(iter(ledger.sources_of([guid])), None)
    if not source:
        if mrn := ledger.withdrawn_mrn(guid):
            return _mother(mrn) | {"withdrawn": "yes"}
        raise CtgdbError("the vault knows no mother, infant or tracing by that GUID")
    where = next(tracing.placement for tracing in ledger.tracings(source.id) if tracing.trace_guid == guid)
    facts = identify(ledger.vault, where.infant_guid) if where.infant_guid else None
    if facts is None:
        facts = _mother(Linker(ledger).mrn(source) or "")
        if where.zero_ms is not None:
            facts["time_zero"] = str(datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=where.zero_ms))
    return facts | {"trace_identifier": source.trace_id or "", "source": ", ".join(_places(ledger, source))}

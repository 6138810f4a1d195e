"""What the holder of a vault can do besides ingest: trace a file, identify a GUID, and withdraw a mother."""

import os
from contextlib import AbstractContextManager, ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.storage.store import open_store, store_exists
from ctgdb.vocabulary import STATUSES

from .identity.ledger import Ledger, Source
from .identity.linker import Linker
from .identity.register import identify, withdraw_mother
from .identity.vault import vault_exists
from .loader import open_loader
from .readers.table import table_stem
from .records import Origin
from .report import count
from .targets import DatabaseTarget
from .workspace import open_ledger, vault_folder


def describe_source(file: Path, vault: Path | None, home: Path | None) -> str:
    with _existing(vault, home) as ledger:
        path = file.parent.resolve() / file.name
        location = ledger.location(path)
        sources = [ledger.source(location.source_id)] if location else []
        sources = sources or ledger.sources_named(os.fsencode(table_stem(file) or file.name))
        sources = sources or ledger.sources_traced(str(file).encode(errors="replace").decode())
        if not sources and (lake := ledger.lake_of(path)):
            return f"{path}\n  part of the data lake in {lake}, whose tracings are looked up by PatientID"
        if not sources:
            raise CtgdbError("the vault knows no such source: it was skipped, or is in no batch that was read")
        return "\n".join(line for source in sources for line in _source_lines(ledger, source))


def _source_lines(ledger: Ledger, source: Source) -> list[str]:
    assert source.id
    lines = _places(ledger, source)
    for entry in ledger.entries(part.trace_guid for part in ledger.parts(source.id)):
        infant = f", infant {entry.infant_guid}" if entry.infant_guid else ""
        lines.append(f"  tracing {entry.trace_guid}{infant}\n  {entry.status}: {entry.error or STATUSES[entry.status]}")
    if not ledger.parts(source.id):
        lines.append("  no tracing: the mother has withdrawn" if source.read_as else "  not read yet")
    return lines


def _places(ledger: Ledger, source: Source) -> list[str]:
    assert source.id
    paths = [str(location.path) for location in ledger.locations(source.id)]
    return paths or [f"the data lake in {ledger.batch(source.batch_id)[0]}"]


def describe_guid(guid: str, vault: Path | None, home: Path | None) -> str:
    guid = guid.strip().lower()
    with _existing(vault, home) as ledger:
        facts = identify(ledger.vault, guid) or _tracing_facts(ledger, guid)
    return "\n".join(f"{name}: {value}" for name, value in facts.items() if value)


def _tracing_facts(ledger: Ledger, guid: str) -> dict[str, str]:
    source = ledger.source_of(guid)
    if not source or not source.id:
        raise CtgdbError("the vault knows no mother, infant or tracing by that GUID")
    where = next(part.placement for part in ledger.parts(source.id) if part.trace_guid == guid)
    facts = identify(ledger.vault, where.infant_guid) if where.infant_guid else None
    if facts is None:
        facts = {"mrn": Linker(ledger).mrn(source) or ""}
        if where.zero_ms is not None:
            facts["time_zero"] = str(datetime.fromtimestamp(0, UTC) + timedelta(milliseconds=where.zero_ms))
    return facts | {"trace_identifier": source.trace_id or "", "source": ", ".join(_places(ledger, source))}


def withdraw(guid: str | None, mrn: str | None, vault: Path | None, home: Path | None, url: str | None) -> str:
    """From the vault and, if there is one here, from the database. Safe to repeat after an interruption."""
    if guid and mrn:
        raise CtgdbError("name the mother by a GUID or by --mrn, not both")
    with ExitStack() as stack:
        loader = None
        if store_exists(home, url):
            loader = stack.enter_context(open_loader(stack.enter_context(open_store(home, url, access="write"))))
        held = loader.origin() if loader else None
        ledger = stack.enter_context(_existing(vault, home, held))
        linker = Linker(ledger)
        if guid and (source := ledger.source_of(guid.strip().lower())):
            guid, mrn = None, linker.mrn(source)
            if not mrn:
                raise CtgdbError("that tracing has no valid MRN, so its mother is not known")
        in_lake = next(filter(None, map(linker.mrn, ledger.sources_named(os.fsencode(mrn or "")))), None)
        before = len(ledger.removed())
        with ledger.vault.transaction():
            withdraw_mother(ledger.vault, mrn=in_lake or mrn, guid=guid, certain=bool(in_lake))
            linker.relink_all()
        tracings = count(len(ledger.removed()) - before, "tracing")
        if loader and held:
            DatabaseTarget(loader, "raw").catch_up(ledger)
            loader.analyze()  # pg_stats shows analysts some values of each column
            done = f"Withdrawn from the vault and from the database {loader.store.name}, with {tracings}."
        else:
            done = f"Withdrawn from the vault, with {tracings}. No database of this vault is at --home or --url."
    return f"{done}\nEarlier deliveries, exports and backups still hold her. The next delivery carries the withdrawal."


def _existing(vault: Path | None, home: Path | None, held: Origin | None = None) -> AbstractContextManager[Ledger]:
    folder = vault_folder(vault, home)
    if not vault_exists(folder):
        raise CtgdbError(f"there is no vault at {folder}; name it with --vault")
    return open_ledger(folder, held)

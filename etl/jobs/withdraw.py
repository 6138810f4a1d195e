"""What the holder of a vault can do besides ingest: trace a file, identify a GUID, and withdraw a mother."""

import os
from contextlib import AbstractContextManager, ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.storage.store import open_store, store_exists
from ctgdb.vocabulary import STATUSES

from ..load.loader import Loader
from ..load.targets import DatabaseTarget
from ..records import Origin
from ..report import count, printable
from ..tables.table import table_stem
from ..vault.file import vault_exists
from ..vault.ledger import Ledger, Source
from ..vault.link.linker import Linker
from ..vault.register.update import identify, withdraw_mother
from .workspace import check_same_copy, open_ledger, vault_folder


def describe_source(file: Path, vault: Path | None, home: Path | None) -> str:
    with _existing(vault, home) as ledger:
        path = file.parent.resolve() / file.name
        location = ledger.location(path)
        sources = [ledger.source(location.source_id)] if location else []
        sources = sources or ledger.sources_named(os.fsencode(table_stem(file) or file.name))
        sources = sources or ledger.sources_traced(printable(str(file)))
        if not sources and (lake := ledger.lake_of(path)):
            return f"{path}\n  part of the data lake in {lake}, whose tracings are looked up by PatientID"
        if not sources:
            raise CtgdbError("the vault knows no such source: it was skipped, or is in no batch that was read")
        return "\n".join(line for source in sources for line in _source_lines(ledger, source))


def _source_lines(ledger: Ledger, source: Source) -> list[str]:
    assert source.id
    lines = _places(ledger, source)
    parts = {part.trace_guid: part for part in ledger.parts(source.id)}
    for entry in ledger.entries(parts):
        infant = f", infant {entry.infant_guid}" if entry.infant_guid else ""
        lines.append(f"  tracing {entry.trace_guid}{infant}\n  {entry.status}: {entry.error or STATUSES[entry.status]}")
        if entry.infant_guid and not parts[entry.trace_guid].fingerprint:
            lines.append("  its samples are still to be read: ingest or deidentify its batch again")
    if source.problem and source.labors:
        lines.append(f"  now unreadable, and what it gave before is kept: {source.problem}")
    if not parts:
        lines.append("  no tracing: the mother has withdrawn" if source.read_as else "  not read yet")
    return lines


def _places(ledger: Ledger, source: Source) -> list[str]:
    assert source.id
    paths = [str(location.path) for location in ledger.locations(source.id)]
    return paths or [f"the data lake in {ledger.batch(source.batch_id)[0]}"]


def describe_guid(guid: str, vault: Path | None, home: Path | None) -> str:
    guid = printable(guid.strip().lower())  # SQLite refuses an argument's stray bytes
    with _existing(vault, home) as ledger:
        facts = identify(ledger.vault, guid) or _tracing_facts(ledger, guid)
    return "\n".join(f"{name}: {value}" for name, value in facts.items() if value)


def _tracing_facts(ledger: Ledger, guid: str) -> dict[str, str]:
    source = ledger.source_of(guid)
    if not source or not source.id:
        if mrn := ledger.withdrawn_mrn(guid):
            return {"mrn": mrn, "withdrawn": "yes"}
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
    guid, mrn = guid and printable(guid.strip().lower()), mrn and printable(mrn.strip())
    with ExitStack() as stack:
        loader = None
        if store_exists(home, url):
            loader = Loader(stack.enter_context(open_store(home, url, access="write")))
            stack.enter_context(loader.store.exclusive())
        held = loader.origin() if loader else None
        ledger = stack.enter_context(_existing(vault, home, held))
        if loader:
            check_same_copy(loader, ledger)
        tracings = count(_withdraw_from_vault(ledger, guid, mrn), "tracing")
        if loader and held:
            with loader.writing():
                DatabaseTarget(loader, "raw").catch_up(ledger)
            loader.analyze()  # pg_stats shows analysts some values of each column
            done = f"Withdrawn from the vault and from the database {loader.store.name}, with {tracings}."
        else:
            done = f"Withdrawn from the vault, with {tracings}. No database of this vault is at --home or --url."
    return f"{done}\nEarlier deliveries, exports and backups still hold her. The next delivery carries the withdrawal."


def _withdraw_from_vault(ledger: Ledger, guid: str | None, mrn: str | None) -> int:
    """Returns the number of her tracings."""
    linker = Linker(ledger)
    of_source = _mrn_of_tracing(linker, guid) if guid else _mrn_in_lake(linker, mrn or "")
    with ledger.vault.transaction():
        if of_source:
            mrn = withdraw_mother(ledger.vault, mrn=of_source, certain=True)
        else:
            mrn = withdraw_mother(ledger.vault, mrn=mrn, guid=guid)
        linker.relink_all()
    return ledger.count_withdrawn(mrn)


def _mrn_of_tracing(linker: Linker, guid: str) -> str | None:
    source = linker.ledger.source_of(guid)
    if source is None:
        return linker.ledger.withdrawn_mrn(guid)
    if mrn := linker.mrn(source):
        return mrn
    raise CtgdbError("that tracing has no valid MRN, so its mother is not known")


def _mrn_in_lake(linker: Linker, text: str) -> str | None:
    """A data lake's patient may be in no table. A file that happens to have this name may be anyone's."""
    patients = (source for source in linker.ledger.sources_named(os.fsencode(text)) if source.format == "lake")
    return next(filter(None, map(linker.mrn, patients)), None)


def _existing(vault: Path | None, home: Path | None, held: Origin | None = None) -> AbstractContextManager[Ledger]:
    folder = vault_folder(vault, home)
    if not vault_exists(folder):
        raise CtgdbError(f"there is no vault at {folder}; name it with --vault")
    return open_ledger(folder, held)

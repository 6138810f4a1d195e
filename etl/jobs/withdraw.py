"""`ctgdb vault withdraw`: take a mother out of the vault and the database. Safe to repeat after an interruption."""

from contextlib import ExitStack
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.storage.store import open_store, store_exists

from ..load.copies import describe_copies
from ..load.loader import Loader
from ..load.target import DatabaseTarget
from ..report import count, printable
from ..vault.linker import Linker
from ..vault.mrn import normalise_mrn
from ..vault.register.lookup import known_mrns, owner_of, withdraw_mother
from .workspace import open_existing_ledger


def withdraw(guid: str | None, mrn: str | None, vault: Path | None, home: Path | None, url: str | None) -> list[str]:
    """Returns the lines to print."""
    if guid and mrn:
        raise CtgdbError("name the mother by a GUID or by --mrn, not both")
    with ExitStack() as stack:
        loader = None
        if store_exists(home, url):
            loader = Loader(stack.enter_context(open_store(home, url, access="write")))
            stack.enter_context(loader.store.exclusive())
        ledger = stack.enter_context(open_existing_ledger(vault, home, loader))
        linker = Linker(ledger)
        with ledger.vault.transaction():
            linker.relink_those_of(())  # after an upgrade, this finds each source's MRN
            hers = _by_guid(linker, printable(guid.strip().lower())) if guid else _by_mrn(linker, printable(mrn or ""))
            people = withdraw_mother(ledger.vault, hers)
            linker.relink_those_of([hers])
            ledger.history.advance()
        tracings = ledger.withdrawn_tracings(hers)
        counted = count(len(tracings), "tracing")
        if loader and loader.origin():
            with loader.writing():
                DatabaseTarget(loader, "raw").catch_up(ledger)
            loader.analyze()  # pg_stats shows analysts some values of each column
            if dropped := loader.effects.dropped_annotations:
                counted += f" and {count(dropped, 'annotation')}"
            lines = [f"Withdrawn from the vault and from the database {loader.store.name}, with {counted}."]
            lines += describe_copies(loader.store, {*people, *tracings, *loader.effects.removed_guids})
        else:
            lines = [f"Withdrawn from the vault, with {counted}. No database of this vault is at --home or --url."]
    return [*lines, "Earlier deliveries, exports and backups still hold her. The next delivery carries the withdrawal."]


def _by_guid(linker: Linker, guid: str) -> str:
    for source in linker.ledger.sources_of([guid]):
        if mrn := linker.mrn(source):
            return mrn
        raise CtgdbError("that tracing has no valid MRN, so its mother is not known")
    owner = owner_of(linker.ledger.vault, guid)
    if mrn := owner[0] if owner else linker.ledger.withdrawn_mrn(guid):
        return mrn
    raise CtgdbError("the vault knows no mother by that GUID")


def _by_mrn(linker: Linker, text: str) -> str:
    """The one mother that the text can mean, under any batch's [mrn] rule. A data lake's patient may be in no table."""
    ledger = linker.ledger
    forms = {normalise_mrn(text, linker.batch(batch_id)[1].settings.mrn) for batch_id in ledger.batch_ids()}
    found = known_mrns(ledger.vault, text) | {form for form in forms if form and ledger.source_ids("mrn", [form])}
    if len(found) > 1:
        raise CtgdbError(
            f"that MRN could mean {len(found)} women, so nobody was withdrawn: give it in full, with its prefix, or"
            " name her by the GUID that `ctgdb vault lookup` shows for one of her files"
        )
    if not found:
        raise CtgdbError("the vault knows no mother by that MRN")
    return found.pop()

"""`ctgdb vault withdraw`: take a mother out of the vault and the database. Safe to repeat after an interruption."""

from pathlib import Path

from ctgdb.errors import CtgdbError

from ..load.copies import describe_copies
from ..load.target import DatabaseTarget
from ..report import count, printable
from ..vault.linker import Linker
from ..vault.mrn import normalise_mrn, qualify, unqualify
from ..vault.register.lookup import known_mrns, owner_of, withdraw_mother
from ..vault.sites import check_site
from .workspace import open_vault_and_database


def withdraw(
    guid: str | None, mrn: str | None, site: str | None, vault: Path | None, home: Path | None, url: str | None
) -> list[str]:
    """Returns the lines to print."""
    if guid and (mrn or site):
        raise CtgdbError("name the mother by a GUID or by --mrn and --site, not both")
    with open_vault_and_database(vault, home, url) as (ledger, loader):
        linker = Linker(ledger)
        with ledger.vault.transaction():
            linker.relink_those_of(())  # after an upgrade, this finds each source's MRN
            hers = (
                _by_guid(linker, printable(guid.strip().lower()))
                if guid
                else _by_mrn(linker, printable(mrn or ""), site)
            )
            people = withdraw_mother(ledger.vault, hers)
            linker.relink_those_of([hers])
            ledger.history.advance()
        tracings = ledger.withdrawn_tracings(hers)
        counted = count(len(tracings), "tracing")
        if loader:
            with loader.writing():
                DatabaseTarget(loader, "raw").catch_up(ledger)
            loader.analyze()  # pg_stats shows analysts some values of each column
            if dropped := loader.effects.dropped_annotations:
                counted += f" and {count(dropped, 'annotation')}"
            lines = [f"Withdrawn from the vault and from the database {loader.store.name}, with {counted}."]
            lines += describe_copies(loader.store, {*people, *tracings, *loader.effects.removed_guids})
        else:
            lines = [f"Withdrawn from the vault, with {counted}. No database of this vault is at --home or --url."]
        if own_site := unqualify(hers)[0]:
            lines.append(f"She is of the site {own_site}. At any other site she has another MRN, to withdraw there.")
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


def _by_mrn(linker: Linker, text: str, site: str | None) -> str:
    """The one mother that the text can mean, under any batch's [mrn] rule. A data lake's patient may be in no table."""
    ledger = linker.ledger
    batches = [linker.batch(batch_id)[1].settings for batch_id in ledger.batch_ids()]
    if site is not None:
        check_site(site, {settings.site for settings in batches})
    forms = {qualify(own.site, normalise_mrn(text, own.mrn) or "") for own in batches if site in (None, own.site)}
    found = known_mrns(ledger.vault, text, site) | {
        form for form in forms if form and ledger.source_ids("own_mrn", [form])
    }
    if len(found) > 1:
        cure = "give --site" if len({unqualify(mrn)[0] for mrn in found}) > 1 else "give it in full, with its prefix"
        raise CtgdbError(
            f"that MRN could mean {len(found)} women, so nobody was withdrawn: {cure}, or"
            " name her by the GUID that `ctgdb vault lookup` shows for one of her files"
        )
    if not found:
        raise CtgdbError("the vault knows no mother by that MRN")
    return found.pop()

"""The ledger's side of sites: a source belongs to the site in its batch's settings."""

from dataclasses import replace
from pathlib import Path

from ctgdb.errors import CtgdbError

from .linker import Linker
from .register.sites import SiteMove


def sites_of_sources(linker: Linker) -> set[str | None]:
    rows = linker.ledger.vault.db.execute(
        "select id from batch where exists (select 1 from source where batch_id = batch.id)"
    )
    return {linker.batch(batch_id)[1].settings.site for (batch_id,) in rows.fetchall()}


def check_site(site: str, known: set[str | None]) -> None:
    if site not in known:
        names = ", ".join(sorted(filter(None, known)))
        raise CtgdbError(f"the vault has no site {site!r}: {f'choose from {names}' if names else 'none is named'}")


def batches_of_other_sites(linker: Linker, folder: Path, site: str | None) -> list[int]:
    return [batch_id for batch_id in linker.ledger.batch_ids(folder) if linker.batch(batch_id)[1].settings.site != site]


def move_sources(linker: Linker, move: SiteMove) -> None:
    """Make the ledger follow the register, so that every tracing keeps its infant and its GUID."""
    ledger, db = linker.ledger, linker.ledger.vault.db
    move.define_in(db)
    for old in ledger.batch_ids():
        folder, rules = linker.batch(old)
        if rules.settings.site == move.old and (move.folders is None or folder in move.folders):
            new = ledger.batch_id(folder, replace(rules, settings=replace(rules.settings, site=move.new)).to_json())
            db.execute("update source set batch_id = ?, own_mrn = moved(own_mrn) where batch_id = ?", [new, old])
            db.execute("update lake_file set batch_id = ? where batch_id = ?", [new, old])
    db.execute(
        "update removed_tracing set withdrawn_mrn = moved(withdrawn_mrn)"
        " where withdrawn_mrn not in (select mrn from mother)"
    )

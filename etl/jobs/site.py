"""`ctgdb vault site`: give a site to all that the vault holds without one."""

from pathlib import Path

from ctgdb.errors import CtgdbError

from ..load.target import DatabaseTarget
from ..settings_file import site_name
from ..vault.linker import Linker
from ..vault.register.sites import give_site, sites
from ..vault.sites import move_sources, sites_of_sources
from .workspace import open_vault_and_database


def name_site(name: str, vault: Path | None, home: Path | None, url: str | None) -> str:
    try:
        name = site_name("NAME", name)
    except ValueError as error:
        raise CtgdbError(str(error)) from None
    with open_vault_and_database(vault, home, url) as (ledger, loader):
        linker = Linker(ledger)
        with ledger.vault.transaction():
            linker.relink_those_of(())  # after an upgrade, this finds each source's MRN
            if None not in sites(ledger.vault.db) | sites_of_sources(linker):
                raise CtgdbError("all that the vault holds has a site already")
            move, touched = give_site(ledger.vault, name)
            move_sources(linker, move)
            linker.relink_those_of(touched.mothers, touched.traces)
        if loader:
            with loader.writing():
                DatabaseTarget(loader, "raw").catch_up(ledger)
    return f'What had no site now belongs to {name}. Write site = "{name}" in the export.toml of each of its folders.'

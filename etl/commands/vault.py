"""`ctgdb vault`: what only the holder of the vault can ask and do."""

from pathlib import Path
from typing import Annotated

import typer

from ctgdb.commands.options import HomeOption, UrlOption

from .options import VaultOption

app = typer.Typer(help="Look up a source file or a GUID, withdraw a mother, or name a site.", no_args_is_help=True)


@app.command()
def lookup(
    file: Annotated[Path, typer.Argument(help="A source file's path or name, or its Trace Identifier.")],
    home: HomeOption = None,
    vault: VaultOption = None,
) -> None:
    """Show what became of a source file."""
    from ..jobs.lookup import describe_source
    from ..report import printable

    print(printable(describe_source(file, vault, home)))


@app.command()
def who(
    guid: Annotated[str, typer.Argument(help="A mother's, an infant's or a tracing's GUID.")],
    home: HomeOption = None,
    vault: VaultOption = None,
) -> None:
    """Show who a GUID is, for a chart review. This prints identifiers."""
    from ..jobs.lookup import describe_guid
    from ..report import printable

    print(printable(describe_guid(guid, vault, home)))


@app.command()
def withdraw(
    guid: Annotated[str | None, typer.Argument(help="Her GUID, or one of her infants' or tracings'.")] = None,
    mrn: Annotated[str | None, typer.Option(help="Her MRN instead. With neither, the MRN is asked for.")] = None,
    site: Annotated[str | None, typer.Option(help="The site of that MRN, where there are several.")] = None,
    home: HomeOption = None,
    url: UrlOption = None,
    vault: VaultOption = None,
) -> None:
    """Remove a mother's rows and files, and keep her out of later runs. This cannot be undone."""
    from ..jobs import withdraw as job
    from ..report import printable

    if guid is None and mrn is None:
        mrn = typer.prompt("MRN", hide_input=True)
    print(printable("\n".join(job.withdraw(guid, mrn, site, vault, home, url))))


@app.command()
def site(
    name: Annotated[str, typer.Argument(help="As it will stand in export.toml and in early.infant.site.")],
    home: HomeOption = None,
    url: UrlOption = None,
    vault: VaultOption = None,
) -> None:
    """Give a site to all that was ingested without one. Every GUID stays."""
    from ..jobs.site import name_site

    print(name_site(name, vault, home, url))

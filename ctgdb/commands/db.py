"""`ctgdb db`: the server, the schema, backups and rights."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..errors import CtgdbError
from .options import HomeOption, UrlOption

app = typer.Typer(help="Run, upgrade, back up and share the database.", no_args_is_help=True, rich_markup_mode=None)


@app.command()
def start(home: HomeOption = None, url: UrlOption = None) -> None:
    """Keep the embedded server running until `db stop`. Creates the database if there is none."""
    from ..storage.store import open_database, open_store

    with open_database(home, url, access="create") as store:
        if store.server is None:
            store.connect().close()
            print(f"{store.name} is running. It is not an embedded server, so there was nothing to start.")
            return
        if store.state().revision is None:
            open_store(home, url, access="create").close()
        store.server.pin()
        print(f"The embedded server of {store.home} is running, until `ctgdb db stop`.")


@app.command()
def stop(
    force: Annotated[bool, typer.Option("--force", help="Stop it even under its clients.")] = False,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Stop the embedded server, or have it stop when its last client has gone."""
    from ..storage.embedded.server import server_of
    from ..storage.home import resolve

    folder, url = resolve(home, url)
    server = server_of(folder)
    if not server.is_running():
        other = " ctgdb does not stop the server that the URL names." if url else ""
        print(f"No embedded server is running in {folder}.{other}")
    elif server.stop(force=force):
        print(f"Stopped the embedded server of {folder}.")
    else:
        print("The embedded server is still in use, and stops when its last client has gone. --force stops it now.")


@app.command("url")
def show_url(
    jdbc: Annotated[
        bool,
        typer.Option("--jdbc", help="For DBeaver. Opens a password-protected loopback port on an embedded server."),
    ] = False,
    show_password: Annotated[bool, typer.Option("--show-password", help="Include the password, if any.")] = False,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Print a URL for psql, R or DBeaver. The embedded server then keeps running until `db stop`."""
    from ..storage.connection import parse_url
    from ..storage.home import resolve
    from ..storage.store import open_database
    from ..storage.urls import jdbc_url, libpq_url, open_loopback, without_secrets

    home, url = resolve(home, url)
    if url:
        address = parse_url(url)
    else:
        with open_database(home) as store:
            server = store.server
            assert server
            address = server.start().address()
            server.pin()
        if jdbc:
            address = open_loopback(server)
    shown = address if show_password else without_secrets(address)
    print(jdbc_url(shown) if jdbc else libpq_url(shown))
    if shown != address:
        print("The password is left out. --show-password includes it.", file=sys.stderr)


@app.command()
def upgrade(home: HomeOption = None, url: UrlOption = None) -> None:
    """Create the tables and views, or bring them up to this release. Analysts' views and grants stay."""
    from ..storage.store import open_database
    from ..storage.upgrade import migrate

    with open_database(home, url, access="create") as store:
        before = store.state().revision
        migrate.upgrade(store.engine, force=True)
        after = store.state().revision
        if store.server and before is None:
            store.check_home()
        change = "is up to date at" if before == after else "was upgraded to" if before else "was created at"
        print(f"The database {store.name} {change} revision {after}.")


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The ZIP file to write, or a folder to put it in.")],
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Write the database and the signal files to one checksummed file. The vault is never in it."""
    from ..storage.backup.archive import archive_path
    from ..storage.backup.write import write_backup
    from ..storage.store import open_database

    path = archive_path(file)
    with open_database(home, url) as store:
        manifest = write_backup(store, path)
        print(f"Wrote {manifest.summary()} to {path}. The vault is not in it.")
        _name_each("Not in the backup", manifest.left_out)


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="What `db backup` wrote.")],
    trust: Annotated[
        bool, typer.Option("--trust", help="Run the backup's SQL as a superuser, even if others wrote it.")
    ] = False,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Load a backup into a new home and an empty database. If interrupted, run it again."""
    from ..storage.backup.archive import archive_path
    from ..storage.backup.restore import restore_backup

    manifest, left_out = restore_backup(archive_path(file), home, url, trusted=trust)
    print(f"Restored the backup of {manifest.summary()}.")
    _name_each("Not in the backup", manifest.left_out)
    _name_each("Not restored", left_out)


@app.command()
def grant(
    role: Annotated[str, typer.Argument(help="The analyst's PostgreSQL role. Created if it does not exist.")],
    ask_password: Annotated[
        bool, typer.Option("--ask-password", help="Set the role's password, from a prompt or standard input.")
    ] = False,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Let a role read every table and view, and write only in a scratch schema of its own."""
    from ..storage.rights import grant_analyst
    from ..storage.store import open_store

    password = _read_password(role) if ask_password else None
    with open_store(home, url, access="write") as store, store.connect() as connection:
        created = grant_analyst(connection, role, password)
        print(f"{role} can read the database {store.name}, and write in the schema {role}.")
        if store.server:
            print("No other account can reach an embedded server. To share the data, restore it to a team's server.")
        elif created and not password:
            print("The role is new and has no password. Set one by running this again with --ask-password.")


def _name_each(heading: str, things: list[str]) -> None:
    for thing in things:
        print(f"{heading}: {thing if thing.isprintable() else ascii(thing)}")


def _read_password(role: str) -> str:
    if sys.stdin.isatty():
        return str(typer.prompt(f"Password for {role}", hide_input=True, confirmation_prompt=True))
    if password := sys.stdin.readline().rstrip("\r\n"):
        return password
    raise CtgdbError("No password came on standard input.")

"""`ctgdb cohort`."""

import csv
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import CtgdbError
from .options import HomeOption, UrlOption

if TYPE_CHECKING:
    from ..repository.session import Session

app = typer.Typer(help="Save a set of tracings under a name, for --cohort.", no_args_is_help=True)

NameArgument = Annotated[str, typer.Argument(help="The cohort's name.")]
NAMING_COLUMNS = ("trace_guid", "source_record")


@app.command()
def save(
    name: NameArgument,
    sql: Annotated[str | None, typer.Option(metavar="QUERY", help="A query with a trace_guid column.")] = None,
    file: Annotated[
        Path | None,
        typer.Option(help="A .sql file, a CSV file with a trace_guid column, or a GUID or source record a line."),
    ] = None,
    note: Annotated[str | None, typer.Option(help="What the cohort is for.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace your cohort of that name.")] = False,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Save the tracings that a query or a file names. Later batches do not change them."""
    from ..repository import saved_cohorts
    from ..repository.naming import find_all
    from ..repository.session import Session

    if (sql is None) == (file is None):
        raise CtgdbError("Give the cohort's tracings with either --sql or --file.")
    text = _read(file) if file else str(sql)
    with _session(home, url, write=True) as session:
        if file and file.suffix.lower() != ".sql":
            names, how = _listed(text, file), f"The list in the file {file.name}."
        else:
            names, how = _selected(Session(session.store), text), text.strip()
        guids = find_all(session, names)
        saved_cohorts.save(session, name, guids, "\n".join(filter(None, [note, how])), replace=replace)
    print(f"The cohort {name} has {len(guids):,} {'tracing' if len(guids) == 1 else 'tracings'}.")


@app.command("list")
def list_cohorts(home: HomeOption = None, url: UrlOption = None) -> None:
    """List the saved cohorts."""
    from ..repository.saved_cohorts import listing

    with _session(home, url) as session:
        cohorts = listing(session).drop(columns="definition")
    if cohorts.empty:
        print("No cohort is saved. Save one with: ctgdb cohort save NAME --sql QUERY")
    else:
        cohorts["saved_at"] = [f"{time:%Y-%m-%d %H:%M %Z}" for time in cohorts["saved_at"]]
        print(_printable(cohorts.to_string(index=False)))


@app.command()
def show(name: NameArgument, home: HomeOption = None, url: UrlOption = None) -> None:
    """Say who saved a cohort, when and how, and what has become of each member."""
    from ..repository.saved_cohorts import listing

    query = """select place, state, concat_ws('  ', trace_guid, source_record)
               from ctg.cohort_state left join ctg.tracing using (trace_guid) where cohort = :name order by place"""
    with _session(home, url) as session, session.snapshot():
        cohort, members = listing(session, name).iloc[0], session.rows(query, name=name)
    lines = [
        f"{name}: {cohort.members:,} members. Saved by {cohort.owner} at {cohort.saved_at:%Y-%m-%d %H:%M %Z}.",
        f"Since then: {cohort.withdrawn:,} withdrawn, {cohort.reprocessed:,} reprocessed.",
        f"\n{cohort.definition}\n",
        *(f"{place:>6}  {state:<11}  {tracing}".rstrip() for place, state, tracing in members),
    ]
    print(_printable("\n".join(lines)))


@app.command()
def remove(name: NameArgument, home: HomeOption = None, url: UrlOption = None) -> None:
    """Remove a cohort of yours. Its tracings stay."""
    from ..repository import saved_cohorts

    with _session(home, url, write=True) as session:
        saved_cohorts.remove(session, name)
    print(f"Removed the cohort {name}.")


@contextmanager
def _session(home: Path | None, url: str | None, *, write: bool = False) -> Iterator["Session"]:
    from ..repository.session import Session
    from ..storage.store import open_store

    with (
        open_store(home, url, access="write" if write else "read") as store,
        closing(Session(store, write=write)) as session,
    ):
        yield session


def _read(file: Path) -> str:
    try:
        return file.expanduser().read_text("utf-8-sig")
    except UnicodeDecodeError:
        raise CtgdbError(f"{file} must be UTF-8 text.") from None


def _selected(session: "Session", query: str) -> list[str]:
    try:
        with session.transaction() as connection:
            connection.execute("set transaction read only")
            frame = session.frame(query)
    finally:
        session.disconnect()
    columns = list(frame.columns)
    if not (named := [name for name in NAMING_COLUMNS if name in columns]):
        raise CtgdbError("The query must return a trace_guid column.")
    names = frame.iloc[:, columns.index(named[0])]
    if names.isna().any():
        raise CtgdbError(f"The query's {named[0]} is NULL in {names.isna().sum():,} rows. Leave those rows out.")
    return list(names)


def _listed(text: str, file: Path) -> list[str]:
    try:
        rows = [(line, row) for line, row in enumerate(csv.reader(text.splitlines()), 1) if "".join(row).strip()]
    except csv.Error as error:
        raise CtgdbError(f"{file} cannot be read as CSV: {error}.") from None
    header = [cell.strip().lower() for cell in rows[0][1]] if rows else []
    named = [header.index(name) for name in NAMING_COLUMNS if name in header]
    column, rows = (named[0], rows[1:]) if named else (0, rows)
    for line, row in rows:
        if len(row) != (len(header) if named else 1) or not row[column].strip():
            raise CtgdbError(f"{file}, line {line}: expected one tracing, alone or under the heading trace_guid.")
    return [row[column].strip() for _, row in rows]


def _printable(text: str) -> str:
    """Another analyst wrote the text, and must not steer this terminal."""
    return "".join(letter if letter.isprintable() or letter in "\n\t" else ascii(letter)[1:-1] for letter in text)

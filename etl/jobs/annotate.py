"""`ctgdb annotate`: from a sheet to the database, or to a de-identified file."""

from dataclasses import dataclass, replace
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.reports.output import check_destination, write_file
from ctgdb.review import guards, names
from ctgdb.storage.connection import Connection
from ctgdb.storage.store import open_store

from ..annotations.identified import read_identified
from ..annotations.relative import as_csv, read_relative
from ..annotations.sheet import (
    PATIENT_COLUMNS,
    TRACING_COLUMNS,
    UNITS,
    Findings,
    Review,
    Subject,
    has_times,
    read_sheet,
)
from ..inputs.site_names import check_site_names
from ..load.loader import Loader
from ..report import count
from ..settings import Settings
from ..tables.table import Table
from ..tables.unreadable import Unreadable
from ..vault.file import vault_exists
from .workspace import open_ledger, vault_folder

_OWN = "kind = %(kind)s and source = %(source)s"
_INSERT = """
    insert into ctg.annotation (kind, source, trace_guid, start_s, end_s, rating)
    select %(kind)s, %(source)s, *
    from unnest(%(marked)s::uuid[], %(starts)s::float8[], %(ends)s::float8[], %(ratings)s::text[])
"""
_SPANS = """
    select trace_guid::text, min(start_s), max(end_s) from ctg.signal_stats
    where trace_guid = any(%s::uuid[]) and start_s is not null group by 1
"""


@dataclass(frozen=True, kw_only=True)
class Request:
    file: Path
    kind: str
    source: str
    settings: Settings  # of the sheet
    choices: str | None = None
    last_minutes: int | None = None
    replace: bool = False
    out: Path | None = None
    home: Path | None = None
    url: str | None = None
    vault: Path | None = None


@dataclass(frozen=True)
class Done:
    problems: list[str]
    summary: list[str]
    wrote: bool


def annotate(request: Request) -> Done:
    request = _with_clean_names(request)
    check_site_names(request.settings, "--settings")
    table = read_sheet(request.file, request.settings)
    subject = _subject(request, table)
    if request.out:
        _check_out(request, table)
        findings = _read(request, subject, table, None)
        if reviews := findings.sound():
            write_file(request.out, as_csv(reviews, subject).encode())
        return _done(request, findings, reviews, f"Wrote to {request.out}:")
    with (
        open_store(request.home, request.url, access="write") as store,
        store.connect() as connection,
        connection.transaction(),
    ):
        guards.hold_samples(connection)
        marked, rated = ([], [request.kind]) if subject.choices else ([request.kind], [])
        guards.check_names(connection, request.source, marked, rated)
        loader = Loader(store)
        findings = _read(request, subject, table, loader)
        _require_current(loader, reviews := findings.sound())
        notes = _load(connection, reviews, request, is_whole=not findings.problems) if reviews else []
    return _done(request, findings, reviews, "Loaded", *notes)


def _done(request: Request, findings: Findings, reviews: list[Review], verb: str, *notes: str) -> Done:
    problems = [f"{request.file}: line {line}: {cause}" for line, cause in findings.problems]
    lines, tracings = [], count(len(reviews), "reviewed tracing")
    if ratings := sum(len(review.ratings) for review in reviews):
        lines.append(f"{verb} {count(ratings, f'{request.kind} rating')} on {tracings}.")
    elif reviews:
        intervals = count(sum(len(review.intervals) for review in reviews), f"{request.kind} interval")
        without = sum(not review.intervals for review in reviews)
        lines.append(f"{verb} {intervals} on {tracings}, of which {without:,} had none.")
        if partial := sum(not review.complete for review in reviews):
            lines.append(f"{count(partial, 'tracing')} had a rejected row, and will give no negatives.")
    if findings.passed_over:
        lines.append(f"Passed over {count(findings.passed_over, 'row')} of another kind or source.")
    return Done(problems, [*lines, *notes], bool(reviews))


def _with_clean_names(request: Request) -> Request:
    kind, source = names.checked_kind(request.kind, "--kind"), names.checked_source(request.source, "--source")
    return replace(request, kind=kind, source=source)


def _subject(request: Request, table: Table) -> Subject:
    choices, has_ratings = names.choices_of(request.kind, request.choices), "rating" in table.columns
    if not has_ratings and request.choices:
        raise CtgdbError(f"{request.file}: a table of ratings needs a column named rating")
    if has_ratings and not choices and not has_times(table, request.kind):
        raise CtgdbError(f"{request.file} holds ratings: give --kind figo or nichd, or list your own with --choices")
    reviewed_from_s = -60.0 * request.last_minutes if request.last_minutes else None
    return Subject(request.kind, request.source, reviewed_from_s, choices if has_ratings else ())


def _is_relative(table: Table) -> bool:
    named = table.columns.keys()
    has_numbers = any(named >= set(pair) for pair in UNITS.values())
    return not named.isdisjoint(TRACING_COLUMNS) and (has_numbers or named.isdisjoint(PATIENT_COLUMNS))


def _check_out(request: Request, table: Table) -> None:
    assert request.out
    check_destination(request.out, [".csv"])
    if request.out.exists() and request.out.samefile(request.file):
        raise CtgdbError("--out would overwrite the sheet itself")
    if request.replace:
        raise CtgdbError("--replace changes a database, so it does not go with --out")
    if _is_relative(table):
        raise CtgdbError(f"{request.file} names tracings, not patients: load it as it is, without --out")


def _read(request: Request, subject: Subject, table: Table, loader: Loader | None) -> Findings:
    try:
        if loader and _is_relative(table):
            return read_relative(table, loader, subject)
        if not vault_exists(folder := vault_folder(request.vault, request.home)):
            raise Unreadable(
                f"the table names patients, and there is no vault at {folder}; name it with --vault, "
                "or have its holder run this command with --out"
            )
        with open_ledger(folder, loader) as ledger:
            return read_identified(table, ledger, request.settings, subject)
    except Unreadable as error:
        raise CtgdbError(f"{request.file}: {error}") from None


def _require_current(loader: Loader, reviews: list[Review]) -> None:
    query = "select trace_guid::text, revision::text from ctg.tracing where trace_guid = any(%s::uuid[])"
    held = dict(loader.fetch(query, [[review.trace_guid for review in reviews]]))
    if behind := sum(held.get(review.trace_guid) != review.revision for review in reviews):
        raise CtgdbError(f"the database is behind the vault for {count(behind, 'tracing')}: run ctgdb ingest first")


def _rows(connection: Connection, reviews: list[Review]) -> list[tuple[str, float, float, str | None]]:
    """Those of ctg.annotation. A rating of a whole tracing gets the span that `ctgdb review` would give it."""
    whole = [review.trace_guid for review in reviews if None in review.ratings]
    spans = {guid: span for guid, *span in connection.execute(_SPANS, [whole])}
    rows: list[tuple[str, float, float, str | None]] = []
    for review in reviews:
        ratings = {window: rating for window, rating in review.ratings.items() if window}
        if None in review.ratings:
            start_s, end_s = spans.get(review.trace_guid, (0, 0))
            start_s = max(start_s, review.reviewed_from_s or start_s)
            if start_s >= end_s:
                raise CtgdbError(f"the rated tracing {review.trace_guid} has no stored samples in the reviewed time")
            if ratings.setdefault((start_s, end_s), review.ratings[None]) != review.ratings[None]:
                raise CtgdbError(f"the whole of the tracing {review.trace_guid} is given two different ratings")
        rows += [(review.trace_guid, *span, it) for span, it in (dict.fromkeys(review.intervals) | ratings).items()]
    return rows


def _load(connection: Connection, reviews: list[Review], request: Request, *, is_whole: bool) -> list[str]:
    """Put these reviews in place of the same tracings' earlier ones. Returns what to say of other tracings'."""
    removing = request.replace and is_whole  # a rejected row may have been the one that kept a tracing in
    marks = _rows(connection, reviews)
    values = {
        "kind": request.kind,
        "source": request.source,
        "guids": [review.trace_guid for review in reviews],
        "states": [review.state for review in reviews],
        "froms": [review.reviewed_from_s for review in reviews],
        **{name: [mark[at] for mark in marks] for at, name in enumerate(("marked", "starts", "ends", "ratings"))},
    }
    connection.execute(
        f"delete from ctg.annotation_review where {_OWN} and trace_guid = any(%(guids)s::uuid[])", values
    )
    [(others,)] = connection.execute(f"select count(*) from ctg.annotation_review where {_OWN}", values)
    if removing:
        connection.execute(f"delete from ctg.annotation_review where {_OWN}", values)
    connection.execute(
        "insert into ctg.annotation_review (kind, source, trace_guid, state, reviewed_from_s) select %(kind)s,"
        " %(source)s, * from unnest(%(guids)s::uuid[], %(states)s::text[], %(froms)s::float8[])",
        values,
    )
    connection.execute(_INSERT, values)
    earlier = f"the earlier reviews of {count(others, 'other tracing')}"
    kept = f"Kept {earlier}; --replace removes them{'' if is_whole else ', once no row is rejected'}."
    return [f"Removed {earlier}." if removing else kept] if others else []

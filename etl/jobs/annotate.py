"""`ctgdb annotate`: from a sheet to the database, or to a de-identified file."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.reports.output import check_destination, write_file
from ctgdb.storage.store import open_store
from ctgdb.studies.catalog import RULE_SOURCE

from ..annotations.identified import read_identified
from ..annotations.relative import as_csv, read_relative
from ..annotations.sheet import PATIENT_COLUMNS, TRACING_COLUMNS, UNITS, Findings, Review, kind_name, read_sheet
from ..inputs.site_names import check_site_names
from ..load.loader import Loader
from ..report import count
from ..settings import Settings
from ..tables.table import Table
from ..tables.unreadable import Unreadable
from ..vault.file import vault_exists
from .workspace import open_ledger, vault_folder

_NAME = re.compile(r"\w[\w .-]{0,63}")  # nothing that a spreadsheet would run
_OWN = "kind = %(kind)s and source = %(source)s"


@dataclass(frozen=True, kw_only=True)
class Request:
    file: Path
    kind: str
    source: str
    settings: Settings  # of the sheet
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
    if request.out:
        _check_out(request, table)
        findings = _read(request, table, None)
        if reviews := findings.sound():
            write_file(request.out, as_csv(reviews, request.kind, request.source).encode())
        return _done(request, findings, reviews, f"Wrote to {request.out}:")
    with open_store(request.home, request.url, access="write") as store, store.exclusive():
        loader = Loader(store)
        findings = _read(request, table, loader)
        _require_current(loader, reviews := findings.sound())
        notes = _load(loader, reviews, request, is_whole=not findings.problems) if reviews else []
    return _done(request, findings, reviews, "Loaded", *notes)


def _done(request: Request, findings: Findings, reviews: list[Review], verb: str, *notes: str) -> Done:
    problems = [f"{request.file}: line {line}: {cause}" for line, cause in findings.problems]
    intervals = count(sum(len(review.intervals) for review in reviews), f"{request.kind} interval")
    without = sum(not review.intervals for review in reviews)
    lines = [f"{verb} {intervals} on {count(len(reviews), 'reviewed tracing')}, of which {without:,} had none."]
    lines = lines if reviews else []
    if partial := sum(not review.complete for review in reviews):
        lines.append(f"{count(partial, 'tracing')} had a rejected row, and will give no negatives.")
    if findings.passed_over:
        lines.append(f"Passed over {count(findings.passed_over, 'row')} of another kind or source.")
    return Done(problems, [*lines, *notes], bool(reviews))


def _with_clean_names(request: Request) -> Request:
    kind, source = kind_name(request.kind), request.source.strip()
    for option, name in (("--kind", kind), ("--source", source)):
        if not _NAME.fullmatch(name):
            raise CtgdbError(f"{option} must be a name of up to 64 letters, digits, spaces, dots and hyphens")
    if source == RULE_SOURCE:
        raise CtgdbError(f"--source {RULE_SOURCE} is what studies call labels that are not annotations; choose another")
    return replace(request, kind=kind, source=source)


def _is_relative(table: Table) -> bool:
    names = table.columns.keys()
    has_numbers = any(names >= set(pair) for pair in UNITS.values())
    return not names.isdisjoint(TRACING_COLUMNS) and (has_numbers or names.isdisjoint(PATIENT_COLUMNS))


def _check_out(request: Request, table: Table) -> None:
    assert request.out
    check_destination(request.out, [".csv"])
    if request.out.exists() and request.out.samefile(request.file):
        raise CtgdbError("--out would overwrite the sheet itself")
    if request.replace:
        raise CtgdbError("--replace changes a database, so it does not go with --out")
    if _is_relative(table):
        raise CtgdbError(f"{request.file} names tracings, not patients: load it as it is, without --out")


def _read(request: Request, table: Table, loader: Loader | None) -> Findings:
    reviewed_from_s = -60.0 * request.last_minutes if request.last_minutes else None
    try:
        if loader and _is_relative(table):
            return read_relative(table, loader, request.kind, request.source, reviewed_from_s)
        if not vault_exists(folder := vault_folder(request.vault, request.home)):
            raise Unreadable(
                f"the table names patients, and there is no vault at {folder}; name it with --vault, "
                "or have its holder run this command with --out"
            )
        with open_ledger(folder, loader) as ledger:
            return read_identified(table, ledger, request.settings, request.kind, request.source, reviewed_from_s)
    except Unreadable as error:
        raise CtgdbError(f"{request.file}: {error}") from None


def _require_current(loader: Loader, reviews: list[Review]) -> None:
    query = "select trace_guid::text, revision::text from ctg.tracing where trace_guid = any(%s::uuid[])"
    held = dict(loader.fetch(query, [[review.trace_guid for review in reviews]]))
    if behind := sum(held.get(review.trace_guid) != review.revision for review in reviews):
        raise CtgdbError(f"the database is behind the vault for {count(behind, 'tracing')}: run ctgdb ingest first")


def _load(loader: Loader, reviews: list[Review], request: Request, *, is_whole: bool) -> list[str]:
    """Put these reviews in place of the same tracings' earlier ones. Returns what to say of other tracings'."""
    removing = request.replace and is_whole  # a rejected row may have been the one that kept a tracing in
    marks = [(review.trace_guid, *interval) for review in reviews for interval in review.intervals]
    values = {
        "kind": request.kind,
        "source": request.source,
        "guids": [review.trace_guid for review in reviews],
        "states": [review.state for review in reviews],
        "froms": [review.reviewed_from_s for review in reviews],
        **{name: [mark[at] for mark in marks] for at, name in enumerate(("marked", "starts", "ends"))},
    }
    with loader.changes() as changes:
        changes.execute(
            f"delete from ctg.annotation_review where {_OWN} and trace_guid = any(%(guids)s::uuid[])", values
        )
        [(others,)] = changes.execute(f"select count(*) from ctg.annotation_review where {_OWN}", values)
        if removing:
            changes.execute(f"delete from ctg.annotation_review where {_OWN}", values)
        changes.execute(
            "insert into ctg.annotation_review (kind, source, trace_guid, state, reviewed_from_s) select %(kind)s,"
            " %(source)s, * from unnest(%(guids)s::uuid[], %(states)s::text[], %(froms)s::float8[])",
            values,
        )
        changes.execute(
            "insert into ctg.annotation (kind, source, trace_guid, start_s, end_s) select %(kind)s, %(source)s, *"
            " from unnest(%(marked)s::uuid[], %(starts)s::float8[], %(ends)s::float8[])",
            values,
        )
    earlier = f"the earlier reviews of {count(others, 'other tracing')}"
    kept = f"Kept {earlier}; --replace removes them{'' if is_whole else ', once no row is rejected'}."
    return [f"Removed {earlier}." if removing else kept] if others else []

"""`ctgdb verify`."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import CtgdbError
from .options import HomeOption, UrlOption
from .sql import print_lines

if TYPE_CHECKING:
    from ..storage.connection import Connection
    from ..storage.store import Store
    from ..storage.verify.checks import Finding

SHOWN_FILES = 5
TEXT_OID = 25  # PostgreSQL's
REMEDY = "`ctgdb ingest --reread PATH` writes raw files again, and `ctgdb reprocess --stage combined` the others."


def verify(
    listed: Annotated[
        str | None, typer.Option("--list", metavar="CHECK", help="Print what fails this check, as CSV.")
    ] = None,
    home: HomeOption = None,
    url: UrlOption = None,
) -> None:
    """Check the signal files and the rows. Exits 1 on damage; a warning is a doubtful value, and exits 0."""
    from ..storage.store import open_store

    with open_store(home, url) as store, store.connect() as connection:
        if store.server is None:  # with the wrong home every file would seem lost
            store.check_home()
        if listed:
            _list_offenders(store, connection, listed)
        elif _report(store, connection):
            raise typer.Exit(1)


def _report(store: "Store", connection: "Connection") -> bool:
    """Print each finding as it comes. True if any is damage."""
    from ..storage.verify.checks import read_checks, run_check
    from ..storage.verify.files import INTACT, NO_ORPHANS, check_listed_files, check_orphans

    verdicts: Counter[str] = Counter()
    for files in (check_listed_files(connection, store.home), check_orphans(connection, store.home)):
        if files is None:
            _say(f"{'skipped':8} {NO_ORPHANS.name:24} another command is writing files")
            continue
        verdicts[_show(files)] += 1
        for path, problem in list(files.offenders.items())[:SHOWN_FILES]:
            _say(f"{'':9}{path!r} {problem}")
        if files.failed and files.check == INTACT:
            _say(f"{'':9}{REMEDY}")
    for check, query in read_checks().items():
        verdicts[_show(run_check(connection, check, query))] += 1
    headline = "Damage found" if verdicts["damage"] else "No damage found" if verdicts["ok"] else "Nothing to check"
    _say(f"\n{headline}. Checks: {', '.join(f'{count} {verdict}' for verdict, count in verdicts.most_common())}.")
    return bool(verdicts["damage"])


def _show(finding: "Finding") -> str:
    check = finding.check
    count = f"{finding.failed:,} of {finding.checked:,} {check.counts} fail"
    _say(f"{finding.verdict:8} {check.name:24} {count if finding.checked else f'0 {check.counts} to check'}")
    if finding.failed:
        _say(f"{'':9}Rule: {check.rule} To see them: ctgdb verify --list {check.name}")
    return finding.verdict


def _say(line: str) -> None:
    print_lines([line + "\n"], lost_status=2)


def _list_offenders(store: "Store", connection: "Connection", name: str) -> None:
    from ..storage.scripts import Rows, run_script
    from ..storage.verify.checks import offenders_query, read_checks
    from ..storage.verify.files import INTACT, NO_ORPHANS, check_listed_files, check_orphans
    from .result_formats import csv_lines

    on_files = {INTACT.name: check_listed_files, NO_ORPHANS.name: check_orphans}
    on_rows = {check.name: query for check, query in read_checks().items()}
    if name in on_files:
        finding = on_files[name](connection, store.home)
        if finding is None:
            raise CtgdbError("Orphans cannot be told from new files while another command is writing.")
        rows = Rows(
            ["path", "problem"], [TEXT_OID] * 2, ([path, problem] for path, problem in finding.offenders.items())
        )
        print_lines(csv_lines(rows), lost_status=0)
    elif name in on_rows:
        for outcome in run_script(connection, offenders_query(on_rows[name]), write=False):
            assert isinstance(outcome, Rows)
            print_lines(csv_lines(outcome), lost_status=0)
    else:
        raise CtgdbError(f"There is no check {name!r}. The checks are {', '.join([*on_files, *on_rows])}.")

"""What a run tells its user: progress and problems as they come, and a count by status at the end."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, TypeVar

from ctgdb.vocabulary import STATUSES, WARNINGS

if TYPE_CHECKING:
    from .records import Product, TracingRow, Warnings

Item = TypeVar("Item")

REDRAW_S = 0.2  # of the bar on a terminal
LOG_EVERY_S = 10.0  # of a line, when the output goes to a file
MOST_LISTED_A_CAUSE = 20
MOST_CAUSES_LISTED = 50


def printable(text: str) -> str:
    """A file's name may hold control characters, which a terminal would obey."""
    return "".join(letter if letter.isprintable() or letter == "\n" else ascii(letter)[1:-1] for letter in text)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


class Report:
    def __init__(self) -> None:
        self.statuses: dict[str, str] = {}  # by GUID, of the tracings that this run concerns
        self.warnings: dict[str, Warnings] = {}  # by GUID, of the same tracings
        self.failed: set[str] = set()
        self.read = 0  # sources
        self.unchanged = 0
        self.problems = 0
        self.tables: list[str] = []  # a line for each clinical table read
        self.skipped: list[tuple[Path, str]] = []
        self.remarks: list[tuple[Path, str]] = []  # what was left out of files that were read
        self.mask: Callable[[str], str] = str  # hides the MRNs in a path, once a register has told them

    def note(self, text: str) -> None:
        print("\r\x1b[K" * sys.stderr.isatty() + printable(text), file=sys.stderr, flush=True)

    def problem(self, text: str) -> None:
        """Something was left out, so the run will exit with 1."""
        self.problems += 1
        self.note(text)

    def unreadable(self, path: Path, cause: str, *, kept: bool = False) -> None:
        self.problem(f"unreadable: {self.mask(str(path))}: {cause}{' (what it gave before is kept)' * kept}")

    def skip(self, path: Path, why: str, *, is_problem: bool = False) -> None:
        """Skipped files wait for the summary, by when the MRNs that their paths may hold are known."""
        self.problems += is_problem
        self.skipped.insert(0 if is_problem else len(self.skipped), (path, why))

    def remark(self, path: Path, text: str) -> None:
        self.remarks.append((path, text))

    def mask_listed(self) -> None:
        """Hide the MRNs in the paths that the summary will list, while the vault that knows them is open."""
        for files in (self.skipped, self.remarks):
            for at in _listed(files):
                files[at] = Path(self.mask(str(files[at][0]))), files[at][1]
        self.mask = str

    def recount(self, guids: Iterable[str], rows: Iterable["TracingRow"]) -> None:
        """Replace the statuses of some tracings. One that has no row is no longer counted."""
        for guid in guids:
            self.statuses.pop(guid, None)
            self.warnings.pop(guid, None)
        for row in rows:
            self.statuses[row.trace_guid] = row.status
            if row.warnings and row.status != "joined":  # the matched tracing has a joined one's warnings too
                self.warnings[row.trace_guid] = row.warnings

    def made(self, products: Iterable["Product"]) -> None:
        for product in products:
            if product.failed_stage:
                self.failed.add(product.trace_guid)
                self.problem(f"failed: tracing {product.trace_guid}, {product.failed_stage} stage: {product.error}")

    def progress(self, items: Iterable[Item], doing: str, total: int) -> Iterator[Item]:
        if total and sys.stderr.isatty():
            yield from _with_bar(items, doing, total)
            return
        due = time.monotonic() + LOG_EVERY_S
        for done, item in enumerate(items, 1):
            yield item
            if time.monotonic() >= due:
                self.note(f"{doing}: {done:,} of {total:,}")
                due = time.monotonic() + LOG_EVERY_S

    def summary(self) -> str:
        lines = [*_file_lines("skipped", self.skipped), *_file_lines("note", self.remarks), *self.tables]
        lines.append(f"{count(self.read, 'source')} read, {self.unchanged:,} unchanged, {len(self.skipped):,} skipped.")
        lines.append(status_table(Counter(self.statuses.values())))
        if warned := Counter(name for warnings in self.warnings.values() for name in warnings):
            lines += ["Warnings, which ctg.tracing_warning lists:", warning_table(warned)]
        if misses := [seconds for own in self.warnings.values() if (seconds := own.get("wrong_time_zone"))]:
            hours = round(median(misses) / 3600)
            lines.append(
                f"Most tracings end about {count(abs(hours), 'hour')} {'after' if hours > 0 else 'before'} their birth."
                " The likely cause is a time zone: check timezone in export.toml, and under [tables.births]."
            )
        if self.failed:
            lines.append(f"{count(len(self.failed), 'tracing')} failed in a stage. The next run tries again.")
        return printable("\n".join(lines))


def _listed(files: list[tuple[Path, str]]) -> list[int]:
    """The places of the first few files for each of the first causes."""
    seen, places = Counter[str](), []
    for at, (_, cause) in enumerate(files):
        if seen[cause] < MOST_LISTED_A_CAUSE and (cause in seen or len(seen) < MOST_CAUSES_LISTED):
            seen[cause] += 1
            places.append(at)
    return places


def _file_lines(word: str, files: list[tuple[Path, str]]) -> list[str]:
    """A line for each file, but thousands are summed up by their cause."""
    shown = [files[at] for at in _listed(files)]
    causes = Counter(cause for _, cause in shown)
    more = Counter(cause if cause in causes else "other causes" for _, cause in files) - causes
    lines = [f"{word}: {path} ({cause})" for path, cause in shown]
    return lines + [f"{word}: {count(number, 'more file')} ({cause})" for cause, number in more.items()]


def status_table(counts: Counter[str]) -> str:
    rows = [(status, counts[status], meaning) for status, meaning in STATUSES.items() if counts[status]]
    return _table([*rows, ("total", counts.total(), "")])


def warning_table(counts: Counter[str]) -> str:
    return _table([(warning, counts[warning], meaning) for warning, meaning in WARNINGS.items() if counts[warning]])


def _table(rows: list[tuple[str, int, str]]) -> str:
    width = max(len(status) for status, _, _ in rows)
    return "\n".join(f"  {status:<{width}}  {number:>7,}  {meaning}".rstrip() for status, number, meaning in rows)


def _with_bar(items: Iterable[Item], doing: str, total: int) -> Iterator[Item]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    # Redrawn from here, not by a thread: workers are forked while the bar is up.
    with Progress(
        doing,
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task, due = bar.add_task(doing, total=total), 0.0
        bar.refresh()
        for item in items:
            yield item
            bar.advance(task)
            if time.monotonic() >= due:
                bar.refresh()
                due = time.monotonic() + REDRAW_S

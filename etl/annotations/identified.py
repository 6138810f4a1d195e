"""Sheets that name patients: a row a patient, with pairs of wall-clock start and stop. They need the vault."""

import os
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from ctgdb.vocabulary import SAMPLE_MS, STATUSES

from ..settings import DateOrder, Settings, name_key
from ..tables.cells import blank_missing
from ..tables.table import Table
from ..tables.times.parse import DAY_MS, parse_clock_times
from ..tables.unreadable import Unreadable
from ..vault.ledger import Ledger, Source
from ..vault.link.tracings import Tracing
from ..vault.linker import Linker, Rules
from ..vault.mrn import normalise_mrn, qualify
from ..vault.register.lookup import find_infant
from ..vault.sites import check_site, sites_of_sources
from .clock import Reading, Timeline, fits, time_of_day
from .sheet import PATIENT_COLUMNS, Findings, Interval, Rejected, Subject, has_times, pair_column, read_rows

_OF_LABOR = ("matched", "joined")
_DASHES = ("-", "\N{EN DASH}", "\N{EM DASH}")  # typed for "none"


@dataclass(frozen=True)
class _Candidate:
    """A tracing that a row may mean."""

    tracing: Tracing
    status: str
    timeline: Timeline


def read_identified(table: Table, ledger: Ledger, given: Settings, subject: Subject) -> Findings:
    """`given` holds the site, time zone and date order of the sheet, where they are not those of the export."""
    patients = _Patients(ledger, given, subject.reviewed_from_s)
    columns = [table.other(at) for pair in _pairs(table, subject, given.columns) for at in pair]
    texts = [["" if text in _DASHES else text for text in blank_missing(cells).to_pylist()] for cells in columns]
    date_order = given.date_order or _date_order(table, columns, patients.date_order)
    readings = _readings({text for column in texts for text in column}, date_order)
    days = _days(table, date_order)

    def read_row(place: int, cells: dict[str, str], findings: Findings) -> None:
        candidates = patients.find(cells)
        row = [column[place] for column in texts]
        pairs = {number: pair for number, pair in enumerate(zip(row[::2], row[1::2], strict=True), 1) if any(pair)}
        if len(candidates) > 1 and not pairs:
            raise Rejected("she has several tracings, and the row does not show which is meant: give an infant_id")
        rating = subject.rating(cells) if subject.choices else None
        causes, found = [], []
        for number, (start, stop) in pairs.items():
            try:
                begin, end = _read(start, readings, "start"), _read(stop, readings, "stop")
                if cells.get("date") and not begin.dated:
                    begin = _on_day(begin, days[place], readings.get(next(iter(pairs.values()))[0]))
                found.append(_place(begin, end, candidates))
            except Rejected as cause:
                causes.append(f"pair {number}: {cause}")
        for tracing in [tracing for tracing, _ in found] or [candidate.tracing for candidate in candidates]:
            review = findings.review(tracing.trace_guid, tracing.revision, subject.reviewed_from_s)
            review.complete &= not causes
            own = [interval for owner, interval in found if owner == tracing]
            if rating is None:
                review.intervals.update(own)
            else:
                for window in own if pairs else [None]:
                    review.rate(window, rating)
        if causes:
            raise Rejected("; ".join(causes))

    return read_rows(table, subject, read_row)


def _pairs(table: Table, subject: Subject, site_columns: dict[str, str]) -> list[tuple[int, int]]:
    """The places of each start and stop column, in the order of their numbers."""
    found = {at: pair_column(site_columns.get(name_key(name), name), subject.kind) for at, name in table.others.items()}
    ends = sorted((end[1], at, end[0]) for at, end in found.items() if end)
    starts, stops = ([at for _, at, is_start in ends if is_start == wanted] for wanted in (True, False))
    if subject.choices and not ends and not has_times(table, subject.kind):
        return []  # the ratings are of whole tracings
    if not starts or len(starts) != len(stops):
        raise Unreadable("a table of patients needs its clock times in pairs of columns: start_1, stop_1, start_2, ...")
    return list(zip(starts, stops, strict=True))


def _date_order(table: Table, times: list[pa.StringArray], usual: DateOrder | None) -> DateOrder | None:
    """The order that the sheet's own dates show, or else that of the exports."""
    dates = [table.columns["date"]] if "date" in table.columns else []
    try:
        return parse_clock_times(
            pa.concat_arrays([*times, *dates, pa.array([], pa.string())]), None, dates_allowed=True
        ).date_order
    except Unreadable:
        return usual


def _readings(texts: set[str], date_order: DateOrder | None) -> dict[str, Reading]:
    """Of each text that is a time."""
    readings = {text: reading for text in texts if (reading := time_of_day(text))}
    others = sorted(texts - readings.keys())
    clock = parse_clock_times(pa.array(others, pa.string()), date_order)
    dated = zip(others, clock.ms.tolist(), clock.offset_ms.tolist(), strict=True)
    return readings | {text: Reading(ms, True, offset) for text, ms, offset in dated if not np.isnan(ms)}


def _days(table: Table, date_order: DateOrder | None) -> list[float]:
    if "date" not in table.columns:
        return []
    days = parse_clock_times(blank_missing(table.columns["date"]), date_order, dates_allowed=True).ms
    return list(map(float, days // DAY_MS * DAY_MS))


def _read(text: str, readings: dict[str, Reading], which: str) -> Reading:
    if text not in readings:
        raise Rejected(f"the {which} is {'not a time' if text else 'blank'}")
    return readings[text]


def _on_day(start: Reading, day_ms: float, first: Reading | None) -> Reading:
    """A row's date is that of its first start. A start that is earlier by the clock is on the next day."""
    if np.isnan(day_ms):
        raise Rejected("the row's date is not a date")
    days_later = int(first is not None and start.ms < first.ms % DAY_MS)
    return replace(start, ms=day_ms + days_later * DAY_MS + start.ms, dated=True)


def _place(start: Reading, stop: Reading, candidates: list[_Candidate]) -> tuple[Tracing, Interval]:
    found = [
        (candidate.tracing, interval) for candidate in candidates for interval in fits(start, stop, candidate.timeline)
    ]
    if not found:
        raise Rejected("it lies outside the tracing, or outside --last-minutes")
    if len(found) > 1:
        raise Rejected("it fits in more than one place: add its date or, in the repeated autumn hour, its UTC offset")
    return found[0]


def _united(spans: list[tuple[float, float]]) -> list[tuple[float, float]]:
    united: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if united and start <= united[-1][1]:
            united[-1] = (united[-1][0], max(united[-1][1], end))
        else:
            united.append((start, end))
    return united


class _Patients:
    """The vault's tracings, by what a sheet may call them."""

    def __init__(self, ledger: Ledger, given: Settings, reviewed_from_s: float | None) -> None:
        self._ledger, self._linker = ledger, Linker(ledger)
        self._timezone, self._reviewed_from_s = given.timezone, reviewed_from_s
        sites = sites_of_sources(self._linker)
        if given.site:
            check_site(given.site, sites)
        elif len(sites) > 1:
            raise Unreadable("the vault has several sites: name that of the table's patients with --site")
        self._site = given.site or next(iter(sites), None)
        self._sources = self._at_site(ledger.sources("1"))
        self._rules: list[Rules] = list({s.batch_id: self._linker.rules(s) for s in self._sources}.values())

    def _at_site(self, sources: list[Source]) -> list[Source]:
        return [source for source in sources if self._linker.rules(source).settings.site == self._site]

    @property
    def date_order(self) -> DateOrder | None:
        """As the exports set or show it, if they agree."""
        orders = {rules.for_reading.date_order for rules in self._rules} - {None}
        return orders.pop() if len(orders) == 1 else None

    def find(self, cells: dict[str, str]) -> list[_Candidate]:
        """The tracings that every identifier in the row leads to."""
        named = [self._named(column, cells[column]) for column in PATIENT_COLUMNS if cells.get(column)]
        if not named:
            raise Rejected("the row names no patient")
        candidates = [candidate for candidate in named[0] if all(candidate in others for others in named[1:])]
        if not candidates:
            raise Rejected("the row's identifiers are those of different patients")
        if matched := [
            candidate for candidate in candidates if candidate.status == "matched" and candidate.timeline.spans
        ]:
            return matched
        status = candidates[0].status
        raise Rejected(
            "the tracing has no samples in the reviewed time"
            if status == "matched"
            else f"the tracing's status is {status}: {STATUSES[status]}"
        )

    def _named(self, column: str, text: str) -> list[_Candidate]:
        infant = None
        if column == "infant_id":
            birth = find_infant(self._ledger.vault, qualify(self._site, text))
            infant = birth.infant_guid if birth else None
            sources = self._by_infant.get(infant or "", [])
        elif column == "trace_identifier":
            sources = self._at_site(self._ledger.sources("trace_id = ?", text))
        elif column == "patient_id":
            sources = self._at_site(self._ledger.sources("name = ? and format = 'lake'", os.fsencode(text)))
        else:
            forms = {normalise_mrn(text, rules.settings.mrn) for rules in self._rules}
            sources = [source for form in forms if form for source in self._by_mrn.get(qualify(self._site, form), [])]
        found = list({c.tracing.trace_guid: c for s in sources for c in self._candidates(s, infant)}.values())
        if not found:
            hint = ", which is a data lake's: name the column mrn or infant_id" * (column == "patient_id")
            raise Rejected(f"the vault has no tracing for that {column}{hint}")
        return found

    @cached_property
    def _by_infant(self) -> dict[str | None, list[Source]]:
        sources = defaultdict(list)
        for source in self._sources:
            for infant in {tracing.placement.infant_guid for tracing in self._ledger.tracings(source.id)} - {None}:
                sources[infant].append(source)
        return sources

    @cached_property
    def _by_mrn(self) -> dict[str | None, list[Source]]:
        sources = defaultdict(list)
        for source in self._sources:
            sources[self._linker.mrn(source)].append(source)
        return sources

    def _candidates(self, source: Source, infant: str | None) -> list[_Candidate]:
        """A joined file stands for its infant's matched tracing, which holds the samples of the whole labor."""
        found = []
        for tracing, status in self._tracings(source, infant):
            files = [(source, tracing, status)]
            if status in _OF_LABOR and (own := tracing.placement.infant_guid):
                files = [(s, *it) for s in self._by_infant[own] for it in self._tracings(s, own) if it[1] in _OF_LABOR]
                files.sort(key=lambda file: file[2] != "matched")
            timelines = [self._timeline(part, held) for part, held, _ in files]
            spans = _united([span for timeline in timelines for span in timeline.spans])
            found.append(_Candidate(*files[0][1:], replace(timelines[0], spans=spans)))
        return found

    def _tracings(self, source: Source, infant: str | None) -> list[tuple[Tracing, str]]:
        tracings = [
            tracing for tracing in self._ledger.tracings(source.id) if infant in (None, tracing.placement.infant_guid)
        ]
        statuses = {row.trace_guid: row.status for row in self._ledger.rows(tracing.trace_guid for tracing in tracings)}
        return [(tracing, statuses[tracing.trace_guid]) for tracing in tracings]

    def _timeline(self, source: Source, tracing: Tracing) -> Timeline:
        where, timezone = tracing.placement, self._timezone or self._linker.rules(source).settings.timezone
        if where.zero_ms is None or where.window_samples is None:
            return Timeline(0, [], timezone)
        first = where.zero_ms + max(-where.window_samples * SAMPLE_MS, 1000 * (self._reviewed_from_s or -np.inf))
        cut = ((max(a, first), min(b + SAMPLE_MS, where.zero_ms)) for a, b in source.labors[where.labor].spans)
        return Timeline(where.zero_ms, [(a, b) for a, b in cut if a < b], timezone)

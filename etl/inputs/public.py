"""Ingests recordings that identify nobody: WFDB, FHRMA, tall and plain files. The database itself remembers them."""

import uuid
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from ..clinical.ctu import header_rows, snapshot_of
from ..clinical.snapshot import Snapshot
from ..formats.catalog import Recognised, recognise
from ..formats.readout import EMPTIED
from ..load.loader import Loader
from ..pipeline.digests import content_of, digest, reading_key, stamp_of
from ..records import Entry
from ..report import Report, count, printable
from ..settings import Settings
from ..vault.link.rules import window_samples
from ..workers.batching import commits
from ..workers.runner import Runner
from .public_reading import PublicOutcome, ReadPublic

KNOWN = """
select t.trace_guid::text, t.source_record, s.location, s.stamp, s.content, s.read_as, t.source_format, t.status,
    t.stage is not null, t.error, t.infant_guid::text, i.mother_guid::text
from ctg.public_source as s join ctg.tracing as t using (trace_guid) left join early.infant as i using (infant_guid)
order by t.trace_guid
"""
REMEMBER = """
insert into ctg.public_source (trace_guid, location, stamp, content, read_as)
select * from unnest(%s::uuid[], %s::text[], %s::text[], %s::text[], %s::text[])
on conflict (trace_guid) do update
set location = excluded.location, stamp = excluded.stamp, content = excluded.content, read_as = excluded.read_as
"""
REMEMBERED = ("trace_guid", "location", "stamp", "content", "read_as")
NO_SAMPLES = ("unreadable", "empty")


@dataclass(frozen=True)
class _Record:
    """A public tracing, as the database has it or is to have it."""

    trace_guid: str
    name: str | None
    location: str
    stamp: str
    content: str
    read_as: str
    format: str
    status: str | None = None
    has_samples: bool = False
    error: str | None = None
    infant_guid: str | None = None
    mother_guid: str | None = None


class PublicRun:
    def __init__(self, loader: Loader | None, report: Report, *, reread: bool, dry_run: bool) -> None:
        self.loader, self.report, self.reread, self.dry_run = loader, report, reread, dry_run
        known = [_Record(*row) for row in loader.fetch(KNOWN)] if loader else []
        self.stored = {record.trace_guid: record for record in known}
        self.by_location = {record.location: record for record in known}
        self.by_name: dict[str | None, list[_Record]] = defaultdict(list)
        for record in known:
            self.by_name[record.name].append(record)
        self.unnamed = {record.content: record for record in self.by_name[None]}
        self.claimed: dict[str, Path] = {}
        self.due: dict[str, tuple[_Record, Settings]] = {}
        self.withheld = 0  # names

    def run(self, files: dict[Path, Settings], runner: Runner, through: str) -> None:
        changed = [path for path, settings in files.items() if not self._is_unchanged(path, settings)]
        # Those at a known place go first, or a newcomer of the same name could take their tracing.
        changed.sort(key=lambda path: digest(str(path)) not in self.by_location)
        moved = [
            self._admit(path, files[path]) for path in self.report.progress(changed, "Checking files", len(changed))
        ]
        self._commit([], [record for record in moved if record])
        home = self.loader.store.home if self.loader and not self.dry_run else None
        tasks = (
            ReadPublic(
                trace_guid=guid,
                path=self.claimed[guid],
                format=record.format,
                settings=settings,
                home=home,
                through=through,
            )
            for guid, (record, settings) in self.due.items()
        )
        self.report.read += len(self.due)
        for outcomes in commits(self.report.progress(runner.run(tasks), "Reading", len(self.due))):
            self._commit(outcomes, [])
        if self.withheld:
            named = count(self.withheld, "file")
            self.report.note(f"source_record is left empty for {named} whose name may identify a patient.")
        if plain := sum(record.format == "plain" and bool(record.name) for record, _ in self.due.values()):
            self.report.note(f"Researchers will see the names of {count(plain, 'plain table')}, in source_record.")

    def _is_unchanged(self, path: Path, settings: Settings) -> bool:
        record = self.by_location.get(digest(str(path)))
        if not record:
            return False
        kind = recognise(path, settings) if record.format == "wfdb" else None  # its header names its other files
        if record.stamp != stamp_of(kind.files if kind else [path]) or self._must_read(record, settings):
            return False
        self._keep(record, path)
        return True

    def _must_read(self, record: _Record, settings: Settings) -> bool:
        lacking = record.status == "matched" and not record.has_samples
        return self.reread or lacking or record.read_as != _read_as(settings)

    def _keep(self, record: _Record, path: Path) -> None:
        self.claimed[record.trace_guid] = path
        self.report.statuses[record.trace_guid] = record.status or ""
        self.report.unchanged += 1
        if record.status == "unreadable":
            self.report.unreadable(path, record.error or "")

    def _admit(self, path: Path, settings: Settings) -> _Record | None:
        """Returns a record that needs no reading, but whose file has moved or been touched."""
        kind = recognise(path, settings)
        if kind is None:
            self.report.skip(path)
            return None
        if kind.is_identified:
            self.report.problem(
                f"not read: {path}: an identified file needs its export: export.toml, births, crosswalk"
            )
            return None
        facts = {"location": digest(str(path)), "stamp": stamp_of(kind.files), "content": content_of(kind.files)}
        name = kind.public_name and printable(kind.public_name)
        if self._is_from_vault(kind.trace_id):
            self.report.skip(path, "the database has this tracing from an export or a delivery")
            return None
        old = self._earlier(kind, name, facts["location"], facts["content"])
        if old and old.trace_guid in self.claimed:
            self.report.skip(path, f"a copy of {self.claimed[old.trace_guid]}")
            return None
        if old and old.content == facts["content"] and not self._must_read(old, settings):
            self._keep(old, path)
            return replace(old, location=facts["location"], stamp=facts["stamp"])
        guid = old.trace_guid if old else self._new_guid(kind.trace_id)
        record = _Record(
            guid, name, facts["location"], facts["stamp"], facts["content"], _read_as(settings), kind.format
        )
        self.claimed[guid], self.due[guid] = path, (record, settings)
        self.by_name[name].append(record)
        if kind.name and not name:
            self.unnamed[record.content] = record
            self.withheld += 1
        return None

    def _earlier(self, kind: Recognised, name: str | None, location: str, content: str) -> _Record | None:
        """The record at the same place, else one of that name or GUID with the same bytes or with no samples.

        Where the name is withheld, the same bytes are enough.
        """
        if location in self.by_location:
            return self.by_location[location]
        own = [self.stored[kind.trace_id]] if kind.trace_id in self.stored else []
        alike = [*(self.by_name[name] if name else ()), *own]
        unnamed = self.unnamed.get(content) if kind.name and not name else None
        copies = (record for record in alike if record.content == content)
        failures = (r for r in alike if r.status in NO_SAMPLES and r.trace_guid not in self.claimed)
        return next(copies, unnamed) or next(failures, None)

    def _is_from_vault(self, guid: str | None) -> bool:
        held = "select 1 from ctg.tracing where trace_guid = %s::uuid"
        return bool(guid and guid not in self.stored and self.loader and self.loader.fetch(held, [guid]))

    def _new_guid(self, own: str | None) -> str:
        """A tall file's own, unless a tracing already has it."""
        return own if own and own not in self.claimed and own not in self.stored else str(uuid.uuid4())

    def _commit(self, outcomes: list[PublicOutcome], remembered: list[_Record]) -> None:
        entries, clinical = [], []
        orphans: dict[str, str] = {}  # the mother of each infant whose record has lost its clinical values
        for outcome in outcomes:
            guid = outcome.trace_guid
            record, old = self.due[guid][0], self.stored.get(guid)
            if outcome.status in NO_SAMPLES and old and old.has_samples:
                self.report.unreadable(self.claimed[guid], outcome.problem or EMPTIED, kept=True)
                self.report.statuses[guid] = "matched"
                continue
            if outcome.problem:
                self.report.unreadable(self.claimed[guid], outcome.problem)
            infant = (old and old.infant_guid) or str(uuid.uuid4())
            mother = (old and old.mother_guid) or str(uuid.uuid4())
            rows, notes = header_rows(outcome.comments, samples=outcome.samples, infant_guid=infant, mother_guid=mother)
            for note in notes:
                self.report.note(f"{self.claimed[guid]}: {note}")
            if rows:
                clinical.append(rows)
            elif old and old.infant_guid:
                orphans[infant] = mother
            entries.append(_entry(record, outcome, infant if rows else None))
            remembered.append(replace(record, read_as="") if outcome.crashed else record)
        products = [outcome.product for outcome in outcomes if outcome.product]
        if self.loader and not self.dry_run and remembered:
            with self.loader.changes() as changes:
                changes.enter(entries)
                changes.add(products)
                changes.execute(REMEMBER, [[getattr(record, name) for record in remembered] for name in REMEMBERED])
                if clinical or orphans:
                    changes.load_clinical(Snapshot(snapshot_of(clinical).tables, list(orphans), list(orphans.values())))
        self.report.saw(entries)
        self.report.made(products)


def _read_as(settings: Settings) -> str:
    return digest(reading_key(settings), window_samples(settings))


def _entry(record: _Record, outcome: PublicOutcome, infant_guid: str | None) -> Entry:
    return Entry(
        trace_guid=record.trace_guid,
        revision=str(uuid.uuid4()),
        status=outcome.status,
        source_format=record.format,
        infant_guid=infant_guid,
        source_record=record.name,
        time_reference=outcome.time_reference,
        ignored_rows=outcome.ignored_rows,
        error=outcome.problem,
    )

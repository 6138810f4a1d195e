"""The ledger of public recordings. They need no vault, so the database keeps it, in ctg.public_source."""

import os
import uuid
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ctgdb.errors import CtgdbError
from ctgdb.storage.private_key import PrivateKey
from ctgdb.storage.signal_files import read_recording

from ..clinical.ctu import header_rows, snapshot_of
from ..clinical.snapshot import Snapshot
from ..report import Report
from ..stages.fingerprint import fingerprint
from ..vault.ledger import NOT_A_PATH, Ledger, Location, Source
from ..vault.link.rules import Labor, Placement
from ..vault.link.tracings import Tracing
from .changes import Changes
from .loader import Loader
from .target import Outcome, Target, ToHome, products_of

_COLUMNS = ("location", "stamp", "content", "read_as", "key_id", "fingerprint", "raw_digest")
_KNOWN = f"""
select t.trace_guid::text, t.revision::text, t.source_record, t.source_format, t.status, t.time_reference,
    t.ignored_rows, case when t.status = 'unreadable' then t.error end, f.path,
    (select jsonb_object_agg(warning, seconds) from ctg.tracing_warning as w where w.trace_guid = t.trace_guid),
    {", ".join(_COLUMNS)}
from ctg.public_source join ctg.tracing as t using (trace_guid)
left join ctg.signal_file as f on f.trace_guid = t.trace_guid and f.stage = 'raw' order by t.trace_guid
"""
_REMEMBER = f"""
insert into ctg.public_source as s (trace_guid, {", ".join(_COLUMNS)})
select * from unnest(%s::uuid[]{", %s::text[]" * len(_COLUMNS)})
on conflict (trace_guid) do update set ({", ".join(_COLUMNS)}) = row({", ".join(f"excluded.{c}" for c in _COLUMNS)})
where s is distinct from excluded
"""
_FAMILIES = """
select trace_guid::text, infant_guid::text, mother_guid::text from ctg.tracing join early.infant using (infant_guid)
where trace_guid = any(%s::uuid[])
"""


def recall(loader: Loader, ledger: Ledger, key: PrivateKey) -> bool:
    """Fill an empty ledger from the database. Returns whether any file was remembered under another user's key.

    The digests of such a file say nothing here, so its fingerprint stands in for its content.
    """
    foreign = False
    for guid, revision, name, format, status, reference, ignored, problem, raw_file, warnings, *row in loader.fetch(
        _KNOWN
    ):
        place, stamp, content, read_as, key_id, samples, raw_digest = row
        if key_id != key.id:
            samples = samples or (raw_file and _stored_fingerprint(loader.store.home / raw_file))
            foreign, content, read_as = True, samples or "", ""
        source = Source(
            format=format,
            name=os.fsencode(name or ""),
            content=content,
            trace_id=guid,
            batch_id=0,
            read_as=content + read_as,
            problem=problem,
            ignored_rows=ignored,
            labors=[Labor([])] if raw_file else [],  # the spans are not needed: a public source is never linked again
        )
        ledger.save(source)
        if key_id == key.id:
            ledger.locate(Location(NOT_A_PATH + place.encode(), stamp, content, source.id))
        placement = Placement(status, time_reference=reference)
        ledger.set_tracings(
            source.id, [Tracing(guid, revision, placement, samples, raw_digest, True, warnings or {})], []
        )
    return foreign


def _stored_fingerprint(path: Path) -> str | None:
    try:
        return fingerprint(read_recording(path))
    except CtgdbError:
        return None


class PublicTarget(Target):
    def __init__(self, loader: Loader, through: str, key: PrivateKey, report: Report) -> None:
        self.loader, self.sink, self.key, self.report = loader, ToHome(loader.store.home, through), key, report

    def catch_up(self, ledger: Ledger) -> None:
        """Only where the files now lie can have changed."""
        with self.loader.changes() as changes:
            self._remember(changes, ledger, ledger.sources("batch_id <> 0"))

    def lacking(self, ledger: Ledger) -> set[str]:
        return self.loader.lacking()

    def put(self, ledger: Ledger, touched: set[str], outcomes: Sequence[Outcome]) -> None:
        sources = ledger.sources_of(touched)
        names = {t.trace_guid: os.fsdecode(s.name) or None for s in sources for t in ledger.tracings(s.id)}
        with self.loader.changes() as changes:
            families = {guid: family for guid, *family in changes.execute(_FAMILIES, [list(touched)])}
            snapshot = self._clinical(outcomes, names, families)
            changes.remove(list(touched - names.keys()))
            changes.enter(
                replace(row, source_record=names[row.trace_guid], infant_guid=families.get(row.trace_guid, [None])[0])
                for row in ledger.rows(touched)
            )
            changes.add(products_of(outcomes))
            self._remember(changes, ledger, sources)
            if snapshot.tables["infant"].num_rows or snapshot.removed_infants:
                changes.load_clinical(snapshot)

    def _clinical(
        self, outcomes: Sequence[Outcome], names: dict[str, str | None], families: dict[str, list[str]]
    ) -> Snapshot:
        """The headers' clinical values. `families`, each tracing's infant and mother, is brought up to date."""
        records, orphans = [], []
        for outcome in outcomes:
            for tracing in outcome.tracings or ():
                guid, spans = tracing.trace_guid, [span for labor in outcome.labors for span in labor.spans]
                if not spans or guid not in names:
                    continue
                old = families.pop(guid, None)
                infant, mother = old or (str(uuid.uuid4()), str(uuid.uuid4()))
                comments = outcome.comments if tracing.placement.status == "matched" else {}
                rows, notes = header_rows(comments, samples=outcome.samples, infant_guid=infant, mother_guid=mother)
                for note in notes:
                    self.report.note(f"record {names[guid] or guid}: {note}")
                if rows:
                    families[guid] = [infant, mother]
                    records.append(rows)
                elif old:
                    orphans.append(old)
        return Snapshot(snapshot_of(records).tables, [infant for infant, _ in orphans], [m for _, m in orphans])

    def _remember(self, changes: Changes, ledger: Ledger, sources: Sequence[Source]) -> None:
        rows = []
        for source in sources:
            for location in ledger.locations(source.id)[:1]:
                # The next run reads a file again if it went bad, or has changed since it was read.
                is_current = (source.read_as or "").startswith(source.content) and not (
                    source.problem and source.labors
                )
                read_as = (source.read_as or "").removeprefix(source.content) if is_current else ""
                facts = [location.place.removeprefix(NOT_A_PATH).decode(), location.stamp, source.content, read_as]
                rows += [
                    (t.trace_guid, *facts, self.key.id, t.fingerprint, t.raw_digest) for t in ledger.tracings(source.id)
                ]
        if rows:
            changes.execute(_REMEMBER, [list(column) for column in zip(*rows, strict=True)])

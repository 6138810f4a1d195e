"""Links the ledger's sources to the register's births, again whenever either changes."""

import json
import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path

from ..digests import digest
from ..settings import DateOrder, MrnRule, Settings
from ..stages.catalog import STAGES
from .ledger import Ledger, Source
from .link.rules import Subject, link
from .link.tracings import assign, guids_from, new_seed
from .mrn import normalise_mrn
from .register.lookup import find_mother, find_mrn


@dataclass(frozen=True)
class Rules:
    """How a batch's sources are read and linked. The vault keeps them for when a later batch links those again."""

    settings: Settings
    date_order: DateOrder | None = None  # as the births table showed it, for files too short to show it themselves
    has_births: bool = False

    @property
    def for_reading(self) -> Settings:
        return replace(self.settings, date_order=self.settings.date_order or self.date_order)

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=str, sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "Rules":
        rules = json.loads(text)
        settings = rules.pop("settings")
        settings["mrn"] = settings["mrn"] and MrnRule(**settings["mrn"])
        for name in ("study_start", "study_end"):
            settings[name] = settings[name] and date.fromisoformat(settings[name])
        return cls(Settings(**settings), **rules)


def reading_key(settings: Settings) -> str:
    """Changes when the same bytes could be read as other samples."""
    names = ("timezone", "date_order", "encoding", "columns", "sensors", "measurements", "monitors", "rate_hz", "scale")
    values = (getattr(settings, name) for name in names)
    return digest(STAGES[0].version, *(sorted(value.items()) if isinstance(value, dict) else value for value in values))


class Linker:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._batches: dict[int, tuple[Path, Rules]] = {}

    def batch(self, batch_id: int) -> tuple[Path, Rules]:
        if batch_id not in self._batches:
            folder, rules = self.ledger.batch(batch_id)
            self._batches[batch_id] = folder, Rules.from_json(rules)
        return self._batches[batch_id]

    def rules(self, source: Source) -> Rules:
        return self.batch(source.batch_id)[1]

    def read_as(self, source: Source) -> str:
        """Changes when the source must be read again.

        A date order that was only inferred cannot change a readable file, but it may rescue an unreadable one.
        """
        rules = self.rules(source)
        return digest(source.content, reading_key(rules.for_reading if source.problem else rules.settings))

    def mrn(self, source: Source) -> str | None:
        """The source's normalised MRN; blank if it is invalid, and None if it is not known."""
        if source.format == "lake":
            return normalise_mrn(source.name.decode(), self.rules(source).settings.mrn) or ""
        return find_mrn(self.ledger.vault, source.trace_id) if source.trace_id else None

    def subject(self, source: Source, mrn: str | None) -> Subject:
        needs_birth = source.format != "lake" or self.rules(source).has_births
        return Subject(find_mother(self.ledger.vault, mrn) if mrn else None, mrn == "", needs_birth)

    def own_guid(self, source: Source) -> str | None:
        """The GUID that a new source's first tracing must have. An identified source has none."""
        return None

    def relink(self, source: Source, by: Path | None = None) -> set[str]:
        """Link a source that has been read, without its file. Returns the GUIDs of the tracings that may have changed.

        `by` is the folder of the batch whose tables are the reason.
        """
        problem = None if source.labors else source.problem  # a file that went bad keeps what it gave when whole
        subject = self.subject(source, mrn := self.mrn(source))
        placements = link(source.labors, problem, subject, self.rules(source).settings)
        old = self.ledger.tracings(source.id)
        moved = placements != [tracing.placement for tracing in old]
        if mrn != source.mrn or (moved and by):
            source.mrn, source.relinked_by = mrn, os.fsencode(by) if moved and by else source.relinked_by
            self.ledger.save(source)
        if not moved:
            return set()
        fresh = guids_from(new_seed(), None if old else self.own_guid(source))
        touched = self.ledger.set_tracings(source.id, assign(placements, old, fresh), old)
        if subject.mother and subject.mother.withdrawn:
            self.ledger.mark_withdrawn((tracing.trace_guid for tracing in old), mrn)
        return touched

    def relink_those_of(self, mrns: Iterable[str], trace_ids: Iterable[str] = (), by: Path | None = None) -> set[str]:
        """Link again the sources of some mothers and Trace Identifiers, or all after an upgrade of the vault."""
        ledger, touched = self.ledger, set[str]()
        with ledger.vault.transaction():
            if ledger.vault.db.execute("update progress set links_outdated = 0 where links_outdated").rowcount:
                chosen, touched = ledger.source_ids(), ledger.judge_special()
            else:
                chosen = [*ledger.source_ids("mrn", mrns), *ledger.source_ids("trace_id", trace_ids)]
            for source in map(ledger.source, sorted(set(chosen))):
                if source.read_as:
                    touched |= self.relink(source, by)
        return touched

"""Links the ledger's sources to the register's births, again whenever either changes."""

import json
import os
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path

from ...settings import DateOrder, MrnRule, Settings
from ..ledger import Ledger, Source
from ..mrn import normalise_mrn
from ..register.update import find_mother, find_mrn
from .parts import assign, guids_from, new_seed
from .rules import Subject, link


@dataclass(frozen=True)
class Rules:
    """How a batch's sources are read and linked. The vault keeps them for when a later batch links those again."""

    settings: Settings
    date_order: DateOrder | None  # as the births table showed it, for files too short to show it themselves
    has_births: bool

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


class Linker:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._batches: dict[int, tuple[Path, Rules]] = {}

    def batch_of(self, source: Source) -> tuple[Path, Rules]:
        if source.batch_id not in self._batches:
            folder, rules = self.ledger.batch(source.batch_id)
            self._batches[source.batch_id] = folder, Rules.from_json(rules)
        return self._batches[source.batch_id]

    def mrn(self, source: Source) -> str | None:
        """Normalised; blank if it is invalid, and None if it is not known."""
        if source.format == "lake":
            return normalise_mrn(source.name.decode(), self.batch_of(source)[1].settings.mrn) or ""
        return find_mrn(self.ledger.vault, source.trace_id) if source.trace_id else None

    def subject(self, source: Source) -> Subject:
        mrn, needs_birth = self.mrn(source), source.format != "lake" or self.batch_of(source)[1].has_births
        return Subject(find_mother(self.ledger.vault, mrn) if mrn else None, mrn == "", needs_birth)

    def relink(self, source: Source) -> set[str]:
        """Link a source that has been read. Returns the GUIDs of the tracings that may have changed."""
        assert source.id
        problem = None if source.labors else source.problem  # a file that went bad keeps what it gave when whole
        subject = self.subject(source)
        placements = link(source.labors, problem, subject, self.batch_of(source)[1].settings)
        old = self.ledger.parts(source.id)
        if placements == [part.placement for part in old]:
            return set()
        touched = self.ledger.set_parts(source.id, assign(placements, old, guids_from(new_seed()), renew=False), old)
        if subject.mother and subject.mother.withdrawn:
            self.ledger.mark_withdrawn((part.trace_guid for part in old), self.mrn(source))
        return touched

    def relink_all(self, batch_folder: Path | None = None) -> set[str]:
        touched: set[str] = set()
        with self.ledger.vault.transaction():
            for source in self.ledger.all_sources():
                if source.read_as and (changed := self.relink(source)):
                    touched |= changed
                    if batch_folder:
                        source.relinked_by = os.fsencode(batch_folder)
                        self.ledger.save(source)
        return touched

"""Links the ledger's sources to the register's births, again whenever either changes."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

from ..digests import digest
from ..settings import DateOrder, Settings
from ..stages.catalog import STAGES
from .ledger import Ledger, Source
from .link.rules import Subject, link
from .link.tracings import assign, guids_from, new_seed
from .mrn import normalise_mrn, qualify, unqualify
from .register.lookup import Mother, find_mothers, find_mrns

TRACINGS = "tracings"  # as in [tables.tracings]


@dataclass(frozen=True)
class Rules:
    """How a batch's sources are read and linked. The vault keeps them for when a later batch links those again."""

    settings: Settings
    date_order: DateOrder | None = None  # as the births table showed it, for files too short to show it themselves
    has_births: bool = False

    @cached_property
    def for_reading(self) -> Settings:
        own = self.settings.for_table(TRACINGS)
        tables = {TRACINGS: self.settings.table(TRACINGS)}  # for its file_name, and whether it has its own timezone
        return replace(own, date_order=own.date_order or self.date_order, tables=tables)

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=str, sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "Rules":
        rules = json.loads(text)
        return cls(Settings.from_dict(rules.pop("settings")), **rules)


def reading_key(settings: Settings) -> str:
    """Changes when the same bytes could be read as other samples."""
    names = ("timezone", "date_order", "encoding", "columns", "sensors", "measurements", "monitors", "rate_hz", "scale")
    own = settings.table(TRACINGS)
    values = [*(getattr(settings, name) for name in (*names, "missing", "units")), own.file_name, own.timezone]
    return digest(STAGES[0].version, *(sorted(value.items()) if isinstance(value, dict) else value for value in values))


def _stated_mrn(source: Source, settings: Settings, otherwise: str | None) -> str | None:
    stated = source.name.decode() if source.format == "lake" else source.stated_mrn
    return otherwise if stated is None else qualify(settings.site, normalise_mrn(stated, settings.mrn) or "")


class Linker:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self._batches: dict[int, tuple[Path, Rules]] = {}
        self._reading_keys: dict[tuple[int, bool], str] = {}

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
        if (key := (source.batch_id, bool(source.problem))) not in self._reading_keys:
            rules = self.rules(source)
            self._reading_keys[key] = reading_key((rules if source.problem else Rules(rules.settings)).for_reading)
        return digest(source.content, self._reading_keys[key])

    def mrn(self, source: Source) -> str | None:
        return self.mrns([source])[0]

    def mrns(self, sources: Sequence[Source]) -> list[str | None]:
        """Each source's MRN, normalised and with its site; blank if it is invalid, and None if it is not known.

        A crosswalk's row wins over the file's own MRN, so that a site can correct that without changing the file.
        """
        settings = self._settings_of(sources)
        keys = [qualify(settings[source.batch_id].site, source.trace_id or "") for source in sources]
        listed = find_mrns(self.ledger.vault, filter(None, keys))
        return [
            listed.get(key) or _stated_mrn(source, settings[source.batch_id], listed.get(key))
            for source, key in zip(sources, keys, strict=True)
        ]

    def _settings_of(self, sources: Sequence[Source]) -> dict[int, Settings]:
        return {batch_id: self.batch(batch_id)[1].settings for batch_id in {source.batch_id for source in sources}}

    def subjects(self, sources: Sequence[Source], mrns: Sequence[str | None]) -> list[Subject]:
        mothers = find_mothers(self.ledger.vault, set(filter(None, mrns)))
        return [
            Subject(mothers.get(mrn or ""), mrn == "", self._needs_birth(source))
            for source, mrn in zip(sources, mrns, strict=True)
        ]

    def with_mothers(self, source_ids: Iterable[int]) -> Iterator[tuple[Source, Mother]]:
        """Those of the sources whose mother the register knows."""
        for page in self.ledger.pages(source_ids):
            subjects = self.subjects(page, self.mrns(page))
            yield from ((source, it.mother) for source, it in zip(page, subjects, strict=True) if it.mother)

    def _needs_birth(self, source: Source) -> bool:
        return source.format != "lake" or self.rules(source).has_births

    def own_guid(self, source: Source) -> str | None:
        """The GUID that a new source's first tracing must have. An identified source has none."""
        return None

    def relink(self, sources: Sequence[Source], by: Path | None = None) -> set[str]:
        """Link sources that have been read, without their files. Returns the GUIDs of tracings that may have changed.

        `by` is the folder of the batch whose tables are the reason.
        """
        ledger, fresh, changes, saved, withdrawn = self.ledger, guids_from(new_seed()), [], [], []
        tracings, settings = ledger.tracings_of([source.id for source in sources]), self._settings_of(sources)
        mrns = self.mrns(sources)
        for source, mrn, subject in zip(sources, mrns, self.subjects(sources, mrns), strict=True):
            problem = None if source.labors else source.problem  # a file that went bad keeps what it gave when whole
            mother, old = subject.mother, tracings[source.id]
            placements = link(source.labors, problem, subject, settings[source.batch_id])
            if moved := placements != [tracing.placement for tracing in old]:
                own = None if old else self.own_guid(source)
                changes.append((source.id, old, assign(placements, old, chain([own], fresh) if own else fresh)))
                if mother and mother.withdrawn:
                    withdrawn.append((old, mrn))
            if mrn != source.mrn or (moved and by):
                source.mrn, source.relinked_by = mrn, os.fsencode(by) if moved and by else source.relinked_by
                saved.append(source)
        ledger.set_links(saved)
        touched = ledger.replace_tracings(changes) if changes else set()
        for old, mrn in withdrawn:
            ledger.mark_withdrawn((tracing.trace_guid for tracing in old), mrn)
        return touched

    def relink_those_of(self, mrns: Iterable[str], trace_ids: Iterable[str] = (), by: Path | None = None) -> set[str]:
        """Link again the sources of some mothers and Trace Identifiers, or all after an upgrade of the vault."""
        ledger, touched = self.ledger, set[str]()
        with ledger.vault.transaction():
            if ledger.vault.db.execute("update progress set links_outdated = 0 where links_outdated").rowcount:
                chosen, touched = ledger.source_ids(), ledger.judge_special()
            else:
                plain = (unqualify(key)[1] for key in trace_ids)
                chosen = [*ledger.source_ids("mrn", mrns), *ledger.source_ids("trace_id", plain)]
            for page in ledger.pages(set(chosen)):
                touched |= self.relink([source for source in page if source.read_as], by)
        return touched

"""Links the ledger's sources to the register's births, again whenever either changes."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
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
from .register.lookup import Mother, find_mothers, find_mrns, find_trace_ids
from .tracing_table import TracingWriter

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
        listed = map(find_mrns(self.ledger.vault, filter(None, keys)).get, keys)
        return [
            mrn or (mrn if (own := self.own_mrn(source)) is None else own)
            for source, mrn in zip(sources, listed, strict=True)
        ]

    def own_mrn(self, source: Source) -> str | None:
        """The same, as the source itself gives it."""
        if (stated := source.name.decode() if source.format == "lake" else source.stated_mrn) is None:
            return None
        settings = self.rules(source).settings
        return qualify(settings.site, normalise_mrn(stated, settings.mrn) or "")

    def save(self, source: Source) -> None:
        """Save a source so that its own MRN finds it."""
        source.own_mrn = self.own_mrn(source)
        self.ledger.save(source)

    def source_ids(self, mrns: Collection[str], trace_ids: Iterable[str] = ()) -> set[int]:
        """Every source that may be of these mothers or Trace Identifiers. It may hold others too."""
        keys = chain(trace_ids, find_trace_ids(self.ledger.vault, mrns))
        plain = [unqualify(key)[1] for key in keys]
        return {*self.ledger.source_ids("own_mrn", mrns), *self.ledger.source_ids("trace_id", plain)}

    def _settings_of(self, sources: Sequence[Source]) -> dict[int, Settings]:
        return {batch_id: self.batch(batch_id)[1].settings for batch_id in {source.batch_id for source in sources}}

    def subjects(
        self, sources: Sequence[Source], mrns: Sequence[str | None], known: dict[str | None, Subject] | None = None
    ) -> list[Subject]:
        """`known` keeps them by MRN from call to call, for as long as the register stays as it is."""
        known = {} if known is None else known
        unknown = {mrn for mrn in mrns if mrn not in known}
        mothers = find_mothers(self.ledger.vault, filter(None, unknown))
        known.update((mrn, Subject(mothers.get(mrn or ""), mrn == "")) for mrn in unknown)
        return [
            known[mrn]
            if source.format != "lake" or self.rules(source).has_births
            else known[mrn]._replace(needs_birth=False)
            for source, mrn in zip(sources, mrns, strict=True)
        ]

    def with_mothers(self, source_ids: Iterable[int]) -> Iterator[tuple[Source, Mother]]:
        """Those of the sources whose mother the register knows."""
        for page in self.ledger.pages(source_ids):
            subjects = self.subjects(page, self.mrns(page))
            yield from ((source, it.mother) for source, it in zip(page, subjects, strict=True) if it.mother)

    def own_guid(self, source: Source) -> str | None:
        """The GUID that a new source's first tracing must have. An identified source has none."""
        return None

    def relink(self, source_ids: Iterable[int], by: Path | None = None) -> set[str]:
        """Link those of the sources that have been read, without their files.

        `by` is the folder of the batch whose tables are the reason. Returns the GUIDs that may have changed.
        """
        ledger, fresh, known = self.ledger, guids_from(new_seed()), dict[str | None, Subject]()
        writer = TracingWriter(ledger.vault.db, ledger.history)
        for page in ledger.pages(source_ids):
            sources, changes, withdrawn = [source for source in page if source.read_as], [], []
            tracings, settings = ledger.tracings_of([source.id for source in sources]), self._settings_of(sources)
            mrns = self.mrns(sources)
            for source, mrn, subject in zip(sources, mrns, self.subjects(sources, mrns, known), strict=True):
                # A file that went bad keeps what it gave when whole.
                problem = None if source.labors else source.problem
                placements, old = link(source.labors, problem, subject, settings[source.batch_id]), tracings[source.id]
                if placements != [tracing.placement for tracing in old]:
                    own = None if old else self.own_guid(source)
                    changes.append((source.id, old, assign(placements, old, chain([own], fresh) if own else fresh)))
                    if subject.mother and subject.mother.withdrawn:
                        withdrawn += [(tracing.trace_guid, mrn) for tracing in old]
            writer.write(changes)
            ledger.mark_withdrawn(withdrawn)
            if by:
                ledger.set_relinked_by(by, [source_id for source_id, _, _ in changes])
        return writer.finish()

    def relink_those_of(
        self, mrns: Collection[str], trace_ids: Collection[str] = (), by: Path | None = None
    ) -> set[str]:
        """Link again the sources of some mothers and Trace Identifiers, or all after an upgrade of the vault."""
        ledger = self.ledger
        with ledger.vault.transaction():
            everything = range(1, ledger.last_source_id() + 1)
            if ledger.vault.db.execute("update progress set links_outdated = 0 where links_outdated").rowcount:
                for source in ledger.sources("format = 'lake'"):  # format 1 knew no other source with its own MRN
                    self.save(source)
                return ledger.judge_special() | self.relink(everything, by)
            # Linking a source needlessly changes nothing, and with this many keys it costs less than choosing.
            takes_all = len(mrns) + len(trace_ids) >= len(everything)
            return self.relink(everything if takes_all else self.source_ids(mrns, trace_ids), by)

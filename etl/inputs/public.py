"""Recordings that identify nobody: WFDB, FHRMA, tall and plain files. Each file is a unit."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from ctgdb.storage.private_key import PrivateKey

from ..digests import content_of, digest, stamp_of
from ..formats.catalog import files_of, read_file, recognise, why_not
from ..load.loader import Loader
from ..load.public import recall
from ..pipeline.units import Head, Input, Readable, Skip, Unit
from ..report import Report, count, printable
from ..settings import Settings
from ..stages.fingerprint import fingerprint
from ..stages.raw import make_raw
from ..tables.unreadable import Unreadable
from ..vault.ledger import NOT_A_PATH, Ledger, Source
from ..vault.link.rules import window_samples
from ..vault.linker import Linker, Rules, reading_key


class PublicLinker(Linker):
    """For recordings that bring their own time 0, and need no register."""

    def __init__(self, ledger: Ledger) -> None:
        super().__init__(ledger)
        self._given: dict[str, int] = {}  # the source that each GUID has gone to

    def read_as(self, source: Source) -> str:
        settings = self.rules(source).settings
        return source.content + digest(reading_key(settings), window_samples(settings))

    def mrns(self, sources: Sequence[Source]) -> list[str | None]:
        return [None] * len(sources)

    def own_mrn(self, source: Source) -> None:
        return None

    def own_guid(self, source: Source) -> str | None:
        """A tall file's own GUID, unless another tracing has it."""
        guid = source.trace_id
        if guid is None or self.ledger.sources_of([guid]):
            return None
        return guid if self._given.setdefault(guid, source.id) == source.id else None


class PublicFiles(Input):
    is_public = True

    def __init__(
        self, files: Mapping[Path, Settings], ledger: Ledger, loader: Loader | None, key: PrivateKey, report: Report
    ) -> None:
        self.files, self.linker, self.loader, self.key, self.report = files, PublicLinker(ledger), loader, key, report
        self._by_samples = loader is not None and recall(loader, ledger, key)

    def units(self) -> Iterator[Unit]:
        distinct = {id(settings): settings for settings in self.files.values()}
        batches = {at: self.linker.ledger.batch_id(Path(), Rules(one).to_json()) for at, one in distinct.items()}
        for path, settings in self.files.items():
            place = NOT_A_PATH + self.key.seal(digest(str(path))).encode()
            stamp = self.key.seal(stamp_of(files_of(path, settings)))
            yield Unit(place, path, stamp, batches[id(settings)], partial(_look, path, settings, self._by_samples))

    def screen(self, heads: list[Head]) -> list[Head] | Skip:
        [head] = heads
        guid, held = head.trace_id, "select 1 from ctg.tracing where trace_guid = %s::uuid"
        if guid and self.loader and not self.linker.ledger.sources_of([guid]) and self.loader.fetch(held, [guid]):
            return Skip("the database has this tracing from an export or a delivery")
        return [replace(head, content=self.key.seal(head.content))]

    def open(self, sources: Sequence[Source], listed: Mapping[int, Unit]) -> Mapping[int, Readable]:
        new = [source for source in sources if not source.labors]
        kinds = (recognise(path := listed[source.id].path, self.files[path]) for source in new if not source.name)
        if withheld := sum(bool(kind and kind.name) for kind in kinds):
            self.report.note(
                f"source_record is left empty for {count(withheld, 'file')} whose name may identify a patient."
            )
        if plain := sum(source.format == "plain" and bool(source.name) for source in new):
            self.report.note(f"Researchers will see the names of {count(plain, 'plain table')}, in source_record.")
        return super().open(sources, listed)


def _look(path: Path, settings: Settings, by_samples: bool, thorough: bool) -> list[Head] | Skip:
    kind, samples = recognise(path, settings), None
    if kind is None:
        return Skip(why_not(path, settings))
    if kind.is_identified:
        return Skip("an identified file needs its export: export.toml, births, crosswalk", is_problem=True)
    if by_samples:
        with suppress(Unreadable):  # reading it will say why
            samples = fingerprint(
                make_raw("", read_file(path, kind.format, settings), 0, window_samples(settings)).recording
            )
    name = os.fsencode(printable(kind.public_name or ""))
    return [Head(kind.format, name, kind.trace_id, content_of(kind.files), samples, is_damaged=not kind.name)]

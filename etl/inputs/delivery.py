"""A delivery's units are the files of the tracings whose samples are wanted. Each is a tall table with its own GUID."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ctgdb.vocabulary import RATE_HZ

from ..digests import sha256_of
from ..formats.catalog import read_file
from ..formats.readout import Readout
from ..load import delivery_format as form
from ..pipeline.units import Head, Input, Readable, Unit
from ..settings import Settings, name_key
from ..tables.unreadable import Unreadable
from ..vault.ledger import NOT_A_PATH, Ledger, Source
from ..vault.linker import Rules
from .public import PublicLinker


@dataclass(frozen=True)
class _DeliveredFile:
    path: Path
    sha256: str

    def read(self, settings: Settings) -> list[Readout]:
        if not self.path.is_file() or sha256_of(self.path) != self.sha256:
            raise Unreadable("its file in the delivery is missing or damaged")
        # The monitors' names have been through the site's own list already.
        names = form.read_columns(self.path, "Monitor")["Monitor"].unique().to_pylist()
        return [read_file(self.path, "tall", replace(settings, monitors={name_key(name): name for name in names}))]


class DeliveredFiles(Input):
    is_public = True

    def __init__(self, delivery: Path, files: Mapping[str, tuple[int, str]], alone: set[str], ledger: Ledger) -> None:
        """`files` has each tracing's window and checksum, by GUID. `alone` are those that are a whole labor."""
        self.alone = alone
        self.delivery, self.files, self.linker = delivery, files, PublicLinker(ledger)

    def units(self) -> Iterator[Unit]:
        batches = {
            window: self.linker.ledger.batch_id(
                self.delivery, Rules(Settings(window_hours=window / RATE_HZ / 3600)).to_json()
            )
            for window in {window for window, _ in self.files.values()}
        }
        for guid, (window, sha256) in self.files.items():
            path, head = form.tracing_path(self.delivery, guid), Head("tall", guid.encode(), guid, sha256)
            yield Unit(NOT_A_PATH + head.name, path, sha256, batches[window], head)

    def is_alone(self, source: Source) -> bool:
        return source.trace_id in self.alone

    def open(self, sources: Sequence[Source], listed: Mapping[int, Unit]) -> Mapping[int, Readable]:
        return {source.id: _DeliveredFile(listed[source.id].path, source.content) for source in sources}

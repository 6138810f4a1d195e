"""What an input lists for the pipeline."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from ..formats.catalog import read_file
from ..formats.readout import Readout
from ..settings import Settings
from ..vault.ledger import Source
from ..vault.linker import Linker

Identity = tuple[str | None, str | None]  # a Trace Identifier and an MRN, as a file gives them


@dataclass(frozen=True, slots=True, repr=False)  # no repr: a cluster would log it
class Head:
    """What a look at a unit shows of a source in it."""

    format: str
    name: bytes
    trace_id: str | None
    content: str  # a digest
    fingerprint: str | None = None  # of its samples, where the ledger may know it by nothing else
    stated_mrn: str | None = None
    span: tuple[int, int] | None = None  # from its first sample to its last, in UTC ms; None unless the file was read
    values_digest: str | None = None
    is_damaged: bool = False  # too much so to show its format, and whether its name may be shown

    @property
    def identity(self) -> Identity:
        return self.trace_id, self.stated_mrn


@dataclass(frozen=True, slots=True)
class Skip:
    """Why a unit is not read."""

    cause: str
    is_problem: bool = False


@dataclass(frozen=True, slots=True, repr=False)
class Unit:
    """Something that may hold sources: a file, a member of a zip, or one patient of a data lake."""

    place: bytes  # where it is: the same for as long as it stays there
    path: Path  # to show in messages
    stamp: str  # changes whenever its content may have
    batch_id: int
    # A function is called on a worker, and only if the stamp is new. Its argument asks it to read the whole file.
    head: Head | Callable[[bool], list[Head] | Skip]


class Readable(Protocol):
    """The samples of one or more sources, as they are handed to a worker. Equal ones are read once."""

    def read(self, settings: Settings) -> list[Readout]:
        """A readout for each patient and labor. Raises Unreadable."""


@dataclass(frozen=True, repr=False)
class File:
    path: Path
    format: str

    def read(self, settings: Settings) -> list[Readout]:
        return [read_file(self.path, self.format, settings)]


class Input:
    """An export, a data lake, a delivery or some public files. Each kind extends this."""

    linker: Linker  # and through it the ledger
    folder: Path | None = None  # of an identified batch
    has_new_links = False  # whether its tables have changed any link
    is_public = False  # whether its names are those of public records

    def units(self) -> Iterable[Unit]:
        raise NotImplementedError

    def screen(self, heads: list[Head]) -> list[Head] | Skip:
        """Refuse a unit for a reason that a worker cannot know."""
        return heads

    def is_alone(self, source: Source) -> bool:
        """Whether no other source can be of the same labor."""
        mrn = self.linker.mrn(source)
        return not mrn or len(self.linker.source_ids([mrn])) < 2

    def open(self, sources: Sequence[Source], listed: Mapping[int, Unit]) -> Mapping[int, Readable]:
        """The samples of those of the sources that can be found, by source."""
        return {source.id: File(listed[source.id].path, source.format) for source in sources if source.id in listed}

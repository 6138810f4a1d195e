"""Where an identified batch goes. sources/delivery_writer.py has the third target."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from ..formats.readout import Readout
from ..pipeline.read import Sink
from ..records import Product
from ..stages.chain import process
from ..stages.raw import Raw
from ..vault.ledger import Ledger
from ..vault.link.parts import Part
from .loader import Loader


class Target(Protocol):
    @property
    def sink(self) -> Sink: ...

    @property
    def cumulative(self) -> bool:
        """Whether it is to hold the samples of earlier batches too."""

    def catch_up(self, ledger: Ledger) -> None:
        """Take on the vault's clinical tables and statuses."""

    def lacking(self, ledger: Ledger) -> set[str]:
        """The linked tracings whose present samples it has not got."""

    def put(self, ledger: Ledger, touched: set[str], products: Sequence[Product]) -> None:
        """Take on the statuses of some tracings, and what the sink made."""


@dataclass(frozen=True)
class _ToHome:
    home: Path
    through: str

    def __call__(self, part: Part, readout: Readout, raw: Raw) -> Product:
        return process(raw, self.home, self.through)


class DatabaseTarget:
    cumulative = True

    def __init__(self, loader: Loader, through: str) -> None:
        self.loader, self.sink = loader, _ToHome(loader.store.home, through)

    def catch_up(self, ledger: Ledger) -> None:
        held, origin = self.loader.origin(), ledger.origin()
        with self.loader.changes() as changes:
            changes.remove(ledger.removed())
            changes.enter(ledger.entries())
            if not held or held.clinical_revision != origin.clinical_revision:
                changes.load_clinical(ledger.snapshot())
            changes.set_origin(origin)

    def lacking(self, ledger: Ledger) -> set[str]:
        return self.loader.lacking()

    def put(self, ledger: Ledger, touched: set[str], products: Sequence[Product]) -> None:
        entries, origin = list(ledger.entries(touched)), ledger.origin()
        with self.loader.changes() as changes:
            changes.remove(list(touched - {entry.trace_guid for entry in entries}))
            changes.enter(entries)
            changes.add(products)
            changes.set_origin(origin)


def _discard(part: Part, readout: Readout, raw: Raw) -> None:
    return None


class NoTarget:
    """A dry run's."""

    cumulative = False
    sink = staticmethod(_discard)

    def catch_up(self, ledger: Ledger) -> None:
        pass

    def lacking(self, ledger: Ledger) -> set[str]:
        return ledger.unread()

    def put(self, ledger: Ledger, touched: set[str], products: Sequence[Product]) -> None:
        pass

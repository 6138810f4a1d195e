"""Where the pipeline's results go: the database, a delivery, or nowhere."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Protocol

from ..formats.readout import Readout
from ..records import Product
from ..stages.catalog import LAST_FOR_SET_ASIDE, NAMES
from ..stages.chain import process
from ..stages.raw import Raw
from ..vault.ledger import Ledger
from ..vault.link.rules import Labor
from ..vault.link.tracings import Tracing
from .loader import Loader


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a worker made of one source."""

    source_id: int
    holds_others: bool = False  # its file holds other patients than the ledger thought, so nothing was made
    problem: str | None = None
    crashed: bool = False  # the problem is ctgdb's own, so the next run tries again
    ignored_rows: int | None = None
    labors: list[Labor] = field(default_factory=list)
    tracings: list[Tracing] | None = None  # None if the source was not linked
    products: list[Product] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what the reader left out
    comments: dict[str, str] = field(default_factory=dict)  # a WFDB header's clinical values
    sketches: dict[str, bytes] = field(default_factory=dict)  # of the linked tracings that were made, by GUID
    samples: int = 0  # from the start of the first row to the end of the last


class Sink(Protocol):
    """What a worker does with the samples of a linked tracing."""

    def __call__(self, tracing: Tracing, readout: Readout, raw: Raw) -> Product | None: ...


def _discard(tracing: Tracing, readout: Readout, raw: Raw) -> None:
    return None


@dataclass(frozen=True)
class ToHome:
    home: Path
    through: str

    def __call__(self, tracing: Tracing, readout: Readout, raw: Raw) -> Product:
        return process(raw, self.home, self.through)


class Target:
    """This one keeps nothing, as a dry run needs. The others extend it."""

    sink: Sink = staticmethod(_discard)
    cumulative = False  # whether it is to hold the samples of earlier batches too

    def sink_for(self, *, is_alone: bool) -> Sink:
        """A tracing that may yet be joined or set aside waits for its later stages until the run's end."""
        if isinstance(self.sink, ToHome) and not is_alone:
            return replace(self.sink, through=min(self.sink.through, LAST_FOR_SET_ASIDE, key=NAMES.index))
        return self.sink

    def catch_up(self, ledger: Ledger) -> None:
        """Take on whatever the ledger has recorded since the target last saw it."""

    def lacking(self, ledger: Ledger) -> set[str]:
        """The linked tracings whose present samples the target has not got."""
        return set()

    def put(self, ledger: Ledger, touched: set[str], outcomes: Sequence[Outcome]) -> None:
        """Take on the statuses of the touched tracings, and what the sink made."""


class DatabaseTarget(Target):
    """A database that follows a vault."""

    cumulative = True

    def __init__(self, loader: Loader, through: str) -> None:
        self.loader, self.sink = loader, ToHome(loader.store.home, through)

    def catch_up(self, ledger: Ledger) -> None:
        held, origin = self.loader.origin(), ledger.history.origin()
        since = held.sequence if held and held.run_token else -1
        with self.loader.changes() as changes:
            changes.remove(ledger.removed(since))
            changes.enter(ledger.rows(since=since))
            if not held or held.clinical_revision != origin.clinical_revision:
                changes.load_clinical(ledger.history.snapshot(since))
            changes.set_origin(origin)

    def lacking(self, ledger: Ledger) -> set[str]:
        return self.loader.lacking()

    def put(self, ledger: Ledger, touched: set[str], outcomes: Sequence[Outcome]) -> None:
        rows, origin = list(ledger.rows(touched)), ledger.history.origin()
        with self.loader.changes() as changes:
            changes.remove(list(touched - {row.trace_guid for row in rows}))
            changes.enter(rows)
            changes.add(products_of(outcomes))
            changes.set_origin(origin)


def products_of(outcomes: Sequence[Outcome]) -> list[Product]:
    return [product for outcome in outcomes for product in outcome.products]

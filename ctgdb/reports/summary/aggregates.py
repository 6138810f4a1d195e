"""Reading what the report shows: of the whole database, or of a cohort."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from ...errors import CtgdbError
from ...repository.session import Session
from ...repository.table_one import TableOne, describe
from .reading import read_blocks, read_epochs, read_files, read_tracings, read_warnings

if TYPE_CHECKING:
    import pandas as pd

CONNECTIONS = 2  # side by side: the births take about as long as all the rest


@dataclass(frozen=True)
class Aggregates:
    """The rows of the report's views, and Table 1."""

    trends: "pd.DataFrame"
    quality: "pd.DataFrame"
    recovery: "pd.DataFrame"
    cohort: "pd.DataFrame"
    table_one: TableOne
    coverage: "pd.DataFrame"
    files: "pd.DataFrame"
    warnings: "pd.DataFrame"

    @property
    def without_birth(self) -> int:
        """Matched tracings whose time 0 is not the birth."""
        return int(self.files["without_birth"][self.files["status"] == "matched"].sum())


def read_aggregates(session: Session, guids: list[str] | None = None, by: str = "study_group") -> Aggregates:
    """All in one snapshot, so that the tables agree even during an ingest. `by` groups Table 1."""
    if not session.store.state().is_current:
        raise CtgdbError(f"The views of {session.store.name} are from another ctgdb. Run `ctgdb db upgrade`.")
    readers: dict[str, Callable[[Session], Any]] = {  # the slowest first
        "births": partial(describe, guids=guids, by=by),
        "epochs": partial(read_epochs, guids=guids),
        "blocks": partial(read_blocks, guids=guids),
        "tracings": partial(read_tracings, guids=guids),
        "files": partial(read_files, guids=guids),
        "warnings": partial(read_warnings, guids=guids),
    }
    with session.snapshot() as connection, ThreadPoolExecutor(CONNECTIONS) as threads:
        [(snapshot,)] = connection.execute("select pg_export_snapshot()")
        reading = {name: threads.submit(_beside, session, snapshot, reader) for name, reader in readers.items()}
        from . import by_group  # pandas loads while the server works

        def read(name: str) -> Any:
            found = reading[name].result()
            return readers[name](session) if found is None else found

        (table_one, births), blocks = read("births"), read("blocks")
        tracings = by_group.with_groups(read("tracings"), blocks, births["study_group"])
        return Aggregates(
            quality=by_group.quality(tracings),
            recovery=by_group.recovery(tracings, births["study_group"]),
            coverage=by_group.coverage(tracings, blocks),
            trends=by_group.trends(tracings, read("epochs")),
            cohort=by_group.cohort(table_one),
            table_one=table_one,
            files=read("files"),
            warnings=read("warnings"),
        )


def _beside(session: Session, snapshot: str, reader: Callable[[Session], Any]) -> Any:
    """What the reader finds on a connection of its own. None if that fails, as the role may have no more."""
    own = Session(session.store)
    try:
        with own.snapshot(snapshot) as connection:
            connection.execute("set local max_parallel_workers_per_gather = 0")  # they would copy each packed column
            return reader(own)
    except CtgdbError:
        return None
    finally:
        own.disconnect()

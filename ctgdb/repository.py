"""The Python API: `ctgdb.connect()`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import sqlalchemy as sa

from .errors import CtgdbError
from .signals import Recording
from .storage.signal_files import read_recording
from .storage.store import Store, open_store

if TYPE_CHECKING:
    import pandas as pd


class Database:
    def __init__(self, store: Store) -> None:
        self._store = store

    def query(self, sql: str, /, **parameters: Any) -> "pd.DataFrame":
        import pandas as pd
        from psycopg.types.string import TextLoader

        with self._store.engine.begin() as connection:
            connection.connection.driver_connection.adapters.register_loader("uuid", TextLoader)
            result = connection.execute(sa.text(sql), parameters)
            return pd.DataFrame.from_records(result.fetchall(), columns=list(result.keys()), coerce_float=True)

    def load(self, trace_guid: str, stage: str = "repaired") -> Recording:
        found = self.query("select path from ctg.signal_file where trace_guid = :g and stage = :s", g=trace_guid, s=stage)
        if found.empty:
            raise CtgdbError(f"no {stage} signals for {trace_guid}")
        return read_recording(self._store.home / found["path"][0])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._store.close()


def connect(home: Path | str | None = None, url: str | None = None) -> Database:
    return Database(open_store(home, url))

"""An open vault."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

AMONG = "in (select value from json_each(?))"  # its parameter is a JSON list


@dataclass(frozen=True)
class Vault:
    db: sqlite3.Connection
    folder: Path | None  # None for a dry run's copy in memory
    id: str

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All or nothing. Transactions may nest."""
        self.db.execute("savepoint work")
        try:
            yield
        except BaseException:
            if self.db.in_transaction:  # a full disk has already rolled back
                self.db.execute("rollback to work")
                self.db.execute("release work")
            raise
        self.db.execute("release work")

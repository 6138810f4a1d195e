"""How far a vault has come, so that a database or a delivery can tell the vault from an older copy of it.

Each change raises the vault's sequence, and each run that changes anything draws a random token. A copy that was made
at sequence 5 and then used may well pass the original's sequence, but its tokens after 5 are its own.
"""

import secrets
from bisect import bisect_right
from collections.abc import Sequence

from ..clinical.snapshot import Snapshot
from ..records import Origin
from .connection import Vault
from .register.snapshot import snapshot

Runs = Sequence[tuple[int, str]]  # the first sequence and the token of each run, in order


def token_at(runs: Runs, sequence: int) -> str | None:
    """None for a change that was made in a vault of format 1."""
    place = bisect_right(runs, sequence, key=lambda run: run[0])
    return runs[place - 1][1] if place else None


def descends_from(held: Origin, sequence: int, runs: Runs) -> bool:
    """Whether a vault with this sequence and these runs has passed through the state `held`."""
    return held.sequence <= sequence and token_at(runs, held.sequence) == held.run_token


class History:
    def __init__(self, vault: Vault) -> None:
        self._vault, self._db, self._token = vault, vault.db, secrets.token_hex(16)

    def sequence(self) -> int:
        return int(self._db.execute("select sequence from progress").fetchone()[0])

    def runs(self) -> Runs:
        return self._db.execute("select first_sequence, token from run order by first_sequence").fetchall()

    def advance(self) -> int:
        """Count a change, and return its sequence."""
        self._db.execute("update progress set sequence = sequence + 1")
        self._db.execute("insert or ignore into run select sequence, ? from progress", [self._token])
        return self.sequence()

    def origin(self) -> Origin:
        """The vault's present state. The register's changes since it was last asked for count as one."""
        if self._db.execute("select 1 from mother where changed is null").fetchone():
            with self._vault.transaction():
                self._db.execute("update mother set changed = ? where changed is null", [self.advance()])
                self._db.execute("update progress set clinical_revision = ?", [secrets.token_hex(16)])
        (revision,) = self._db.execute("select clinical_revision from progress").fetchone()
        token = self._db.execute("select token from run order by first_sequence desc").fetchone()
        return Origin(self._vault.id, revision, self.sequence(), token[0] if token else None)

    def snapshot(self, since: int = -1) -> Snapshot:
        """The de-identified clinical rows of all mothers, or of those whose rows changed after a sequence."""
        return snapshot(self._vault, since)

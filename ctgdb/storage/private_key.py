"""The key of the digests by which a database remembers public files.

A plain digest of a path or a file would let an analyst confirm a guessed name or MRN. So the digests are keyed, and the
key stays with the user who ingests: it is in no home, database or backup.
"""

import hmac
import os
import secrets
from pathlib import Path

from .durable import write_bytes

KEY_BYTES = 32


class PrivateKey:
    def __init__(self) -> None:
        try:
            self._key = _stored_key()
        except (OSError, RuntimeError):  # the user has no folder to keep it in; each run then reads the files again
            self._key = secrets.token_bytes(KEY_BYTES)
        self.id = self.seal("key")

    def seal(self, digest: str) -> str:
        return hmac.digest(self._key, digest.encode(), "sha256").hex()[:32]


def _stored_key() -> bytes:
    path = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "ctgdb" / "key"
    if not path.is_file() or path.stat().st_size != KEY_BYTES:
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        write_bytes(path, secrets.token_bytes(KEY_BYTES), 0o600)
    return path.read_bytes()

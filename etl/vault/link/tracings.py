"""The tracings of a source, and how each keeps its GUID and its revision when the source is linked or read again."""

import hashlib
import itertools
import secrets
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from ...records import Warnings
from .rules import Placement

GUIDS_A_DIGEST = 32
_VARIANT = dict(zip("0123456789abcdef", "89ab" * 4, strict=True))


@dataclass(slots=True)
class Tracing:
    """A tracing as the ledger knows it. The digests are those of its samples when they were last read."""

    trace_guid: str
    revision: str
    placement: Placement
    fingerprint: str | None = None
    raw_digest: str | None = None  # None in a vault of format 1, until the source is read again
    is_read: bool = False  # whether the samples have been read at the present placement
    warnings: Warnings = field(default_factory=dict)

    def moved_to(self, placement: Placement) -> "Tracing":
        """It is unread again, and has no warnings."""
        return Tracing(self.trace_guid, self.revision, placement, self.fingerprint, self.raw_digest)

    def with_samples(self, fingerprint: str, raw_digest: str, fresh: Iterator[str]) -> "Tracing":
        """The samples and their times decide the revision. The file's bytes and the settings do not."""
        same = fingerprint == self.fingerprint and self.raw_digest in (None, raw_digest)
        revision = self.revision if same else next(fresh)
        return replace(self, revision=revision, fingerprint=fingerprint, raw_digest=raw_digest, is_read=True)


def new_seed() -> bytes:
    return secrets.token_bytes(32)


def guids_from(seed: bytes, first: str | None = None) -> Iterator[str]:
    """GUIDs that are as random as the seed, after `first` if it is given."""
    if first:
        yield first
    for number in itertools.count():
        h = hashlib.shake_256(seed + number.to_bytes(4)).hexdigest(16 * GUIDS_A_DIGEST)
        for at in range(0, len(h), 32):
            g = h[at : at + 32]
            yield f"{g[:8]}-{g[8:12]}-4{g[13:16]}-{_VARIANT[g[16]]}{g[17:20]}-{g[20:]}"  # version 4


def assign(placements: Sequence[Placement], old: Sequence[Tracing], fresh: Iterator[str]) -> list[Tracing]:
    """A tracing for each placement, in order. An old tracing is used where one fits, and keeps its GUID."""
    if not old:
        return [_new(placement, fresh) for placement in placements]
    spare = list(old)
    unmoved = [_take(spare, placement, _is_same) for placement in placements]
    tracings = []
    for placement, same in zip(placements, unmoved, strict=True):
        tracing = same or _take(spare, placement, _may_become) or _new(placement, fresh)
        moved = tracing.placement != placement
        tracings.append(tracing.moved_to(placement) if moved else tracing)
    return tracings


def _new(placement: Placement, fresh: Iterator[str]) -> Tracing:
    """Its GUID serves as its revision until it has samples."""
    return Tracing(guid := next(fresh), guid, placement)


def _take(spare: list[Tracing], placement: Placement, fits: Callable[[Placement, Placement], bool]) -> Tracing | None:
    tracing = next((tracing for tracing in spare if fits(tracing.placement, placement)), None)
    if tracing:
        spare.remove(tracing)
    return tracing


def _is_same(old: Placement, new: Placement) -> bool:
    return old == new or (new.infant_guid is not None and old.infant_guid == new.infant_guid)


def _may_become(old: Placement, new: Placement) -> bool:
    """A GUID that researchers know as one infant's does not pass to another."""
    return not (old.infant_guid and new.infant_guid)

"""The tracings of a source, and how they keep their GUIDs when it is linked again."""

import hashlib
import itertools
import secrets
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from .rules import Placement


@dataclass(frozen=True)
class Part:
    trace_guid: str
    revision: str
    placement: Placement
    fingerprint: str | None = None  # of the combined samples; None until a matched part has been read


def new_seed() -> bytes:
    return secrets.token_bytes(32)


def guids_from(seed: bytes) -> Iterator[str]:
    """GUIDs that are as random as the seed."""
    for number in itertools.count():
        yield str(uuid.UUID(bytes=hashlib.blake2b(seed + number.to_bytes(4), digest_size=16).digest(), version=4))


def assign(placements: Sequence[Placement], old: Sequence[Part], fresh: Iterator[str], *, renew: bool) -> list[Part]:
    """A part for each placement, in order. It is the old part if nothing changed, and else a new revision.

    `renew` says that the source's samples may have changed.
    """
    spare = list(old)
    earlier = [_take(spare, placement, _is_same) for placement in placements]
    parts = []
    for placement, same in zip(placements, earlier, strict=True):
        part = same or _take(spare, placement, _may_become)
        if part is None:
            parts.append(Part(next(fresh), next(fresh), placement))
        elif renew or part.placement != placement:
            parts.append(Part(part.trace_guid, next(fresh), placement))
        else:
            parts.append(part)
    return parts


def _take(spare: list[Part], placement: Placement, fits: Callable[[Placement, Placement], bool]) -> Part | None:
    part = next((part for part in spare if fits(part.placement, placement)), None)
    if part:
        spare.remove(part)
    return part


def _is_same(old: Placement, new: Placement) -> bool:
    return old == new or (new.infant_guid is not None and old.infant_guid == new.infant_guid)


def _may_become(old: Placement, new: Placement) -> bool:
    """A GUID that researchers know as one infant's does not pass to another."""
    return not (old.infant_guid and new.infant_guid)

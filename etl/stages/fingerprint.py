"""Digests of a tracing's samples. Their times count from time 0, so moving time 0 changes both digests."""

import hashlib
from collections.abc import Mapping

import numpy as np

from ctgdb.analysis.combine import MEASURES, combine
from ctgdb.signals import Recording, Signal
from ctgdb.signals.signal import join


def combined_signals(raw: Recording) -> dict[str, Signal]:
    """One signal for each measure, dropouts included."""
    channels = combine(raw).channels
    return {measure: join([c.signal for c in channels if c.measure == measure]) for measure in MEASURES}


def fingerprint(raw: Recording) -> str:
    """Equal for two tracings whose combined samples are equal, whatever their sensors and monitors."""
    return digest_of(combined_signals(raw))


def raw_digest(raw: Recording) -> str:
    """Equal only if every raw sample, with its sensor and monitor, is equal."""
    return digest_of({repr((c.measure, c.sensor, c.monitor, c.outranked)): c.signal for c in raw.channels}, sort=True)


def digest_of(signals: Mapping[str, Signal], *, sort: bool = False) -> str:
    digest = hashlib.sha256()
    for name in sorted(signals) if sort else signals:
        digest.update(f"{name} {len(signals[name].starts)}".encode())
        for array in (signals[name].starts, signals[name].lengths, signals[name].values):
            digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:32]

"""The share of any span that has a usable FHR, exact to the sample."""

from functools import partial

import numpy as np

from ..arrays import Floats
from ..storage.signal_arrays import read_arrays
from ..vocabulary import EPOCH_SAMPLES, RATE_HZ
from . import recordings
from .naming import CHOSEN
from .session import Session

# For each tracing: the usable samples of the epochs wholly inside the span, and of each epoch that the span cuts.
_USABLE = f"""
    select t.trace_guid, t.stage, coalesce(sum(e.usable) filter (where e.is_whole), 0),
        array_agg(array[e.first, e.usable]) filter (where not e.is_whole)
    from {CHOSEN} left join ctg.tracing as t using (trace_guid) left join lateral (
        select first, first >= :first and first + {EPOCH_SAMPLES} <= :end as is_whole,
            round(coalesce(fhr_usable_share, fhr_share) * {EPOCH_SAMPLES})::integer as usable
        from ctg.signal_coverage, lateral (select epoch_start_s * {RATE_HZ} as first) as epoch
        where trace_guid = t.trace_guid and first < :end and first + {EPOCH_SAMPLES} > :first
    ) as e on true
    group by chosen.place, t.trace_guid order by chosen.place
"""


def fhr_coverage(session: Session, guids: list[str], first: int, end: int) -> Floats:
    """From sample `first` up to `end`. NaN before the combined stage.

    Whole epochs are counted in the database. A signal file is read only for an epoch that is cut and has a gap.
    """
    shares = np.full(len(guids), np.nan)
    for place, (guid, stage, usable, cut) in enumerate(session.rows(_USABLE, guids=guids, first=first, end=end)):
        if stage in (None, "raw"):
            continue
        for start, in_epoch in cut or ():
            low, high = max(start, first), min(start + EPOCH_SAMPLES, end)
            if in_epoch == EPOCH_SAMPLES:
                usable += high - low
            elif in_epoch:
                reader = partial(read_arrays, measures=["FHR"], first=low, end=high)
                fhr = recordings.read(session, guid, "combined" if stage == "combined" else "repaired", reader)
                usable += np.count_nonzero(~np.isnan(fhr.values))
        shares[place] = usable / (end - first)
    return shares

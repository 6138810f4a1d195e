"""Which annotations outlive a new revision of their tracing.

They stay if every sample that the annotators saw is still there, with the same value at the same time from birth.
So they survive a renamed monitor or a labor's further file, but not a corrected birth time. The old samples are deleted
before the new ones arrive, perhaps by a later run, so ctg.annotated_samples keeps their spans and a digest meanwhile.
"""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ctgdb.errors import CtgdbError
from ctgdb.review.guards import SAMPLES_LOCK
from ctgdb.signals import Signal
from ctgdb.storage.signal_files import read_recording
from ctgdb.vocabulary import RATE_HZ

from ..stages.fingerprint import combined_signals, digest_of

Execute = Callable[[str, Any], list[Any]]

_ANNOTATED = """
select trace_guid::text, path from ctg.signal_file as f where trace_guid = any(%s::uuid[]) and stage = 'raw'
    and exists (select from ctg.annotation_review as r where r.trace_guid = f.trace_guid and r.state <> 'outdated')
"""
_WAITING = """
delete from ctg.annotated_samples as a using ctg.signal_file as f
where a.trace_guid = any(%s::uuid[]) and f.trace_guid = a.trace_guid and f.stage = 'raw'
returning a.trace_guid::text, a.spans, a.digest, f.path
"""
_PARTIAL = """
update ctg.annotation_review set state = 'partial'
where trace_guid = %s::uuid and state = 'complete' and coalesce(reviewed_from_s <= %s, true)
"""


def count(execute: Execute, guids: Sequence[str]) -> int:
    """Call this before the tracings are removed."""
    _keep_writers_out(execute)
    return int(execute("select count(*) from ctg.annotation where trace_guid = any(%s::uuid[])", [list(guids)])[0][0])


def remember_samples(execute: Execute, home: Path, guids: Sequence[str]) -> None:
    """Call this before the tracings' samples are deleted."""
    if not guids:
        return
    _keep_writers_out(execute)
    for guid, path in execute(_ANNOTATED, [list(guids)]):
        signals = _read(home / path)
        spans = {measure: [signal.starts.tolist(), signal.lengths.tolist()] for measure, signal in signals.items()}
        row = [guid, json.dumps(spans), digest_of(signals, sort=True)]
        execute("insert into ctg.annotated_samples values (%s, %s, %s) on conflict do nothing", row)


def settle(execute: Execute, home: Path, guids: Sequence[str]) -> int:
    """Call this once the tracings' new samples are stored. Returns the number of annotations that it dropped."""
    outdated = []
    for guid, spans, digest, path in execute(_WAITING, [list(guids)]):
        _keep_writers_out(execute)
        signals = _read(home / path)
        seen = {measure: _within(signal, *spans[measure]) for measure, signal in signals.items() if measure in spans}
        if not seen or digest_of({m: signals[m].where(keep) for m, keep in seen.items()}, sort=True) != digest:
            outdated.append(guid)
        elif added := [signals[measure].times_s[~keep].max() for measure, keep in seen.items() if not keep.all()]:
            execute(_PARTIAL, [guid, float(max(added))])  # nobody has judged the added samples
    if not outdated:
        return 0
    execute("update ctg.annotation_review set state = 'outdated' where trace_guid = any(%s::uuid[])", [outdated])
    return len(execute("delete from ctg.annotation where trace_guid = any(%s::uuid[]) returning 1", [outdated]))


def _keep_writers_out(execute: Execute) -> None:
    """Until the commit. An annotation is then either seen here, or refused for being of the old samples."""
    execute("select pg_advisory_xact_lock(%s)", [SAMPLES_LOCK])


def _read(path: Path) -> dict[str, Signal]:
    """Empty if the file is damaged, since nothing can then show that the samples are the same."""
    try:
        return combined_signals(read_recording(path))
    except CtgdbError:
        return {}


def _within(signal: Signal, starts: list[int], lengths: list[int]) -> Any:
    """Which of a signal's samples lie in the spans."""
    edges = np.column_stack([starts, np.add(starts, lengths)]).ravel()
    return np.searchsorted(edges, np.rint(signal.times_s * RATE_HZ), side="right") % 2 == 1

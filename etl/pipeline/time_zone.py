"""Whether a batch's tracings miss their births by the same whole hours, as they do when a time zone is wrong."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from ..vault.linker import Linker

HOUR_S = 3600
FURTHEST_S = 15 * HOUR_S  # zones lie up to 14 hours from UTC
OFF_THE_HOUR_S = 15 * 60  # a monitor is taken off some minutes before or after the birth
FEWEST_BIRTHS = 3
WARNING = "wrong_time_zone"


def mark_wrong_time_zone(linker: Linker, folder: Path) -> set[str]:
    """Give or take the warning of a batch's tracings. Returns the GUIDs of those that changed."""
    ledger = linker.ledger
    last: dict[tuple[str, int], tuple[float, int, int]] = {}  # by birth: the miss, the source and its labor
    source_ids = ledger.source_ids("batch_id", ledger.batch_ids(folder))
    for source, mother in linker.with_mothers(source_ids):
        for number, labor in enumerate(source.labors):
            for birth in mother.births if labor.spans else ():
                miss_s = ((labor.last_live_ms or labor.spans[-1][1]) - birth.birth_ms) / 1000
                if abs(miss_s) < FURTHEST_S:
                    key = mother.mother_guid, birth.birth_ms
                    last[key] = max(last.get(key, (-FURTHEST_S, 0, 0)), (miss_s, source.id, number))
    hours = _common_hours([miss_s for miss_s, _, _ in last.values()])
    misses = {(source_id, labor): miss_s for miss_s, source_id, labor in last.values() if _whole_hours(miss_s) in hours}
    touched = set()
    for source_id in {source_id for source_id, _ in misses} | (ledger.sources_warned(WARNING) & set(source_ids)):
        old, new = ledger.tracings(source_id), []
        for tracing in old:
            warnings = {name: seconds for name, seconds in tracing.warnings.items() if name != WARNING}
            if miss_s := misses.get((source_id, tracing.placement.labor), 0):
                warnings[WARNING] = round(miss_s)
            new.append(replace(tracing, warnings=warnings))
        if new != old:
            touched |= ledger.set_tracings(source_id, new, old)
    return touched


def _whole_hours(miss_s: float) -> int:
    """0 if it is not near a whole hour."""
    hours = round(miss_s / HOUR_S)
    return hours if abs(miss_s - hours * HOUR_S) <= OFF_THE_HOUR_S else 0


def _common_hours(misses_s: list[float]) -> set[int]:
    """The hours by which most births are missed: one number, or two that summer time sets an hour apart."""
    counts = Counter(filter(None, map(_whole_hours, misses_s)))
    best = max(
        ({hours, hours + 1} - {0} for hours in counts),
        key=lambda pair: sum(map(counts.__getitem__, pair)),
        default=set(),
    )
    missed = sum(counts[hours] for hours in best)
    return best if missed >= FEWEST_BIRTHS and 2 * missed > len(misses_s) else set()

"""Which birth a recording belongs to, and so its status and its time 0. docs/processing.md has the rules."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ctgdb.vocabulary import FETAL_MEASURES, RATE_HZ, SAMPLE_MS

from ...formats.readout import Readout
from ...settings import Settings
from ..register.lookup import Birth, Mother

DAY_MS = 86_400_000
UNKNOWN_GESTATION_WEEKS = 44
# A second twin may come weeks after the first, so births closer than this share their reason for exclusion.
SHORTEST_PREGNANCY_MS = 14 * 7 * DAY_MS
SMALL_GAP_MS = 30_000  # shorter than any window, so closing such a gap cannot change a status
PRECEDENCE = ("pregnancy_not_in_cohort", "stillborn", "multiples", "no_data_in_window")
_LAST = itemgetter(1)


@dataclass
class Labor:
    """When a recording has samples. This is all that linking needs, so the vault can link again without the file."""

    spans: list[tuple[int, int]]  # first and last sample of each stretch, in UTC ms, ascending
    last_live_ms: int | None = None  # just after the last live FHR: the birth, in a data lake with no births table
    reference: str | None = None  # set if the file itself counts from a time 0; the spans then do too

    def overlaps(self, start_ms: float, end_ms: float) -> bool:
        after = bisect_left(self.spans, start_ms, key=_LAST)
        return after < len(self.spans) and self.spans[after][0] < end_ms


class Subject(NamedTuple):
    """What the register knows of whose recording this is."""

    mother: Mother | None
    invalid_mrn: bool = False
    needs_birth: bool = True  # False for a data lake that came without a births table


class Placement(NamedTuple):
    """Where linking puts one tracing of a source: its status, its infant and its time 0."""

    status: str
    labor: int = 0  # its place among the source's labors
    infant_guid: str | None = None
    time_reference: str | None = None
    zero_ms: int | None = None  # None unless matched
    window_samples: int | None = None


def labor_of(readout: Readout) -> Labor:
    reference = {"birth": "birth", "end": "recording_end"}.get(readout.clock)
    return Labor(spans_of(readout), _last_live_ms(readout), reference)


def _last_live_ms(readout: Readout) -> int | None:
    ends = []
    for stream in readout.streams:
        if stream.measure in FETAL_MEASURES and (rows := (live := stream.values > 0).any(axis=1)).any():
            after_last = live.shape[1] - live[:, ::-1].argmax(axis=1)
            ends.append(int((stream.start_ms + after_last * SAMPLE_MS)[rows].max()))
    return max(ends, default=None)


def spans_of(readout: Readout) -> list[tuple[int, int]]:
    firsts, lasts = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for stream in readout.streams:
        present = ~np.isnan(stream.values)
        filled = present.any(axis=1)
        firsts.append((stream.start_ms + present.argmax(axis=1) * SAMPLE_MS)[filled])
        lasts.append((stream.start_ms + (present.shape[1] - 1 - present[:, ::-1].argmax(axis=1)) * SAMPLE_MS)[filled])
    first, last = np.concatenate(firsts), np.concatenate(lasts)
    if not len(first):
        return []
    order = np.argsort(first, kind="stable")
    first, last = first[order], np.maximum.accumulate(last[order])
    breaks = np.flatnonzero(first[1:] - last[:-1] > SMALL_GAP_MS)
    return list(zip(first[np.append(0, breaks + 1)].tolist(), last[np.append(breaks, -1)].tolist(), strict=True))


def window_samples(settings: Settings) -> int:
    return round(settings.window_hours * 3600 * RATE_HZ)


def link(labors: list[Labor], problem: str | None, subject: Subject, settings: Settings) -> list[Placement]:
    """The tracings of one source. A mother who has withdrawn has none."""
    if subject.mother and subject.mother.withdrawn:
        return []
    if problem:
        return [Placement("unreadable")]
    placements: list[Placement] = []
    for number, labor in enumerate(labors):
        if labor.spans:
            placements += _link_labor(number, labor, subject, settings)
    return placements or [Placement("empty")]


def _link_labor(number: int, labor: Labor, subject: Subject, settings: Settings) -> list[Placement]:
    window, births = window_samples(settings), subject.mother.births if subject.mother else ()
    if labor.reference:
        matched = Placement("matched", number, None, labor.reference, 0, window)
        return [matched if _in_window(labor, 0, window) else Placement("no_data_in_window", number)]
    if status := _before_births(labor, subject, settings):
        return [Placement(status, number)]
    if not births:
        if labor.last_live_ms is None:
            return [Placement("empty", number)]
        return [Placement("matched", number, None, "last_fhr", labor.last_live_ms, window)]
    placements = []
    for pregnancy in _by_pregnancy([birth for birth in births if _in_window(labor, birth.birth_ms, window)]):
        if reasons := [birth.exclusion for birth in pregnancy if birth.exclusion]:
            placements.append(Placement(min(reasons, key=PRECEDENCE.index), number))
        else:
            for birth in pregnancy:
                placements.append(Placement("matched", number, birth.infant_guid, "birth", birth.birth_ms, window))
    if placements:
        return placements
    near = [status for birth in births if (status := _outside_window(labor, birth))]
    return [Placement(min(near, key=PRECEDENCE.index, default="pregnancy_not_in_cohort"), number)]


def _in_window(labor: Labor, zero_ms: int, window: int) -> bool:
    end_ms = zero_ms - SAMPLE_MS // 2  # a later sample is nearest to time 0
    return labor.overlaps(end_ms - window * SAMPLE_MS, end_ms)


def _before_births(labor: Labor, subject: Subject, settings: Settings) -> str | None:
    """The statuses that are tested before the mother's pregnancies are."""
    if subject.invalid_mrn:
        return "invalid_mrn"
    first_day, last_day = settings.study_start, settings.study_end
    if first_day and labor.spans[-1][1] < settings.midnight_ms(first_day):
        return "before_study"
    if last_day and last_day < date.max and labor.spans[0][0] >= settings.midnight_ms(last_day, days_later=1):
        return "after_study"
    if subject.needs_birth and not (subject.mother and subject.mother.births):
        return "unknown_mrn"
    return None


def _by_pregnancy(births: list[Birth]) -> list[list[Birth]]:
    pregnancies: list[list[Birth]] = []
    for birth in births:
        if not pregnancies or birth.birth_ms - pregnancies[-1][-1].birth_ms > SHORTEST_PREGNANCY_MS:
            pregnancies.append([])
        pregnancies[-1].append(birth)
    return pregnancies


def _outside_window(labor: Labor, birth: Birth) -> str | None:
    weeks = UNKNOWN_GESTATION_WEEKS if birth.gestation_weeks is None else birth.gestation_weeks
    if labor.overlaps(birth.birth_ms - weeks * 7 * DAY_MS, birth.birth_ms):
        return birth.exclusion or "no_data_in_window"
    return "no_data_in_window" if labor.overlaps(birth.birth_ms, birth.birth_ms + DAY_MS) else None

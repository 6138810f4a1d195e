"""Choosing tracings by status, outcome and coverage."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import CtgdbError
from ..vocabulary import EPOCH_S, EPOCH_SAMPLES, RATE_HZ, STATUSES, STUDY_GROUPS
from . import arguments
from .arguments import Words
from .naming import CHOSEN
from .session import Session

if TYPE_CHECKING:
    import pandas as pd

# early.study_group aggregates gases and exams. A plain join computes it once for every infant, which is best for a
# whole cohort; OFFSET keeps the lateral one from being flattened into that, so a few tracings cost a few lookups.
_EVERY_GROUP = "left join early.study_group as g on g.infant_guid = t.infant_guid"
OWN_GROUP = "left join lateral (select * from early.study_group where infant_guid = t.infant_guid offset 0) g on true"

# Coverage is counted in whole samples, so that exactly 80% passes a limit of 0.8.
_TRACINGS = f"""
    select
        t.trace_guid, t.infant_guid, i.mother_guid, t.source_record, t.status, t.stage, g.study_group,
        d.delivery_mode = 'cesarean' as cesarean, covered.coverage, span.start_s, span.end_s
    from ctg.tracing as t
    {{joins}}
    left join early.infant as i on i.infant_guid = t.infant_guid
    left join early.delivery as d on d.infant_guid = t.infant_guid
    cross join lateral (
        select min(start_s) as start_s, max(end_s) as end_s from ctg.signal_stats where trace_guid = t.trace_guid
    ) as span
    cross join lateral (
        select case when t.stage <> 'raw' then
            round(coalesce(sum(coalesce(fhr_usable_share, fhr_share)), 0) * {EPOCH_SAMPLES})
            / (coalesce(:last_s::float8, span.end_s - span.start_s) * {RATE_HZ})
        end as coverage
        from ctg.signal_coverage
        where trace_guid = t.trace_guid and epoch_start_s >= coalesce(-:last_s::float8, '-infinity')
    ) as covered
"""
_CONDITIONS = {
    "status": "t.status = any(:status)",
    "study_group": "g.study_group = any(:study_group)",
    "cesarean": "(d.delivery_mode = 'cesarean') = :cesarean",
    "min_coverage": "covered.coverage >= :min_coverage",
}


@dataclass(frozen=True, kw_only=True)
class Cohort:
    """The arguments of `Database.tracings`. None sets no limit."""

    study_group: Words | None = None
    cesarean: bool | None = None
    status: Words | None = "matched"
    min_coverage: float | None = None
    last_minutes: int | None = None

    def as_arguments(self) -> str:
        given = {field.name: repr(getattr(self, field.name)) for field in fields(self)}
        return ", ".join(f"{f.name}={given[f.name]}" for f in fields(self) if given[f.name] != repr(f.default))


def select(session: Session, cohort: Cohort, among: list[str] | None = None) -> "pd.DataFrame":
    """The cohort's tracings: of the whole database or, in their order, of the GUIDs in `among`."""
    limits = _limits(cohort)
    joins, order = _EVERY_GROUP, "t.source_record, t.trace_guid"
    if among is not None:
        joins, order = f"join {CHOSEN} using (trace_guid) {OWN_GROUP}", "chosen.place"
    last_s = None
    if cohort.last_minutes is not None:
        last_s = EPOCH_S * arguments.steps(cohort.last_minutes, EPOCH_S / 60, "last_minutes, being whole epochs,")
    where = " and ".join(_CONDITIONS[name] for name in limits) or "true"
    query = f"{_TRACINGS.format(joins=joins)} where {where} order by {order}"
    return session.frame(query, guids=among, last_s=last_s, **limits).astype({"cesarean": "boolean"})


def _limits(cohort: Cohort) -> dict[str, Any]:
    limits: dict[str, Any] = {}
    if cohort.status is not None:
        limits["status"] = arguments.words(cohort.status, STATUSES, "status")
    if cohort.study_group is not None:
        limits["study_group"] = arguments.words(cohort.study_group, STUDY_GROUPS, "study group")
    if cohort.cesarean is not None:
        if not isinstance(cohort.cesarean, bool | np.bool_):
            raise CtgdbError(f"cesarean must be True, False or None, not {cohort.cesarean!r}.")
        limits["cesarean"] = cohort.cesarean
    if cohort.min_coverage is not None:
        limits["min_coverage"] = arguments.share(cohort.min_coverage, "The minimum coverage")
    return limits

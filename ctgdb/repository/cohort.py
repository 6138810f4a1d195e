"""Choosing tracings by status, outcome, site, warnings and coverage."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import CtgdbError
from ..vocabulary import EPOCH_SAMPLES, RATE_HZ, STATUSES, STUDY_GROUPS, WARNINGS
from . import arguments, spans
from .arguments import Words
from .naming import CHOSEN
from .session import Session

if TYPE_CHECKING:
    import pandas as pd

# A plain join labels every infant at once, which is best for a whole cohort. OFFSET keeps the lateral one from being
# flattened into that, so a few tracings cost a few lookups.
_EVERY_GROUP = "left join early.group_label as g on g.infant_guid = t.infant_guid"
OWN_GROUP = "left join lateral (select * from early.group_label where infant_guid = t.infant_guid offset 0) g on true"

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
_WARNED = "exists (select from ctg.tracing_warning where trace_guid = t.trace_guid and warning = any(:{}))"
_CONDITIONS = {
    "status": "t.status = any(:status)",
    "study_group": "g.study_group = any(:study_group)",
    "cesarean": "(d.delivery_mode = 'cesarean') = :cesarean",
    "site": "i.site = any(:site)",
    "with_warning": _WARNED.format("with_warning"),
    "without_warning": f"not {_WARNED.format('without_warning')}",
}


@dataclass(frozen=True, kw_only=True)
class Cohort:
    """The arguments of `Database.tracings`. None sets no limit."""

    study_group: Words | None = None
    cesarean: bool | None = None
    status: Words | None = "matched"
    min_coverage: float | None = None
    last_minutes: float | None = None
    site: Words | None = None
    with_warning: Words | bool | None = None
    without_warning: Words | bool | None = None

    def as_arguments(self) -> str:
        given = {field.name: repr(getattr(self, field.name)) for field in fields(self)}
        return ", ".join(f"{f.name}={given[f.name]}" for f in fields(self) if given[f.name] != repr(f.default))


def select(session: Session, cohort: Cohort, among: list[str] | None = None) -> "pd.DataFrame":
    """The cohort's tracings: of the whole database or, in their order, of the GUIDs in `among`."""
    limits = _limits(session, cohort)
    least = None if cohort.min_coverage is None else arguments.share(cohort.min_coverage, "The minimum coverage")
    joins, order = _EVERY_GROUP, "t.source_record, t.trace_guid"
    if among is not None:
        joins, order = f"join {CHOSEN} using (trace_guid) {OWN_GROUP}", "chosen.place"
    last = None if cohort.last_minutes is None else _samples(cohort.last_minutes)
    where = " and ".join(_CONDITIONS[name] for name in limits) or "true"
    query = f"{_TRACINGS.format(joins=joins)} where {where} order by {order}"
    frame = session.frame(query, guids=among, last_s=last and last / RATE_HZ, **limits).astype({"cesarean": "boolean"})
    if last and last % EPOCH_SAMPLES:  # the query has counted only whole epochs
        frame["coverage"] = spans.fhr_coverage(session, list(frame["trace_guid"]), -last, 0)
    return frame if least is None else frame[frame["coverage"] >= least].reset_index(drop=True)


def _samples(last_minutes: float) -> int:
    samples = arguments.number(last_minutes, "last_minutes") * 60 * RATE_HZ
    if not 1 <= samples < 2**31:
        raise CtgdbError(f"last_minutes must be a positive number of minutes, such as 30, not {last_minutes}.")
    return round(samples)


def _limits(session: Session, cohort: Cohort) -> dict[str, Any]:
    limits: dict[str, Any] = {}
    if cohort.status is not None:
        limits["status"] = arguments.words(cohort.status, STATUSES, "status")
    if cohort.study_group is not None:
        limits["study_group"] = arguments.words(cohort.study_group, STUDY_GROUPS, "study group")
    if cohort.cesarean is not None:
        if not isinstance(cohort.cesarean, bool | np.bool_):
            raise CtgdbError(f"cesarean must be True, False or None, not {cohort.cesarean!r}.")
        limits["cesarean"] = cohort.cesarean
    if cohort.site is not None:
        sites = session.rows("select distinct site from early.infant where site is not null order by 1")
        limits["site"] = arguments.words(cohort.site, [site for (site,) in sites], "site")
    for name, given in (("with_warning", cohort.with_warning), ("without_warning", cohort.without_warning)):
        if given is False:
            raise CtgdbError(f"{name} takes True, for any warning, or their names. None sets no limit.")
        if given is not None:
            limits[name] = list(WARNINGS) if given is True else arguments.words(given, WARNINGS, "warning")
    return limits

-- The onset of labor, from the best evidence at hand.
-- Grain: one row for each matched tracing that has any such evidence.
-- Assumptions: a recorded onset comes first, then the first exam at 4 cm or more in the three days before birth, then
-- the contractions. The last two only show that labor had begun by then: a woman may arrive in labor. Where the
-- register gives the length of the first stage in place of an onset, it is counted back from the second stage.
create or replace view ctg.labor_onset as
select t.trace_guid, t.infant_guid, best.onset_s, best.reason
from ctg.tracing as t
cross join lateral (
    select evidence.onset_s, evidence.reason
    from (
        select
            coalesce(l.labor_onset_s, coalesce(l.second_stage_s, -60 * l.second_stage_min) - 60 * l.first_stage_min),
            'recorded'
        from early.labor_time as l
        where l.infant_guid = t.infant_guid
        union all
        select min(e.time_s), 'cervical_exam'
        from early.cervical_exam as e
        where e.infant_guid = t.infant_guid and e.dilation_cm >= 4 and e.time_s between -72 * 3600 and 0
        union all
        select c.onset_s, 'contractions'
        from patterns.contraction_onset as c
        where c.trace_guid = t.trace_guid
    ) as evidence (onset_s, reason)
    join ctg.labor_onset_reason as r using (reason)
    where evidence.onset_s is not null
    order by r.priority
    limit 1
) as best
where t.status = 'matched';

comment on view ctg.labor_onset is 'The onset of labor. One row for each matched tracing with evidence of it.';
comment on column ctg.labor_onset.trace_guid is 'The tracing.';
comment on column ctg.labor_onset.infant_guid is 'The infant. NULL without clinical data.';
comment on column ctg.labor_onset.onset_s is 'The onset, in seconds from birth.';
comment on column ctg.labor_onset.reason is 'The evidence: see ctg.labor_onset_reason.';

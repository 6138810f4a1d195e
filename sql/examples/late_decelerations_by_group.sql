-- Question: how often do late decelerations occur in the last hour before birth, in each study group?
-- Grain: one row a study group.
-- Assumptions: a tracing counts if both FHR and UP are usable for half of that hour, as a deceleration can be called
-- late only beside a contraction. The rate is over the hours of usable FHR. A deceleration counts where it starts.
with last_hour as (
    select c.trace_guid, sum(c.fhr_usable_share) / 3 as usable_hours
    from ctg.signal_coverage as c
    join ctg.tracing as t using (trace_guid)
    where c.epoch_start_s >= -3600 and t.stage in ('patterns', 'features')
    group by c.trace_guid
    having sum(c.fhr_usable_share) / 3 >= 0.5 and sum(c.up_usable_share) / 3 >= 0.5
),
late as (
    select trace_guid, count(*) as decelerations
    from patterns.event_view
    where event_type = 'DEC' and subtype = 'late' and start_s >= -3600
    group by trace_guid
)
select
    d.study_group,
    count(*) as tracings,
    count(late.decelerations) as with_late_decelerations,
    round((coalesce(sum(late.decelerations), 0) / sum(last_hour.usable_hours))::numeric, 2) as late_per_hour
from last_hour
join patterns.dataset as d using (trace_guid)
left join late using (trace_guid)
group by d.study_group
order by late_per_hour desc, d.study_group;

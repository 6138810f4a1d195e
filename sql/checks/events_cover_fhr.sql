-- rule: A tracing's FHR events are at least as long as its usable FHR.
-- counts: tracings
-- severity: damage
select trace_guid, c.usable_s, e.events_s, coalesce(e.events_s, 0) > c.usable_s - 0.01 as ok
from ctg.tracing t
join (
    select trace_guid, 1200 * sum(fhr_usable_share) as usable_s from ctg.signal_coverage group by trace_guid
) c using (trace_guid)
left join (
    select trace_guid, sum(end_s - start_s) as events_s from patterns.event where event_type <> 'CON' group by trace_guid
) e using (trace_guid)
where t.status = 'matched' and t.stage in ('patterns', 'features')

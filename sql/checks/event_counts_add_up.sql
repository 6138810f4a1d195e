-- rule: An epoch's features count as many accelerations and decelerations as patterns.event has starting in it.
-- counts: epochs
-- severity: damage
select trace_guid, epoch_start_s, acceleration_count, acc_events, deceleration_count, dec_events,
       (acceleration_count, deceleration_count) = (coalesce(acc_events, 0), coalesce(dec_events, 0)) as ok
from ctg.epoch_features
left join (
    select trace_guid, 1200 * floor(start_s / 1200)::integer as epoch_start_s,
           count(*) filter (where event_type = 'ACC') as acc_events,
           count(*) filter (where event_type = 'DEC') as dec_events
    from patterns.event
    where event_type in ('ACC', 'DEC')
    group by 1, 2
) e using (trace_guid, epoch_start_s)

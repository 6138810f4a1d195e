-- Question: how soon does birth follow the last prolonged deceleration, by mode of delivery?
-- Grain: one row a mode of delivery. NULL is an unknown mode.
-- Assumptions: the time runs from the start of the deceleration. Only tracings whose time 0 is the birth itself count.
with last_prolonged as (
    select trace_guid, -max(start_s) / 60 as minutes_to_birth
    from patterns.event_view
    where event_type = 'DEC' and subtype = 'prolonged'
    group by trace_guid
)
select
    d.delivery_mode,
    count(*) as births,
    round((percentile_cont(0.5) within group (order by p.minutes_to_birth))::numeric, 1) as median_minutes,
    count(*) filter (where p.minutes_to_birth <= 30) as within_30_minutes
from last_prolonged as p
join ctg.tracing as t using (trace_guid)
join early.delivery as d using (infant_guid)
where t.time_reference = 'birth'
group by d.delivery_mode
order by d.delivery_mode;

-- Question: does the area of the last hour's decelerations grow as the cord pH falls?
-- Grain: one row a band of pH, 0.1 wide and named by its lower end.
-- Assumptions: the pH is the lowest of any cord gas. A tracing counts if its FHR is usable for half of the hour, and
-- its area, in beats, is scaled to a whole hour of usable FHR. One without decelerations has an area of 0.
with last_hour as (
    select c.trace_guid, t.infant_guid, sum(c.fhr_usable_share) / 3 as usable_hours
    from ctg.signal_coverage as c
    join ctg.tracing as t using (trace_guid)
    where c.epoch_start_s >= -3600 and t.stage in ('patterns', 'features')
    group by c.trace_guid, t.infant_guid
    having sum(c.fhr_usable_share) / 3 >= 0.5
),
decelerations as (
    select trace_guid, sum(area) as area
    from patterns.event_view
    where event_type = 'DEC' and start_s >= -3600
    group by trace_guid
)
select
    trunc(gas.cord_ph::numeric, 1) as ph_from,
    count(*) as tracings,
    round(percentile_cont(0.5) within group (order by coalesce(d.area, 0) / last_hour.usable_hours)) as median_beats
from last_hour
join early.gas_summary as gas using (infant_guid)
left join decelerations as d using (trace_guid)
where gas.cord_ph is not null
group by 1
order by 1;

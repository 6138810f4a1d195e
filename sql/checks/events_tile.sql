-- rule: Each BAS, ACC, DEC or NOI event starts where the one before it ends.
-- counts: FHR events
-- severity: damage
select trace_guid, event_type, start_s, end_s, previous_end_s, start_s = coalesce(previous_end_s, start_s) as ok
from (
    select *, lag(end_s) over (partition by trace_guid order by start_s) as previous_end_s
    from patterns.event
    where event_type <> 'CON'
) e

-- rule: The peak of an acceleration, deceleration or contraction lies within it.
-- counts: events
-- severity: damage
select trace_guid, event_type, start_s, peak_s, end_s, peak_s between start_s and end_s as ok
from patterns.event
where event_type in ('ACC', 'DEC', 'CON')

-- rule: A baseline's level is from 50 to 220 bpm.
-- counts: baseline events
-- severity: warning
select trace_guid, start_s, end_s, level_bpm, level_bpm between 50 and 220 as ok
from patterns.event
where event_type = 'BAS' and level_bpm is not null

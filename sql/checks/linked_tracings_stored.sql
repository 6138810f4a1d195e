-- rule: A matched, joined, duplicate or special tracing has its samples stored. If not, ingest its source again.
-- counts: tracings
-- severity: warning
select trace_guid, status, stage is not null as ok
from ctg.tracing
where status in ('matched', 'joined', 'duplicate', 'special')

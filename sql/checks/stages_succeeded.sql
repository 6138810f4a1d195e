-- rule: No stage crashed on a tracing.
-- counts: tracings
-- severity: warning
select trace_guid, failed_stage, error, failed_stage is null as ok
from ctg.tracing

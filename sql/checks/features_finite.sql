-- rule: A feature is a number or NULL, never NaN or infinite.
-- counts: epochs
-- severity: damage
-- The row's text covers every column, those of later releases too.
select trace_guid, epoch_start_s, strpos(line, 'NaN') = 0 and strpos(line, 'Infinity') = 0 as ok
from (
    select trace_guid, epoch_start_s, f::text as line from ctg.epoch_features f
    union all
    select trace_guid, epoch_start_s, f::text from ctg.epoch_features_as_known f
    offset 0
) lines

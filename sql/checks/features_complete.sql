-- rule: An epoch has features exactly when its tracing is matched and finished, and 80% of its FHR is usable.
-- counts: epochs
-- severity: damage
select trace_guid, epoch_start_s, fhr_usable_share, f.trace_guid is not null as has_features,
       (f.trace_guid is not null) = (due.trace_guid is not null) as ok
from ctg.epoch_features f
full join (
    select trace_guid, epoch_start_s, fhr_usable_share
    from ctg.signal_coverage
    join ctg.tracing using (trace_guid)
    where status = 'matched' and stage = 'features' and round(4800 * fhr_usable_share) >= 3840
) due using (trace_guid, epoch_start_s)

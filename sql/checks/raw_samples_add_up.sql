-- rule: A raw file holds as many samples as ctg.signal_stats counts for its tracing.
-- counts: raw files
-- severity: damage
select trace_guid, f.samples as samples_in_file, s.samples as samples_counted, f.samples = coalesce(s.samples, 0) as ok
from ctg.signal_file f
left join (select trace_guid, sum(samples) as samples from ctg.signal_stats group by trace_guid) s using (trace_guid)
where f.stage = 'raw'

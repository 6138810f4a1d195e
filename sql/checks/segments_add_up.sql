-- rule: A raw signal's segments add up to its counts of segments, samples and valid samples.
-- counts: raw signals
-- severity: damage
select trace_guid, measure, sensor, monitor, s.samples, g.samples as samples_in_segments,
       (s.segments, s.samples, s.valid_samples)
           = (coalesce(g.segments, 0), coalesce(g.samples, 0), coalesce(g.valid_samples, 0)) as ok
from ctg.signal_stats s
full join (
    select trace_guid, measure, sensor, monitor,
           count(*) as segments, 4 * sum(end_s - start_s) as samples, sum(valid_samples) as valid_samples
    from ctg.segment_stats
    group by trace_guid, measure, sensor, monitor
) g using (trace_guid, measure, sensor, monitor)

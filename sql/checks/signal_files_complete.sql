-- rule: A tracing has one signal file for each stage that it has finished, and no other.
-- counts: tracings
-- severity: damage
select t.trace_guid, t.stage, count(f.stage) as files,
       count(f.stage) = case when t.stage is null then 0 when t.stage = 'raw' then 1
                             when t.stage = 'combined' then 2 else 3 end as ok
from ctg.tracing t
left join ctg.signal_file f using (trace_guid)
group by t.trace_guid

-- rule: patterns.processing has a row for each stage that a tracing has finished, and no other.
-- counts: tracings
-- severity: damage
select t.trace_guid, t.stage, count(p.stage) as recorded,
       count(p.stage) = coalesce(array_position('{raw,combined,repaired,patterns,features}', t.stage), 0) as ok
from ctg.tracing t
left join patterns.processing p using (trace_guid)
group by t.trace_guid

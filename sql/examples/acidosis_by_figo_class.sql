-- Question: what share of births has acidosis, by the worst FIGO class of the last hour?
-- Grain: one row a class. NULL is the tracings with no epoch in that hour good enough to classify.
-- Assumptions: births without a gas are left out. Gases are drawn more often after a worrying tracing, so these shares
-- are not those of all births.
with worst as (
    select trace_guid, max(array_position(array['normal', 'suspicious', 'pathological'], figo_class)) as severity
    from patterns.epoch_class
    where epoch_start_s >= -3600
    group by trace_guid
)
select
    (array['normal', 'suspicious', 'pathological'])[worst.severity] as worst_class,
    count(*) as births,
    count(*) filter (where g.acidosis) as with_acidosis,
    round(avg(g.acidosis::integer), 3) as acidosis_share
from ctg.tracing as t
join early.study_group as g using (infant_guid)
left join worst using (trace_guid)
where t.stage in ('patterns', 'features') and g.has_gas
group by worst.severity
order by worst.severity;

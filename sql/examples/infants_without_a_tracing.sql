-- Question: which outcomes does a study of tracings lose, because the infant has no tracing or too poor a one?
-- Grain: one row a study group.
-- Assumptions: a tracing is fit for study if it is matched and has an epoch with 80% usable FHR.
select
    g.study_group,
    count(*) as infants,
    count(*) filter (where s.trace_guid is null) as without_tracing,
    count(*) filter (where s.usable_epochs = 0) as without_usable_epoch,
    round(avg((coalesce(s.usable_epochs, 0) > 0)::integer), 3) as fit_share
from early.study_group as g
left join ctg.tracing_stats as s on s.infant_guid = g.infant_guid and s.status = 'matched'
group by g.study_group
order by fit_share, g.study_group;

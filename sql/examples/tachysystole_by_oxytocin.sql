-- Question: is tachysystole more common in labors with oxytocin?
-- Grain: one row for labors with oxytocin before birth, and one for those without.
-- Assumptions: no charted dose means no oxytocin, which holds only where a site exports its medications. A tracing
-- counts if it has an hour of usable UP. The order of dose and episode is not considered.
with labor as (
    select
        exists (
            select from early.inpatient_medication as m
            where m.infant_guid = t.infant_guid and m.medication = 'oxytocin' and m.time_s < 0
        ) as oxytocin,
        exists (
            select from patterns.episode as e where e.trace_guid = t.trace_guid and e.episode_type = 'tachysystole'
        ) as tachysystole
    from ctg.tracing as t
    where t.stage in ('patterns', 'features')
        and t.infant_guid is not null
        and (select sum(c.up_usable_share) from ctg.signal_coverage as c where c.trace_guid = t.trace_guid) >= 3
)
select
    oxytocin,
    count(*) as labors,
    count(*) filter (where tachysystole) as with_tachysystole,
    round(avg(tachysystole::integer), 3) as tachysystole_share
from labor
group by oxytocin
order by oxytocin;

-- How many births have a tracing at each step of processing (Kearney et al. 2024, Table 22).
-- Grain: one row for each study group that has a birth.
-- Assumptions: every column counts infants, not files, so each is a part of the one before it.
create or replace view ctg.recovery_by_group as
with recovered as (
    select
        t.infant_guid,
        bool_or(t.status = 'matched' and t.stage <> 'raw') as combined,
        bool_or(t.status = 'matched' and c.has_fhr) as repaired,
        bool_or(t.status = 'matched' and c.has_epoch) as has_epoch
    from ctg.tracing as t
    left join (
        select trace_guid, bool_or(fhr_usable_share > 0) as has_fhr, bool_or(fhr_usable_share >= 0.8) as has_epoch
        from ctg.signal_coverage
        group by trace_guid
    ) as c using (trace_guid)
    where t.infant_guid is not null
    group by t.infant_guid
)
select
    g.study_group,
    count(*) as births,
    count(r.infant_guid) as linked,
    count(*) filter (where r.combined) as combined,
    count(*) filter (where r.repaired) as repaired,
    count(*) filter (where r.has_epoch) as with_usable_epoch,
    100 * count(*) filter (where r.repaired) / count(*)::double precision as repaired_pct
from early.study_group as g
left join recovered as r using (infant_guid)
group by g.study_group;

comment on view ctg.recovery_by_group is 'Births with a tracing at each step of processing. One row a study group.';
comment on column ctg.recovery_by_group.study_group is 'The study group.';
comment on column ctg.recovery_by_group.births is 'Infants in the group (count).';
comment on column ctg.recovery_by_group.linked is 'Infants with a matched, joined, duplicate or special tracing (count).';
comment on column ctg.recovery_by_group.combined is 'Infants whose matched tracing passed the combined stage (count).';
comment on column ctg.recovery_by_group.repaired is 'Infants with any usable FHR after repair (count).';
comment on column ctg.recovery_by_group.with_usable_epoch is
    'Infants with an epoch of at least 80% usable FHR (count).';
comment on column ctg.recovery_by_group.repaired_pct is 'repaired, in percent of births.';

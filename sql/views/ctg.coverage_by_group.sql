-- The share of tracings that have both FHR and UP, against time before birth (Kearney et al. 2024, Figure 12).
-- Grain: one row for each study group and epoch, back to the start of the group's earliest tracing.
-- Assumptions: matched tracings that passed the combined stage count. One valid sample of each signal in the
-- epoch is enough. Tracings without clinical data make a group of their own, NULL.
create or replace view ctg.coverage_by_group as
with member as (
    select t.trace_guid, g.study_group
    from ctg.tracing as t
    left join early.study_group as g using (infant_guid)
    where t.status = 'matched' and t.stage <> 'raw'
),
size as (
    select study_group, count(*) as tracings from member group by study_group
),
covered as (
    select m.study_group, c.epoch_start_s, count(*) filter (where c.fhr_share > 0 and c.up_share > 0) as with_signal
    from member as m
    join ctg.signal_coverage as c using (trace_guid)
    group by m.study_group, c.epoch_start_s
)
select
    covered.study_group,
    covered.epoch_start_s,
    size.tracings,
    covered.with_signal,
    100 * covered.with_signal / size.tracings::double precision as with_signal_pct
from covered
join size on size.study_group is not distinct from covered.study_group;

comment on view ctg.coverage_by_group is 'Tracings with both FHR and UP. One row for each study group and epoch.';
comment on column ctg.coverage_by_group.study_group is 'The study group. NULL for tracings without clinical data.';
comment on column ctg.coverage_by_group.epoch_start_s is 'Start of the epoch, in seconds from birth.';
comment on column ctg.coverage_by_group.tracings is 'The group''s matched tracings past the combined stage (count).';
comment on column ctg.coverage_by_group.with_signal is 'Those with any valid FHR and UP in the epoch (count).';
comment on column ctg.coverage_by_group.with_signal_pct is 'with_signal, in percent of tracings.';

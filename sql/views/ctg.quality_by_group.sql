-- How long and how good the signals are.
-- Grain: one row for each study group that has a repaired tracing.
-- Assumptions: a tracing's shares are of the time from its first sample to its last, gaps included, and every
-- tracing weighs the same in their mean. Tracings without clinical data make a group of their own, NULL.
create or replace view ctg.quality_by_group as
with raw as (
    select
        trace_guid,
        max(end_s) - min(start_s) as length_s,
        bool_or(sensor = 'fecg' and valid_samples > 0) as has_fecg,
        bool_or(sensor = 'iup' and valid_samples > 0) as has_iup
    from ctg.signal_stats
    group by trace_guid
),
repaired as (
    select
        trace_guid,
        1200 * sum(fhr_usable_share) as fhr_usable_s,
        1200 * sum(fhr_interpolated_share) as fhr_interpolated_s,
        1200 * sum(fhr_noise_share) as fhr_noise_s,
        1200 * sum(fhr_maternal_share) as fhr_maternal_s,
        1200 * sum(up_usable_share) as up_usable_s
    from ctg.signal_coverage
    where fhr_usable_share is not null
    group by trace_guid
)
select
    g.study_group,
    count(*) as tracings,
    percentile_cont(0.5) within group (order by length_s / 3600) as median_hours,
    100 * avg(fhr_usable_s / length_s) as fhr_usable_pct,
    100 * avg(fhr_interpolated_s / length_s) as fhr_interpolated_pct,
    100 * avg(fhr_noise_s / length_s) as fhr_noise_pct,
    100 * avg(fhr_maternal_s / length_s) as fhr_maternal_pct,
    100 * avg(up_usable_s / length_s) as up_usable_pct,
    count(*) filter (where has_fecg) as with_fecg,
    count(*) filter (where has_iup) as with_iup
from ctg.tracing as t
join raw using (trace_guid)
join repaired using (trace_guid)
left join early.study_group as g using (infant_guid)
where t.status = 'matched'
group by g.study_group;

comment on view ctg.quality_by_group is 'Length and quality of the repaired signals. One row a study group.';
comment on column ctg.quality_by_group.study_group is 'The study group. NULL for tracings without clinical data.';
comment on column ctg.quality_by_group.tracings is 'Matched tracings past the repaired stage (count).';
comment on column ctg.quality_by_group.median_hours is 'Median time from the first sample to the last, in hours.';
comment on column ctg.quality_by_group.fhr_usable_pct is 'Mean percent of that time with measured or interpolated FHR.';
comment on column ctg.quality_by_group.fhr_interpolated_pct is 'Mean percent of that time with interpolated FHR.';
comment on column ctg.quality_by_group.fhr_noise_pct is 'Mean percent of that time whose FHR was removed as noise.';
comment on column ctg.quality_by_group.fhr_maternal_pct is
    'Mean percent of that time whose FHR was removed as the mother''s pulse.';
comment on column ctg.quality_by_group.up_usable_pct is 'Mean percent of that time with a usable UP.';
comment on column ctg.quality_by_group.with_fecg is 'Tracings in which a scalp electrode gave some FHR (count).';
comment on column ctg.quality_by_group.with_iup is 'Tracings in which an intrauterine catheter gave some UP (count).';

-- How six features move toward birth. A condition on epoch_start_s makes it much quicker.
-- Grain: one row for each study group, epoch and feature that any tracing has.
-- Assumptions: the tracings differ from epoch to epoch, as only usable epochs have features. Tracings without
-- clinical data make a group of their own, NULL.
create or replace view ctg.feature_trend as
select
    g.study_group,
    f.epoch_start_s,
    v.feature,
    count(*) as tracings,
    percentile_cont(0.5) within group (order by v.value) as median,
    percentile_cont(0.25) within group (order by v.value) as lower_quartile,
    percentile_cont(0.75) within group (order by v.value) as upper_quartile
from ctg.epoch_features as f
join ctg.tracing as t using (trace_guid)
left join early.study_group as g using (infant_guid)
cross join lateral (
    values
        ('baseline_level_bpm', f.baseline_level_bpm),
        ('fhr_stv_bpm', f.fhr_stv_bpm),
        ('fhr_prsa_dc_bpm', f.fhr_prsa_dc_bpm),
        ('acceleration_area_beats', f.acceleration_area_beats),
        ('deceleration_area_beats', f.deceleration_area_beats),
        ('contractions_per_10min', f.contractions_per_10min)
) as v (feature, value)
where v.value is not null
group by g.study_group, f.epoch_start_s, v.feature;

comment on view ctg.feature_trend is 'Six features toward birth. One row for each study group, epoch and feature.';
comment on column ctg.feature_trend.study_group is 'The study group. NULL for tracings without clinical data.';
comment on column ctg.feature_trend.epoch_start_s is 'Start of the epoch, in seconds from birth.';
comment on column ctg.feature_trend.feature is 'The column of ctg.epoch_features. The figures have its unit.';
comment on column ctg.feature_trend.tracings is 'Tracings that have the feature in the epoch (count).';
comment on column ctg.feature_trend.median is 'The median.';
comment on column ctg.feature_trend.lower_quartile is 'The 25th percentile.';
comment on column ctg.feature_trend.upper_quartile is 'The 75th percentile.';

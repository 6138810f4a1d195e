-- How six features move toward birth. A condition on epoch_start_s makes it much quicker.
-- Grain: one row for each study group, epoch and feature that any tracing has.
-- Assumptions: the tracings differ from epoch to epoch, as only usable epochs have features. Tracings without
-- clinical data make a group of their own, NULL.
create or replace view ctg.feature_trend as
select
    summary.study_group,
    summary.epoch_start_s,
    v.feature,
    v.tracings,
    v.quartiles[2] as median,
    v.quartiles[1] as lower_quartile,
    v.quartiles[3] as upper_quartile
from (
    -- Summarized side by side and unfolded afterwards, which leaves a sixth of the rows to sort into groups.
    select
        g.study_group,
        f.epoch_start_s,
        count(baseline_level_bpm) as level_n,
        percentile_cont(array[0.25, 0.5, 0.75]) within group (order by baseline_level_bpm) as level_quartiles,
        count(fhr_stv_bpm) as stv_n,
        percentile_cont(array[0.25, 0.5, 0.75]) within group (order by fhr_stv_bpm) as stv_quartiles,
        count(fhr_prsa_dc_bpm) as dc_n,
        percentile_cont(array[0.25, 0.5, 0.75]) within group (order by fhr_prsa_dc_bpm) as dc_quartiles,
        count(acceleration_area_beats) as acc_n,
        percentile_cont(array[0.25, 0.5, 0.75]) within group (order by acceleration_area_beats) as acc_quartiles,
        count(deceleration_area_beats) as dec_n,
        percentile_cont(array[0.25, 0.5, 0.75]) within group (order by deceleration_area_beats) as dec_quartiles,
        count(contractions_per_10min) as con_n,
        percentile_cont(array[0.25, 0.5, 0.75]) within group (order by contractions_per_10min) as con_quartiles
    from ctg.epoch_features as f
    join ctg.tracing as t using (trace_guid)
    left join early.study_group as g using (infant_guid)
    group by g.study_group, f.epoch_start_s
) as summary
cross join lateral (
    values
        ('baseline_level_bpm', level_n, level_quartiles),
        ('fhr_stv_bpm', stv_n, stv_quartiles),
        ('fhr_prsa_dc_bpm', dc_n, dc_quartiles),
        ('acceleration_area_beats', acc_n, acc_quartiles),
        ('deceleration_area_beats', dec_n, dec_quartiles),
        ('contractions_per_10min', con_n, con_quartiles)
) as v (feature, tracings, quartiles)
where v.tracings > 0;

comment on view ctg.feature_trend is 'Six features toward birth. One row for each study group, epoch and feature.';
comment on column ctg.feature_trend.study_group is 'The study group. NULL for tracings without clinical data.';
comment on column ctg.feature_trend.epoch_start_s is 'Start of the epoch, in seconds from birth.';
comment on column ctg.feature_trend.feature is 'The column of ctg.epoch_features. The figures have its unit.';
comment on column ctg.feature_trend.tracings is 'Tracings that have the feature in the epoch (count).';
comment on column ctg.feature_trend.median is 'The median.';
comment on column ctg.feature_trend.lower_quartile is 'The 25th percentile.';
comment on column ctg.feature_trend.upper_quartile is 'The 75th percentile.';

-- Question: how do the baseline and short-term variability change as labor goes on, with and without acidosis?
-- Grain: one row for each hour from the onset of labor and each outcome.
-- Assumptions: an epoch belongs to the hour in which it starts. Each tracing is averaged first, so it weighs the same.
-- Births without a gas are left out, as are onsets seen only in the contractions, which may just mark when the monitor
-- went on. Later hours hold only the longer labors.
with hourly as (
    select
        f.trace_guid,
        floor(timing.from_onset_s / 3600)::integer as hours_from_onset,
        avg(f.bas_mean) as baseline_bpm,
        avg(f.fhr_stv_bpm) as stv_bpm
    from ctg.epoch_features as f
    join ctg.epoch_timing as timing using (trace_guid, epoch_start_s)
    where timing.from_onset_s >= 0 and timing.onset_reason <> 'contractions'
    group by 1, 2
)
select
    hourly.hours_from_onset,
    g.acidosis,
    count(*) as tracings,
    round(avg(hourly.baseline_bpm)::numeric, 1) as baseline_bpm,
    round(avg(hourly.stv_bpm)::numeric, 2) as stv_bpm
from hourly
join ctg.tracing as t using (trace_guid)
join early.study_group as g using (infant_guid)
where g.has_gas
group by 1, 2
order by 1, 2;

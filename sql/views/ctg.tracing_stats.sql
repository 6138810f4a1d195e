-- A summary of each tracing's signals (the paper's guidStats).
-- Grain: one row for each tracing with stored samples.
-- Assumptions: the hours of each signal come from the combined and repaired stages, so they are NULL before those.
create or replace view ctg.tracing_stats as
select
    t.trace_guid,
    t.infant_guid,
    t.status,
    raw.start_s,
    raw.end_s,
    raw.signals,
    raw.segments,
    raw.received_samples,
    raw.samples,
    raw.has_fecg,
    raw.has_iup,
    covered.fhr_hours,
    covered.fhr_usable_hours,
    covered.up_hours,
    covered.mhr_hours,
    covered.usable_epochs,
    covered.fhr_usable_hours * 3600 / (raw.end_s - raw.start_s) as fhr_usable_share
from ctg.tracing as t
cross join lateral (
    select
        min(s.start_s) as start_s,
        max(s.end_s) as end_s,
        count(*) as signals,
        sum(s.segments) as segments,
        sum(s.received_samples) as received_samples,
        sum(s.samples) as samples,
        bool_or(s.sensor = 'fecg' and s.valid_samples > 0) as has_fecg,
        bool_or(s.sensor = 'iup' and s.valid_samples > 0) as has_iup
    from ctg.signal_stats as s
    where s.trace_guid = t.trace_guid
) as raw
cross join lateral (
    select
        sum(c.fhr_share) / 3 as fhr_hours,
        sum(c.fhr_usable_share) / 3 as fhr_usable_hours,
        sum(c.up_share) / 3 as up_hours,
        sum(c.mhr_share) / 3 as mhr_hours,
        sum((c.fhr_usable_share >= 0.8)::integer) as usable_epochs
    from ctg.signal_coverage as c
    where c.trace_guid = t.trace_guid
) as covered
where t.stage is not null;

comment on view ctg.tracing_stats is 'A summary of the signals. One row for each tracing with stored samples.';
comment on column ctg.tracing_stats.trace_guid is 'The tracing.';
comment on column ctg.tracing_stats.infant_guid is 'The infant. NULL without clinical data.';
comment on column ctg.tracing_stats.status is 'matched, joined, duplicate or special.';
comment on column ctg.tracing_stats.start_s is 'The first sample, in seconds from birth.';
comment on column ctg.tracing_stats.end_s is 'The end of the last sample, in seconds from birth.';
comment on column ctg.tracing_stats.signals is 'Raw signals: one for each measure, sensor and monitor (count).';
comment on column ctg.tracing_stats.segments is 'Stretches without a gap, over all raw signals (count).';
comment on column ctg.tracing_stats.received_samples is 'Samples in the window as received, repeats included (count).';
comment on column ctg.tracing_stats.samples is 'Raw samples kept (count).';
comment on column ctg.tracing_stats.has_fecg is 'A scalp electrode gave some of the FHR.';
comment on column ctg.tracing_stats.has_iup is 'An intrauterine catheter gave some of the UP.';
comment on column ctg.tracing_stats.fhr_hours is 'Valid combined FHR, in hours.';
comment on column ctg.tracing_stats.fhr_usable_hours is 'Usable repaired FHR, in hours.';
comment on column ctg.tracing_stats.up_hours is 'Valid combined UP, in hours.';
comment on column ctg.tracing_stats.mhr_hours is 'Valid combined MHR, in hours.';
comment on column ctg.tracing_stats.usable_epochs is 'Epochs with at least 80% usable FHR (count).';
comment on column ctg.tracing_stats.fhr_usable_share is 'Share of start_s to end_s, 0 to 1, with a usable FHR.';

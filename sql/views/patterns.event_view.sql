-- Every event with its attributes, its duration, its epoch and its infant.
-- Grain: one row an event.
-- Assumptions: an event belongs to the epoch in which it starts.
create or replace view patterns.event_view as
select
    e.trace_guid,
    e.event_type,
    e.subtype,
    e.start_s,
    e.end_s,
    e.end_s - e.start_s as duration_s,
    e.peak_s,
    e.height,
    e.area,
    e.level_bpm,
    e.slope_bpm_per_min,
    e.variability_bpm,
    e.contraction_start_s,
    e.lag_s,
    floor(e.start_s / 1200)::integer * 1200 as epoch_start_s,
    t.infant_guid
from patterns.event as e
left join ctg.tracing as t using (trace_guid);

comment on view patterns.event_view is 'Events of matched tracings, with their attributes. One row an event.';
comment on column patterns.event_view.trace_guid is 'The tracing.';
comment on column patterns.event_view.event_type is 'BAS, ACC, DEC, NOI or CON: see patterns.event_type.';
comment on column patterns.event_view.subtype is 'DEC: prolonged, variable, early, late or other. Else NULL.';
comment on column patterns.event_view.start_s is 'The first sample, in seconds from birth.';
comment on column patterns.event_view.end_s is 'The end of the last sample, in seconds from birth.';
comment on column patterns.event_view.duration_s is 'Length, in seconds.';
comment on column patterns.event_view.peak_s is 'ACC, CON: the peak. DEC: the nadir. In seconds from birth. Else NULL.';
comment on column patterns.event_view.height is
    'Positive. ACC, DEC: bpm from the baseline. CON: UP units over the resting tone. Else NULL.';
comment on column patterns.event_view.area is 'Positive. ACC, DEC: beats. CON: UP units times minutes. Else NULL.';
comment on column patterns.event_view.level_bpm is 'BAS: the regression line at its middle, in bpm. Else NULL.';
comment on column patterns.event_view.slope_bpm_per_min is 'BAS: that line''s slope, in bpm a minute. Else NULL.';
comment on column patterns.event_view.variability_bpm is 'BAS: peak to trough around that line, in bpm. Else NULL.';
comment on column patterns.event_view.contraction_start_s is
    'DEC: the start_s of its contraction, in seconds from birth. NULL if it has none.';
comment on column patterns.event_view.lag_s is
    'DEC: seconds from its contraction''s peak to its nadir. NULL if it has none.';
comment on column patterns.event_view.epoch_start_s is 'Start of the epoch in which it starts, in seconds from birth.';
comment on column patterns.event_view.infant_guid is 'The infant. NULL without clinical data.';

-- Where each epoch lies in labor. Join it to any epoch table using (trace_guid, epoch_start_s).
-- Grain: one row for each epoch of ctg.signal_coverage.
-- Assumptions: epochs are cut back from birth, so their times from onset are not multiples of 20 minutes.
create or replace view ctg.epoch_timing as
select
    c.trace_guid,
    c.epoch_start_s,
    c.epoch_start_s - o.onset_s as from_onset_s,
    o.reason as onset_reason
from ctg.signal_coverage as c
left join ctg.labor_onset as o using (trace_guid);

comment on view ctg.epoch_timing is 'Each epoch''s time from the onset of labor. One row an epoch.';
comment on column ctg.epoch_timing.trace_guid is 'The tracing.';
comment on column ctg.epoch_timing.epoch_start_s is 'Start of the epoch, in seconds from birth.';
comment on column ctg.epoch_timing.from_onset_s is
    'Start of the epoch, in seconds from the onset of labor (negative before it). NULL if no onset is known.';
comment on column ctg.epoch_timing.onset_reason is 'The evidence for the onset: see ctg.labor_onset_reason.';

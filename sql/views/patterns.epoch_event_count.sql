-- How many events of each type an epoch has.
-- Grain: one row for each epoch of a tracing whose patterns have been found, with or without events.
-- Assumptions: an event is counted once, in the epoch in which it starts. Signal loss hides events, so read the
-- counts beside the usable shares. To find no contraction says nothing unless the UP could be read.
create or replace view patterns.epoch_event_count as
select
    c.trace_guid,
    c.epoch_start_s,
    counted.bas_count,
    counted.acc_count,
    counted.dec_count,
    counted.noi_count,
    case when counted.con_count > 0 or round(4800 * c.up_usable_share) >= 3840 then counted.con_count end as con_count,
    c.fhr_usable_share,
    c.up_usable_share
from ctg.signal_coverage as c
join ctg.tracing as t using (trace_guid)
cross join lateral (
    select
        count(*) filter (where e.event_type = 'BAS') as bas_count,
        count(*) filter (where e.event_type = 'ACC') as acc_count,
        count(*) filter (where e.event_type = 'DEC') as dec_count,
        count(*) filter (where e.event_type = 'NOI') as noi_count,
        count(*) filter (where e.event_type = 'CON') as con_count
    from patterns.event as e
    where e.trace_guid = c.trace_guid
        and e.event_type in ('BAS', 'ACC', 'DEC', 'NOI', 'CON')  -- all of them, so that the key can seek to start_s
        and e.start_s >= c.epoch_start_s and e.start_s < c.epoch_start_s + 1200
) as counted
where t.stage in ('patterns', 'features');

comment on view patterns.epoch_event_count is 'Events that start in each epoch. One row an epoch.';
comment on column patterns.epoch_event_count.trace_guid is 'The tracing.';
comment on column patterns.epoch_event_count.epoch_start_s is 'Start of the epoch, in seconds from birth.';
comment on column patterns.epoch_event_count.bas_count is 'Stretches at baseline (count).';
comment on column patterns.epoch_event_count.acc_count is 'Accelerations (count).';
comment on column patterns.epoch_event_count.dec_count is 'Decelerations (count).';
comment on column patterns.epoch_event_count.noi_count is 'Uninterpretable stretches (count).';
comment on column patterns.epoch_event_count.con_count is
    'Contractions (count). NULL if none was found and under 80% of the UP is usable.';
comment on column patterns.epoch_event_count.fhr_usable_share is 'Share of the epoch, 0 to 1, with a usable FHR.';
comment on column patterns.epoch_event_count.up_usable_share is 'Share of the epoch, 0 to 1, with a usable UP.';

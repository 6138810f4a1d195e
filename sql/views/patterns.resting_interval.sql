-- The rest between contractions (the paper's RIN).
-- Grain: one row for each two successive contractions that do not touch.
-- Assumptions: a UP that is lost or unreadable hides contractions, and the time between two is then no rest. That is
-- known only by the epoch, so an interval has no duration if it lasts 5 minutes or more, as any unreadable stretch
-- does, and the epochs that it touches lack 4 minutes of usable UP. A shorter loss may still hide one contraction.
create or replace view patterns.resting_interval as
select
    e.trace_guid,
    e.end_s as start_s,
    following.start_s as end_s,
    case
        when following.start_s - e.end_s < 300 or (
            select 1200 * sum(1 - c.up_usable_share)
            from ctg.signal_coverage as c
            where c.trace_guid = e.trace_guid and c.epoch_start_s > e.end_s - 1200 and c.epoch_start_s < following.start_s
        ) < 240 then following.start_s - e.end_s
    end as duration_s
from patterns.event as e
cross join lateral (
    -- Not a window function, which a join to a few tracings would compute for all of them.
    select later.start_s
    from patterns.event as later
    where later.trace_guid = e.trace_guid and later.event_type = 'CON' and later.start_s > e.start_s
    order by later.start_s
    limit 1
) as following
where e.event_type = 'CON' and following.start_s > e.end_s;

comment on view patterns.resting_interval is 'The rest (RIN) between two successive contractions. One row a rest.';
comment on column patterns.resting_interval.trace_guid is 'The tracing.';
comment on column patterns.resting_interval.start_s is 'The end of one contraction, in seconds from birth.';
comment on column patterns.resting_interval.end_s is 'The start of the next, in seconds from birth.';
comment on column patterns.resting_interval.duration_s is
    'Length, in seconds. NULL if it is 5 minutes or more and its epochs lack 4 minutes of usable UP.';

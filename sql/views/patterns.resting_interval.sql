-- The rest between contractions (the paper's RIN).
-- Grain: one row for each two successive contractions that do not touch.
-- Assumptions: the UP may have been lost for part of the interval, which then hides contractions. Check long
-- intervals against up_usable_share in ctg.signal_coverage.
create or replace view patterns.resting_interval as
select trace_guid, start_s, end_s, end_s - start_s as duration_s
from (
    select
        trace_guid,
        end_s as start_s,
        lead(start_s) over (partition by trace_guid order by start_s) as end_s
    from patterns.event
    where event_type = 'CON'
) as rest
where end_s > start_s;

comment on view patterns.resting_interval is 'The rest (RIN) between two successive contractions. One row a rest.';
comment on column patterns.resting_interval.trace_guid is 'The tracing.';
comment on column patterns.resting_interval.start_s is 'The end of one contraction, in seconds from birth.';
comment on column patterns.resting_interval.end_s is 'The start of the next, in seconds from birth.';
comment on column patterns.resting_interval.duration_s is 'Length, in seconds.';

-- The distribution of each attribute of each type of event, over the whole database.
-- Grain: one row for each event type, metric and percentile 0, 5 ... 100.
-- Assumptions: every event weighs the same, so long tracings weigh more. Values are interpolated linearly.
-- It sorts every event that it is asked about: on a large database, filter by event_type and metric.
create or replace view patterns.percentiles as
select summary.event_type, summary.metric, (point.place::integer - 1) * 5 as percentile, point.value, summary.events
from (
    select
        e.event_type,
        m.metric,
        count(*) as events,
        percentile_cont(array(select step / 20.0::double precision from generate_series(0, 20) as step))
            within group (order by m.value) as points
    from patterns.event as e
    cross join lateral (
        values
            ('duration_s', e.end_s - e.start_s),
            ('height', e.height),
            ('area', e.area),
            ('level_bpm', e.level_bpm),
            ('variability_bpm', e.variability_bpm),
            ('lag_s', e.lag_s)
    ) as m (metric, value)
    where m.value is not null
    group by e.event_type, m.metric
) as summary
cross join lateral unnest(summary.points) with ordinality as point (value, place);

comment on view patterns.percentiles is 'Percentiles of event attributes. One row for each type, metric and percentile.';
comment on column patterns.percentiles.event_type is 'BAS, ACC, DEC, NOI or CON.';
comment on column patterns.percentiles.metric is 'A column of patterns.event_view.';
comment on column patterns.percentiles.percentile is '0 to 100, in steps of 5.';
comment on column patterns.percentiles.value is 'The metric at that percentile, in the metric''s unit.';
comment on column patterns.percentiles.events is 'Events that have the metric (count).';

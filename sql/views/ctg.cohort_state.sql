-- What has become of each member of a saved cohort. One row for each cohort and place in the order saved.
-- A withdrawal leaves no GUID behind, so a withdrawn member is known only by its place.
create or replace view ctg.cohort_state as
select
    c.cohort,
    saved.place,
    m.trace_guid,
    case
        when m.trace_guid is null then 'withdrawn'
        when m.results_digest <> (select d.results_digest from ctg.tracing_digest as d where d.trace_guid = m.trace_guid)
            then 'reprocessed'
        else 'unchanged'
    end as state
from ctg.cohort as c
cross join lateral generate_series(1, c.saved_members) as saved (place)
left join ctg.cohort_member as m on m.cohort = c.cohort and m.place = saved.place;

comment on view ctg.cohort_state is 'What has become of a saved cohort. One row for each member that it was saved with.';
comment on column ctg.cohort_state.cohort is 'The cohort''s name.';
comment on column ctg.cohort_state.place is 'The member''s place in the order saved, from 1.';
comment on column ctg.cohort_state.trace_guid is 'The tracing. NULL if it was withdrawn.';
comment on column ctg.cohort_state.state is
    'unchanged; reprocessed, if its status, signals or stages differ; or withdrawn, if it has left the database.';

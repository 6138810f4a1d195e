-- How many tracings have each warning.
-- Grain: one row for each warning that any matched tracing has.
-- Assumptions: only matched tracings count. One that was joined from several files has the warnings of them all.
create or replace view ctg.warning_summary as
select w.warning, count(*) as tracings
from ctg.tracing_warning as w
join ctg.tracing as t using (trace_guid)
where t.status = 'matched'
group by w.warning;

comment on view ctg.warning_summary is 'The warnings of matched tracings. One row for each warning that any has.';
comment on column ctg.warning_summary.warning is 'As in ctg.tracing_warning.';
comment on column ctg.warning_summary.tracings is 'Matched tracings that have it (count).';

-- What became of the files (Kearney et al. 2024, Table 21).
-- Grain: one row for each status that any tracing has.
-- Assumptions: a file with several births in it counts once for each.
create or replace view ctg.file_summary as
select
    status,
    count(*) as tracings,
    100 * count(*) / sum(count(*)) over ()::double precision as tracings_pct
from ctg.tracing
group by status;

comment on view ctg.file_summary is 'What became of the files. One row for each status in use.';
comment on column ctg.file_summary.status is 'The status, as in ctg.tracing.';
comment on column ctg.file_summary.tracings is 'Tracings with that status (count).';
comment on column ctg.file_summary.tracings_pct is 'The same, in percent of all tracings.';

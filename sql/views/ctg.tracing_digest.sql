-- A digest of a tracing's status, signal files, and the versions and settings of its stages. One row a tracing.
-- Running a stage again with the same version and settings gives the same results, and so the same digest.
create or replace view ctg.tracing_digest as
select
    t.trace_guid,
    left(encode(sha256(convert_to(concat_ws(
        '|',
        t.status,
        (select string_agg(f.sha256, ',' order by f.stage) from ctg.signal_file as f where f.trace_guid = t.trace_guid),
        (
            select string_agg(concat_ws(' ', p.stage, p.version, p.settings), ',' order by p.stage)
            from patterns.processing as p where p.trace_guid = t.trace_guid
        )
    ), 'UTF8')), 'hex'), 16) as results_digest
from ctg.tracing as t;

comment on view ctg.tracing_digest is 'Internal: tells whether a tracing has been reprocessed. One row a tracing.';
comment on column ctg.tracing_digest.trace_guid is 'The tracing.';
comment on column ctg.tracing_digest.results_digest is 'Changes with its status, its signals, or a stage''s version or settings.';

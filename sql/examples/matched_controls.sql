-- Question: which healthy births can serve as controls for those with acidosis?
-- Grain: one row for each case and control, up to two controls a case. A case without any keeps a row, with NULL.
-- Assumptions: cases have acidosis, with or without HIE; controls are healthy with a normal gas. They match exactly on
-- completed weeks, sex and first birth, so a birth that lacks one of these is left out. No control is used twice, and
-- every case gets a first before any gets a second. GUIDs are random, so their order is a repeatable random draw.
with birth as (
    select
        t.trace_guid,
        g.acidosis as is_case,
        floor(p.gestational_age_weeks)::integer as weeks,
        i.sex,
        p.parity = 0 as first_birth
    from ctg.tracing as t
    join early.study_group as g using (infant_guid)
    join early.infant as i using (infant_guid)
    join early.pregnancy as p using (infant_guid)
    where t.status = 'matched'
        and (g.acidosis or g.study_group = 'healthy_no_acidosis')
        and num_nulls(p.gestational_age_weeks, i.sex, p.parity) = 0
),
drawn as (
    select
        birth.*,
        row_number() over (partition by weeks, sex, first_birth, is_case order by trace_guid) - 1 as place,
        count(*) filter (where is_case) over (partition by weeks, sex, first_birth) as cases
    from birth
)
select c.trace_guid as case_trace_guid, control.trace_guid as control_trace_guid, c.weeks, c.sex, c.first_birth
from drawn as c
left join drawn as control
    on (control.weeks, control.sex, control.first_birth) = (c.weeks, c.sex, c.first_birth)
    and not control.is_case
    and mod(control.place, nullif(control.cases, 0)) = c.place
    and control.place < 2 * control.cases
where c.is_case
order by c.trace_guid, control.place;

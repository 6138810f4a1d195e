-- The paper's analysis data sets: each study group, with and without a cesarean.
-- Grain: one row for each matched tracing with an infant.
-- Assumptions: an instrumental birth is not a cesarean. An unknown mode of delivery makes a data set of its own.
create or replace view patterns.dataset as
select
    t.trace_guid,
    t.infant_guid,
    g.study_group,
    d.delivery_mode = 'cesarean' as cesarean,
    g.study_group || case d.delivery_mode = 'cesarean'
        when true then '_cesarean'
        when false then '_vaginal'
        else '_unknown_mode'
    end as dataset
from ctg.tracing as t
cross join lateral (
    -- OFFSET keeps this a lookup. As a plain join, asking for one tracing would sum up every infant's gases.
    select study_group from early.group_label where infant_guid = t.infant_guid offset 0
) as g
left join early.delivery as d on d.infant_guid = t.infant_guid
where t.status = 'matched';

comment on view patterns.dataset is 'Study group and cesarean. One row for each matched tracing with an infant.';
comment on column patterns.dataset.trace_guid is 'The tracing.';
comment on column patterns.dataset.infant_guid is 'The infant.';
comment on column patterns.dataset.study_group is 'The infant''s study group.';
comment on column patterns.dataset.cesarean is 'Born by cesarean. NULL if the mode of delivery is unknown.';
comment on column patterns.dataset.dataset is 'The study group and _cesarean, _vaginal or _unknown_mode.';

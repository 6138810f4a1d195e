-- The mothers and infants in figures (Kearney et al. 2024, Table 23).
-- Grain: one row a variable, even if no infant has it.
-- Assumptions: every infant counts, with or without a tracing, and a mother counts once for each birth. The gases
-- are the worst of the cord's. The paper gives the base excess, which is the base deficit with the other sign.
create or replace view ctg.cohort_summary as
with variable (place, variable) as (
    values
        (1, 'maternal_age_years'), (2, 'parity'), (3, 'gravidity'), (4, 'cord_ph'), (5, 'cord_base_deficit_mmol_l'),
        (6, 'apgar_1'), (7, 'apgar_5'), (8, 'gestational_age_weeks'), (9, 'birth_weight_g')
),
summary as (
    select
        v.place::integer,
        count(v.value) as infants,
        percentile_cont(array[0, 0.25, 0.5, 0.75, 1]) within group (order by v.value) as quartiles
    from early.infant as i
    left join early.pregnancy as p using (infant_guid)
    left join early.gas_summary as gas using (infant_guid)
    cross join lateral unnest(array[
        p.maternal_age_years, p.parity, p.gravidity, gas.cord_ph, gas.cord_base_deficit_mmol_l,
        i.apgar_1, i.apgar_5, p.gestational_age_weeks, i.birth_weight_g
    ]::double precision[]) with ordinality as v (value, place)
    group by v.place
)
select
    variable,
    coalesce(infants, 0) as infants,
    quartiles[3] as median,
    quartiles[2] as lower_quartile,
    quartiles[4] as upper_quartile,
    quartiles[1] as minimum,
    quartiles[5] as maximum
from variable
left join summary using (place)
order by place;

comment on view ctg.cohort_summary is 'The mothers and infants in figures. One row a variable.';
comment on column ctg.cohort_summary.variable is 'The column summarized. Its name ends in the unit of the figures.';
comment on column ctg.cohort_summary.infants is 'Infants for whom it is known (count).';
comment on column ctg.cohort_summary.median is 'The median. NULL if it is known for none.';
comment on column ctg.cohort_summary.lower_quartile is 'The 25th percentile. NULL if it is known for none.';
comment on column ctg.cohort_summary.upper_quartile is 'The 75th percentile. NULL if it is known for none.';
comment on column ctg.cohort_summary.minimum is 'The least value. NULL if it is known for none.';
comment on column ctg.cohort_summary.maximum is 'The greatest value. NULL if it is known for none.';

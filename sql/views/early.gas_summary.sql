-- The blood gases that count toward a study group: every cord gas, and the infant's first gas if it was
-- drawn before 2 h of age.
-- Grain: one row for each infant who has such a gas.
-- Assumptions: either cord vessel counts. Of infant gases drawn at the same first moment, the worst counts.
create or replace view early.gas_summary as
select
    gas.infant_guid,
    min(gas.ph) filter (where starts_with(gas.source, 'cord')) as cord_ph,
    max(gas.base_deficit_mmol_l) filter (where starts_with(gas.source, 'cord')) as cord_base_deficit_mmol_l,
    (
        array_agg(gas.base_deficit_mmol_l order by gas.time_s, gas.base_deficit_mmol_l desc nulls last)
        filter (where starts_with(gas.source, 'infant'))
    )[1] as infant_base_deficit_mmol_l,
    bool_or(starts_with(gas.source, 'cord')) as has_cord_gas,
    bool_or(starts_with(gas.source, 'infant')) as has_infant_gas
from early.blood_gas as gas
where starts_with(gas.source, 'cord') or starts_with(gas.source, 'infant') and gas.time_s < 2 * 3600
group by gas.infant_guid;

comment on view early.gas_summary is
    'The gases that count toward a study group. One row for each infant with a cord gas or a gas before 2 h of age.';
comment on column early.gas_summary.infant_guid is 'The infant.';
comment on column early.gas_summary.cord_ph is 'The lowest pH of any cord gas.';
comment on column early.gas_summary.cord_base_deficit_mmol_l is 'The highest base deficit of any cord gas, in mmol/L.';
comment on column early.gas_summary.infant_base_deficit_mmol_l is
    'The base deficit of the infant''s first gas, if drawn before 2 h of age, in mmol/L.';
comment on column early.gas_summary.has_cord_gas is 'There is a cord gas.';
comment on column early.gas_summary.has_infant_gas is 'There is an infant gas before 2 h of age.';

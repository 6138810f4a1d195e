-- rule: A gas has a pH from 6.5 to 7.7 and a base deficit from -15 to 35 mmol/L.
-- counts: blood gases
-- severity: warning
select infant_guid, source, time_s, ph, base_deficit_mmol_l,
       (ph between 6.5 and 7.7 and base_deficit_mmol_l between -15 and 35) is not false as ok
from early.blood_gas
where ph is not null or base_deficit_mmol_l is not null

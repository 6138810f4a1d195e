-- rule: A birth weight is from 400 to 6,000 g.
-- counts: infants
-- severity: warning
select infant_guid, birth_weight_g, birth_weight_g between 400 and 6000 as ok
from early.infant
where birth_weight_g is not null

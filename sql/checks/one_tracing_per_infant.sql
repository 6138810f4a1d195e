-- rule: An infant has at most one matched tracing with samples.
-- counts: infants
-- severity: damage
select infant_guid, count(*) as matched, count(*) = 1 as ok
from ctg.tracing
where status = 'matched' and infant_guid is not null and stage is not null
group by infant_guid

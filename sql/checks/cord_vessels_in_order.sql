-- rule: The cord artery's pH is no higher than the vein's. If it is, the samples may have been swapped.
-- counts: infants
-- severity: warning
select infant_guid, arterial_ph, venous_ph, arterial_ph <= venous_ph as ok
from (
    select infant_guid,
           min(ph) filter (where source = 'cord_arterial') as arterial_ph,
           max(ph) filter (where source = 'cord_venous') as venous_ph
    from early.blood_gas
    group by infant_guid
) gases
where arterial_ph is not null and venous_ph is not null

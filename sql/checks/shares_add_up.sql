-- rule: An epoch's usable, noise and maternal FHR come to no more than the epoch, and the usable includes the interpolated.
-- counts: epochs
-- severity: damage
select trace_guid, epoch_start_s, fhr_usable_share, fhr_interpolated_share, fhr_noise_share, fhr_maternal_share,
       fhr_usable_share + fhr_noise_share + fhr_maternal_share < 1.000001
           and fhr_interpolated_share <= fhr_usable_share as ok
from ctg.signal_coverage
where fhr_usable_share is not null

-- rule: An epoch with under 80% usable UP has no feature that rests on contractions.
-- counts: epochs
-- severity: damage
select trace_guid, epoch_start_s, c.up_usable_share, contractions_per_10min, late_deceleration_count,
       round(4800 * c.up_usable_share) >= 3840 or num_nonnulls(
           con_dwell_s, rin_dwell_s, con_cumulative_dwell_s, contractions_per_10min,
           late_decelerations_per_10min, other_decelerations_per_10min,
           early_deceleration_count, late_deceleration_count, other_deceleration_count,
           early_deceleration_area_beats, late_deceleration_area_beats, other_deceleration_area_beats
       ) = 0 as ok
from ctg.epoch_features
join ctg.signal_coverage c using (trace_guid, epoch_start_s)

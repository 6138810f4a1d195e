-- rule: An epoch's times fit in 20 minutes, its usable share is 0.8 to 1, and its mean rates are 0 to 300 bpm.
-- counts: epochs
-- severity: damage
select trace_guid, epoch_start_s, usable_share, bas_dwell_s, acc_dwell_s, dec_dwell_s, con_dwell_s, rin_dwell_s,
       bas_mean, baseline_level_bpm, histogram_mean_bpm,
       least(bas_dwell_s, acc_dwell_s, dec_dwell_s, con_dwell_s, rin_dwell_s) >= 0
           and bas_dwell_s + acc_dwell_s + dec_dwell_s <= 1200
           and coalesce(con_dwell_s + rin_dwell_s, 0) <= 1200
           and usable_share between 0.8 and 1
           and least(bas_mean, baseline_level_bpm, histogram_mean_bpm) > 0
           and greatest(bas_mean, baseline_level_bpm, histogram_mean_bpm) <= 300 as ok
from ctg.epoch_features

-- Question: how much of the FHR is lost as birth nears, and to what?
-- Grain: one row an epoch of the last two hours.
-- Assumptions: a tracing counts from its first epoch until birth, so time after the monitor came off is missing signal.
select
    epoch_start_s / 60 as minutes_from_birth,
    count(*) as tracings,
    round(avg(fhr_usable_share)::numeric, 3) as usable_share,
    round(avg(fhr_maternal_share)::numeric, 3) as maternal_share,
    round(avg(fhr_noise_share)::numeric, 3) as noise_share,
    round(avg(1 - fhr_usable_share - fhr_maternal_share - fhr_noise_share)::numeric, 3) as missing_share
from ctg.signal_coverage
where epoch_start_s >= -7200 and fhr_usable_share is not null
group by epoch_start_s
order by epoch_start_s;

-- Question: how does the rate of contractions change as the cervix dilates?
-- Grain: one row a whole centimeter of dilation.
-- Assumptions: each exam takes the rate of the epoch that it falls in, if 80% of that epoch's UP is usable. A woman
-- with several exams counts several times.
select
    floor(exam.dilation_cm)::integer as dilation_cm,
    count(*) as exams,
    round(avg(epoch.con_count / (2 * epoch.up_usable_share))::numeric, 2) as contractions_per_10_min
from early.cervical_exam as exam
join ctg.tracing as t on t.infant_guid = exam.infant_guid and t.status = 'matched'
join patterns.epoch_event_count as epoch
    on epoch.trace_guid = t.trace_guid and epoch.epoch_start_s = floor(exam.time_s / 1200)::integer * 1200
where exam.dilation_cm is not null and epoch.up_usable_share >= 0.8
group by 1
order by 1;

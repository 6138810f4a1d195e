-- The worst encephalopathy scores of an infant. An exam's score is its number of abnormal items, 0 to 6.
-- Grain: one row for each infant who was examined.
-- Assumptions: an item that was not recorded is not abnormal. An exam at exactly 6 h is a late one.
create or replace view early.escore_summary as
select
    exam.infant_guid,
    max(exam.score) as worst_score,
    max(exam.score) filter (where exam.time_s >= 3600 and exam.time_s < 6 * 3600) as worst_score_1_to_6h,
    max(exam.score) filter (where exam.time_s >= 6 * 3600) as worst_score_from_6h,
    bool_or(exam.incomplete) as has_incomplete_exam
from (
    select
        infant_guid,
        time_s,
        num_nonnulls(
            nullif(consciousness, 0), nullif(activity, 0), nullif(tone, 0),
            nullif(reflexes, 0), nullif(posture, 0), nullif(autonomic, 0)
        ) as score,
        num_nulls(consciousness, activity, tone, reflexes, posture, autonomic) > 0 as incomplete
    from early.escore
) as exam
group by exam.infant_guid;

comment on view early.escore_summary is
    'The worst encephalopathy scores (abnormal items, 0 to 6). One row for each infant who was examined.';
comment on column early.escore_summary.infant_guid is 'The infant.';
comment on column early.escore_summary.worst_score is 'The worst score at any age.';
comment on column early.escore_summary.worst_score_1_to_6h is
    'The worst score from 1 h to under 6 h of age. NULL: no exam then.';
comment on column early.escore_summary.worst_score_from_6h is
    'The worst score at 6 h of age or later. NULL: no exam then.';
comment on column early.escore_summary.has_incomplete_exam is 'Some exam lacks an item.';

-- The rules of the study groups (Kearney et al. 2024, Table 2). early.study_group adds the evidence.
-- Grain: one row an infant.
-- Assumptions, all ctgdb's own: the first group that fits wins, in the order below; "therapeutic hypothermia"
-- is active cooling; an unknown is not evidence of harm. A death or a seizure that has a date alone counts, as one of
-- unknown time. The gases that count are those of early.gas_summary.
-- Nothing is materialised, so a label is never older than the rows it rests on. The four graver groups start from the
-- few adverse rows, which have indexes of their own. The milder groups take their names from the constants of
-- `milder`, so that the planner passes over all other infants when a query asks for none of those.
create or replace view early.group_label as
with signs as not materialized (
    select infant_guid, 'died' as sign from early.infant where death_s < 6 * 3600
    union all
    select infant_guid, 'injured' from early.nmds where hypoxic_injury_on_imaging
    union all
    select infant_guid, 'acidotic' from early.blood_gas as gas
    where (ph <= 7.0 or base_deficit_mmol_l >= 10) and case
        when starts_with(source, 'cord') then ph < 7.0 or ph = 7.0 and ph_bound = 'below' or base_deficit_mmol_l >= 10
        when starts_with(source, 'infant') and time_s < 2 * 3600 and base_deficit_mmol_l >= 10 then time_s = (
            select min(time_s) from early.blood_gas
            where infant_guid = gas.infant_guid and starts_with(source, 'infant'))
    end
),
grave as (
    select
        infant_guid,
        bool_or(sign = 'died') as died,
        bool_or(sign = 'acidotic') as acidotic,
        bool_or(sign = 'injured') as injured
    from signs
    group by infant_guid
),
undated as (
    select distinct infant_guid from early.rejected_value
    where table_name in ('infant', 'nmds') and column_name in ('death_s', 'seizure_s') and cause = 'date_alone'
),
adverse as not materialized (
    select * from early.nmds
    where hypothermia <> 'none' or seizure or seizure_s is not null or seizure_medication or hypoxic_injury_on_imaging
),
milder (study_group) as (
    select 'intervention_no_acidosis'::text union all select 'intervention_no_gas'::text
    union all select 'healthy_no_acidosis'::text union all select 'healthy_no_gas'::text
)
select
    grave.infant_guid,
    case
        when grave.died then 'death_under_6h'
        when grave.acidotic and exam.worst_score_1_to_6h > 0
            and (adverse.hypothermia = 'active' or exam.worst_score_from_6h > 0 or adverse.seizure_s < 24 * 3600)
            then 'hie'
        when grave.injured then 'distant_hie'
        else 'acidosis_no_hie'
    end as study_group,
    grave.acidotic
from grave
left join adverse using (infant_guid)
left join early.escore_summary as exam using (infant_guid)
union all
select infant.infant_guid, milder.study_group, false
from early.infant
left join adverse using (infant_guid)
left join early.resuscitation as resuscitated on resuscitated.infant_guid = infant.infant_guid
    and (resuscitated.intubation or resuscitated.chest_compressions)
left join early.gas_summary as gas on gas.infant_guid = infant.infant_guid
left join early.escore_summary as exam on exam.infant_guid = infant.infant_guid
left join undated on undated.infant_guid = infant.infant_guid
left join milder on milder.study_group = case
    when infant.apgar_5 < 7 or infant.nicu_admission or infant.disposition in ('death', 'transfer')
        or infant.death_s is not null or exam.worst_score > 0 or adverse.infant_guid is not null
        or resuscitated.infant_guid is not null or undated.infant_guid is not null
        then case when gas.infant_guid is not null then 'intervention_no_acidosis' else 'intervention_no_gas' end
    when gas.infant_guid is not null then 'healthy_no_acidosis'
    else 'healthy_no_gas'
end
where not exists (select from signs where signs.infant_guid = infant.infant_guid);

comment on view early.group_label is 'Internal: the rules of early.study_group. One row an infant.';
comment on column early.group_label.infant_guid is 'The infant.';
comment on column early.group_label.study_group is 'As in early.study_group.';
comment on column early.group_label.acidotic is 'A gas shows acidosis.';

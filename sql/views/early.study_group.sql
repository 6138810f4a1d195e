-- Each infant's study group (Kearney et al. 2024, Table 2), with the evidence behind it.
-- Grain: one row an infant.
-- Assumptions: those of early.group_label, which has the rules. What they ask about and is unknown is listed in
-- missing_evidence. The planner drops the joins for evidence that is not asked for.
create or replace view early.study_group as
with rejected as (
    select
        infant_guid,
        bool_or(column_name = 'seizure_s' and cause = 'date_alone') as seized,
        bool_or(column_name = 'death_s') as death,
        bool_or(column_name in ('seizure', 'seizure_s')) as seizure,
        bool_or(table_name = 'blood_gas') as gas,
        bool_or(table_name = 'escore') as exam
    from early.rejected_value
    where table_name = 'escore'
        or table_name = 'blood_gas' and column_name in ('time_s', 'source', 'ph', 'base_deficit_mmol_l')
        or table_name in ('infant', 'nmds') and column_name in ('death_s', 'seizure', 'seizure_s')
    group by infant_guid
),
evidence as (
    select
        label.*,
        gas.infant_guid is not null as has_gas,
        gas.has_cord_gas,
        gas.has_infant_gas,
        gas.cord_ph,
        gas.cord_base_deficit_mmol_l,
        gas.infant_base_deficit_mmol_l,
        exam.worst_score,
        exam.worst_score_1_to_6h,
        exam.worst_score_from_6h,
        exam.has_incomplete_exam,
        infant.apgar_5,
        infant.nicu_admission,
        infant.disposition,
        infant.death_s,
        resuscitation.intubation,
        resuscitation.chest_compressions,
        nmds.hypothermia,
        case when nmds.seizure_s is not null or rejected.seized then true else nmds.seizure end as seizure,
        nmds.seizure_s,
        nmds.seizure_medication,
        nmds.hypoxic_injury_on_imaging,
        rejected.death as rejected_death,
        rejected.seizure as rejected_seizure,
        rejected.gas as rejected_gas,
        rejected.exam as rejected_exam
    from early.group_label as label
    left join early.infant on infant.infant_guid = label.infant_guid
    left join early.resuscitation on resuscitation.infant_guid = label.infant_guid
    left join early.nmds on nmds.infant_guid = label.infant_guid
    left join early.gas_summary as gas on gas.infant_guid = label.infant_guid
    left join early.escore_summary as exam on exam.infant_guid = label.infant_guid
    left join rejected on rejected.infant_guid = label.infant_guid
),
checked as (
    select
        evidence.*,
        array_remove(array[
            case when has_cord_gas and cord_ph is null then 'cord_ph' end,
            case when has_cord_gas and cord_base_deficit_mmol_l is null then 'cord_base_deficit_mmol_l' end,
            case when has_infant_gas and infant_base_deficit_mmol_l is null then 'infant_base_deficit_mmol_l' end,
            case when acidotic and worst_score_1_to_6h is null then 'worst_score_1_to_6h' end,
            case when has_incomplete_exam then 'escore_item' end,
            case when apgar_5 is null then 'apgar_5' end,
            case when nicu_admission is null then 'nicu_admission' end,
            case when disposition is null then 'disposition' end,
            case when (disposition = 'death' or rejected_death) and death_s is null then 'death_s' end,
            case when intubation is null then 'intubation' end,
            case when chest_compressions is null then 'chest_compressions' end,
            case when hypothermia is null then 'hypothermia' end,
            case when (seizure or rejected_seizure) and seizure_s is null then 'seizure_s' end,
            case when seizure_medication is null then 'seizure_medication' end,
            case when hypoxic_injury_on_imaging is null then 'hypoxic_injury_on_imaging' end,
            case when rejected_gas then 'blood_gas' end,
            case when rejected_exam then 'escore' end
        ], null) as missing_evidence
    from evidence
)
select
    infant_guid,
    study_group,
    case when study_group = 'hie' then
        case when worst_score_1_to_6h >= 3 or seizure then 'moderate_severe' else 'mild' end
    end as hie_severity,
    has_gas,
    acidotic or (not has_gas and null) as acidosis,  -- unlike a CASE, as a condition this is just `acidotic`
    cord_ph,
    cord_base_deficit_mmol_l,
    infant_base_deficit_mmol_l,
    worst_score,
    worst_score_1_to_6h,
    worst_score_from_6h,
    apgar_5,
    nicu_admission,
    disposition,
    death_s,
    intubation,
    chest_compressions,
    hypothermia,
    seizure,
    seizure_s,
    seizure_medication,
    hypoxic_injury_on_imaging,
    cardinality(missing_evidence) > 0 as has_missing_evidence,
    missing_evidence,
    study_group = 'acidosis_no_hie' and (worst_score > 0 or hypothermia = 'active' or seizure_s < 24 * 3600) is true
        as outside_strict_definition
from checked;

comment on view early.study_group is 'The outcome group of each infant and the evidence behind it. One row an infant.';
comment on column early.study_group.infant_guid is 'The infant.';
comment on column early.study_group.study_group is
    'The first that fits of death_under_6h, hie, distant_hie, acidosis_no_hie, intervention_no_acidosis, '
    'intervention_no_gas, healthy_no_acidosis, healthy_no_gas.';
comment on column early.study_group.hie_severity is
    'moderate_severe (a score of 3 or more from 1 h to under 6 h, or a seizure at any age) or mild. NULL outside hie.';
comment on column early.study_group.has_gas is 'There is a cord gas, or an infant gas before 2 h of age.';
comment on column early.study_group.acidosis is
    'Cord pH under 7.0, or a base deficit of 10 mmol/L or more on a cord gas or the first infant gas. NULL: no gas.';
comment on column early.study_group.cord_ph is 'The lowest pH of any cord gas.';
comment on column early.study_group.cord_base_deficit_mmol_l is 'The highest base deficit of any cord gas, in mmol/L.';
comment on column early.study_group.infant_base_deficit_mmol_l is
    'The base deficit of the infant''s first gas, if drawn before 2 h of age, in mmol/L.';
comment on column early.study_group.worst_score is 'The most abnormal items (0 to 6) in any exam. NULL: no exam.';
comment on column early.study_group.worst_score_1_to_6h is 'The worst score from 1 h to under 6 h. NULL: no exam then.';
comment on column early.study_group.worst_score_from_6h is 'The worst score at 6 h or later. NULL: no exam then.';
comment on column early.study_group.apgar_5 is 'Apgar score at 5 minutes. NULL: unknown.';
comment on column early.study_group.nicu_admission is 'Admitted to neonatal intensive care. NULL: unknown.';
comment on column early.study_group.disposition is 'home, transfer or death. NULL: unknown.';
comment on column early.study_group.death_s is 'Death, in seconds from birth. NULL: none recorded.';
comment on column early.study_group.intubation is 'Intubated in the delivery room. NULL: unknown.';
comment on column early.study_group.chest_compressions is 'Given chest compressions. NULL: unknown.';
comment on column early.study_group.hypothermia is 'none, passive, transient or active. NULL: unknown.';
comment on column early.study_group.seizure is 'A confirmed seizure at any age. NULL: none recorded.';
comment on column early.study_group.seizure_s is 'The first confirmed seizure, in seconds from birth.';
comment on column early.study_group.seizure_medication is 'Given medication for seizures. NULL: unknown.';
comment on column early.study_group.hypoxic_injury_on_imaging is 'Hypoxic injury on CT or MRI. NULL: unknown.';
comment on column early.study_group.has_missing_evidence is 'Something that the rules ask about is unknown.';
comment on column early.study_group.missing_evidence is 'The names of what is unknown; empty if nothing is.';
comment on column early.study_group.outside_strict_definition is
    'In acidosis_no_hie despite an abnormal exam, active cooling or a seizure under 24 h, which Table 2 of '
    'Kearney et al. 2024 rules out for that group.';

-- What the migrations make, without the views. `python tools/write_snapshot.py` writes this file.
CREATE SCHEMA ctg;
COMMENT ON SCHEMA ctg IS 'Tracings, their signal files, coverage and epoch features.';
CREATE SCHEMA early;
COMMENT ON SCHEMA early IS 'Clinical data on mothers, births and infants.';
CREATE SCHEMA patterns;
COMMENT ON SCHEMA patterns IS 'Events, episodes and classes found in the signals.';
CREATE FUNCTION ctg.keep_to_own_rows() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $_$
declare
    holder text;
    same_key text;
begin
    if not pg_has_role((select relowner from pg_class where oid = tg_relid), 'usage') then
        select string_agg(format('%1$I = ($1).%1$I', name), ' and ') into same_key from unnest(tg_argv[1:]) as name;
        for side in (tg_op = 'INSERT')::integer .. (tg_op <> 'DELETE')::integer loop
            execute case when tg_nargs = 0 then 'select ($1).owner'
                         else format('select owner from %s where %s', tg_argv[0]::regclass, same_key) end
                into holder using case side when 0 then old else new end;
            if holder is distinct from current_user::text then
                raise insufficient_privilege using message = format(
                    'that belongs to %s, and an analyst may change only their own rows of %s',
                    coalesce(holder, 'no one'), tg_relid::regclass);
            end if;
        end loop;
    end if;
    return case tg_op when 'DELETE' then old else new end;
end $_$;
COMMENT ON FUNCTION ctg.keep_to_own_rows() IS 'Refuses an analyst''s change to a row that is not their own.';
CREATE FUNCTION ctg.show_feature_set() RETURNS trigger
    LANGUAGE plpgsql SECURITY DEFINER
    SET search_path TO 'pg_catalog', 'pg_temp'
    AS $$
declare
    shown text := format('ctg.%I', 'features_' || coalesce(new.feature_set, old.feature_set));
    described record;
begin
    if tg_op = 'DELETE' or tg_op = 'UPDATE'
        and (old.feature_set, old.features) is distinct from (new.feature_set, new.features[:cardinality(old.features)])
    then
        execute format('drop view if exists ctg.%I', 'features_' || old.feature_set);
    end if;
    if tg_op = 'DELETE' then
        return null;
    end if;
    execute format(
        'create or replace view %s as
         select v.trace_guid, v.epoch_start_s, v.error as %I, f.sha256 is distinct from t.signals_sha256 as %I %s
         from ctg.feature_value as v join ctg.feature_tracing as t using (trace_guid, feature_set)
         left join ctg.signal_file as f on f.trace_guid = v.trace_guid and f.stage = %L where v.feature_set = %L',
        shown, new.feature_set || '_error', new.feature_set || '_outdated',
        (select string_agg(format(', v.numbers[%s] as %I', place, name), '' order by place)
         from unnest(new.features) with ordinality as listed (name, place)),
        new.stage, new.feature_set);
    execute format('comment on view %s is %L', shown,
        'An analyst''s own features: see ctg.feature_set. One row for each epoch that the function was run on.');
    for described in
        select * from (values
            ('trace_guid', 'The tracing.'),
            ('epoch_start_s', 'Start of the 20-minute epoch, in seconds from birth.'),
            (new.feature_set || '_error', 'What the function raised. NULL if all is well.'),
            (new.feature_set || '_outdated', 'Whether the signals have changed since the function was run.')
        ) as fixed (name, meaning)
        union all select unnest(new.features), format('Returned by %s. NULL if it gave none.', new.function_name)
    loop
        execute format('comment on column %s.%I is %L', shown, described.name, described.meaning);
    end loop;
    return null;
end $$;
COMMENT ON FUNCTION ctg.show_feature_set() IS 'Keeps a view ctg.features_NAME for each row of ctg.feature_set.';
CREATE TABLE ctg.annotated_samples (
    trace_guid uuid NOT NULL,
    spans jsonb NOT NULL,
    digest text NOT NULL
);
COMMENT ON TABLE ctg.annotated_samples IS 'Internal: what was annotated, while a tracing waits for its new samples. One row a waiting tracing.';
COMMENT ON COLUMN ctg.annotated_samples.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.annotated_samples.spans IS 'For each measure, the starts and lengths of its segments.';
COMMENT ON COLUMN ctg.annotated_samples.digest IS 'A digest of the samples in those segments.';
CREATE TABLE ctg.annotation (
    trace_guid uuid NOT NULL,
    kind text NOT NULL,
    source text NOT NULL,
    start_s double precision NOT NULL,
    end_s double precision NOT NULL,
    rating text,
    CONSTRAINT annotation_span_check CHECK (((start_s < end_s) AND (end_s <= (0)::double precision)))
);
COMMENT ON TABLE ctg.annotation IS 'Intervals that a reviewer marked or rated, in ctgdb review or for ctgdb annotate. One row an interval.';
COMMENT ON COLUMN ctg.annotation.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.annotation.kind IS 'What was looked for, such as zigzag or contraction.';
COMMENT ON COLUMN ctg.annotation.source IS 'Whose marks these are, as named when they were loaded.';
COMMENT ON COLUMN ctg.annotation.start_s IS 'The interval''s start, in seconds from birth (negative before it).';
COMMENT ON COLUMN ctg.annotation.end_s IS 'The interval''s end, in seconds from birth (negative before it).';
COMMENT ON COLUMN ctg.annotation.rating IS 'The reviewer''s choice from a closed list. NULL for a marked interval.';
CREATE TABLE ctg.annotation_review (
    trace_guid uuid NOT NULL,
    kind text NOT NULL,
    source text NOT NULL,
    state text NOT NULL,
    reviewed_from_s double precision,
    owner text DEFAULT CURRENT_USER NOT NULL,
    CONSTRAINT annotation_review_state_check CHECK ((state = ANY (ARRAY['complete'::text, 'partial'::text, 'outdated'::text])))
);
COMMENT ON TABLE ctg.annotation_review IS 'The tracings that were reviewed, with or without a finding. One row for each tracing, kind and source.';
COMMENT ON COLUMN ctg.annotation_review.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.annotation_review.kind IS 'What was looked for, such as zigzag or contraction.';
COMMENT ON COLUMN ctg.annotation_review.source IS 'Whose marks these are, as named when they were loaded.';
COMMENT ON COLUMN ctg.annotation_review.state IS 'complete: what is not in ctg.annotation was judged free of this kind. partial: the rest is unknown, as the review is unfinished, had a row rejected or is of ratings. outdated: its samples or birth time changed, so its intervals were dropped.';
COMMENT ON COLUMN ctg.annotation_review.reviewed_from_s IS 'Where the review began, in seconds from birth (negative before it). NULL if it took in the whole tracing.';
COMMENT ON COLUMN ctg.annotation_review.owner IS 'The database role that saved it. Only that role and the database''s owner may change it.';
CREATE TABLE ctg.cohort (
    cohort text NOT NULL,
    owner text DEFAULT CURRENT_USER NOT NULL,
    saved_at timestamp with time zone DEFAULT now() NOT NULL,
    definition text NOT NULL,
    saved_members integer NOT NULL
);
COMMENT ON TABLE ctg.cohort IS 'Named sets of tracings, which later batches do not change. One row a cohort.';
COMMENT ON COLUMN ctg.cohort.cohort IS 'The cohort''s name.';
COMMENT ON COLUMN ctg.cohort.owner IS 'The database role that saved it. Only that role and the database''s owner may change it.';
COMMENT ON COLUMN ctg.cohort.saved_at IS 'When it was saved.';
COMMENT ON COLUMN ctg.cohort.definition IS 'How its members were chosen. Any GUID in it is masked.';
COMMENT ON COLUMN ctg.cohort.saved_members IS 'Members when it was saved (count).';
CREATE TABLE ctg.cohort_member (
    trace_guid uuid NOT NULL,
    cohort text NOT NULL,
    place integer NOT NULL,
    results_digest text NOT NULL
);
COMMENT ON TABLE ctg.cohort_member IS 'The tracings of saved cohorts. One row for each cohort and member that has not been withdrawn.';
COMMENT ON COLUMN ctg.cohort_member.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.cohort_member.cohort IS 'Its name.';
COMMENT ON COLUMN ctg.cohort_member.place IS 'The member''s place in the order saved, from 1.';
COMMENT ON COLUMN ctg.cohort_member.results_digest IS 'That of ctg.tracing_digest when the cohort was saved.';
CREATE TABLE ctg.signal_file (
    trace_guid uuid NOT NULL,
    stage text NOT NULL,
    path text NOT NULL,
    sha256 text NOT NULL,
    size_bytes bigint NOT NULL,
    samples integer NOT NULL,
    CONSTRAINT signal_file_stage_check CHECK ((stage = ANY (ARRAY['raw'::text, 'combined'::text, 'repaired'::text])))
);
COMMENT ON TABLE ctg.signal_file IS 'Where the signals are. One row for each tracing and stored stage.';
COMMENT ON COLUMN ctg.signal_file.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.signal_file.stage IS 'One of raw, combined, repaired.';
COMMENT ON COLUMN ctg.signal_file.path IS 'The Parquet file, relative to the home.';
COMMENT ON COLUMN ctg.signal_file.sha256 IS 'The file''s SHA-256, in hexadecimal.';
COMMENT ON COLUMN ctg.signal_file.size_bytes IS 'The file''s size, in bytes.';
COMMENT ON COLUMN ctg.signal_file.samples IS 'Samples of all signals in the file, usable or not (count, 4 a second).';
CREATE TABLE ctg.tracing (
    trace_guid uuid NOT NULL,
    infant_guid uuid,
    status text NOT NULL,
    stage text,
    source_record text,
    source_format text NOT NULL,
    time_reference text,
    ignored_rows integer,
    failed_stage text,
    error text,
    revision uuid NOT NULL,
    CONSTRAINT tracing_failed_stage_check CHECK ((failed_stage = ANY (ARRAY['raw'::text, 'combined'::text, 'repaired'::text, 'patterns'::text, 'features'::text]))),
    CONSTRAINT tracing_stage_check CHECK ((stage = ANY (ARRAY['raw'::text, 'combined'::text, 'repaired'::text, 'patterns'::text, 'features'::text]))),
    CONSTRAINT tracing_status_check CHECK ((status = ANY (ARRAY['matched'::text, 'joined'::text, 'duplicate'::text, 'special'::text, 'unreadable'::text, 'empty'::text, 'invalid_mrn'::text, 'before_study'::text, 'after_study'::text, 'unknown_mrn'::text, 'pregnancy_not_in_cohort'::text, 'stillborn'::text, 'multiples'::text, 'no_data_in_window'::text]))),
    CONSTRAINT tracing_time_reference_check CHECK ((time_reference = ANY (ARRAY['birth'::text, 'recording_end'::text, 'last_fhr'::text]))),
    CONSTRAINT tracing_unlinked_check CHECK (((status = ANY (ARRAY['matched'::text, 'joined'::text, 'duplicate'::text, 'special'::text])) OR ((infant_guid IS NULL) AND (stage IS NULL))))
);
COMMENT ON TABLE ctg.tracing IS 'Every tracing met, whatever became of it. One row for each file, or for each birth in a file.';
COMMENT ON COLUMN ctg.tracing.trace_guid IS 'The tracing''s random identifier.';
COMMENT ON COLUMN ctg.tracing.infant_guid IS 'The infant. NULL if the tracing is not linked to a birth, or came without clinical data.';
COMMENT ON COLUMN ctg.tracing.status IS 'What became of it: matched, joined, duplicate, special, unreadable, empty, invalid_mrn, before_study, after_study, unknown_mrn, pregnancy_not_in_cohort, stillborn, multiples, no_data_in_window.';
COMMENT ON COLUMN ctg.tracing.stage IS 'The last stage finished: raw, combined, repaired, patterns, features. NULL if no samples are stored.';
COMMENT ON COLUMN ctg.tracing.source_record IS 'A public record''s name. NULL for an identified source.';
COMMENT ON COLUMN ctg.tracing.source_format IS 'The source''s format, such as ge, lake, wfdb or plain.';
COMMENT ON COLUMN ctg.tracing.time_reference IS 'What time 0 is: birth, recording_end, or last_fhr (the end of the last good FHR, in a data lake without births). NULL if the status keeps no samples.';
COMMENT ON COLUMN ctg.tracing.ignored_rows IS 'Rows of the source with no sensor plugged in (count). NULL if unread.';
COMMENT ON COLUMN ctg.tracing.failed_stage IS 'The stage that crashed on this tracing. NULL if none did.';
COMMENT ON COLUMN ctg.tracing.error IS 'Why the source is unreadable or the stage failed. NULL if all is well.';
COMMENT ON COLUMN ctg.tracing.revision IS 'Changes whenever its source''s samples or their times from birth do.';
CREATE TABLE patterns.processing (
    trace_guid uuid NOT NULL,
    stage text NOT NULL,
    version integer NOT NULL,
    settings jsonb NOT NULL,
    ctgdb_version text NOT NULL,
    CONSTRAINT processing_stage_check CHECK ((stage = ANY (ARRAY['raw'::text, 'combined'::text, 'repaired'::text, 'patterns'::text, 'features'::text])))
);
COMMENT ON TABLE patterns.processing IS 'What produced each result. One row for each tracing and finished stage.';
COMMENT ON COLUMN patterns.processing.trace_guid IS 'The tracing.';
COMMENT ON COLUMN patterns.processing.stage IS 'One of raw, combined, repaired, patterns, features.';
COMMENT ON COLUMN patterns.processing.version IS 'The stage''s version, which rises when its results change.';
COMMENT ON COLUMN patterns.processing.settings IS 'The stage''s settings, and digests of its fitted parameters.';
COMMENT ON COLUMN patterns.processing.ctgdb_version IS 'The version of ctgdb that ran it.';
CREATE TABLE early.blood_gas (
    infant_guid uuid NOT NULL,
    time_s double precision,
    source text,
    ph double precision,
    base_deficit_mmol_l double precision,
    pco2_kpa double precision,
    po2_kpa double precision,
    lactate_mmol_l double precision,
    ph_bound text,
    base_deficit_mmol_l_bound text,
    pco2_kpa_bound text,
    po2_kpa_bound text,
    lactate_mmol_l_bound text,
    CONSTRAINT blood_gas_base_deficit_mmol_l_bound_check CHECK ((base_deficit_mmol_l_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT blood_gas_base_deficit_mmol_l_check CHECK (((base_deficit_mmol_l >= ('-40'::integer)::double precision) AND (base_deficit_mmol_l <= (50)::double precision))),
    CONSTRAINT blood_gas_lactate_mmol_l_bound_check CHECK ((lactate_mmol_l_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT blood_gas_lactate_mmol_l_check CHECK (((lactate_mmol_l >= (0)::double precision) AND (lactate_mmol_l <= (40)::double precision))),
    CONSTRAINT blood_gas_pco2_kpa_bound_check CHECK ((pco2_kpa_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT blood_gas_pco2_kpa_check CHECK (((pco2_kpa >= (0.5)::double precision) AND (pco2_kpa <= (35)::double precision))),
    CONSTRAINT blood_gas_ph_bound_check CHECK ((ph_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT blood_gas_ph_check CHECK (((ph >= (6)::double precision) AND (ph <= (8)::double precision))),
    CONSTRAINT blood_gas_po2_kpa_bound_check CHECK ((po2_kpa_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT blood_gas_po2_kpa_check CHECK (((po2_kpa >= (0)::double precision) AND (po2_kpa <= (90)::double precision))),
    CONSTRAINT blood_gas_source_check CHECK ((source = ANY (ARRAY['cord_arterial'::text, 'cord_venous'::text, 'infant_arterial'::text, 'infant_capillary'::text, 'infant_venous'::text]))),
    CONSTRAINT blood_gas_time_s_check CHECK (((time_s >= ('-3600'::integer)::double precision) AND (time_s <= (31536000)::double precision)))
);
COMMENT ON TABLE early.blood_gas IS 'Cord and infant blood gases, one row a sample.';
COMMENT ON COLUMN early.blood_gas.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.blood_gas.time_s IS 'When drawn, in seconds from birth (from 1 h before birth to 365 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.blood_gas.source IS 'Vessel (one of cord_arterial, cord_venous, infant_arterial, infant_capillary, infant_venous). NULL: unknown.';
COMMENT ON COLUMN early.blood_gas.ph IS 'pH (6 to 8). NULL: unknown.';
COMMENT ON COLUMN early.blood_gas.base_deficit_mmol_l IS 'Base deficit, the base excess with the other sign (-40 to 50 mmol/L). NULL: unknown.';
COMMENT ON COLUMN early.blood_gas.pco2_kpa IS 'Partial pressure of carbon dioxide (0.5 to 35 kPa). NULL: unknown.';
COMMENT ON COLUMN early.blood_gas.po2_kpa IS 'Partial pressure of oxygen (0 to 90 kPa). NULL: unknown.';
COMMENT ON COLUMN early.blood_gas.lactate_mmol_l IS 'Lactate (0 to 40 mmol/L). NULL: unknown.';
COMMENT ON COLUMN early.blood_gas.ph_bound IS 'Where the true ph lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.blood_gas.base_deficit_mmol_l_bound IS 'Where the true base_deficit_mmol_l lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.blood_gas.pco2_kpa_bound IS 'Where the true pco2_kpa lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.blood_gas.po2_kpa_bound IS 'Where the true po2_kpa lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.blood_gas.lactate_mmol_l_bound IS 'Where the true lactate_mmol_l lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
CREATE TABLE early.infant (
    infant_guid uuid NOT NULL,
    mother_guid uuid NOT NULL,
    sex text,
    birth_weight_g smallint,
    length_cm double precision,
    head_circumference_cm double precision,
    apgar_1 smallint,
    apgar_5 smallint,
    apgar_10 smallint,
    nicu_admission boolean,
    disposition text,
    discharge_s double precision,
    death_s double precision,
    site text,
    CONSTRAINT infant_apgar_10_check CHECK (((apgar_10 >= 0) AND (apgar_10 <= 10))),
    CONSTRAINT infant_apgar_1_check CHECK (((apgar_1 >= 0) AND (apgar_1 <= 10))),
    CONSTRAINT infant_apgar_5_check CHECK (((apgar_5 >= 0) AND (apgar_5 <= 10))),
    CONSTRAINT infant_birth_weight_g_check CHECK (((birth_weight_g >= 100) AND (birth_weight_g <= 8000))),
    CONSTRAINT infant_death_s_check CHECK (((death_s >= (0)::double precision) AND (death_s <= (630720000)::double precision))),
    CONSTRAINT infant_discharge_s_check CHECK (((discharge_s >= (0)::double precision) AND (discharge_s <= (34560000)::double precision))),
    CONSTRAINT infant_disposition_check CHECK ((disposition = ANY (ARRAY['home'::text, 'transfer'::text, 'death'::text]))),
    CONSTRAINT infant_head_circumference_cm_check CHECK (((head_circumference_cm >= (10)::double precision) AND (head_circumference_cm <= (60)::double precision))),
    CONSTRAINT infant_length_cm_check CHECK (((length_cm >= (15)::double precision) AND (length_cm <= (70)::double precision))),
    CONSTRAINT infant_sex_check CHECK ((sex = ANY (ARRAY['female'::text, 'male'::text, 'indeterminate'::text])))
);
COMMENT ON TABLE early.infant IS 'Live singleton infants within the study''s dates and gestational limit, and their outcomes. One row a birth.';
COMMENT ON COLUMN early.infant.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.infant.mother_guid IS 'The mother''s random identifier.';
COMMENT ON COLUMN early.infant.sex IS 'Sex (one of female, male, indeterminate). NULL: unknown.';
COMMENT ON COLUMN early.infant.birth_weight_g IS 'Birth weight (100 to 8000 g). NULL: unknown.';
COMMENT ON COLUMN early.infant.length_cm IS 'Length at birth (15 to 70 cm). NULL: unknown.';
COMMENT ON COLUMN early.infant.head_circumference_cm IS 'Head circumference at birth (10 to 60 cm). NULL: unknown.';
COMMENT ON COLUMN early.infant.apgar_1 IS 'Apgar score at 1 minute (0 to 10). NULL: unknown.';
COMMENT ON COLUMN early.infant.apgar_5 IS 'Apgar score at 5 minutes (0 to 10). NULL: unknown.';
COMMENT ON COLUMN early.infant.apgar_10 IS 'Apgar score at 10 minutes (0 to 10). NULL: unknown.';
COMMENT ON COLUMN early.infant.nicu_admission IS 'Admitted to neonatal intensive care. NULL: unknown.';
COMMENT ON COLUMN early.infant.disposition IS 'How the birth stay ended (one of home, transfer, death). NULL: unknown.';
COMMENT ON COLUMN early.infant.discharge_s IS 'End of the birth stay, in seconds from birth (from birth to 400 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.infant.death_s IS 'Death, if the infant died, in seconds from birth (from birth to 7300 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.infant.site IS 'The hospital, as export.toml names it. NULL: it has no name.';
CREATE TABLE early.pregnancy (
    infant_guid uuid NOT NULL,
    gestational_age_weeks double precision,
    maternal_age_years smallint,
    parity smallint,
    gravidity smallint,
    maternal_height_cm double precision,
    prepregnancy_weight_kg double precision,
    prior_cesarean boolean,
    smoking boolean,
    diabetes boolean,
    hypertension boolean,
    preeclampsia boolean,
    CONSTRAINT pregnancy_gestational_age_weeks_check CHECK (((gestational_age_weeks >= (12)::double precision) AND (gestational_age_weeks <= (46)::double precision))),
    CONSTRAINT pregnancy_gravidity_check CHECK (((gravidity >= 0) AND (gravidity <= 40))),
    CONSTRAINT pregnancy_maternal_age_years_check CHECK (((maternal_age_years >= 8) AND (maternal_age_years <= 89))),
    CONSTRAINT pregnancy_maternal_height_cm_check CHECK (((maternal_height_cm >= (80)::double precision) AND (maternal_height_cm <= (230)::double precision))),
    CONSTRAINT pregnancy_parity_check CHECK (((parity >= 0) AND (parity <= 30))),
    CONSTRAINT pregnancy_prepregnancy_weight_kg_check CHECK (((prepregnancy_weight_kg >= (25)::double precision) AND (prepregnancy_weight_kg <= (350)::double precision)))
);
COMMENT ON TABLE early.pregnancy IS 'The mother during this pregnancy. One row a birth.';
COMMENT ON COLUMN early.pregnancy.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.pregnancy.gestational_age_weeks IS 'Gestational age at birth (12 to 46 weeks). NULL: unknown.';
COMMENT ON COLUMN early.pregnancy.maternal_age_years IS 'The mother''s age at birth (8 to 89 completed years). NULL: unknown.';
COMMENT ON COLUMN early.pregnancy.parity IS 'Earlier births (0 to 30). NULL: unknown.';
COMMENT ON COLUMN early.pregnancy.gravidity IS 'Pregnancies (0 to 40). NULL: unknown.';
COMMENT ON COLUMN early.pregnancy.maternal_height_cm IS 'The mother''s height (80 to 230 cm). NULL: unknown.';
COMMENT ON COLUMN early.pregnancy.prepregnancy_weight_kg IS 'The mother''s weight before the pregnancy (25 to 350 kg). NULL: unknown.';
COMMENT ON COLUMN early.pregnancy.prior_cesarean IS 'An earlier cesarean. NULL: unknown.';
COMMENT ON COLUMN early.pregnancy.smoking IS 'Smoked in this pregnancy. NULL: unknown.';
COMMENT ON COLUMN early.pregnancy.diabetes IS 'Diabetes, gestational or earlier. NULL: unknown.';
COMMENT ON COLUMN early.pregnancy.hypertension IS 'Hypertension, gestational or chronic. NULL: unknown.';
COMMENT ON COLUMN early.pregnancy.preeclampsia IS 'Preeclampsia. NULL: unknown.';
CREATE TABLE ctg.signal_coverage (
    trace_guid uuid NOT NULL,
    epoch_start_s integer NOT NULL,
    fhr_share double precision NOT NULL,
    up_share double precision NOT NULL,
    mhr_share double precision NOT NULL,
    fhr_usable_share double precision,
    fhr_interpolated_share double precision,
    fhr_noise_share double precision,
    fhr_maternal_share double precision,
    up_usable_share double precision,
    CONSTRAINT signal_coverage_epoch_start_s_check CHECK (((epoch_start_s < 0) AND (mod(epoch_start_s, 1200) = 0))),
    CONSTRAINT signal_coverage_fhr_interpolated_share_check CHECK (((fhr_interpolated_share >= (0)::double precision) AND (fhr_interpolated_share <= (1)::double precision))),
    CONSTRAINT signal_coverage_fhr_maternal_share_check CHECK (((fhr_maternal_share >= (0)::double precision) AND (fhr_maternal_share <= (1)::double precision))),
    CONSTRAINT signal_coverage_fhr_noise_share_check CHECK (((fhr_noise_share >= (0)::double precision) AND (fhr_noise_share <= (1)::double precision))),
    CONSTRAINT signal_coverage_fhr_share_check CHECK (((fhr_share >= (0)::double precision) AND (fhr_share <= (1)::double precision))),
    CONSTRAINT signal_coverage_fhr_usable_share_check CHECK (((fhr_usable_share >= (0)::double precision) AND (fhr_usable_share <= (1)::double precision))),
    CONSTRAINT signal_coverage_mhr_share_check CHECK (((mhr_share >= (0)::double precision) AND (mhr_share <= (1)::double precision))),
    CONSTRAINT signal_coverage_up_share_check CHECK (((up_share >= (0)::double precision) AND (up_share <= (1)::double precision))),
    CONSTRAINT signal_coverage_up_usable_share_check CHECK (((up_usable_share >= (0)::double precision) AND (up_usable_share <= (1)::double precision)))
);
COMMENT ON TABLE ctg.signal_coverage IS 'How much signal there is. One row for each epoch from a tracing''s first sample to birth, usable or not.';
COMMENT ON COLUMN ctg.signal_coverage.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.signal_coverage.epoch_start_s IS 'Start of the 20-minute epoch, in seconds from birth. The last epoch starts at -1200.';
COMMENT ON COLUMN ctg.signal_coverage.fhr_share IS 'Share of the epoch, 0 to 1, with a valid combined FHR.';
COMMENT ON COLUMN ctg.signal_coverage.up_share IS 'Share of the epoch, 0 to 1, with a valid combined UP.';
COMMENT ON COLUMN ctg.signal_coverage.mhr_share IS 'Share of the epoch, 0 to 1, with a valid combined MHR.';
COMMENT ON COLUMN ctg.signal_coverage.fhr_usable_share IS 'Share of the epoch, 0 to 1, with a measured or interpolated FHR. NULL before the repaired stage.';
COMMENT ON COLUMN ctg.signal_coverage.fhr_interpolated_share IS 'Share of the epoch, 0 to 1, with an interpolated FHR. NULL before the repaired stage.';
COMMENT ON COLUMN ctg.signal_coverage.fhr_noise_share IS 'Share of the epoch, 0 to 1, whose FHR was removed as noise. NULL before the repaired stage.';
COMMENT ON COLUMN ctg.signal_coverage.fhr_maternal_share IS 'Share of the epoch, 0 to 1, whose FHR was removed as the mother''s pulse. NULL before the repaired stage.';
COMMENT ON COLUMN ctg.signal_coverage.up_usable_share IS 'Share of the epoch, 0 to 1, with a usable UP. NULL before the repaired stage.';
CREATE TABLE early.escore (
    infant_guid uuid NOT NULL,
    time_s double precision,
    consciousness smallint,
    activity smallint,
    tone smallint,
    reflexes smallint,
    posture smallint,
    autonomic smallint,
    CONSTRAINT escore_activity_check CHECK (((activity >= 0) AND (activity <= 3))),
    CONSTRAINT escore_autonomic_check CHECK (((autonomic >= 0) AND (autonomic <= 3))),
    CONSTRAINT escore_consciousness_check CHECK (((consciousness >= 0) AND (consciousness <= 3))),
    CONSTRAINT escore_posture_check CHECK (((posture >= 0) AND (posture <= 3))),
    CONSTRAINT escore_reflexes_check CHECK (((reflexes >= 0) AND (reflexes <= 3))),
    CONSTRAINT escore_time_s_check CHECK (((time_s >= (0)::double precision) AND (time_s <= (31536000)::double precision))),
    CONSTRAINT escore_tone_check CHECK (((tone >= 0) AND (tone <= 3)))
);
COMMENT ON TABLE early.escore IS 'Modified Sarnat neurologic exams, one row an exam.';
COMMENT ON COLUMN early.escore.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.escore.time_s IS 'When examined, in seconds from birth (from birth to 365 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.escore.consciousness IS 'Level of consciousness: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.';
COMMENT ON COLUMN early.escore.activity IS 'Spontaneous activity: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.';
COMMENT ON COLUMN early.escore.tone IS 'Tone: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.';
COMMENT ON COLUMN early.escore.reflexes IS 'Primitive reflexes: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.';
COMMENT ON COLUMN early.escore.posture IS 'Posture: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.';
COMMENT ON COLUMN early.escore.autonomic IS 'Autonomic function: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.';
CREATE TABLE early.nmds (
    infant_guid uuid NOT NULL,
    hypothermia text,
    seizure boolean,
    seizure_s double precision,
    seizure_medication boolean,
    hypoxic_injury_on_imaging boolean,
    stroke boolean,
    sepsis boolean,
    CONSTRAINT nmds_hypothermia_check CHECK ((hypothermia = ANY (ARRAY['none'::text, 'passive'::text, 'transient'::text, 'active'::text]))),
    CONSTRAINT nmds_seizure_s_check CHECK (((seizure_s >= (0)::double precision) AND (seizure_s <= (630720000)::double precision)))
);
COMMENT ON TABLE early.nmds IS 'The neonatal minimum data set: diagnoses and procedures. One row a birth.';
COMMENT ON COLUMN early.nmds.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.nmds.hypothermia IS 'Cooling (one of none, passive, transient, active). NULL: unknown.';
COMMENT ON COLUMN early.nmds.seizure IS 'A confirmed seizure, for sites that lack its time. NULL: unknown.';
COMMENT ON COLUMN early.nmds.seizure_s IS 'The first confirmed seizure, if there was one, in seconds from birth (from birth to 7300 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.nmds.seizure_medication IS 'Given medication for seizures. NULL: unknown.';
COMMENT ON COLUMN early.nmds.hypoxic_injury_on_imaging IS 'CT or MRI shows a hypoxic-ischemic pattern of injury. NULL: unknown.';
COMMENT ON COLUMN early.nmds.stroke IS 'Perinatal stroke. NULL: unknown.';
COMMENT ON COLUMN early.nmds.sepsis IS 'Culture-proven sepsis. NULL: unknown.';
CREATE TABLE early.rejected_value (
    infant_guid uuid NOT NULL,
    table_name text NOT NULL,
    column_name text NOT NULL,
    cause text NOT NULL,
    CONSTRAINT rejected_value_cause_check CHECK ((cause = ANY (ARRAY['unreadable'::text, 'out_of_range'::text, 'not_listed'::text, 'unit'::text, 'date_alone'::text, 'clock_change'::text, 'conflict'::text, 'blank'::text])))
);
COMMENT ON TABLE early.rejected_value IS 'Cells that could not be stored, without their text, one row a cell.';
COMMENT ON COLUMN early.rejected_value.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.rejected_value.table_name IS 'The table that lacks the value; births for plurality and stillborn.';
COMMENT ON COLUMN early.rejected_value.column_name IS 'The column that lacks the value.';
COMMENT ON COLUMN early.rejected_value.cause IS 'Why (one of unreadable, out_of_range, not_listed, unit, date_alone, clock_change, conflict, blank).';
CREATE TABLE early.resuscitation (
    infant_guid uuid NOT NULL,
    supplemental_oxygen boolean,
    cpap boolean,
    ventilation boolean,
    intubation boolean,
    chest_compressions boolean,
    epinephrine boolean
);
COMMENT ON TABLE early.resuscitation IS 'Resuscitation in the delivery room. One row a birth.';
COMMENT ON COLUMN early.resuscitation.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.resuscitation.supplemental_oxygen IS 'Given oxygen. NULL: unknown.';
COMMENT ON COLUMN early.resuscitation.cpap IS 'Given continuous positive airway pressure. NULL: unknown.';
COMMENT ON COLUMN early.resuscitation.ventilation IS 'Given positive-pressure ventilation. NULL: unknown.';
COMMENT ON COLUMN early.resuscitation.intubation IS 'Intubated. NULL: unknown.';
COMMENT ON COLUMN early.resuscitation.chest_compressions IS 'Given chest compressions. NULL: unknown.';
COMMENT ON COLUMN early.resuscitation.epinephrine IS 'Given epinephrine. NULL: unknown.';
CREATE TABLE ctg.epoch_features (
    trace_guid uuid NOT NULL,
    epoch_start_s integer NOT NULL,
    bas_dwell_s double precision,
    acc_dwell_s double precision,
    dec_dwell_s double precision,
    con_dwell_s double precision,
    rin_dwell_s double precision,
    dec_cumulative_dwell_s double precision,
    con_cumulative_dwell_s double precision,
    bas_to_acc_count smallint,
    bas_to_dec_count smallint,
    acc_to_bas_count smallint,
    acc_to_dec_count smallint,
    dec_to_bas_count smallint,
    dec_to_acc_count smallint,
    contractions_per_10min double precision,
    late_decelerations_per_10min double precision,
    variable_decelerations_per_10min double precision,
    other_decelerations_per_10min double precision,
    bas_mean double precision,
    bas_lti double precision,
    bas_slope double precision,
    bas_sd double precision,
    bas_stv double precision,
    bas_interval_index double precision,
    bas_delta double precision,
    bas_prsa_ac double precision,
    bas_prsa_dc double precision,
    bas_prsa_dr double precision,
    bas_lf double precision,
    bas_mf double precision,
    bas_hf double precision,
    bas_lf_ratio double precision,
    bas_apen_r01 double precision,
    bas_apen_r02 double precision,
    bas_apen_r03 double precision,
    bas_sampen_r01 double precision,
    bas_sampen_r02 double precision,
    bas_sampen_r03 double precision,
    bas_hurst double precision,
    bas_lyapunov double precision,
    bas_correlation_dimension double precision,
    acc_mean double precision,
    acc_lti double precision,
    acc_height double precision,
    acc_area double precision,
    acc_sd double precision,
    acc_stv double precision,
    acc_interval_index double precision,
    acc_delta double precision,
    acc_prsa_ac double precision,
    acc_prsa_dc double precision,
    acc_prsa_dr double precision,
    acc_lf double precision,
    acc_mf double precision,
    acc_hf double precision,
    acc_lf_ratio double precision,
    acc_apen_r01 double precision,
    acc_apen_r02 double precision,
    acc_apen_r03 double precision,
    acc_sampen_r01 double precision,
    acc_sampen_r02 double precision,
    acc_sampen_r03 double precision,
    acc_hurst double precision,
    acc_lyapunov double precision,
    acc_correlation_dimension double precision,
    dec_mean double precision,
    dec_lti double precision,
    dec_height double precision,
    dec_area double precision,
    dec_sd double precision,
    dec_stv double precision,
    dec_interval_index double precision,
    dec_delta double precision,
    dec_prsa_ac double precision,
    dec_prsa_dc double precision,
    dec_prsa_dr double precision,
    dec_lf double precision,
    dec_mf double precision,
    dec_hf double precision,
    dec_lf_ratio double precision,
    dec_apen_r01 double precision,
    dec_apen_r02 double precision,
    dec_apen_r03 double precision,
    dec_sampen_r01 double precision,
    dec_sampen_r02 double precision,
    dec_sampen_r03 double precision,
    dec_hurst double precision,
    dec_lyapunov double precision,
    dec_correlation_dimension double precision,
    usable_share double precision,
    up_usable_share double precision,
    baseline_level_bpm double precision,
    baseline_min_bpm double precision,
    baseline_max_bpm double precision,
    fhr_stv_bpm double precision,
    fhr_delta_bpm double precision,
    fhr_prsa_ac_bpm double precision,
    fhr_prsa_dc_bpm double precision,
    fhr_prsa_dr_bpm double precision,
    acceleration_count smallint,
    acceleration_area_beats double precision,
    deceleration_count smallint,
    deceleration_area_beats double precision,
    prolonged_deceleration_count smallint,
    prolonged_deceleration_area_beats double precision,
    variable_deceleration_count smallint,
    variable_deceleration_area_beats double precision,
    early_deceleration_count smallint,
    early_deceleration_area_beats double precision,
    late_deceleration_count smallint,
    late_deceleration_area_beats double precision,
    other_deceleration_count smallint,
    other_deceleration_area_beats double precision,
    histogram_width_bpm double precision,
    histogram_min_bpm double precision,
    histogram_max_bpm double precision,
    histogram_peak_count smallint,
    histogram_mode_bpm double precision,
    histogram_mean_bpm double precision,
    histogram_median_bpm double precision,
    histogram_variance_bpm2 double precision,
    zigzag_s double precision,
    nichd_category smallint,
    stv_ms double precision,
    ltv_ms double precision,
    decelerative_capacity_ms double precision,
    total_deceleration_area_beats double precision,
    CONSTRAINT epoch_features_epoch_start_s_check CHECK (((epoch_start_s < 0) AND (mod(epoch_start_s, 1200) = 0)))
);
COMMENT ON TABLE ctg.epoch_features IS 'Features of FHR and UP. One row for each epoch of a matched tracing with at least 80% usable FHR.';
COMMENT ON COLUMN ctg.epoch_features.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.epoch_features.epoch_start_s IS 'Start of the 20-minute epoch, in seconds from birth. The last epoch starts at -1200.';
COMMENT ON COLUMN ctg.epoch_features.bas_dwell_s IS 'Time in baseline events, each clipped to the epoch. Never NULL. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features.acc_dwell_s IS 'Time in accelerations, each clipped to the epoch. Never NULL. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features.dec_dwell_s IS 'Time in decelerations, each clipped to the epoch. Never NULL. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features.con_dwell_s IS 'Time in contractions, each clipped to the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features.rin_dwell_s IS 'Time at rest: usable UP outside contractions. NULL if under 80% of the epoch''s UP is usable. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features.dec_cumulative_dwell_s IS 'Time in decelerations from the start of monitoring to the start of the epoch. Never NULL. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features.con_cumulative_dwell_s IS 'Time in contractions seen in usable UP from the start of monitoring to the start of the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features.bas_to_acc_count IS 'ACC events that start in the epoch directly after an event of type BAS. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.bas_to_dec_count IS 'DEC events that start in the epoch directly after an event of type BAS. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.acc_to_bas_count IS 'BAS events that start in the epoch directly after an event of type ACC. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.acc_to_dec_count IS 'DEC events that start in the epoch directly after an event of type ACC. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.dec_to_bas_count IS 'BAS events that start in the epoch directly after an event of type DEC. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.dec_to_acc_count IS 'ACC events that start in the epoch directly after an event of type DEC. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.contractions_per_10min IS 'Contractions that start in the epoch, per 10 minutes. NULL if under 80% of the epoch''s UP is usable. Unit: 1/10 min.';
COMMENT ON COLUMN ctg.epoch_features.late_decelerations_per_10min IS 'Late decelerations that start in the epoch, per 10 minutes. NULL if under 80% of the epoch''s UP is usable. Unit: 1/10 min.';
COMMENT ON COLUMN ctg.epoch_features.variable_decelerations_per_10min IS 'Variable (abrupt) decelerations that start in the epoch, per 10 minutes. Never NULL. Unit: 1/10 min.';
COMMENT ON COLUMN ctg.epoch_features.other_decelerations_per_10min IS 'Decelerations, neither late nor variable, that start in the epoch, per 10 minutes. NULL if under 80% of the epoch''s UP is usable. Unit: 1/10 min.';
COMMENT ON COLUMN ctg.epoch_features.bas_mean IS 'Mean of the slow FHR (under 30 mHz) in baseline events. NULL if the epoch has none. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.bas_lti IS 'Long-term irregularity of the slow FHR (under 30 mHz) in baseline events. NULL without two adjacent samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.bas_slope IS 'Regression slope on time of the slow FHR (under 30 mHz) in baseline events. NULL under two samples. Unit: bpm/min.';
COMMENT ON COLUMN ctg.epoch_features.bas_sd IS 'Population standard deviation of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.bas_stv IS 'Short-term variability (mean absolute change over 2.5 s) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.bas_interval_index IS 'Short-term variability over standard deviation of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 11 samples. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.bas_delta IS 'Mean range within a minute of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.bas_prsa_ac IS 'PRSA acceleration capacity (T = 2.5 s, positive) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.bas_prsa_dc IS 'PRSA deceleration capacity (T = 2.5 s, negative) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.bas_prsa_dr IS 'PRSA deceleration reserve (the sum of the two capacities) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.bas_lf IS 'Lomb-Scargle power from 0.03 to 0.15 Hz over the variance of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.bas_mf IS 'Lomb-Scargle power from 0.15 to 0.5 Hz over the variance of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.bas_hf IS 'Lomb-Scargle power from 0.5 to 1 Hz over the variance of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.bas_lf_ratio IS 'Power ratio LF / (MF + HF) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if MF and HF are 0. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.bas_apen_r01 IS 'Approximate entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.bas_apen_r02 IS 'Approximate entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.bas_apen_r03 IS 'Approximate entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.bas_sampen_r01 IS 'Sample entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.bas_sampen_r02 IS 'Sample entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.bas_sampen_r03 IS 'Sample entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.bas_hurst IS 'Hurst exponent (rescaled range) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if fewer than three window sizes fit. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.bas_lyapunov IS 'Largest Lyapunov exponent (Rosenstein) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no neighbours stay apart. Unit: 1/s.';
COMMENT ON COLUMN ctg.epoch_features.bas_correlation_dimension IS 'Correlation dimension of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if fewer than three radii hold a pair. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.acc_mean IS 'Mean of the slow FHR (under 30 mHz) in accelerations. NULL if the epoch has none. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.acc_lti IS 'Long-term irregularity of the slow FHR (under 30 mHz) in accelerations. NULL without two adjacent samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.acc_height IS 'Greatest distance above the baseline of the slow FHR (under 30 mHz) in accelerations. NULL if the epoch has none. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.acc_area IS 'Net area above the baseline of the slow FHR (under 30 mHz) in accelerations. NULL if the epoch has none. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features.acc_sd IS 'Population standard deviation of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.acc_stv IS 'Short-term variability (mean absolute change over 2.5 s) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.acc_interval_index IS 'Short-term variability over standard deviation of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 11 samples. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.acc_delta IS 'Mean range within a minute of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.acc_prsa_ac IS 'PRSA acceleration capacity (T = 2.5 s, positive) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.acc_prsa_dc IS 'PRSA deceleration capacity (T = 2.5 s, negative) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.acc_prsa_dr IS 'PRSA deceleration reserve (the sum of the two capacities) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.acc_lf IS 'Lomb-Scargle power from 0.03 to 0.15 Hz over the variance of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.acc_mf IS 'Lomb-Scargle power from 0.15 to 0.5 Hz over the variance of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.acc_hf IS 'Lomb-Scargle power from 0.5 to 1 Hz over the variance of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.acc_lf_ratio IS 'Power ratio LF / (MF + HF) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if MF and HF are 0. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.acc_apen_r01 IS 'Approximate entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.acc_apen_r02 IS 'Approximate entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.acc_apen_r03 IS 'Approximate entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.acc_sampen_r01 IS 'Sample entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.acc_sampen_r02 IS 'Sample entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.acc_sampen_r03 IS 'Sample entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.acc_hurst IS 'Hurst exponent (rescaled range) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three window sizes fit. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.acc_lyapunov IS 'Largest Lyapunov exponent (Rosenstein) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no neighbours stay apart. Unit: 1/s.';
COMMENT ON COLUMN ctg.epoch_features.acc_correlation_dimension IS 'Correlation dimension of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three radii hold a pair. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.dec_mean IS 'Mean of the slow FHR (under 30 mHz) in decelerations. NULL if the epoch has none. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.dec_lti IS 'Long-term irregularity of the slow FHR (under 30 mHz) in decelerations. NULL without two adjacent samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.dec_height IS 'Greatest distance below the baseline of the slow FHR (under 30 mHz) in decelerations. NULL if the epoch has none. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.dec_area IS 'Net area below the baseline of the slow FHR (under 30 mHz) in decelerations. NULL if the epoch has none. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features.dec_sd IS 'Population standard deviation of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.dec_stv IS 'Short-term variability (mean absolute change over 2.5 s) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.dec_interval_index IS 'Short-term variability over standard deviation of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 11 samples. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.dec_delta IS 'Mean range within a minute of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.dec_prsa_ac IS 'PRSA acceleration capacity (T = 2.5 s, positive) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.dec_prsa_dc IS 'PRSA deceleration capacity (T = 2.5 s, negative) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.dec_prsa_dr IS 'PRSA deceleration reserve (the sum of the two capacities) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.dec_lf IS 'Lomb-Scargle power from 0.03 to 0.15 Hz over the variance of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.dec_mf IS 'Lomb-Scargle power from 0.15 to 0.5 Hz over the variance of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.dec_hf IS 'Lomb-Scargle power from 0.5 to 1 Hz over the variance of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.dec_lf_ratio IS 'Power ratio LF / (MF + HF) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if MF and HF are 0. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.dec_apen_r01 IS 'Approximate entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.dec_apen_r02 IS 'Approximate entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.dec_apen_r03 IS 'Approximate entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.dec_sampen_r01 IS 'Sample entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.dec_sampen_r02 IS 'Sample entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.dec_sampen_r03 IS 'Sample entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features.dec_hurst IS 'Hurst exponent (rescaled range) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three window sizes fit. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.dec_lyapunov IS 'Largest Lyapunov exponent (Rosenstein) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no neighbours stay apart. Unit: 1/s.';
COMMENT ON COLUMN ctg.epoch_features.dec_correlation_dimension IS 'Correlation dimension of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three radii hold a pair. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.usable_share IS 'Share of the epoch with usable FHR, from 0.8 to 1. Never NULL. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.up_usable_share IS 'Share of the epoch with usable UP, from 0 to 1. Never NULL. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features.baseline_level_bpm IS 'Mean of the baseline under the usable FHR. NULL with no baseline. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.baseline_min_bpm IS 'Minimum of the baseline under the usable FHR. NULL with no baseline. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.baseline_max_bpm IS 'Maximum of the baseline under the usable FHR. NULL with no baseline. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.fhr_stv_bpm IS 'Short-term variability (mean absolute change over 2.5 s) of the whole FHR. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.fhr_delta_bpm IS 'Mean range within a minute of the whole FHR. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.fhr_prsa_ac_bpm IS 'PRSA acceleration capacity (T = 2.5 s, positive) of the whole FHR. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.fhr_prsa_dc_bpm IS 'PRSA deceleration capacity (T = 2.5 s, negative) of the whole FHR. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.fhr_prsa_dr_bpm IS 'PRSA deceleration reserve (the sum of the two capacities) of the whole FHR. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.acceleration_count IS 'Number of accelerations that start in the epoch. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.acceleration_area_beats IS 'Summed whole area of the accelerations that start in the epoch. Never NULL. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features.deceleration_count IS 'Number of decelerations that start in the epoch. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.deceleration_area_beats IS 'Summed whole area of the decelerations that start in the epoch. Never NULL. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features.prolonged_deceleration_count IS 'Number of prolonged decelerations that start in the epoch. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.prolonged_deceleration_area_beats IS 'Summed whole area of the prolonged decelerations that start in the epoch. Never NULL. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features.variable_deceleration_count IS 'Number of variable decelerations that start in the epoch. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.variable_deceleration_area_beats IS 'Summed whole area of the variable decelerations that start in the epoch. Never NULL. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features.early_deceleration_count IS 'Number of early decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.early_deceleration_area_beats IS 'Summed whole area of the early decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features.late_deceleration_count IS 'Number of late decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.late_deceleration_area_beats IS 'Summed whole area of the late decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features.other_deceleration_count IS 'Number of other decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.other_deceleration_area_beats IS 'Summed whole area of the other decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features.histogram_width_bpm IS 'Highest minus lowest usable FHR. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.histogram_min_bpm IS 'Lowest usable FHR. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.histogram_max_bpm IS 'Highest usable FHR. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.histogram_peak_count IS 'Number of 1 bpm bins of the FHR that are the fullest within 5 bpm and hold at least 5% as much as the mode. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features.histogram_mode_bpm IS 'Commonest FHR to the nearest bpm, the lowest on a tie. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.histogram_mean_bpm IS 'Mean of the usable FHR. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.histogram_median_bpm IS 'Median of the usable FHR. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features.histogram_variance_bpm2 IS 'Population variance of the usable FHR. Never NULL. Unit: bpm^2.';
COMMENT ON COLUMN ctg.epoch_features.zigzag_s IS 'Time in zigzag episodes, each clipped to the epoch. Never NULL. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features.nichd_category IS 'NICHD 2008 category: 1, 2 or 3. NULL where the signal is too poor to classify. Unit: category.';
COMMENT ON COLUMN ctg.epoch_features.stv_ms IS 'Short-term variation of the pulse interval (Dawes and Redman). NULL if every minute is under half valid or holds part of a deceleration. Unit: ms.';
COMMENT ON COLUMN ctg.epoch_features.ltv_ms IS 'Long-term variation of the pulse interval (Dawes and Redman). NULL if every minute is under half valid or holds part of a deceleration. Unit: ms.';
COMMENT ON COLUMN ctg.epoch_features.decelerative_capacity_ms IS 'Decelerative capacity: PRSA of the pulse interval, with T = s = 2.5 s. NULL if the FHR never slows. Unit: ms.';
COMMENT ON COLUMN ctg.epoch_features.total_deceleration_area_beats IS 'Half of depth times duration, summed over the decelerations that start in the 120 minutes before the epoch''s end (Cahill). Never NULL. Unit: beats.';
CREATE TABLE ctg.epoch_features_as_known (
    trace_guid uuid CONSTRAINT epoch_features_trace_guid_not_null NOT NULL,
    epoch_start_s integer CONSTRAINT epoch_features_epoch_start_s_not_null NOT NULL,
    bas_dwell_s double precision,
    acc_dwell_s double precision,
    dec_dwell_s double precision,
    con_dwell_s double precision,
    rin_dwell_s double precision,
    dec_cumulative_dwell_s double precision,
    con_cumulative_dwell_s double precision,
    bas_to_acc_count smallint,
    bas_to_dec_count smallint,
    acc_to_bas_count smallint,
    acc_to_dec_count smallint,
    dec_to_bas_count smallint,
    dec_to_acc_count smallint,
    contractions_per_10min double precision,
    late_decelerations_per_10min double precision,
    variable_decelerations_per_10min double precision,
    other_decelerations_per_10min double precision,
    bas_mean double precision,
    bas_lti double precision,
    bas_slope double precision,
    bas_sd double precision,
    bas_stv double precision,
    bas_interval_index double precision,
    bas_delta double precision,
    bas_prsa_ac double precision,
    bas_prsa_dc double precision,
    bas_prsa_dr double precision,
    bas_lf double precision,
    bas_mf double precision,
    bas_hf double precision,
    bas_lf_ratio double precision,
    bas_apen_r01 double precision,
    bas_apen_r02 double precision,
    bas_apen_r03 double precision,
    bas_sampen_r01 double precision,
    bas_sampen_r02 double precision,
    bas_sampen_r03 double precision,
    bas_hurst double precision,
    bas_lyapunov double precision,
    bas_correlation_dimension double precision,
    acc_mean double precision,
    acc_lti double precision,
    acc_height double precision,
    acc_area double precision,
    acc_sd double precision,
    acc_stv double precision,
    acc_interval_index double precision,
    acc_delta double precision,
    acc_prsa_ac double precision,
    acc_prsa_dc double precision,
    acc_prsa_dr double precision,
    acc_lf double precision,
    acc_mf double precision,
    acc_hf double precision,
    acc_lf_ratio double precision,
    acc_apen_r01 double precision,
    acc_apen_r02 double precision,
    acc_apen_r03 double precision,
    acc_sampen_r01 double precision,
    acc_sampen_r02 double precision,
    acc_sampen_r03 double precision,
    acc_hurst double precision,
    acc_lyapunov double precision,
    acc_correlation_dimension double precision,
    dec_mean double precision,
    dec_lti double precision,
    dec_height double precision,
    dec_area double precision,
    dec_sd double precision,
    dec_stv double precision,
    dec_interval_index double precision,
    dec_delta double precision,
    dec_prsa_ac double precision,
    dec_prsa_dc double precision,
    dec_prsa_dr double precision,
    dec_lf double precision,
    dec_mf double precision,
    dec_hf double precision,
    dec_lf_ratio double precision,
    dec_apen_r01 double precision,
    dec_apen_r02 double precision,
    dec_apen_r03 double precision,
    dec_sampen_r01 double precision,
    dec_sampen_r02 double precision,
    dec_sampen_r03 double precision,
    dec_hurst double precision,
    dec_lyapunov double precision,
    dec_correlation_dimension double precision,
    usable_share double precision,
    up_usable_share double precision,
    baseline_level_bpm double precision,
    baseline_min_bpm double precision,
    baseline_max_bpm double precision,
    fhr_stv_bpm double precision,
    fhr_delta_bpm double precision,
    fhr_prsa_ac_bpm double precision,
    fhr_prsa_dc_bpm double precision,
    fhr_prsa_dr_bpm double precision,
    acceleration_count smallint,
    acceleration_area_beats double precision,
    deceleration_count smallint,
    deceleration_area_beats double precision,
    prolonged_deceleration_count smallint,
    prolonged_deceleration_area_beats double precision,
    variable_deceleration_count smallint,
    variable_deceleration_area_beats double precision,
    early_deceleration_count smallint,
    early_deceleration_area_beats double precision,
    late_deceleration_count smallint,
    late_deceleration_area_beats double precision,
    other_deceleration_count smallint,
    other_deceleration_area_beats double precision,
    histogram_width_bpm double precision,
    histogram_min_bpm double precision,
    histogram_max_bpm double precision,
    histogram_peak_count smallint,
    histogram_mode_bpm double precision,
    histogram_mean_bpm double precision,
    histogram_median_bpm double precision,
    histogram_variance_bpm2 double precision,
    zigzag_s double precision,
    nichd_category smallint,
    stv_ms double precision,
    ltv_ms double precision,
    decelerative_capacity_ms double precision,
    total_deceleration_area_beats double precision,
    figo_class text,
    CONSTRAINT epoch_features_as_known_epoch_start_s_check CHECK (((epoch_start_s < 0) AND (mod(epoch_start_s, 1200) = 0))),
    CONSTRAINT epoch_features_as_known_figo_class_check CHECK ((figo_class = ANY (ARRAY['normal'::text, 'suspicious'::text, 'pathological'::text])))
);
COMMENT ON TABLE ctg.epoch_features_as_known IS 'The features and classes from no sample after the epoch''s end. Empty until --as-known asks for it. One row for each epoch of a matched tracing with at least 80% usable FHR, as judged at its end.';
COMMENT ON COLUMN ctg.epoch_features_as_known.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.epoch_features_as_known.epoch_start_s IS 'Start of the 20-minute epoch, in seconds from birth. The last epoch starts at -1200.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_dwell_s IS 'Time in baseline events, each clipped to the epoch. Never NULL. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_dwell_s IS 'Time in accelerations, each clipped to the epoch. Never NULL. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_dwell_s IS 'Time in decelerations, each clipped to the epoch. Never NULL. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features_as_known.con_dwell_s IS 'Time in contractions, each clipped to the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features_as_known.rin_dwell_s IS 'Time at rest: usable UP outside contractions. NULL if under 80% of the epoch''s UP is usable. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_cumulative_dwell_s IS 'Time in decelerations from the start of monitoring to the start of the epoch. Never NULL. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features_as_known.con_cumulative_dwell_s IS 'Time in contractions seen in usable UP from the start of monitoring to the start of the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_to_acc_count IS 'ACC events that start in the epoch directly after an event of type BAS. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_to_dec_count IS 'DEC events that start in the epoch directly after an event of type BAS. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_to_bas_count IS 'BAS events that start in the epoch directly after an event of type ACC. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_to_dec_count IS 'DEC events that start in the epoch directly after an event of type ACC. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_to_bas_count IS 'BAS events that start in the epoch directly after an event of type DEC. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_to_acc_count IS 'ACC events that start in the epoch directly after an event of type DEC. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.contractions_per_10min IS 'Contractions that start in the epoch, per 10 minutes. NULL if under 80% of the epoch''s UP is usable. Unit: 1/10 min.';
COMMENT ON COLUMN ctg.epoch_features_as_known.late_decelerations_per_10min IS 'Late decelerations that start in the epoch, per 10 minutes. NULL if under 80% of the epoch''s UP is usable. Unit: 1/10 min.';
COMMENT ON COLUMN ctg.epoch_features_as_known.variable_decelerations_per_10min IS 'Variable (abrupt) decelerations that start in the epoch, per 10 minutes. Never NULL. Unit: 1/10 min.';
COMMENT ON COLUMN ctg.epoch_features_as_known.other_decelerations_per_10min IS 'Decelerations, neither late nor variable, that start in the epoch, per 10 minutes. NULL if under 80% of the epoch''s UP is usable. Unit: 1/10 min.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_mean IS 'Mean of the slow FHR (under 30 mHz) in baseline events. NULL if the epoch has none. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_lti IS 'Long-term irregularity of the slow FHR (under 30 mHz) in baseline events. NULL without two adjacent samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_slope IS 'Regression slope on time of the slow FHR (under 30 mHz) in baseline events. NULL under two samples. Unit: bpm/min.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_sd IS 'Population standard deviation of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_stv IS 'Short-term variability (mean absolute change over 2.5 s) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_interval_index IS 'Short-term variability over standard deviation of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 11 samples. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_delta IS 'Mean range within a minute of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_prsa_ac IS 'PRSA acceleration capacity (T = 2.5 s, positive) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_prsa_dc IS 'PRSA deceleration capacity (T = 2.5 s, negative) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_prsa_dr IS 'PRSA deceleration reserve (the sum of the two capacities) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_lf IS 'Lomb-Scargle power from 0.03 to 0.15 Hz over the variance of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_mf IS 'Lomb-Scargle power from 0.15 to 0.5 Hz over the variance of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_hf IS 'Lomb-Scargle power from 0.5 to 1 Hz over the variance of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_lf_ratio IS 'Power ratio LF / (MF + HF) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if MF and HF are 0. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_apen_r01 IS 'Approximate entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_apen_r02 IS 'Approximate entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_apen_r03 IS 'Approximate entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_sampen_r01 IS 'Sample entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_sampen_r02 IS 'Sample entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_sampen_r03 IS 'Sample entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_hurst IS 'Hurst exponent (rescaled range) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if fewer than three window sizes fit. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_lyapunov IS 'Largest Lyapunov exponent (Rosenstein) of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if no neighbours stay apart. Unit: 1/s.';
COMMENT ON COLUMN ctg.epoch_features_as_known.bas_correlation_dimension IS 'Correlation dimension of the fast FHR (30 mHz and over) in baseline events. NULL under 60 samples, or if the signal is flat, or if fewer than three radii hold a pair. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_mean IS 'Mean of the slow FHR (under 30 mHz) in accelerations. NULL if the epoch has none. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_lti IS 'Long-term irregularity of the slow FHR (under 30 mHz) in accelerations. NULL without two adjacent samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_height IS 'Greatest distance above the baseline of the slow FHR (under 30 mHz) in accelerations. NULL if the epoch has none. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_area IS 'Net area above the baseline of the slow FHR (under 30 mHz) in accelerations. NULL if the epoch has none. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_sd IS 'Population standard deviation of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_stv IS 'Short-term variability (mean absolute change over 2.5 s) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_interval_index IS 'Short-term variability over standard deviation of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 11 samples. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_delta IS 'Mean range within a minute of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_prsa_ac IS 'PRSA acceleration capacity (T = 2.5 s, positive) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_prsa_dc IS 'PRSA deceleration capacity (T = 2.5 s, negative) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_prsa_dr IS 'PRSA deceleration reserve (the sum of the two capacities) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_lf IS 'Lomb-Scargle power from 0.03 to 0.15 Hz over the variance of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_mf IS 'Lomb-Scargle power from 0.15 to 0.5 Hz over the variance of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_hf IS 'Lomb-Scargle power from 0.5 to 1 Hz over the variance of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_lf_ratio IS 'Power ratio LF / (MF + HF) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if MF and HF are 0. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_apen_r01 IS 'Approximate entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_apen_r02 IS 'Approximate entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_apen_r03 IS 'Approximate entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_sampen_r01 IS 'Sample entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_sampen_r02 IS 'Sample entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_sampen_r03 IS 'Sample entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_hurst IS 'Hurst exponent (rescaled range) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three window sizes fit. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_lyapunov IS 'Largest Lyapunov exponent (Rosenstein) of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if no neighbours stay apart. Unit: 1/s.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acc_correlation_dimension IS 'Correlation dimension of the fast FHR (30 mHz and over) in accelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three radii hold a pair. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_mean IS 'Mean of the slow FHR (under 30 mHz) in decelerations. NULL if the epoch has none. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_lti IS 'Long-term irregularity of the slow FHR (under 30 mHz) in decelerations. NULL without two adjacent samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_height IS 'Greatest distance below the baseline of the slow FHR (under 30 mHz) in decelerations. NULL if the epoch has none. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_area IS 'Net area below the baseline of the slow FHR (under 30 mHz) in decelerations. NULL if the epoch has none. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_sd IS 'Population standard deviation of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_stv IS 'Short-term variability (mean absolute change over 2.5 s) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_interval_index IS 'Short-term variability over standard deviation of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 11 samples. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_delta IS 'Mean range within a minute of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_prsa_ac IS 'PRSA acceleration capacity (T = 2.5 s, positive) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_prsa_dc IS 'PRSA deceleration capacity (T = 2.5 s, negative) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_prsa_dr IS 'PRSA deceleration reserve (the sum of the two capacities) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_lf IS 'Lomb-Scargle power from 0.03 to 0.15 Hz over the variance of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_mf IS 'Lomb-Scargle power from 0.15 to 0.5 Hz over the variance of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_hf IS 'Lomb-Scargle power from 0.5 to 1 Hz over the variance of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_lf_ratio IS 'Power ratio LF / (MF + HF) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if MF and HF are 0. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_apen_r01 IS 'Approximate entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_apen_r02 IS 'Approximate entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_apen_r03 IS 'Approximate entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no run has 3 samples. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_sampen_r01 IS 'Sample entropy (m = 2, r = 0.1 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_sampen_r02 IS 'Sample entropy (m = 2, r = 0.2 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_sampen_r03 IS 'Sample entropy (m = 2, r = 0.3 standard deviations) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no two 3-sample templates match. Unit: nat.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_hurst IS 'Hurst exponent (rescaled range) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three window sizes fit. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_lyapunov IS 'Largest Lyapunov exponent (Rosenstein) of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if no neighbours stay apart. Unit: 1/s.';
COMMENT ON COLUMN ctg.epoch_features_as_known.dec_correlation_dimension IS 'Correlation dimension of the fast FHR (30 mHz and over) in decelerations. NULL under 60 samples, or if the signal is flat, or if fewer than three radii hold a pair. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.usable_share IS 'Share of the epoch with usable FHR, from 0.8 to 1. Never NULL. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.up_usable_share IS 'Share of the epoch with usable UP, from 0 to 1. Never NULL. Unit: none.';
COMMENT ON COLUMN ctg.epoch_features_as_known.baseline_level_bpm IS 'Mean of the baseline under the usable FHR. NULL with no baseline. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.baseline_min_bpm IS 'Minimum of the baseline under the usable FHR. NULL with no baseline. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.baseline_max_bpm IS 'Maximum of the baseline under the usable FHR. NULL with no baseline. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.fhr_stv_bpm IS 'Short-term variability (mean absolute change over 2.5 s) of the whole FHR. NULL under 60 samples, or if no run has 11 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.fhr_delta_bpm IS 'Mean range within a minute of the whole FHR. NULL under 60 samples, or if no minute has 60 samples. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.fhr_prsa_ac_bpm IS 'PRSA acceleration capacity (T = 2.5 s, positive) of the whole FHR. NULL under 60 samples, or if the signal is flat, or if no 5 s window rises. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.fhr_prsa_dc_bpm IS 'PRSA deceleration capacity (T = 2.5 s, negative) of the whole FHR. NULL under 60 samples, or if the signal is flat, or if no 5 s window falls. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.fhr_prsa_dr_bpm IS 'PRSA deceleration reserve (the sum of the two capacities) of the whole FHR. NULL under 60 samples, or if the signal is flat, or if either capacity is NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acceleration_count IS 'Number of accelerations that start in the epoch. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.acceleration_area_beats IS 'Summed whole area of the accelerations that start in the epoch. Never NULL. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features_as_known.deceleration_count IS 'Number of decelerations that start in the epoch. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.deceleration_area_beats IS 'Summed whole area of the decelerations that start in the epoch. Never NULL. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features_as_known.prolonged_deceleration_count IS 'Number of prolonged decelerations that start in the epoch. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.prolonged_deceleration_area_beats IS 'Summed whole area of the prolonged decelerations that start in the epoch. Never NULL. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features_as_known.variable_deceleration_count IS 'Number of variable decelerations that start in the epoch. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.variable_deceleration_area_beats IS 'Summed whole area of the variable decelerations that start in the epoch. Never NULL. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features_as_known.early_deceleration_count IS 'Number of early decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.early_deceleration_area_beats IS 'Summed whole area of the early decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features_as_known.late_deceleration_count IS 'Number of late decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.late_deceleration_area_beats IS 'Summed whole area of the late decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features_as_known.other_deceleration_count IS 'Number of other decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.other_deceleration_area_beats IS 'Summed whole area of the other decelerations that start in the epoch. NULL if under 80% of the epoch''s UP is usable. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features_as_known.histogram_width_bpm IS 'Highest minus lowest usable FHR. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.histogram_min_bpm IS 'Lowest usable FHR. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.histogram_max_bpm IS 'Highest usable FHR. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.histogram_peak_count IS 'Number of 1 bpm bins of the FHR that are the fullest within 5 bpm and hold at least 5% as much as the mode. Never NULL. Unit: count.';
COMMENT ON COLUMN ctg.epoch_features_as_known.histogram_mode_bpm IS 'Commonest FHR to the nearest bpm, the lowest on a tie. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.histogram_mean_bpm IS 'Mean of the usable FHR. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.histogram_median_bpm IS 'Median of the usable FHR. Never NULL. Unit: bpm.';
COMMENT ON COLUMN ctg.epoch_features_as_known.histogram_variance_bpm2 IS 'Population variance of the usable FHR. Never NULL. Unit: bpm^2.';
COMMENT ON COLUMN ctg.epoch_features_as_known.zigzag_s IS 'Time in zigzag episodes, each clipped to the epoch. Never NULL. Unit: s.';
COMMENT ON COLUMN ctg.epoch_features_as_known.nichd_category IS 'NICHD 2008 category: 1, 2 or 3. NULL where the signal is too poor to classify. Unit: category.';
COMMENT ON COLUMN ctg.epoch_features_as_known.stv_ms IS 'Short-term variation of the pulse interval (Dawes and Redman). NULL if every minute is under half valid or holds part of a deceleration. Unit: ms.';
COMMENT ON COLUMN ctg.epoch_features_as_known.ltv_ms IS 'Long-term variation of the pulse interval (Dawes and Redman). NULL if every minute is under half valid or holds part of a deceleration. Unit: ms.';
COMMENT ON COLUMN ctg.epoch_features_as_known.decelerative_capacity_ms IS 'Decelerative capacity: PRSA of the pulse interval, with T = s = 2.5 s. NULL if the FHR never slows. Unit: ms.';
COMMENT ON COLUMN ctg.epoch_features_as_known.total_deceleration_area_beats IS 'Half of depth times duration, summed over the decelerations that start in the 120 minutes before the epoch''s end (Cahill). Never NULL. Unit: beats.';
COMMENT ON COLUMN ctg.epoch_features_as_known.figo_class IS 'FIGO 2015: normal, suspicious, pathological. NULL if the signal is too poor.';
CREATE TABLE ctg.labor_onset_reason (
    reason text NOT NULL,
    priority smallint NOT NULL,
    description text NOT NULL
);
COMMENT ON TABLE ctg.labor_onset_reason IS 'The ways in which the onset of labor is determined. One row a reason.';
COMMENT ON COLUMN ctg.labor_onset_reason.reason IS 'The name that ctg.labor_onset uses.';
COMMENT ON COLUMN ctg.labor_onset_reason.priority IS 'Of the reasons that apply, the lowest wins.';
COMMENT ON COLUMN ctg.labor_onset_reason.description IS 'How the onset is found.';
CREATE TABLE early.cervical_exam (
    infant_guid uuid NOT NULL,
    time_s double precision,
    dilation_cm double precision,
    effacement_pct double precision,
    station double precision,
    CONSTRAINT cervical_exam_dilation_cm_check CHECK (((dilation_cm >= (0)::double precision) AND (dilation_cm <= (10)::double precision))),
    CONSTRAINT cervical_exam_effacement_pct_check CHECK (((effacement_pct >= (0)::double precision) AND (effacement_pct <= (100)::double precision))),
    CONSTRAINT cervical_exam_station_check CHECK (((station >= ('-5'::integer)::double precision) AND (station <= (5)::double precision))),
    CONSTRAINT cervical_exam_time_s_check CHECK (((time_s >= ('-28512000'::integer)::double precision) AND (time_s <= (86400)::double precision)))
);
COMMENT ON TABLE early.cervical_exam IS 'Cervical exams, one row an exam.';
COMMENT ON COLUMN early.cervical_exam.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.cervical_exam.time_s IS 'When examined, in seconds from birth (from 330 days before birth to 24 h after birth). NULL: unknown.';
COMMENT ON COLUMN early.cervical_exam.dilation_cm IS 'Dilation (0 to 10 cm). NULL: unknown.';
COMMENT ON COLUMN early.cervical_exam.effacement_pct IS 'Effacement (0 to 100 %). NULL: unknown.';
COMMENT ON COLUMN early.cervical_exam.station IS 'Station of the presenting part (-5 to 5). NULL: unknown.';
CREATE TABLE early.labor_time (
    infant_guid uuid NOT NULL,
    labor_onset_s double precision,
    membrane_rupture_s double precision,
    second_stage_s double precision,
    first_stage_min double precision,
    second_stage_min double precision,
    CONSTRAINT labor_time_first_stage_min_check CHECK (((first_stage_min >= (0)::double precision) AND (first_stage_min <= (20160)::double precision))),
    CONSTRAINT labor_time_labor_onset_s_check CHECK (((labor_onset_s >= ('-1209600'::integer)::double precision) AND (labor_onset_s <= (0)::double precision))),
    CONSTRAINT labor_time_membrane_rupture_s_check CHECK (((membrane_rupture_s >= ('-17280000'::integer)::double precision) AND (membrane_rupture_s <= (0)::double precision))),
    CONSTRAINT labor_time_second_stage_min_check CHECK (((second_stage_min >= (0)::double precision) AND (second_stage_min <= (2880)::double precision))),
    CONSTRAINT labor_time_second_stage_s_check CHECK (((second_stage_s >= ('-172800'::integer)::double precision) AND (second_stage_s <= (0)::double precision)))
);
COMMENT ON TABLE early.labor_time IS 'The course of labor as charted. One row a birth.';
COMMENT ON COLUMN early.labor_time.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.labor_time.labor_onset_s IS 'Onset of labor, in seconds from birth (from 14 days before birth to birth). NULL: unknown.';
COMMENT ON COLUMN early.labor_time.membrane_rupture_s IS 'Rupture of the membranes, in seconds from birth (from 200 days before birth to birth). NULL: unknown.';
COMMENT ON COLUMN early.labor_time.second_stage_s IS 'Start of the second stage, in seconds from birth (from 2 days before birth to birth). NULL: unknown.';
COMMENT ON COLUMN early.labor_time.first_stage_min IS 'Length of the first stage (0 to 20160 minutes). NULL: unknown.';
COMMENT ON COLUMN early.labor_time.second_stage_min IS 'Length of the second stage (0 to 2880 minutes). NULL: unknown.';
CREATE TABLE patterns.contraction_onset (
    trace_guid uuid NOT NULL,
    onset_s double precision NOT NULL
);
COMMENT ON TABLE patterns.contraction_onset IS 'The onset of labor as the UP shows it. One row for each tracing that has one; see ctg.labor_onset.';
COMMENT ON COLUMN patterns.contraction_onset.trace_guid IS 'The tracing.';
COMMENT ON COLUMN patterns.contraction_onset.onset_s IS 'The first sustained three contractions in ten minutes, in seconds from birth (negative before it).';
CREATE TABLE ctg.feature_set (
    feature_set text NOT NULL,
    owner text DEFAULT CURRENT_USER NOT NULL,
    saved_at timestamp with time zone DEFAULT now() NOT NULL,
    stage text NOT NULL,
    function_name text NOT NULL,
    function_digest text NOT NULL,
    features text[] NOT NULL,
    CONSTRAINT feature_set_name_check CHECK ((feature_set ~ '^[a-z0-9_-]{1,50}$'::text)),
    CONSTRAINT feature_set_stage_check CHECK ((stage = ANY (ARRAY['raw'::text, 'combined'::text, 'repaired'::text])))
);
COMMENT ON TABLE ctg.feature_set IS 'Analysts'' own functions of an epoch. One row a function.';
COMMENT ON COLUMN ctg.feature_set.feature_set IS 'The set''s name. Its values are in ctg.features_NAME.';
COMMENT ON COLUMN ctg.feature_set.owner IS 'The database role that saved it. Only that role and the database''s owner may change it.';
COMMENT ON COLUMN ctg.feature_set.saved_at IS 'When it was saved.';
COMMENT ON COLUMN ctg.feature_set.stage IS 'The stage of the signals that the function was given.';
COMMENT ON COLUMN ctg.feature_set.function_name IS 'The function''s module and name.';
COMMENT ON COLUMN ctg.feature_set.function_digest IS 'A digest of its code and of the values that it uses.';
COMMENT ON COLUMN ctg.feature_set.features IS 'The names of the numbers that it has returned.';
CREATE TABLE ctg.feature_tracing (
    trace_guid uuid NOT NULL,
    feature_set text NOT NULL,
    signals_sha256 text NOT NULL
);
COMMENT ON TABLE ctg.feature_tracing IS 'The tracings that an analyst''s function has been run on. One row for each tracing and feature set.';
COMMENT ON COLUMN ctg.feature_tracing.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.feature_tracing.feature_set IS 'The set''s name.';
COMMENT ON COLUMN ctg.feature_tracing.signals_sha256 IS 'That of the signal file which the function was given.';
CREATE TABLE ctg.feature_value (
    trace_guid uuid NOT NULL,
    feature_set text NOT NULL,
    epoch_start_s integer NOT NULL,
    numbers double precision[],
    error text
);
COMMENT ON TABLE ctg.feature_value IS 'Internal: what the views ctg.features_NAME show as columns. One row for each feature set and epoch.';
COMMENT ON COLUMN ctg.feature_value.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.feature_value.feature_set IS 'The set''s name.';
COMMENT ON COLUMN ctg.feature_value.epoch_start_s IS 'Start of the epoch, in seconds from birth.';
COMMENT ON COLUMN ctg.feature_value.numbers IS 'In the order of ctg.feature_set.features. NULL if the function failed.';
COMMENT ON COLUMN ctg.feature_value.error IS 'What the function raised. NULL if all is well.';
CREATE TABLE ctg.installation (
    database_guid uuid NOT NULL,
    views_sha256 text NOT NULL,
    ctgdb_version text NOT NULL
);
COMMENT ON TABLE ctg.installation IS 'One row: the identity of this database and the state of its views.';
COMMENT ON COLUMN ctg.installation.database_guid IS 'Random. The home of its signal files records the same.';
COMMENT ON COLUMN ctg.installation.views_sha256 IS 'Checksum of the view definitions last applied.';
COMMENT ON COLUMN ctg.installation.ctgdb_version IS 'The release of ctgdb that applied them.';
CREATE TABLE ctg.joined_samples (
    trace_guid uuid NOT NULL,
    parts text NOT NULL,
    undo jsonb NOT NULL
);
COMMENT ON TABLE ctg.joined_samples IS 'Internal: what a tracing took from its infant''s joined tracings. One row for each that took any.';
COMMENT ON COLUMN ctg.joined_samples.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.joined_samples.parts IS 'A digest of the joined tracings'' raw files.';
COMMENT ON COLUMN ctg.joined_samples.undo IS 'Where samples were added, and its own counts of received samples.';
CREATE TABLE ctg.origin (
    vault_id uuid NOT NULL,
    clinical_revision text NOT NULL,
    sequence integer NOT NULL,
    run_token text
);
COMMENT ON TABLE ctg.origin IS 'Internal: the vault that this database''s GUIDs come from. At most one row.';
COMMENT ON COLUMN ctg.origin.vault_id IS 'The random identifier of the vault.';
COMMENT ON COLUMN ctg.origin.clinical_revision IS 'A digest of the vault''s clinical tables, as last loaded.';
COMMENT ON COLUMN ctg.origin.sequence IS 'Rises with each change in the vault.';
COMMENT ON COLUMN ctg.origin.run_token IS 'Random, for each run that changes the vault. NULL from a vault of format 1.';
CREATE TABLE ctg.processing_option (
    name text NOT NULL
);
COMMENT ON TABLE ctg.processing_option IS 'Internal: optional results that ingest and reprocess keep up to date. One row for each that is on.';
COMMENT ON COLUMN ctg.processing_option.name IS 'The option: as_known.';
CREATE TABLE ctg.public_source (
    trace_guid uuid NOT NULL,
    location text NOT NULL,
    stamp text NOT NULL,
    content text NOT NULL,
    read_as text NOT NULL,
    key_id text NOT NULL,
    fingerprint text,
    raw_digest text
);
COMMENT ON TABLE ctg.public_source IS 'Internal: lets ingest recognise a file. One row for each tracing from a source that needs no vault.';
COMMENT ON COLUMN ctg.public_source.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.public_source.location IS 'A keyed digest of where the file last was.';
COMMENT ON COLUMN ctg.public_source.stamp IS 'A keyed digest of the file''s size, age and permissions.';
COMMENT ON COLUMN ctg.public_source.content IS 'A keyed digest of the file''s bytes.';
COMMENT ON COLUMN ctg.public_source.read_as IS 'A digest of the settings that it was read with.';
COMMENT ON COLUMN ctg.public_source.key_id IS 'Tells which user''s key the digests were made with.';
COMMENT ON COLUMN ctg.public_source.fingerprint IS 'A digest of its combined samples. NULL if there are none, or not known.';
COMMENT ON COLUMN ctg.public_source.raw_digest IS 'A digest of its raw samples. NULL if there are none, or not known.';
CREATE TABLE ctg.signal_stats (
    trace_guid uuid NOT NULL,
    measure text NOT NULL,
    sensor text NOT NULL,
    monitor text NOT NULL,
    start_s double precision,
    end_s double precision,
    segments integer NOT NULL,
    received_samples integer NOT NULL,
    samples integer NOT NULL,
    valid_samples integer NOT NULL,
    repeats_none_valid integer NOT NULL,
    repeats_one_valid integer NOT NULL,
    repeats_several_valid integer NOT NULL,
    CONSTRAINT signal_stats_measure_check CHECK ((measure = ANY (ARRAY['HR1'::text, 'HR2'::text, 'HR3'::text, 'MHR'::text, 'UP'::text]))),
    CONSTRAINT signal_stats_samples_check CHECK (((valid_samples <= samples) AND (samples <= received_samples))),
    CONSTRAINT signal_stats_sensor_check CHECK ((sensor = ANY (ARRAY['external'::text, 'fecg'::text, 'toco'::text, 'iup'::text, 'ecg'::text, 'unknown'::text])))
);
COMMENT ON TABLE ctg.signal_stats IS 'The raw signals. One row for each tracing, measure, sensor and monitor.';
COMMENT ON COLUMN ctg.signal_stats.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.signal_stats.measure IS 'The monitor''s socket: HR1, HR2, HR3, MHR, UP.';
COMMENT ON COLUMN ctg.signal_stats.sensor IS 'One of external, fecg, toco, iup, ecg, unknown.';
COMMENT ON COLUMN ctg.signal_stats.monitor IS 'The monitor''s model, or unknown.';
COMMENT ON COLUMN ctg.signal_stats.start_s IS 'The first sample, in seconds from birth (negative before it). NULL if no sample was kept.';
COMMENT ON COLUMN ctg.signal_stats.end_s IS 'The end of the last sample, in seconds from birth (negative before it). NULL if no sample was kept.';
COMMENT ON COLUMN ctg.signal_stats.segments IS 'Stretches without a gap (count).';
COMMENT ON COLUMN ctg.signal_stats.received_samples IS 'Samples in the window as received, repeats included (count, 4 a second).';
COMMENT ON COLUMN ctg.signal_stats.samples IS 'Samples kept, dropouts included (count, 4 a second).';
COMMENT ON COLUMN ctg.signal_stats.valid_samples IS 'Samples kept that are not dropouts (count, 4 a second).';
COMMENT ON COLUMN ctg.signal_stats.repeats_none_valid IS 'Times received more than once and never valid, and so dropped (count, 4 a second).';
COMMENT ON COLUMN ctg.signal_stats.repeats_one_valid IS 'Times received more than once and valid once (count, 4 a second).';
COMMENT ON COLUMN ctg.signal_stats.repeats_several_valid IS 'Times received more than once and valid more than once: the latest row won (count, 4 a second).';
CREATE TABLE ctg.segment_stats (
    trace_guid uuid NOT NULL,
    measure text NOT NULL,
    sensor text NOT NULL,
    monitor text NOT NULL,
    start_s double precision NOT NULL,
    end_s double precision NOT NULL,
    valid_samples integer NOT NULL,
    CONSTRAINT segment_stats_measure_check CHECK ((measure = ANY (ARRAY['HR1'::text, 'HR2'::text, 'HR3'::text, 'MHR'::text, 'UP'::text]))),
    CONSTRAINT segment_stats_sensor_check CHECK ((sensor = ANY (ARRAY['external'::text, 'fecg'::text, 'toco'::text, 'iup'::text, 'ecg'::text, 'unknown'::text]))),
    CONSTRAINT segment_stats_span_check CHECK (((start_s < end_s) AND (end_s <= (0)::double precision)))
);
COMMENT ON TABLE ctg.segment_stats IS 'The raw signals'' stretches without a gap. One row a segment.';
COMMENT ON COLUMN ctg.segment_stats.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.segment_stats.measure IS 'The monitor''s socket: HR1, HR2, HR3, MHR, UP.';
COMMENT ON COLUMN ctg.segment_stats.sensor IS 'One of external, fecg, toco, iup, ecg, unknown.';
COMMENT ON COLUMN ctg.segment_stats.monitor IS 'The monitor''s model, or unknown.';
COMMENT ON COLUMN ctg.segment_stats.start_s IS 'The first sample, in seconds from birth (negative before it).';
COMMENT ON COLUMN ctg.segment_stats.end_s IS 'The end of the last sample, in seconds from birth (negative before it).';
COMMENT ON COLUMN ctg.segment_stats.valid_samples IS 'Samples that are not dropouts (count, 4 a second).';
CREATE TABLE ctg.tracing_warning (
    trace_guid uuid NOT NULL,
    warning text NOT NULL,
    seconds double precision
);
COMMENT ON TABLE ctg.tracing_warning IS 'Reasons to doubt a tracing. One row for each tracing and warning.';
COMMENT ON COLUMN ctg.tracing_warning.trace_guid IS 'The tracing.';
COMMENT ON COLUMN ctg.tracing_warning.warning IS 'One of fhr_after_birth, wrong_time_zone, two_fetal_rates, no_fhr, no_up.';
COMMENT ON COLUMN ctg.tracing_warning.seconds IS 'How long it lasts or, for wrong_time_zone, how long after the birth the FHR ends. NULL for no_fhr and no_up.';
CREATE TABLE early.anesthesia (
    infant_guid uuid NOT NULL,
    time_s double precision,
    anesthesia_type text,
    CONSTRAINT anesthesia_anesthesia_type_check CHECK ((anesthesia_type = ANY (ARRAY['none'::text, 'epidural'::text, 'spinal'::text, 'combined_spinal_epidural'::text, 'general'::text, 'pudendal'::text, 'local'::text, 'nitrous_oxide'::text, 'other'::text]))),
    CONSTRAINT anesthesia_time_s_check CHECK (((time_s >= ('-17280000'::integer)::double precision) AND (time_s <= (17280000)::double precision)))
);
COMMENT ON TABLE early.anesthesia IS 'The mother''s anesthesia in the delivery encounter, one row a procedure.';
COMMENT ON COLUMN early.anesthesia.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.anesthesia.time_s IS 'When started, in seconds from birth (from 200 days before birth to 200 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.anesthesia.anesthesia_type IS 'Kind of anesthesia (one of none, epidural, spinal, combined_spinal_epidural, general, pudendal, local, nitrous_oxide, other). NULL: unknown.';
CREATE TABLE early.anomaly (
    infant_guid uuid NOT NULL,
    icd_code text,
    CONSTRAINT anomaly_icd_code_check CHECK ((icd_code ~ '^([A-Z][0-9][0-9A](\.[0-9AX]{1,3}[0-9ADS]?)?|[0-9]{3}(\.[0-9]{1,2})?)$'::text))
);
COMMENT ON TABLE early.anomaly IS 'The infant''s birth defects, one row a diagnosis.';
COMMENT ON COLUMN early.anomaly.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.anomaly.icd_code IS 'Diagnosis (an ICD-10 or ICD-9 code with its dot). NULL: unknown.';
CREATE TABLE early.delivery (
    infant_guid uuid NOT NULL,
    delivery_mode text,
    cesarean_indication text,
    presentation text,
    induced boolean,
    labor_arrest boolean,
    prelabor_rupture boolean,
    meconium boolean,
    maternal_fever boolean,
    abruption boolean,
    cord_prolapse boolean,
    uterine_rupture boolean,
    shoulder_dystocia boolean,
    admission_s double precision,
    CONSTRAINT delivery_admission_s_check CHECK (((admission_s >= ('-17280000'::integer)::double precision) AND (admission_s <= (86400)::double precision))),
    CONSTRAINT delivery_cesarean_indication_check CHECK ((cesarean_indication = ANY (ARRAY['fetal_status'::text, 'labor_arrest'::text, 'malpresentation'::text, 'repeat'::text, 'placental'::text, 'cord_prolapse'::text, 'maternal'::text, 'elective'::text, 'other'::text]))),
    CONSTRAINT delivery_delivery_mode_check CHECK ((delivery_mode = ANY (ARRAY['vaginal'::text, 'instrumental'::text, 'cesarean'::text]))),
    CONSTRAINT delivery_presentation_check CHECK ((presentation = ANY (ARRAY['cephalic'::text, 'breech'::text, 'transverse'::text, 'other'::text])))
);
COMMENT ON TABLE early.delivery IS 'The delivery encounter. One row a birth.';
COMMENT ON COLUMN early.delivery.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.delivery.delivery_mode IS 'Mode of delivery (one of vaginal, instrumental, cesarean). NULL: unknown.';
COMMENT ON COLUMN early.delivery.cesarean_indication IS 'The main indication recorded for a cesarean (one of fetal_status, labor_arrest, malpresentation, repeat, placental, cord_prolapse, maternal, elective, other). NULL: unknown.';
COMMENT ON COLUMN early.delivery.presentation IS 'Fetal presentation (one of cephalic, breech, transverse, other). NULL: unknown.';
COMMENT ON COLUMN early.delivery.induced IS 'Labor was induced. NULL: unknown.';
COMMENT ON COLUMN early.delivery.labor_arrest IS 'Labor failed to progress. NULL: unknown.';
COMMENT ON COLUMN early.delivery.prelabor_rupture IS 'The membranes ruptured before labor. NULL: unknown.';
COMMENT ON COLUMN early.delivery.meconium IS 'Meconium in the amniotic fluid. NULL: unknown.';
COMMENT ON COLUMN early.delivery.maternal_fever IS 'Fever in labor. NULL: unknown.';
COMMENT ON COLUMN early.delivery.abruption IS 'Placental abruption. NULL: unknown.';
COMMENT ON COLUMN early.delivery.cord_prolapse IS 'Cord prolapse. NULL: unknown.';
COMMENT ON COLUMN early.delivery.uterine_rupture IS 'Uterine rupture. NULL: unknown.';
COMMENT ON COLUMN early.delivery.shoulder_dystocia IS 'Shoulder dystocia. NULL: unknown.';
COMMENT ON COLUMN early.delivery.admission_s IS 'The mother''s admission, in seconds from birth (from 200 days before birth to 24 h after birth). NULL: unknown.';
CREATE TABLE early.edoc (
    infant_guid uuid NOT NULL,
    time_s double precision,
    labor_stage text,
    heart_rate_bpm double precision,
    systolic_mmhg double precision,
    diastolic_mmhg double precision,
    respirations_per_min double precision,
    temperature_c double precision,
    spo2_pct double precision,
    hemoglobin_g_dl double precision,
    wbc_10e9_l double precision,
    platelets_10e9_l double precision,
    creatinine_mg_dl double precision,
    glucose_mg_dl double precision,
    hemoglobin_g_dl_bound text,
    wbc_10e9_l_bound text,
    platelets_10e9_l_bound text,
    creatinine_mg_dl_bound text,
    glucose_mg_dl_bound text,
    CONSTRAINT edoc_creatinine_mg_dl_bound_check CHECK ((creatinine_mg_dl_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT edoc_creatinine_mg_dl_check CHECK (((creatinine_mg_dl >= (0)::double precision) AND (creatinine_mg_dl <= (20)::double precision))),
    CONSTRAINT edoc_diastolic_mmhg_check CHECK (((diastolic_mmhg >= (10)::double precision) AND (diastolic_mmhg <= (200)::double precision))),
    CONSTRAINT edoc_glucose_mg_dl_bound_check CHECK ((glucose_mg_dl_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT edoc_glucose_mg_dl_check CHECK (((glucose_mg_dl >= (10)::double precision) AND (glucose_mg_dl <= (1500)::double precision))),
    CONSTRAINT edoc_heart_rate_bpm_check CHECK (((heart_rate_bpm >= (20)::double precision) AND (heart_rate_bpm <= (250)::double precision))),
    CONSTRAINT edoc_hemoglobin_g_dl_bound_check CHECK ((hemoglobin_g_dl_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT edoc_hemoglobin_g_dl_check CHECK (((hemoglobin_g_dl >= (2)::double precision) AND (hemoglobin_g_dl <= (25)::double precision))),
    CONSTRAINT edoc_labor_stage_check CHECK ((labor_stage = ANY (ARRAY['not_in_labor'::text, 'latent'::text, 'active'::text, 'second'::text, 'third'::text, 'postpartum'::text]))),
    CONSTRAINT edoc_platelets_10e9_l_bound_check CHECK ((platelets_10e9_l_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT edoc_platelets_10e9_l_check CHECK (((platelets_10e9_l >= (0)::double precision) AND (platelets_10e9_l <= (2000)::double precision))),
    CONSTRAINT edoc_respirations_per_min_check CHECK (((respirations_per_min >= (2)::double precision) AND (respirations_per_min <= (80)::double precision))),
    CONSTRAINT edoc_spo2_pct_check CHECK (((spo2_pct >= (40)::double precision) AND (spo2_pct <= (100)::double precision))),
    CONSTRAINT edoc_systolic_mmhg_check CHECK (((systolic_mmhg >= (30)::double precision) AND (systolic_mmhg <= (300)::double precision))),
    CONSTRAINT edoc_temperature_c_check CHECK (((temperature_c >= (30)::double precision) AND (temperature_c <= (44)::double precision))),
    CONSTRAINT edoc_time_s_check CHECK (((time_s >= ('-17280000'::integer)::double precision) AND (time_s <= (17280000)::double precision))),
    CONSTRAINT edoc_wbc_10e9_l_bound_check CHECK ((wbc_10e9_l_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT edoc_wbc_10e9_l_check CHECK (((wbc_10e9_l >= (0)::double precision) AND (wbc_10e9_l <= (200)::double precision)))
);
COMMENT ON TABLE early.edoc IS 'The mother''s vital signs, labs and stage of labor, one row an hour of the delivery encounter.';
COMMENT ON COLUMN early.edoc.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.edoc.time_s IS 'Start of the hour, in seconds from birth (from 200 days before birth to 200 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.edoc.labor_stage IS 'Stage of labor (one of not_in_labor, latent, active, second, third, postpartum). NULL: unknown.';
COMMENT ON COLUMN early.edoc.heart_rate_bpm IS 'Heart rate (20 to 250 bpm). NULL: unknown.';
COMMENT ON COLUMN early.edoc.systolic_mmhg IS 'Systolic blood pressure (30 to 300 mmHg). NULL: unknown.';
COMMENT ON COLUMN early.edoc.diastolic_mmhg IS 'Diastolic blood pressure (10 to 200 mmHg). NULL: unknown.';
COMMENT ON COLUMN early.edoc.respirations_per_min IS 'Respiratory rate (2 to 80 a minute). NULL: unknown.';
COMMENT ON COLUMN early.edoc.temperature_c IS 'Temperature (30 to 44 degrees Celsius). NULL: unknown.';
COMMENT ON COLUMN early.edoc.spo2_pct IS 'Oxygen saturation (40 to 100 %). NULL: unknown.';
COMMENT ON COLUMN early.edoc.hemoglobin_g_dl IS 'Hemoglobin (2 to 25 g/dL). NULL: unknown.';
COMMENT ON COLUMN early.edoc.wbc_10e9_l IS 'White cells (0 to 200 10^9/L). NULL: unknown.';
COMMENT ON COLUMN early.edoc.platelets_10e9_l IS 'Platelets (0 to 2000 10^9/L). NULL: unknown.';
COMMENT ON COLUMN early.edoc.creatinine_mg_dl IS 'Creatinine (0 to 20 mg/dL). NULL: unknown.';
COMMENT ON COLUMN early.edoc.glucose_mg_dl IS 'Glucose (10 to 1500 mg/dL). NULL: unknown.';
COMMENT ON COLUMN early.edoc.hemoglobin_g_dl_bound IS 'Where the true hemoglobin_g_dl lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.edoc.wbc_10e9_l_bound IS 'Where the true wbc_10e9_l lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.edoc.platelets_10e9_l_bound IS 'Where the true platelets_10e9_l lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.edoc.creatinine_mg_dl_bound IS 'Where the true creatinine_mg_dl lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.edoc.glucose_mg_dl_bound IS 'Where the true glucose_mg_dl lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
CREATE TABLE early.infant_extra (
    infant_guid uuid NOT NULL
);
COMMENT ON TABLE early.infant_extra IS 'The sites'' own columns, as [extra] in export.toml declares them, for the births that have any. One row a birth.';
COMMENT ON COLUMN early.infant_extra.infant_guid IS 'The infant''s random identifier.';
CREATE TABLE early.infant_lab (
    infant_guid uuid NOT NULL,
    time_s double precision,
    hemoglobin_g_dl double precision,
    hematocrit_pct double precision,
    wbc_10e9_l double precision,
    platelets_10e9_l double precision,
    alt_u_l double precision,
    ast_u_l double precision,
    creatinine_mg_dl double precision,
    glucose_mg_dl double precision,
    inr double precision,
    aptt_s double precision,
    fibrinogen_mg_dl double precision,
    hemoglobin_g_dl_bound text,
    hematocrit_pct_bound text,
    wbc_10e9_l_bound text,
    platelets_10e9_l_bound text,
    alt_u_l_bound text,
    ast_u_l_bound text,
    creatinine_mg_dl_bound text,
    glucose_mg_dl_bound text,
    inr_bound text,
    aptt_s_bound text,
    fibrinogen_mg_dl_bound text,
    CONSTRAINT infant_lab_alt_u_l_bound_check CHECK ((alt_u_l_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT infant_lab_alt_u_l_check CHECK (((alt_u_l >= (0)::double precision) AND (alt_u_l <= (20000)::double precision))),
    CONSTRAINT infant_lab_aptt_s_bound_check CHECK ((aptt_s_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT infant_lab_aptt_s_check CHECK (((aptt_s >= (10)::double precision) AND (aptt_s <= (400)::double precision))),
    CONSTRAINT infant_lab_ast_u_l_bound_check CHECK ((ast_u_l_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT infant_lab_ast_u_l_check CHECK (((ast_u_l >= (0)::double precision) AND (ast_u_l <= (30000)::double precision))),
    CONSTRAINT infant_lab_creatinine_mg_dl_bound_check CHECK ((creatinine_mg_dl_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT infant_lab_creatinine_mg_dl_check CHECK (((creatinine_mg_dl >= (0)::double precision) AND (creatinine_mg_dl <= (15)::double precision))),
    CONSTRAINT infant_lab_fibrinogen_mg_dl_bound_check CHECK ((fibrinogen_mg_dl_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT infant_lab_fibrinogen_mg_dl_check CHECK (((fibrinogen_mg_dl >= (0)::double precision) AND (fibrinogen_mg_dl <= (1500)::double precision))),
    CONSTRAINT infant_lab_glucose_mg_dl_bound_check CHECK ((glucose_mg_dl_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT infant_lab_glucose_mg_dl_check CHECK (((glucose_mg_dl >= (0)::double precision) AND (glucose_mg_dl <= (1500)::double precision))),
    CONSTRAINT infant_lab_hematocrit_pct_bound_check CHECK ((hematocrit_pct_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT infant_lab_hematocrit_pct_check CHECK (((hematocrit_pct >= (3)::double precision) AND (hematocrit_pct <= (90)::double precision))),
    CONSTRAINT infant_lab_hemoglobin_g_dl_bound_check CHECK ((hemoglobin_g_dl_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT infant_lab_hemoglobin_g_dl_check CHECK (((hemoglobin_g_dl >= (1)::double precision) AND (hemoglobin_g_dl <= (30)::double precision))),
    CONSTRAINT infant_lab_inr_bound_check CHECK ((inr_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT infant_lab_inr_check CHECK (((inr >= (0.5)::double precision) AND (inr <= (20)::double precision))),
    CONSTRAINT infant_lab_platelets_10e9_l_bound_check CHECK ((platelets_10e9_l_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT infant_lab_platelets_10e9_l_check CHECK (((platelets_10e9_l >= (0)::double precision) AND (platelets_10e9_l <= (2000)::double precision))),
    CONSTRAINT infant_lab_time_s_check CHECK (((time_s >= ('-3600'::integer)::double precision) AND (time_s <= (31536000)::double precision))),
    CONSTRAINT infant_lab_wbc_10e9_l_bound_check CHECK ((wbc_10e9_l_bound = ANY (ARRAY['below'::text, 'above'::text]))),
    CONSTRAINT infant_lab_wbc_10e9_l_check CHECK (((wbc_10e9_l >= (0)::double precision) AND (wbc_10e9_l <= (500)::double precision)))
);
COMMENT ON TABLE early.infant_lab IS 'The infant''s other laboratory results, one row a sample.';
COMMENT ON COLUMN early.infant_lab.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.infant_lab.time_s IS 'When drawn, in seconds from birth (from 1 h before birth to 365 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.hemoglobin_g_dl IS 'Hemoglobin (1 to 30 g/dL). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.hematocrit_pct IS 'Hematocrit (3 to 90 %). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.wbc_10e9_l IS 'White cells (0 to 500 10^9/L). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.platelets_10e9_l IS 'Platelets (0 to 2000 10^9/L). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.alt_u_l IS 'Alanine transaminase (0 to 20000 U/L). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.ast_u_l IS 'Aspartate transaminase (0 to 30000 U/L). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.creatinine_mg_dl IS 'Creatinine (0 to 15 mg/dL). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.glucose_mg_dl IS 'Glucose (0 to 1500 mg/dL). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.inr IS 'International normalized ratio (0.5 to 20). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.aptt_s IS 'Activated partial thromboplastin time (10 to 400 seconds). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.fibrinogen_mg_dl IS 'Fibrinogen (0 to 1500 mg/dL). NULL: unknown.';
COMMENT ON COLUMN early.infant_lab.hemoglobin_g_dl_bound IS 'Where the true hemoglobin_g_dl lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.infant_lab.hematocrit_pct_bound IS 'Where the true hematocrit_pct lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.infant_lab.wbc_10e9_l_bound IS 'Where the true wbc_10e9_l lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.infant_lab.platelets_10e9_l_bound IS 'Where the true platelets_10e9_l lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.infant_lab.alt_u_l_bound IS 'Where the true alt_u_l lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.infant_lab.ast_u_l_bound IS 'Where the true ast_u_l lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.infant_lab.creatinine_mg_dl_bound IS 'Where the true creatinine_mg_dl lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.infant_lab.glucose_mg_dl_bound IS 'Where the true glucose_mg_dl lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.infant_lab.inr_bound IS 'Where the true inr lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.infant_lab.aptt_s_bound IS 'Where the true aptt_s lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
COMMENT ON COLUMN early.infant_lab.fibrinogen_mg_dl_bound IS 'Where the true fibrinogen_mg_dl lies, if only the analyser''s limit is stored (one of below, above). NULL: it is not a limit.';
CREATE TABLE early.inpatient_medication (
    infant_guid uuid NOT NULL,
    time_s double precision,
    medication text,
    dose double precision,
    dose_unit text,
    route text,
    recipient text,
    CONSTRAINT inpatient_medication_dose_check CHECK (((dose >= (0)::double precision) AND (dose <= (99999)::double precision))),
    CONSTRAINT inpatient_medication_dose_unit_check CHECK ((dose_unit = ANY (ARRAY['g'::text, 'mg'::text, 'mcg'::text, 'ml'::text, 'units'::text, 'million_units'::text, 'g_h'::text, 'mg_h'::text, 'ml_h'::text, 'units_h'::text, 'mu_min'::text]))),
    CONSTRAINT inpatient_medication_medication_check CHECK ((medication = ANY (ARRAY['oxytocin'::text, 'misoprostol'::text, 'dinoprostone'::text, 'terbutaline'::text, 'nifedipine'::text, 'indomethacin'::text, 'magnesium_sulfate'::text, 'labetalol'::text, 'hydralazine'::text, 'methyldopa'::text, 'ephedrine'::text, 'phenylephrine'::text, 'betamethasone'::text, 'dexamethasone'::text, 'fentanyl'::text, 'morphine'::text, 'remifentanil'::text, 'meperidine'::text, 'nalbuphine'::text, 'butorphanol'::text, 'methadone'::text, 'buprenorphine'::text, 'other_opioid'::text, 'bupivacaine'::text, 'ropivacaine'::text, 'lidocaine'::text, 'acetaminophen'::text, 'aspirin'::text, 'penicillin'::text, 'ampicillin'::text, 'cefazolin'::text, 'gentamicin'::text, 'clindamycin'::text, 'azithromycin'::text, 'other_antibiotic'::text, 'antiviral'::text, 'insulin'::text, 'metformin'::text, 'glyburide'::text, 'levothyroxine'::text, 'progesterone'::text, 'heparin'::text, 'antidepressant'::text, 'antipsychotic'::text, 'benzodiazepine'::text, 'antiemetic'::text, 'phenobarbital'::text, 'levetiracetam'::text, 'phenytoin'::text, 'other_antiseizure'::text, 'other'::text]))),
    CONSTRAINT inpatient_medication_recipient_check CHECK ((recipient = ANY (ARRAY['mother'::text, 'infant'::text]))),
    CONSTRAINT inpatient_medication_route_check CHECK ((route = ANY (ARRAY['oral'::text, 'intravenous'::text, 'intramuscular'::text, 'subcutaneous'::text, 'vaginal'::text, 'rectal'::text, 'neuraxial'::text, 'inhaled'::text, 'other'::text]))),
    CONSTRAINT inpatient_medication_time_s_check CHECK (((time_s >= ('-17280000'::integer)::double precision) AND (time_s <= (17280000)::double precision)))
);
COMMENT ON TABLE early.inpatient_medication IS 'Medication given in hospital, one row an administration or change of rate.';
COMMENT ON COLUMN early.inpatient_medication.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.inpatient_medication.time_s IS 'When given, in seconds from birth (from 200 days before birth to 200 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.inpatient_medication.medication IS 'Drug or class of drug (one of oxytocin, misoprostol, dinoprostone, terbutaline, nifedipine, indomethacin, magnesium_sulfate, labetalol, hydralazine, methyldopa, ephedrine, phenylephrine, betamethasone, dexamethasone, fentanyl, morphine, remifentanil, meperidine, nalbuphine, butorphanol, methadone, buprenorphine, other_opioid, bupivacaine, ropivacaine, lidocaine, acetaminophen, aspirin, penicillin, ampicillin, cefazolin, gentamicin, clindamycin, azithromycin, other_antibiotic, antiviral, insulin, metformin, glyburide, levothyroxine, progesterone, heparin, antidepressant, antipsychotic, benzodiazepine, antiemetic, phenobarbital, levetiracetam, phenytoin, other_antiseizure, other). NULL: unknown.';
COMMENT ON COLUMN early.inpatient_medication.dose IS 'Dose, in dose_unit (0 to 99999). NULL: unknown.';
COMMENT ON COLUMN early.inpatient_medication.dose_unit IS 'Unit of the dose (one of g, mg, mcg, ml, units, million_units, g_h, mg_h, ml_h, units_h, mu_min). NULL: unknown.';
COMMENT ON COLUMN early.inpatient_medication.route IS 'Route (one of oral, intravenous, intramuscular, subcutaneous, vaginal, rectal, neuraxial, inhaled, other). NULL: unknown.';
COMMENT ON COLUMN early.inpatient_medication.recipient IS 'Who was given it (one of mother, infant). NULL: unknown.';
CREATE TABLE early.maternal (
    mother_guid uuid NOT NULL,
    race_ethnicity text,
    blood_group text,
    rh_negative boolean,
    CONSTRAINT maternal_blood_group_check CHECK ((blood_group = ANY (ARRAY['a'::text, 'b'::text, 'ab'::text, 'o'::text]))),
    CONSTRAINT maternal_race_ethnicity_check CHECK ((race_ethnicity = ANY (ARRAY['asian'::text, 'black'::text, 'hispanic'::text, 'indigenous'::text, 'pacific_islander'::text, 'white'::text, 'multiple'::text, 'other'::text])))
);
COMMENT ON TABLE early.maternal IS 'What does not change between a mother''s pregnancies, from her latest birth that gives the value. One row a mother.';
COMMENT ON COLUMN early.maternal.mother_guid IS 'The mother''s random identifier.';
COMMENT ON COLUMN early.maternal.race_ethnicity IS 'Race or ethnicity (one of asian, black, hispanic, indigenous, pacific_islander, white, multiple, other). NULL: unknown.';
COMMENT ON COLUMN early.maternal.blood_group IS 'ABO blood group (one of a, b, ab, o). NULL: unknown.';
COMMENT ON COLUMN early.maternal.rh_negative IS 'Rhesus D negative. NULL: unknown.';
CREATE TABLE early.maternal_diagnosis (
    infant_guid uuid NOT NULL,
    icd_code text,
    period text,
    CONSTRAINT maternal_diagnosis_icd_code_check CHECK ((icd_code ~ '^([A-Z][0-9][0-9A](\.[0-9AX]{1,3}[0-9ADS]?)?|[0-9]{3}(\.[0-9]{1,2})?)$'::text)),
    CONSTRAINT maternal_diagnosis_period_check CHECK ((period = ANY (ARRAY['prepregnancy'::text, 'pregnancy'::text, 'delivery'::text])))
);
COMMENT ON TABLE early.maternal_diagnosis IS 'The mother''s diagnoses, one row a diagnosis and period.';
COMMENT ON COLUMN early.maternal_diagnosis.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.maternal_diagnosis.icd_code IS 'Diagnosis (an ICD-10 or ICD-9 code with its dot). NULL: unknown.';
COMMENT ON COLUMN early.maternal_diagnosis.period IS 'When it was made (one of prepregnancy, pregnancy, delivery). NULL: unknown.';
CREATE TABLE early.maternal_diagnosis_timing (
    infant_guid uuid NOT NULL,
    time_s double precision,
    icd_code text,
    CONSTRAINT maternal_diagnosis_timing_icd_code_check CHECK ((icd_code ~ '^([A-Z][0-9][0-9A](\.[0-9AX]{1,3}[0-9ADS]?)?|[0-9]{3}(\.[0-9]{1,2})?)$'::text)),
    CONSTRAINT maternal_diagnosis_timing_time_s_check CHECK (((time_s >= ('-28512000'::integer)::double precision) AND (time_s <= (17280000)::double precision)))
);
COMMENT ON TABLE early.maternal_diagnosis_timing IS 'Diagnoses whose time matters, such as chorioamnionitis, one row a diagnosis.';
COMMENT ON COLUMN early.maternal_diagnosis_timing.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.maternal_diagnosis_timing.time_s IS 'When diagnosed, in seconds from birth (from 330 days before birth to 200 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.maternal_diagnosis_timing.icd_code IS 'Diagnosis (an ICD-10 or ICD-9 code with its dot). NULL: unknown.';
CREATE TABLE early.outpatient_medication (
    infant_guid uuid NOT NULL,
    time_s double precision,
    medication text,
    dose double precision,
    dose_unit text,
    supply_days smallint,
    CONSTRAINT outpatient_medication_dose_check CHECK (((dose >= (0)::double precision) AND (dose <= (99999)::double precision))),
    CONSTRAINT outpatient_medication_dose_unit_check CHECK ((dose_unit = ANY (ARRAY['g'::text, 'mg'::text, 'mcg'::text, 'ml'::text, 'units'::text, 'million_units'::text, 'g_h'::text, 'mg_h'::text, 'ml_h'::text, 'units_h'::text, 'mu_min'::text]))),
    CONSTRAINT outpatient_medication_medication_check CHECK ((medication = ANY (ARRAY['oxytocin'::text, 'misoprostol'::text, 'dinoprostone'::text, 'terbutaline'::text, 'nifedipine'::text, 'indomethacin'::text, 'magnesium_sulfate'::text, 'labetalol'::text, 'hydralazine'::text, 'methyldopa'::text, 'ephedrine'::text, 'phenylephrine'::text, 'betamethasone'::text, 'dexamethasone'::text, 'fentanyl'::text, 'morphine'::text, 'remifentanil'::text, 'meperidine'::text, 'nalbuphine'::text, 'butorphanol'::text, 'methadone'::text, 'buprenorphine'::text, 'other_opioid'::text, 'bupivacaine'::text, 'ropivacaine'::text, 'lidocaine'::text, 'acetaminophen'::text, 'aspirin'::text, 'penicillin'::text, 'ampicillin'::text, 'cefazolin'::text, 'gentamicin'::text, 'clindamycin'::text, 'azithromycin'::text, 'other_antibiotic'::text, 'antiviral'::text, 'insulin'::text, 'metformin'::text, 'glyburide'::text, 'levothyroxine'::text, 'progesterone'::text, 'heparin'::text, 'antidepressant'::text, 'antipsychotic'::text, 'benzodiazepine'::text, 'antiemetic'::text, 'phenobarbital'::text, 'levetiracetam'::text, 'phenytoin'::text, 'other_antiseizure'::text, 'other'::text]))),
    CONSTRAINT outpatient_medication_supply_days_check CHECK (((supply_days >= 0) AND (supply_days <= 400))),
    CONSTRAINT outpatient_medication_time_s_check CHECK (((time_s >= ('-60048000'::integer)::double precision) AND (time_s <= (31536000)::double precision)))
);
COMMENT ON TABLE early.outpatient_medication IS 'Medication dispensed to the mother, one row a dispensing.';
COMMENT ON COLUMN early.outpatient_medication.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.outpatient_medication.time_s IS 'When dispensed, in seconds from birth, rounded to whole days (from 695 days before birth to 365 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.outpatient_medication.medication IS 'Drug or class of drug (one of oxytocin, misoprostol, dinoprostone, terbutaline, nifedipine, indomethacin, magnesium_sulfate, labetalol, hydralazine, methyldopa, ephedrine, phenylephrine, betamethasone, dexamethasone, fentanyl, morphine, remifentanil, meperidine, nalbuphine, butorphanol, methadone, buprenorphine, other_opioid, bupivacaine, ropivacaine, lidocaine, acetaminophen, aspirin, penicillin, ampicillin, cefazolin, gentamicin, clindamycin, azithromycin, other_antibiotic, antiviral, insulin, metformin, glyburide, levothyroxine, progesterone, heparin, antidepressant, antipsychotic, benzodiazepine, antiemetic, phenobarbital, levetiracetam, phenytoin, other_antiseizure, other). NULL: unknown.';
COMMENT ON COLUMN early.outpatient_medication.dose IS 'Dose, in dose_unit (0 to 99999). NULL: unknown.';
COMMENT ON COLUMN early.outpatient_medication.dose_unit IS 'Unit of the dose (one of g, mg, mcg, ml, units, million_units, g_h, mg_h, ml_h, units_h, mu_min). NULL: unknown.';
COMMENT ON COLUMN early.outpatient_medication.supply_days IS 'Supply (0 to 400 days). NULL: unknown.';
CREATE TABLE early.uds (
    infant_guid uuid NOT NULL,
    time_s double precision,
    substance text,
    positive boolean,
    CONSTRAINT uds_substance_check CHECK ((substance = ANY (ARRAY['alcohol'::text, 'amphetamines'::text, 'barbiturates'::text, 'benzodiazepines'::text, 'buprenorphine'::text, 'cannabis'::text, 'cocaine'::text, 'fentanyl'::text, 'methadone'::text, 'nicotine'::text, 'opiates'::text, 'oxycodone'::text, 'phencyclidine'::text, 'other'::text]))),
    CONSTRAINT uds_time_s_check CHECK (((time_s >= ('-28512000'::integer)::double precision) AND (time_s <= (17280000)::double precision)))
);
COMMENT ON TABLE early.uds IS 'The mother''s urine drug screens, one row a substance and sample.';
COMMENT ON COLUMN early.uds.infant_guid IS 'The infant''s random identifier.';
COMMENT ON COLUMN early.uds.time_s IS 'When collected, in seconds from birth, rounded to whole days (from 330 days before birth to 200 days after birth). NULL: unknown.';
COMMENT ON COLUMN early.uds.substance IS 'Substance tested for (one of alcohol, amphetamines, barbiturates, benzodiazepines, buprenorphine, cannabis, cocaine, fentanyl, methadone, nicotine, opiates, oxycodone, phencyclidine, other). NULL: unknown.';
COMMENT ON COLUMN early.uds.positive IS 'The substance was found. NULL: unknown.';
CREATE TABLE patterns.episode (
    trace_guid uuid NOT NULL,
    episode_type text NOT NULL,
    start_s double precision NOT NULL,
    end_s double precision NOT NULL,
    CONSTRAINT episode_episode_type_check CHECK ((episode_type = ANY (ARRAY['zigzag'::text, 'saltatory'::text, 'tachysystole'::text, 'bradycardia'::text, 'tachycardia'::text, 'sinusoidal'::text]))),
    CONSTRAINT episode_span_check CHECK (((start_s < end_s) AND (end_s <= (0)::double precision)))
);
COMMENT ON TABLE patterns.episode IS 'Long patterns, which may overlap events and each other. One row an episode.';
COMMENT ON COLUMN patterns.episode.trace_guid IS 'The tracing.';
COMMENT ON COLUMN patterns.episode.episode_type IS 'One of zigzag, saltatory, tachysystole, bradycardia, tachycardia, sinusoidal.';
COMMENT ON COLUMN patterns.episode.start_s IS 'The first sample, in seconds from birth (negative before it).';
COMMENT ON COLUMN patterns.episode.end_s IS 'The end of the last sample, in seconds from birth (negative before it).';
CREATE TABLE patterns.epoch_class (
    trace_guid uuid NOT NULL,
    epoch_start_s integer NOT NULL,
    nichd_category smallint,
    nichd_reasons text[] NOT NULL,
    figo_class text,
    figo_reasons text[] NOT NULL,
    CONSTRAINT epoch_class_epoch_start_s_check CHECK (((epoch_start_s < 0) AND (mod(epoch_start_s, 1200) = 0))),
    CONSTRAINT epoch_class_figo_class_check CHECK ((figo_class = ANY (ARRAY['normal'::text, 'suspicious'::text, 'pathological'::text]))),
    CONSTRAINT epoch_class_nichd_category_check CHECK (((nichd_category >= 1) AND (nichd_category <= 3)))
);
COMMENT ON TABLE patterns.epoch_class IS 'The guidelines'' classes. One row for each epoch of a matched tracing with any FHR.';
COMMENT ON COLUMN patterns.epoch_class.trace_guid IS 'The tracing.';
COMMENT ON COLUMN patterns.epoch_class.epoch_start_s IS 'Start of the 20-minute epoch, in seconds from birth. The last epoch starts at -1200.';
COMMENT ON COLUMN patterns.epoch_class.nichd_category IS 'NICHD 2008 category, 1 to 3. NULL if the signal is too poor.';
COMMENT ON COLUMN patterns.epoch_class.nichd_reasons IS 'The findings behind the category, or its lack.';
COMMENT ON COLUMN patterns.epoch_class.figo_class IS 'FIGO 2015: normal, suspicious, pathological. NULL if the signal is too poor.';
COMMENT ON COLUMN patterns.epoch_class.figo_reasons IS 'The findings behind the class, or its lack.';
CREATE TABLE patterns.event (
    trace_guid uuid NOT NULL,
    event_type text NOT NULL,
    start_s double precision NOT NULL,
    end_s double precision NOT NULL,
    peak_s double precision,
    height double precision,
    area double precision,
    level_bpm double precision,
    slope_bpm_per_min double precision,
    variability_bpm double precision,
    subtype text,
    contraction_start_s double precision,
    lag_s double precision,
    CONSTRAINT event_event_type_check CHECK ((event_type = ANY (ARRAY['BAS'::text, 'ACC'::text, 'DEC'::text, 'NOI'::text, 'CON'::text]))),
    CONSTRAINT event_only_decelerations_check CHECK (((event_type = 'DEC'::text) = (subtype IS NOT NULL))),
    CONSTRAINT event_span_check CHECK (((start_s < end_s) AND (end_s <= (0)::double precision))),
    CONSTRAINT event_subtype_check CHECK ((subtype = ANY (ARRAY['prolonged'::text, 'variable'::text, 'early'::text, 'late'::text, 'other'::text])))
);
COMMENT ON TABLE patterns.event IS 'Events of matched tracings, one a row. BAS, ACC, DEC and NOI tile the FHR from start to end.';
COMMENT ON COLUMN patterns.event.trace_guid IS 'The tracing.';
COMMENT ON COLUMN patterns.event.event_type IS 'One of BAS, ACC, DEC, NOI, CON: see patterns.event_type.';
COMMENT ON COLUMN patterns.event.start_s IS 'The first sample, in seconds from birth (negative before it).';
COMMENT ON COLUMN patterns.event.end_s IS 'The end of the last sample, in seconds from birth (negative before it).';
COMMENT ON COLUMN patterns.event.peak_s IS 'The highest point of an ACC or CON, or the nadir of a DEC, in seconds from birth (negative before it). NULL for BAS and NOI.';
COMMENT ON COLUMN patterns.event.height IS 'Positive. ACC, DEC: bpm from the baseline. CON: UP units over the resting tone. Else NULL.';
COMMENT ON COLUMN patterns.event.area IS 'Positive. ACC, DEC: beats. CON: UP units times minutes. Else NULL.';
COMMENT ON COLUMN patterns.event.level_bpm IS 'BAS: the regression line at its middle, in bpm. Else NULL.';
COMMENT ON COLUMN patterns.event.slope_bpm_per_min IS 'BAS: that line''s slope, in bpm a minute. Else NULL.';
COMMENT ON COLUMN patterns.event.variability_bpm IS 'BAS: peak to trough around that line, in bpm. Else NULL.';
COMMENT ON COLUMN patterns.event.subtype IS 'DEC: prolonged, variable, early, late, other. Else NULL.';
COMMENT ON COLUMN patterns.event.contraction_start_s IS 'DEC: the start of its contraction, in seconds from birth (negative before it). NULL if it has none.';
COMMENT ON COLUMN patterns.event.lag_s IS 'DEC: seconds from its contraction''s peak to its nadir. NULL if it has none.';
CREATE TABLE patterns.event_type (
    event_type text NOT NULL,
    measure text NOT NULL,
    description text NOT NULL
);
COMMENT ON TABLE patterns.event_type IS 'The kinds of event. One row a kind.';
COMMENT ON COLUMN patterns.event_type.event_type IS 'The code that patterns.event uses.';
COMMENT ON COLUMN patterns.event_type.measure IS 'The signal it is found in: FHR or UP.';
COMMENT ON COLUMN patterns.event_type.description IS 'What it is.';
CREATE TABLE patterns.model (
    model text NOT NULL,
    owner text DEFAULT CURRENT_USER NOT NULL,
    study text NOT NULL,
    trial text NOT NULL,
    meaning text NOT NULL,
    threshold double precision NOT NULL,
    sha256 text NOT NULL
);
COMMENT ON TABLE patterns.model IS 'The models that ctgdb study apply has run. One row a model.';
COMMENT ON COLUMN patterns.model.model IS 'The name that it was applied under.';
COMMENT ON COLUMN patterns.model.owner IS 'The database role that saved it. Only that role and the database''s owner may change it.';
COMMENT ON COLUMN patterns.model.study IS 'The study that fitted it.';
COMMENT ON COLUMN patterns.model.trial IS 'That study''s headline trial.';
COMMENT ON COLUMN patterns.model.meaning IS 'The class that a high score speaks for.';
COMMENT ON COLUMN patterns.model.threshold IS 'A score over this is a positive, or an alarm (0 to 1).';
COMMENT ON COLUMN patterns.model.sha256 IS 'The digest of its file, model.skops.';
CREATE TABLE patterns.score (
    trace_guid uuid NOT NULL,
    model text NOT NULL,
    start_s double precision NOT NULL,
    end_s double precision NOT NULL,
    score double precision NOT NULL,
    trained_on boolean NOT NULL,
    stage text DEFAULT 'repaired'::text NOT NULL,
    CONSTRAINT score_score_check CHECK (((score >= (0)::double precision) AND (score <= (1)::double precision))),
    CONSTRAINT score_span_check CHECK (((start_s < end_s) AND (end_s <= (0)::double precision)))
);
COMMENT ON TABLE patterns.score IS 'Saved models'' scores along tracings. One row for each model and window. Windows may overlap.';
COMMENT ON COLUMN patterns.score.trace_guid IS 'The tracing.';
COMMENT ON COLUMN patterns.score.model IS 'The model''s name.';
COMMENT ON COLUMN patterns.score.start_s IS 'The start of the window that was scored, in seconds from birth (negative before it).';
COMMENT ON COLUMN patterns.score.end_s IS 'The end of that window, in seconds from birth (negative before it).';
COMMENT ON COLUMN patterns.score.score IS 'From 0 to 1. Only the study risk gives a probability.';
COMMENT ON COLUMN patterns.score.trained_on IS 'The model was trained on this birth or on another of its mother, so the score flatters it.';
COMMENT ON COLUMN patterns.score.stage IS 'Always repaired. A score is deleted when the tracing''s signals of that stage are made anew.';
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
COMMENT ON TABLE public.alembic_version IS 'One row: the revision of the schema.';
COMMENT ON COLUMN public.alembic_version.version_num IS 'The last migration applied.';
INSERT INTO ctg.labor_onset_reason VALUES ('recorded', 1, 'The onset in the birth register');
INSERT INTO ctg.labor_onset_reason VALUES ('cervical_exam', 2, 'The first exam in the three days before birth at 4 cm or more');
INSERT INTO ctg.labor_onset_reason VALUES ('contractions', 3, 'The first sustained three contractions in ten minutes');
INSERT INTO patterns.event_type VALUES ('BAS', 'FHR', 'Baseline: the FHR between accelerations and decelerations');
INSERT INTO patterns.event_type VALUES ('ACC', 'FHR', 'Acceleration');
INSERT INTO patterns.event_type VALUES ('DEC', 'FHR', 'Deceleration');
INSERT INTO patterns.event_type VALUES ('NOI', 'FHR', 'Uninterpretable: a long dropout or gap, noise, or the mother''s pulse');
INSERT INTO patterns.event_type VALUES ('CON', 'UP', 'Contraction');
INSERT INTO public.alembic_version VALUES ('0010');
ALTER TABLE ONLY ctg.annotated_samples
    ADD CONSTRAINT annotated_samples_pkey PRIMARY KEY (trace_guid);
ALTER TABLE ONLY ctg.annotation
    ADD CONSTRAINT annotation_pkey PRIMARY KEY (trace_guid, kind, source, start_s, end_s);
ALTER TABLE ONLY ctg.annotation_review
    ADD CONSTRAINT annotation_review_pkey PRIMARY KEY (trace_guid, kind, source);
ALTER TABLE ONLY ctg.cohort_member
    ADD CONSTRAINT cohort_member_cohort_place_key UNIQUE (cohort, place);
ALTER TABLE ONLY ctg.cohort_member
    ADD CONSTRAINT cohort_member_pkey PRIMARY KEY (trace_guid, cohort);
ALTER TABLE ONLY ctg.cohort
    ADD CONSTRAINT cohort_pkey PRIMARY KEY (cohort);
ALTER TABLE ONLY ctg.epoch_features_as_known
    ADD CONSTRAINT epoch_features_as_known_pkey PRIMARY KEY (trace_guid, epoch_start_s);
ALTER TABLE ONLY ctg.epoch_features
    ADD CONSTRAINT epoch_features_pkey PRIMARY KEY (trace_guid, epoch_start_s);
ALTER TABLE ONLY ctg.feature_set
    ADD CONSTRAINT feature_set_pkey PRIMARY KEY (feature_set);
ALTER TABLE ONLY ctg.feature_tracing
    ADD CONSTRAINT feature_tracing_pkey PRIMARY KEY (trace_guid, feature_set);
ALTER TABLE ONLY ctg.feature_value
    ADD CONSTRAINT feature_value_pkey PRIMARY KEY (trace_guid, feature_set, epoch_start_s);
ALTER TABLE ONLY ctg.installation
    ADD CONSTRAINT installation_pkey PRIMARY KEY (database_guid);
ALTER TABLE ONLY ctg.joined_samples
    ADD CONSTRAINT joined_samples_pkey PRIMARY KEY (trace_guid);
ALTER TABLE ONLY ctg.labor_onset_reason
    ADD CONSTRAINT labor_onset_reason_pkey PRIMARY KEY (reason);
ALTER TABLE ONLY ctg.origin
    ADD CONSTRAINT origin_pkey PRIMARY KEY (vault_id);
ALTER TABLE ONLY ctg.processing_option
    ADD CONSTRAINT processing_option_pkey PRIMARY KEY (name);
ALTER TABLE ONLY ctg.public_source
    ADD CONSTRAINT public_source_pkey PRIMARY KEY (trace_guid);
ALTER TABLE ONLY ctg.segment_stats
    ADD CONSTRAINT segment_stats_pkey PRIMARY KEY (trace_guid, measure, sensor, monitor, start_s);
ALTER TABLE ONLY ctg.signal_coverage
    ADD CONSTRAINT signal_coverage_pkey PRIMARY KEY (trace_guid, epoch_start_s);
ALTER TABLE ONLY ctg.signal_file
    ADD CONSTRAINT signal_file_pkey PRIMARY KEY (trace_guid, stage);
ALTER TABLE ONLY ctg.signal_stats
    ADD CONSTRAINT signal_stats_pkey PRIMARY KEY (trace_guid, measure, sensor, monitor);
ALTER TABLE ONLY ctg.tracing
    ADD CONSTRAINT tracing_pkey PRIMARY KEY (trace_guid);
ALTER TABLE ONLY ctg.tracing_warning
    ADD CONSTRAINT tracing_warning_pkey PRIMARY KEY (trace_guid, warning);
ALTER TABLE ONLY early.delivery
    ADD CONSTRAINT delivery_pkey PRIMARY KEY (infant_guid);
ALTER TABLE ONLY early.infant_extra
    ADD CONSTRAINT infant_extra_pkey PRIMARY KEY (infant_guid);
ALTER TABLE ONLY early.infant
    ADD CONSTRAINT infant_pkey PRIMARY KEY (infant_guid);
ALTER TABLE ONLY early.labor_time
    ADD CONSTRAINT labor_time_pkey PRIMARY KEY (infant_guid);
ALTER TABLE ONLY early.maternal
    ADD CONSTRAINT maternal_pkey PRIMARY KEY (mother_guid);
ALTER TABLE ONLY early.nmds
    ADD CONSTRAINT nmds_pkey PRIMARY KEY (infant_guid);
ALTER TABLE ONLY early.pregnancy
    ADD CONSTRAINT pregnancy_pkey PRIMARY KEY (infant_guid);
ALTER TABLE ONLY early.resuscitation
    ADD CONSTRAINT resuscitation_pkey PRIMARY KEY (infant_guid);
ALTER TABLE ONLY patterns.contraction_onset
    ADD CONSTRAINT contraction_onset_pkey PRIMARY KEY (trace_guid);
ALTER TABLE ONLY patterns.episode
    ADD CONSTRAINT episode_pkey PRIMARY KEY (trace_guid, episode_type, start_s);
ALTER TABLE ONLY patterns.epoch_class
    ADD CONSTRAINT epoch_class_pkey PRIMARY KEY (trace_guid, epoch_start_s);
ALTER TABLE ONLY patterns.event
    ADD CONSTRAINT event_pkey PRIMARY KEY (trace_guid, event_type, start_s);
ALTER TABLE ONLY patterns.event_type
    ADD CONSTRAINT event_type_pkey PRIMARY KEY (event_type);
ALTER TABLE ONLY patterns.model
    ADD CONSTRAINT model_pkey PRIMARY KEY (model);
ALTER TABLE ONLY patterns.processing
    ADD CONSTRAINT processing_pkey PRIMARY KEY (trace_guid, stage);
ALTER TABLE ONLY patterns.score
    ADD CONSTRAINT score_pkey PRIMARY KEY (trace_guid, model, start_s);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
CREATE INDEX epoch_features_trend_idx ON ctg.epoch_features USING btree (epoch_start_s) INCLUDE (trace_guid, baseline_level_bpm, fhr_stv_bpm, fhr_prsa_dc_bpm, acceleration_area_beats, deceleration_area_beats, contractions_per_10min);
CREATE INDEX feature_tracing_feature_set_idx ON ctg.feature_tracing USING btree (feature_set);
CREATE UNIQUE INDEX installation_one_row_idx ON ctg.installation USING btree (((database_guid IS NULL)));
CREATE INDEX tracing_infant_guid_idx ON ctg.tracing USING btree (infant_guid);
CREATE INDEX tracing_joined_idx ON ctg.tracing USING btree (infant_guid) WHERE (status = 'joined'::text);
CREATE INDEX tracing_lacking_idx ON ctg.tracing USING btree (status) WHERE (stage IS NULL);
CREATE INDEX tracing_source_record_idx ON ctg.tracing USING btree (source_record);
CREATE INDEX anesthesia_infant_guid_idx ON early.anesthesia USING btree (infant_guid);
CREATE INDEX anomaly_infant_guid_idx ON early.anomaly USING btree (infant_guid);
CREATE INDEX blood_gas_acidotic_idx ON early.blood_gas USING btree (infant_guid) WHERE ((ph <= (7.0)::double precision) OR (base_deficit_mmol_l >= (10)::double precision));
CREATE INDEX blood_gas_infant_guid_idx ON early.blood_gas USING btree (infant_guid);
CREATE INDEX cervical_exam_infant_guid_idx ON early.cervical_exam USING btree (infant_guid);
CREATE INDEX edoc_infant_guid_idx ON early.edoc USING btree (infant_guid);
CREATE INDEX escore_infant_guid_idx ON early.escore USING btree (infant_guid);
CREATE INDEX infant_died_idx ON early.infant USING btree (infant_guid) WHERE (death_s IS NOT NULL);
CREATE INDEX infant_lab_infant_guid_idx ON early.infant_lab USING btree (infant_guid);
CREATE INDEX infant_mother_guid_idx ON early.infant USING btree (mother_guid);
CREATE INDEX inpatient_medication_infant_guid_idx ON early.inpatient_medication USING btree (infant_guid);
CREATE INDEX maternal_diagnosis_infant_guid_idx ON early.maternal_diagnosis USING btree (infant_guid);
CREATE INDEX maternal_diagnosis_timing_infant_guid_idx ON early.maternal_diagnosis_timing USING btree (infant_guid);
CREATE INDEX nmds_adverse_idx ON early.nmds USING btree (infant_guid) WHERE ((hypothermia <> 'none'::text) OR seizure OR (seizure_s IS NOT NULL) OR seizure_medication OR hypoxic_injury_on_imaging);
CREATE INDEX outpatient_medication_infant_guid_idx ON early.outpatient_medication USING btree (infant_guid);
CREATE INDEX rejected_value_infant_guid_idx ON early.rejected_value USING btree (infant_guid);
CREATE INDEX resuscitation_adverse_idx ON early.resuscitation USING btree (infant_guid) WHERE (intubation OR chest_compressions);
CREATE INDEX uds_infant_guid_idx ON early.uds USING btree (infant_guid);
CREATE INDEX score_model_idx ON patterns.score USING btree (model);
CREATE TRIGGER own_rows BEFORE INSERT OR DELETE OR UPDATE ON ctg.annotation FOR EACH ROW EXECUTE FUNCTION ctg.keep_to_own_rows('ctg.annotation_review', 'trace_guid', 'kind', 'source');
CREATE TRIGGER own_rows BEFORE INSERT OR DELETE OR UPDATE ON ctg.annotation_review FOR EACH ROW EXECUTE FUNCTION ctg.keep_to_own_rows();
CREATE TRIGGER own_rows BEFORE INSERT OR DELETE OR UPDATE ON ctg.cohort FOR EACH ROW EXECUTE FUNCTION ctg.keep_to_own_rows();
CREATE TRIGGER own_rows BEFORE INSERT OR DELETE OR UPDATE ON ctg.cohort_member FOR EACH ROW EXECUTE FUNCTION ctg.keep_to_own_rows('ctg.cohort', 'cohort');
CREATE TRIGGER own_rows BEFORE INSERT OR DELETE OR UPDATE ON ctg.feature_set FOR EACH ROW EXECUTE FUNCTION ctg.keep_to_own_rows();
CREATE TRIGGER own_rows BEFORE INSERT OR DELETE OR UPDATE ON ctg.feature_tracing FOR EACH ROW EXECUTE FUNCTION ctg.keep_to_own_rows('ctg.feature_set', 'feature_set');
CREATE TRIGGER own_rows BEFORE INSERT OR DELETE OR UPDATE ON ctg.feature_value FOR EACH ROW EXECUTE FUNCTION ctg.keep_to_own_rows('ctg.feature_set', 'feature_set');
CREATE TRIGGER show AFTER INSERT OR DELETE OR UPDATE ON ctg.feature_set FOR EACH ROW EXECUTE FUNCTION ctg.show_feature_set();
ALTER TABLE ctg.feature_set ENABLE ALWAYS TRIGGER show;
CREATE TRIGGER own_rows BEFORE INSERT OR DELETE OR UPDATE ON patterns.model FOR EACH ROW EXECUTE FUNCTION ctg.keep_to_own_rows();
CREATE TRIGGER own_rows BEFORE INSERT OR DELETE OR UPDATE ON patterns.score FOR EACH ROW EXECUTE FUNCTION ctg.keep_to_own_rows('patterns.model', 'model');
ALTER TABLE ONLY ctg.annotated_samples
    ADD CONSTRAINT annotated_samples_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.annotation_review
    ADD CONSTRAINT annotation_review_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.annotation
    ADD CONSTRAINT annotation_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.annotation
    ADD CONSTRAINT annotation_trace_guid_kind_source_fkey FOREIGN KEY (trace_guid, kind, source) REFERENCES ctg.annotation_review(trace_guid, kind, source) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.cohort_member
    ADD CONSTRAINT cohort_member_cohort_fkey FOREIGN KEY (cohort) REFERENCES ctg.cohort(cohort) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.cohort_member
    ADD CONSTRAINT cohort_member_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.epoch_features_as_known
    ADD CONSTRAINT epoch_features_as_known_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.epoch_features
    ADD CONSTRAINT epoch_features_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.feature_tracing
    ADD CONSTRAINT feature_tracing_feature_set_fkey FOREIGN KEY (feature_set) REFERENCES ctg.feature_set(feature_set) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.feature_tracing
    ADD CONSTRAINT feature_tracing_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.feature_value
    ADD CONSTRAINT feature_value_trace_guid_feature_set_fkey FOREIGN KEY (trace_guid, feature_set) REFERENCES ctg.feature_tracing(trace_guid, feature_set) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.joined_samples
    ADD CONSTRAINT joined_samples_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.public_source
    ADD CONSTRAINT public_source_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.segment_stats
    ADD CONSTRAINT segment_stats_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.signal_coverage
    ADD CONSTRAINT signal_coverage_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.signal_file
    ADD CONSTRAINT signal_file_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.signal_stats
    ADD CONSTRAINT signal_stats_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY ctg.tracing
    ADD CONSTRAINT tracing_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) DEFERRABLE INITIALLY DEFERRED;
ALTER TABLE ONLY ctg.tracing_warning
    ADD CONSTRAINT tracing_warning_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.anesthesia
    ADD CONSTRAINT anesthesia_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.anomaly
    ADD CONSTRAINT anomaly_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.blood_gas
    ADD CONSTRAINT blood_gas_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.cervical_exam
    ADD CONSTRAINT cervical_exam_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.delivery
    ADD CONSTRAINT delivery_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.edoc
    ADD CONSTRAINT edoc_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.escore
    ADD CONSTRAINT escore_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.infant_extra
    ADD CONSTRAINT infant_extra_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.infant_lab
    ADD CONSTRAINT infant_lab_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.infant
    ADD CONSTRAINT infant_mother_guid_fkey FOREIGN KEY (mother_guid) REFERENCES early.maternal(mother_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.inpatient_medication
    ADD CONSTRAINT inpatient_medication_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.labor_time
    ADD CONSTRAINT labor_time_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.maternal_diagnosis
    ADD CONSTRAINT maternal_diagnosis_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.maternal_diagnosis_timing
    ADD CONSTRAINT maternal_diagnosis_timing_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.nmds
    ADD CONSTRAINT nmds_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.outpatient_medication
    ADD CONSTRAINT outpatient_medication_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.pregnancy
    ADD CONSTRAINT pregnancy_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.rejected_value
    ADD CONSTRAINT rejected_value_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.resuscitation
    ADD CONSTRAINT resuscitation_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY early.uds
    ADD CONSTRAINT uds_infant_guid_fkey FOREIGN KEY (infant_guid) REFERENCES early.infant(infant_guid) ON DELETE CASCADE;
ALTER TABLE ONLY patterns.contraction_onset
    ADD CONSTRAINT contraction_onset_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY patterns.episode
    ADD CONSTRAINT episode_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY patterns.epoch_class
    ADD CONSTRAINT epoch_class_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY patterns.event
    ADD CONSTRAINT event_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY patterns.processing
    ADD CONSTRAINT processing_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY patterns.score
    ADD CONSTRAINT score_model_fkey FOREIGN KEY (model) REFERENCES patterns.model(model) ON DELETE CASCADE;
ALTER TABLE ONLY patterns.score
    ADD CONSTRAINT score_trace_guid_fkey FOREIGN KEY (trace_guid) REFERENCES ctg.tracing(trace_guid) ON DELETE CASCADE;
ALTER TABLE ONLY patterns.score
    ADD CONSTRAINT score_trace_guid_stage_fkey FOREIGN KEY (trace_guid, stage) REFERENCES ctg.signal_file(trace_guid, stage) ON DELETE CASCADE;
REVOKE ALL ON FUNCTION ctg.show_feature_set() FROM PUBLIC;

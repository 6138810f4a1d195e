"""Create the early schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.execute("comment on schema early is 'Clinical data on mothers, births and infants.'")
    op.create_table(
        "maternal",
        sa.Column("mother_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The mother's random identifier."),
        sa.Column(
            "race_ethnicity",
            sa.Text(),
            nullable=True,
            comment="Race or ethnicity (one of asian, black, hispanic, indigenous, pacific_islander, white, multiple, other). NULL: unknown.",
        ),
        sa.Column(
            "blood_group", sa.Text(), nullable=True, comment="ABO blood group (one of a, b, ab, o). NULL: unknown."
        ),
        sa.Column("rh_negative", sa.Boolean(), nullable=True, comment="Rhesus D negative. NULL: unknown."),
        sa.CheckConstraint("blood_group in ('a', 'b', 'ab', 'o')", name=op.f("maternal_blood_group_check")),
        sa.CheckConstraint(
            "race_ethnicity in ('asian', 'black', 'hispanic', 'indigenous', 'pacific_islander', 'white', 'multiple', 'other')",
            name=op.f("maternal_race_ethnicity_check"),
        ),
        sa.PrimaryKeyConstraint("mother_guid", name=op.f("maternal_pkey")),
        schema="early",
        comment="What does not change between a mother's pregnancies, from her latest birth that gives the value. One row a mother.",
    )
    op.create_table(
        "infant",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column("mother_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The mother's random identifier."),
        sa.Column("sex", sa.Text(), nullable=True, comment="Sex (one of female, male, indeterminate). NULL: unknown."),
        sa.Column(
            "birth_weight_g", sa.SmallInteger(), nullable=True, comment="Birth weight (100 to 8000 g). NULL: unknown."
        ),
        sa.Column("length_cm", sa.Double(), nullable=True, comment="Length at birth (15 to 70 cm). NULL: unknown."),
        sa.Column(
            "head_circumference_cm",
            sa.Double(),
            nullable=True,
            comment="Head circumference at birth (10 to 60 cm). NULL: unknown.",
        ),
        sa.Column(
            "apgar_1", sa.SmallInteger(), nullable=True, comment="Apgar score at 1 minute (0 to 10). NULL: unknown."
        ),
        sa.Column(
            "apgar_5", sa.SmallInteger(), nullable=True, comment="Apgar score at 5 minutes (0 to 10). NULL: unknown."
        ),
        sa.Column(
            "apgar_10", sa.SmallInteger(), nullable=True, comment="Apgar score at 10 minutes (0 to 10). NULL: unknown."
        ),
        sa.Column(
            "nicu_admission", sa.Boolean(), nullable=True, comment="Admitted to neonatal intensive care. NULL: unknown."
        ),
        sa.Column(
            "disposition",
            sa.Text(),
            nullable=True,
            comment="How the birth stay ended (one of home, transfer, death). NULL: unknown.",
        ),
        sa.Column(
            "discharge_s",
            sa.Double(),
            nullable=True,
            comment="End of the birth stay, in seconds from birth (from birth to 400 days after birth). NULL: unknown.",
        ),
        sa.Column(
            "death_s",
            sa.Double(),
            nullable=True,
            comment="Death, if the infant died, in seconds from birth (from birth to 7300 days after birth). NULL: unknown.",
        ),
        sa.CheckConstraint("disposition in ('home', 'transfer', 'death')", name=op.f("infant_disposition_check")),
        sa.CheckConstraint("sex in ('female', 'male', 'indeterminate')", name=op.f("infant_sex_check")),
        sa.CheckConstraint("apgar_1 between 0 and 10", name=op.f("infant_apgar_1_check")),
        sa.CheckConstraint("apgar_10 between 0 and 10", name=op.f("infant_apgar_10_check")),
        sa.CheckConstraint("apgar_5 between 0 and 10", name=op.f("infant_apgar_5_check")),
        sa.CheckConstraint("birth_weight_g between 100 and 8000", name=op.f("infant_birth_weight_g_check")),
        sa.CheckConstraint("death_s between 0 and 630720000", name=op.f("infant_death_s_check")),
        sa.CheckConstraint("discharge_s between 0 and 34560000", name=op.f("infant_discharge_s_check")),
        sa.CheckConstraint("head_circumference_cm between 10 and 60", name=op.f("infant_head_circumference_cm_check")),
        sa.CheckConstraint("length_cm between 15 and 70", name=op.f("infant_length_cm_check")),
        sa.ForeignKeyConstraint(
            ["mother_guid"], ["early.maternal.mother_guid"], name=op.f("infant_mother_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("infant_guid", name=op.f("infant_pkey")),
        schema="early",
        comment="Live singleton infants within the study's dates and gestational limit, and their outcomes. One row a birth.",
    )
    op.create_index(op.f("infant_mother_guid_idx"), "infant", ["mother_guid"], unique=False, schema="early")
    op.create_table(
        "anesthesia",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "time_s",
            sa.Double(),
            nullable=True,
            comment="When started, in seconds from birth (from 200 days before birth to 200 days after birth). NULL: unknown.",
        ),
        sa.Column(
            "anesthesia_type",
            sa.Text(),
            nullable=False,
            comment="Kind of anesthesia (one of none, epidural, spinal, combined_spinal_epidural, general, pudendal, local, nitrous_oxide, other).",
        ),
        sa.CheckConstraint(
            "anesthesia_type in ('none', 'epidural', 'spinal', 'combined_spinal_epidural', 'general', 'pudendal', 'local', 'nitrous_oxide', 'other')",
            name=op.f("anesthesia_anesthesia_type_check"),
        ),
        sa.CheckConstraint("time_s between -17280000 and 17280000", name=op.f("anesthesia_time_s_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f("anesthesia_infant_guid_fkey"), ondelete="CASCADE"
        ),
        schema="early",
        comment="The mother's anesthesia in the delivery encounter, one row a procedure.",
    )
    op.create_index(op.f("anesthesia_infant_guid_idx"), "anesthesia", ["infant_guid"], unique=False, schema="early")
    op.create_table(
        "anomaly",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column("icd_code", sa.Text(), nullable=False, comment="Diagnosis (an ICD-10 or ICD-9 code with its dot)."),
        sa.CheckConstraint(
            "icd_code ~ '^([A-Z][0-9][0-9A](\\.[0-9AX]{1,3}[0-9ADS]?)?|[0-9]{3}(\\.[0-9]{1,2})?)$'",
            name=op.f("anomaly_icd_code_check"),
        ),
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f("anomaly_infant_guid_fkey"), ondelete="CASCADE"
        ),
        schema="early",
        comment="The infant's birth defects, one row a diagnosis.",
    )
    op.create_index(op.f("anomaly_infant_guid_idx"), "anomaly", ["infant_guid"], unique=False, schema="early")
    op.create_table(
        "blood_gas",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "time_s",
            sa.Double(),
            nullable=True,
            comment="When drawn; only a cord gas may lack it, in seconds from birth (from 1 h before birth to 365 days after birth). NULL: unknown.",
        ),
        sa.Column(
            "source",
            sa.Text(),
            nullable=False,
            comment="Vessel (one of cord_arterial, cord_venous, infant_arterial, infant_capillary, infant_venous).",
        ),
        sa.Column("ph", sa.Double(), nullable=True, comment="pH (6 to 8). NULL: unknown."),
        sa.Column(
            "base_deficit_mmol_l",
            sa.Double(),
            nullable=True,
            comment="Base deficit, the base excess with the other sign (-40 to 50 mmol/L). NULL: unknown.",
        ),
        sa.Column(
            "pco2_kpa",
            sa.Double(),
            nullable=True,
            comment="Partial pressure of carbon dioxide (0.5 to 35 kPa). NULL: unknown.",
        ),
        sa.Column(
            "po2_kpa", sa.Double(), nullable=True, comment="Partial pressure of oxygen (0 to 90 kPa). NULL: unknown."
        ),
        sa.Column("lactate_mmol_l", sa.Double(), nullable=True, comment="Lactate (0 to 40 mmol/L). NULL: unknown."),
        sa.CheckConstraint(
            "source in ('cord_arterial', 'cord_venous', 'infant_arterial', 'infant_capillary', 'infant_venous')",
            name=op.f("blood_gas_source_check"),
        ),
        sa.CheckConstraint("base_deficit_mmol_l between -40 and 50", name=op.f("blood_gas_base_deficit_mmol_l_check")),
        sa.CheckConstraint("lactate_mmol_l between 0 and 40", name=op.f("blood_gas_lactate_mmol_l_check")),
        sa.CheckConstraint("pco2_kpa between 0.5 and 35", name=op.f("blood_gas_pco2_kpa_check")),
        sa.CheckConstraint("ph between 6 and 8", name=op.f("blood_gas_ph_check")),
        sa.CheckConstraint("po2_kpa between 0 and 90", name=op.f("blood_gas_po2_kpa_check")),
        sa.CheckConstraint("time_s between -3600 and 31536000", name=op.f("blood_gas_time_s_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f("blood_gas_infant_guid_fkey"), ondelete="CASCADE"
        ),
        schema="early",
        comment="Cord and infant blood gases, one row a sample.",
    )
    op.create_index(op.f("blood_gas_infant_guid_idx"), "blood_gas", ["infant_guid"], unique=False, schema="early")
    op.create_table(
        "cervical_exam",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "time_s",
            sa.Double(),
            nullable=False,
            comment="When examined, in seconds from birth (from 330 days before birth to 24 h after birth).",
        ),
        sa.Column("dilation_cm", sa.Double(), nullable=True, comment="Dilation (0 to 10 cm). NULL: unknown."),
        sa.Column("effacement_pct", sa.Double(), nullable=True, comment="Effacement (0 to 100 %). NULL: unknown."),
        sa.Column(
            "station", sa.Double(), nullable=True, comment="Station of the presenting part (-5 to 5). NULL: unknown."
        ),
        sa.CheckConstraint("dilation_cm between 0 and 10", name=op.f("cervical_exam_dilation_cm_check")),
        sa.CheckConstraint("effacement_pct between 0 and 100", name=op.f("cervical_exam_effacement_pct_check")),
        sa.CheckConstraint("station between -5 and 5", name=op.f("cervical_exam_station_check")),
        sa.CheckConstraint("time_s between -28512000 and 86400", name=op.f("cervical_exam_time_s_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"],
            ["early.infant.infant_guid"],
            name=op.f("cervical_exam_infant_guid_fkey"),
            ondelete="CASCADE",
        ),
        schema="early",
        comment="Cervical exams, one row an exam.",
    )
    op.create_index(
        op.f("cervical_exam_infant_guid_idx"), "cervical_exam", ["infant_guid"], unique=False, schema="early"
    )
    op.create_table(
        "delivery",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "delivery_mode",
            sa.Text(),
            nullable=True,
            comment="Mode of delivery (one of vaginal, instrumental, cesarean). NULL: unknown.",
        ),
        sa.Column(
            "cesarean_indication",
            sa.Text(),
            nullable=True,
            comment="The main indication recorded for a cesarean (one of fetal_status, labor_arrest, malpresentation, repeat, placental, cord_prolapse, maternal, elective, other). NULL: unknown.",
        ),
        sa.Column(
            "presentation",
            sa.Text(),
            nullable=True,
            comment="Fetal presentation (one of cephalic, breech, transverse, other). NULL: unknown.",
        ),
        sa.Column("induced", sa.Boolean(), nullable=True, comment="Labor was induced. NULL: unknown."),
        sa.Column("labor_arrest", sa.Boolean(), nullable=True, comment="Labor failed to progress. NULL: unknown."),
        sa.Column(
            "prelabor_rupture",
            sa.Boolean(),
            nullable=True,
            comment="The membranes ruptured before labor. NULL: unknown.",
        ),
        sa.Column("meconium", sa.Boolean(), nullable=True, comment="Meconium in the amniotic fluid. NULL: unknown."),
        sa.Column("maternal_fever", sa.Boolean(), nullable=True, comment="Fever in labor. NULL: unknown."),
        sa.Column("abruption", sa.Boolean(), nullable=True, comment="Placental abruption. NULL: unknown."),
        sa.Column("cord_prolapse", sa.Boolean(), nullable=True, comment="Cord prolapse. NULL: unknown."),
        sa.Column("uterine_rupture", sa.Boolean(), nullable=True, comment="Uterine rupture. NULL: unknown."),
        sa.Column("shoulder_dystocia", sa.Boolean(), nullable=True, comment="Shoulder dystocia. NULL: unknown."),
        sa.Column(
            "admission_s",
            sa.Double(),
            nullable=True,
            comment="The mother's admission, in seconds from birth (from 200 days before birth to 24 h after birth). NULL: unknown.",
        ),
        sa.CheckConstraint(
            "cesarean_indication in ('fetal_status', 'labor_arrest', 'malpresentation', 'repeat', 'placental', 'cord_prolapse', 'maternal', 'elective', 'other')",
            name=op.f("delivery_cesarean_indication_check"),
        ),
        sa.CheckConstraint(
            "delivery_mode in ('vaginal', 'instrumental', 'cesarean')", name=op.f("delivery_delivery_mode_check")
        ),
        sa.CheckConstraint(
            "presentation in ('cephalic', 'breech', 'transverse', 'other')", name=op.f("delivery_presentation_check")
        ),
        sa.CheckConstraint("admission_s between -17280000 and 86400", name=op.f("delivery_admission_s_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f("delivery_infant_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("infant_guid", name=op.f("delivery_pkey")),
        schema="early",
        comment="The delivery encounter. One row a birth.",
    )
    op.create_table(
        "edoc",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "time_s",
            sa.Double(),
            nullable=False,
            comment="Start of the hour, in seconds from birth (from 200 days before birth to 200 days after birth).",
        ),
        sa.Column(
            "labor_stage",
            sa.Text(),
            nullable=True,
            comment="Stage of labor (one of not_in_labor, latent, active, second, third, postpartum). NULL: unknown.",
        ),
        sa.Column("heart_rate_bpm", sa.Double(), nullable=True, comment="Heart rate (20 to 250 bpm). NULL: unknown."),
        sa.Column(
            "systolic_mmhg",
            sa.Double(),
            nullable=True,
            comment="Systolic blood pressure (30 to 300 mmHg). NULL: unknown.",
        ),
        sa.Column(
            "diastolic_mmhg",
            sa.Double(),
            nullable=True,
            comment="Diastolic blood pressure (10 to 200 mmHg). NULL: unknown.",
        ),
        sa.Column(
            "respirations_per_min",
            sa.Double(),
            nullable=True,
            comment="Respiratory rate (2 to 80 a minute). NULL: unknown.",
        ),
        sa.Column(
            "temperature_c",
            sa.Double(),
            nullable=True,
            comment="Temperature (30 to 44 degrees Celsius). NULL: unknown.",
        ),
        sa.Column("spo2_pct", sa.Double(), nullable=True, comment="Oxygen saturation (40 to 100 %). NULL: unknown."),
        sa.Column("hemoglobin_g_dl", sa.Double(), nullable=True, comment="Hemoglobin (2 to 25 g/dL). NULL: unknown."),
        sa.Column("wbc_10e9_l", sa.Double(), nullable=True, comment="White cells (0 to 200 10^9/L). NULL: unknown."),
        sa.Column(
            "platelets_10e9_l", sa.Double(), nullable=True, comment="Platelets (0 to 2000 10^9/L). NULL: unknown."
        ),
        sa.Column("creatinine_mg_dl", sa.Double(), nullable=True, comment="Creatinine (0 to 20 mg/dL). NULL: unknown."),
        sa.Column("glucose_mg_dl", sa.Double(), nullable=True, comment="Glucose (10 to 1500 mg/dL). NULL: unknown."),
        sa.CheckConstraint(
            "labor_stage in ('not_in_labor', 'latent', 'active', 'second', 'third', 'postpartum')",
            name=op.f("edoc_labor_stage_check"),
        ),
        sa.CheckConstraint("creatinine_mg_dl between 0 and 20", name=op.f("edoc_creatinine_mg_dl_check")),
        sa.CheckConstraint("diastolic_mmhg between 10 and 200", name=op.f("edoc_diastolic_mmhg_check")),
        sa.CheckConstraint("glucose_mg_dl between 10 and 1500", name=op.f("edoc_glucose_mg_dl_check")),
        sa.CheckConstraint("heart_rate_bpm between 20 and 250", name=op.f("edoc_heart_rate_bpm_check")),
        sa.CheckConstraint("hemoglobin_g_dl between 2 and 25", name=op.f("edoc_hemoglobin_g_dl_check")),
        sa.CheckConstraint("platelets_10e9_l between 0 and 2000", name=op.f("edoc_platelets_10e9_l_check")),
        sa.CheckConstraint("respirations_per_min between 2 and 80", name=op.f("edoc_respirations_per_min_check")),
        sa.CheckConstraint("spo2_pct between 40 and 100", name=op.f("edoc_spo2_pct_check")),
        sa.CheckConstraint("systolic_mmhg between 30 and 300", name=op.f("edoc_systolic_mmhg_check")),
        sa.CheckConstraint("temperature_c between 30 and 44", name=op.f("edoc_temperature_c_check")),
        sa.CheckConstraint("time_s between -17280000 and 17280000", name=op.f("edoc_time_s_check")),
        sa.CheckConstraint("wbc_10e9_l between 0 and 200", name=op.f("edoc_wbc_10e9_l_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f("edoc_infant_guid_fkey"), ondelete="CASCADE"
        ),
        schema="early",
        comment="The mother's vital signs, labs and stage of labor, one row an hour of the delivery encounter.",
    )
    op.create_index(op.f("edoc_infant_guid_idx"), "edoc", ["infant_guid"], unique=False, schema="early")
    op.create_table(
        "escore",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "time_s",
            sa.Double(),
            nullable=False,
            comment="When examined, in seconds from birth (from birth to 365 days after birth).",
        ),
        sa.Column(
            "consciousness",
            sa.SmallInteger(),
            nullable=True,
            comment="Level of consciousness: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.",
        ),
        sa.Column(
            "activity",
            sa.SmallInteger(),
            nullable=True,
            comment="Spontaneous activity: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.",
        ),
        sa.Column(
            "tone",
            sa.SmallInteger(),
            nullable=True,
            comment="Tone: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.",
        ),
        sa.Column(
            "reflexes",
            sa.SmallInteger(),
            nullable=True,
            comment="Primitive reflexes: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.",
        ),
        sa.Column(
            "posture",
            sa.SmallInteger(),
            nullable=True,
            comment="Posture: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.",
        ),
        sa.Column(
            "autonomic",
            sa.SmallInteger(),
            nullable=True,
            comment="Autonomic function: 0 is normal, 1 to 3 abnormal (0 to 3). NULL: unknown.",
        ),
        sa.CheckConstraint("activity between 0 and 3", name=op.f("escore_activity_check")),
        sa.CheckConstraint("autonomic between 0 and 3", name=op.f("escore_autonomic_check")),
        sa.CheckConstraint("consciousness between 0 and 3", name=op.f("escore_consciousness_check")),
        sa.CheckConstraint("posture between 0 and 3", name=op.f("escore_posture_check")),
        sa.CheckConstraint("reflexes between 0 and 3", name=op.f("escore_reflexes_check")),
        sa.CheckConstraint("time_s between 0 and 31536000", name=op.f("escore_time_s_check")),
        sa.CheckConstraint("tone between 0 and 3", name=op.f("escore_tone_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f("escore_infant_guid_fkey"), ondelete="CASCADE"
        ),
        schema="early",
        comment="Modified Sarnat neurologic exams, one row an exam.",
    )
    op.create_index(op.f("escore_infant_guid_idx"), "escore", ["infant_guid"], unique=False, schema="early")
    op.create_table(
        "infant_lab",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "time_s",
            sa.Double(),
            nullable=False,
            comment="When drawn, in seconds from birth (from 1 h before birth to 365 days after birth).",
        ),
        sa.Column("hemoglobin_g_dl", sa.Double(), nullable=True, comment="Hemoglobin (1 to 30 g/dL). NULL: unknown."),
        sa.Column("hematocrit_pct", sa.Double(), nullable=True, comment="Hematocrit (3 to 90 %). NULL: unknown."),
        sa.Column("wbc_10e9_l", sa.Double(), nullable=True, comment="White cells (0 to 500 10^9/L). NULL: unknown."),
        sa.Column(
            "platelets_10e9_l", sa.Double(), nullable=True, comment="Platelets (0 to 2000 10^9/L). NULL: unknown."
        ),
        sa.Column(
            "alt_u_l", sa.Double(), nullable=True, comment="Alanine transaminase (0 to 20000 U/L). NULL: unknown."
        ),
        sa.Column(
            "ast_u_l", sa.Double(), nullable=True, comment="Aspartate transaminase (0 to 30000 U/L). NULL: unknown."
        ),
        sa.Column("creatinine_mg_dl", sa.Double(), nullable=True, comment="Creatinine (0 to 15 mg/dL). NULL: unknown."),
        sa.Column("glucose_mg_dl", sa.Double(), nullable=True, comment="Glucose (0 to 1500 mg/dL). NULL: unknown."),
        sa.Column(
            "inr", sa.Double(), nullable=True, comment="International normalized ratio (0.5 to 20). NULL: unknown."
        ),
        sa.Column(
            "aptt_s",
            sa.Double(),
            nullable=True,
            comment="Activated partial thromboplastin time (10 to 400 seconds). NULL: unknown.",
        ),
        sa.Column(
            "fibrinogen_mg_dl", sa.Double(), nullable=True, comment="Fibrinogen (0 to 1500 mg/dL). NULL: unknown."
        ),
        sa.CheckConstraint("alt_u_l between 0 and 20000", name=op.f("infant_lab_alt_u_l_check")),
        sa.CheckConstraint("aptt_s between 10 and 400", name=op.f("infant_lab_aptt_s_check")),
        sa.CheckConstraint("ast_u_l between 0 and 30000", name=op.f("infant_lab_ast_u_l_check")),
        sa.CheckConstraint("creatinine_mg_dl between 0 and 15", name=op.f("infant_lab_creatinine_mg_dl_check")),
        sa.CheckConstraint("fibrinogen_mg_dl between 0 and 1500", name=op.f("infant_lab_fibrinogen_mg_dl_check")),
        sa.CheckConstraint("glucose_mg_dl between 0 and 1500", name=op.f("infant_lab_glucose_mg_dl_check")),
        sa.CheckConstraint("hematocrit_pct between 3 and 90", name=op.f("infant_lab_hematocrit_pct_check")),
        sa.CheckConstraint("hemoglobin_g_dl between 1 and 30", name=op.f("infant_lab_hemoglobin_g_dl_check")),
        sa.CheckConstraint("inr between 0.5 and 20", name=op.f("infant_lab_inr_check")),
        sa.CheckConstraint("platelets_10e9_l between 0 and 2000", name=op.f("infant_lab_platelets_10e9_l_check")),
        sa.CheckConstraint("time_s between -3600 and 31536000", name=op.f("infant_lab_time_s_check")),
        sa.CheckConstraint("wbc_10e9_l between 0 and 500", name=op.f("infant_lab_wbc_10e9_l_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f("infant_lab_infant_guid_fkey"), ondelete="CASCADE"
        ),
        schema="early",
        comment="The infant's other laboratory results, one row a sample.",
    )
    op.create_index(op.f("infant_lab_infant_guid_idx"), "infant_lab", ["infant_guid"], unique=False, schema="early")
    op.create_table(
        "inpatient_medication",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "time_s",
            sa.Double(),
            nullable=False,
            comment="When given, in seconds from birth (from 200 days before birth to 200 days after birth).",
        ),
        sa.Column(
            "medication",
            sa.Text(),
            nullable=False,
            comment="Drug or class of drug (one of oxytocin, misoprostol, dinoprostone, terbutaline, nifedipine, indomethacin, magnesium_sulfate, labetalol, hydralazine, methyldopa, ephedrine, phenylephrine, betamethasone, dexamethasone, fentanyl, morphine, remifentanil, meperidine, nalbuphine, butorphanol, methadone, buprenorphine, other_opioid, bupivacaine, ropivacaine, lidocaine, acetaminophen, aspirin, penicillin, ampicillin, cefazolin, gentamicin, clindamycin, azithromycin, other_antibiotic, antiviral, insulin, metformin, glyburide, levothyroxine, progesterone, heparin, antidepressant, antipsychotic, benzodiazepine, antiemetic, phenobarbital, levetiracetam, phenytoin, other_antiseizure, other).",
        ),
        sa.Column("dose", sa.Double(), nullable=True, comment="Dose, in dose_unit (0 to 99999). NULL: unknown."),
        sa.Column(
            "dose_unit",
            sa.Text(),
            nullable=True,
            comment="Unit of the dose (one of g, mg, mcg, ml, units, million_units, g_h, mg_h, ml_h, units_h, mu_min). NULL: unknown.",
        ),
        sa.Column(
            "route",
            sa.Text(),
            nullable=True,
            comment="Route (one of oral, intravenous, intramuscular, subcutaneous, vaginal, rectal, neuraxial, inhaled, other). NULL: unknown.",
        ),
        sa.Column(
            "recipient", sa.Text(), nullable=True, comment="Who was given it (one of mother, infant). NULL: unknown."
        ),
        sa.CheckConstraint(
            "dose_unit in ('g', 'mg', 'mcg', 'ml', 'units', 'million_units', 'g_h', 'mg_h', 'ml_h', 'units_h', 'mu_min')",
            name=op.f("inpatient_medication_dose_unit_check"),
        ),
        sa.CheckConstraint(
            "medication in ('oxytocin', 'misoprostol', 'dinoprostone', 'terbutaline', 'nifedipine', 'indomethacin', 'magnesium_sulfate', 'labetalol', 'hydralazine', 'methyldopa', 'ephedrine', 'phenylephrine', 'betamethasone', 'dexamethasone', 'fentanyl', 'morphine', 'remifentanil', 'meperidine', 'nalbuphine', 'butorphanol', 'methadone', 'buprenorphine', 'other_opioid', 'bupivacaine', 'ropivacaine', 'lidocaine', 'acetaminophen', 'aspirin', 'penicillin', 'ampicillin', 'cefazolin', 'gentamicin', 'clindamycin', 'azithromycin', 'other_antibiotic', 'antiviral', 'insulin', 'metformin', 'glyburide', 'levothyroxine', 'progesterone', 'heparin', 'antidepressant', 'antipsychotic', 'benzodiazepine', 'antiemetic', 'phenobarbital', 'levetiracetam', 'phenytoin', 'other_antiseizure', 'other')",
            name=op.f("inpatient_medication_medication_check"),
        ),
        sa.CheckConstraint("recipient in ('mother', 'infant')", name=op.f("inpatient_medication_recipient_check")),
        sa.CheckConstraint(
            "route in ('oral', 'intravenous', 'intramuscular', 'subcutaneous', 'vaginal', 'rectal', 'neuraxial', 'inhaled', 'other')",
            name=op.f("inpatient_medication_route_check"),
        ),
        sa.CheckConstraint("dose between 0 and 99999", name=op.f("inpatient_medication_dose_check")),
        sa.CheckConstraint("time_s between -17280000 and 17280000", name=op.f("inpatient_medication_time_s_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"],
            ["early.infant.infant_guid"],
            name=op.f("inpatient_medication_infant_guid_fkey"),
            ondelete="CASCADE",
        ),
        schema="early",
        comment="Medication given in hospital, one row an administration or change of rate.",
    )
    op.create_index(
        op.f("inpatient_medication_infant_guid_idx"),
        "inpatient_medication",
        ["infant_guid"],
        unique=False,
        schema="early",
    )
    op.create_table(
        "labor_time",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "labor_onset_s",
            sa.Double(),
            nullable=True,
            comment="Onset of labor, in seconds from birth (from 14 days before birth to birth). NULL: unknown.",
        ),
        sa.Column(
            "membrane_rupture_s",
            sa.Double(),
            nullable=True,
            comment="Rupture of the membranes, in seconds from birth (from 200 days before birth to birth). NULL: unknown.",
        ),
        sa.Column(
            "second_stage_s",
            sa.Double(),
            nullable=True,
            comment="Start of the second stage, in seconds from birth (from 2 days before birth to birth). NULL: unknown.",
        ),
        sa.Column(
            "first_stage_min",
            sa.Double(),
            nullable=True,
            comment="Length of the first stage (0 to 20160 minutes). NULL: unknown.",
        ),
        sa.Column(
            "second_stage_min",
            sa.Double(),
            nullable=True,
            comment="Length of the second stage (0 to 2880 minutes). NULL: unknown.",
        ),
        sa.CheckConstraint("first_stage_min between 0 and 20160", name=op.f("labor_time_first_stage_min_check")),
        sa.CheckConstraint("labor_onset_s between -1209600 and 0", name=op.f("labor_time_labor_onset_s_check")),
        sa.CheckConstraint(
            "membrane_rupture_s between -17280000 and 0", name=op.f("labor_time_membrane_rupture_s_check")
        ),
        sa.CheckConstraint("second_stage_min between 0 and 2880", name=op.f("labor_time_second_stage_min_check")),
        sa.CheckConstraint("second_stage_s between -172800 and 0", name=op.f("labor_time_second_stage_s_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f("labor_time_infant_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("infant_guid", name=op.f("labor_time_pkey")),
        schema="early",
        comment="The course of labor as charted. One row a birth.",
    )
    op.create_table(
        "maternal_diagnosis",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column("icd_code", sa.Text(), nullable=False, comment="Diagnosis (an ICD-10 or ICD-9 code with its dot)."),
        sa.Column(
            "period",
            sa.Text(),
            nullable=True,
            comment="When it was made (one of prepregnancy, pregnancy, delivery). NULL: unknown.",
        ),
        sa.CheckConstraint(
            "icd_code ~ '^([A-Z][0-9][0-9A](\\.[0-9AX]{1,3}[0-9ADS]?)?|[0-9]{3}(\\.[0-9]{1,2})?)$'",
            name=op.f("maternal_diagnosis_icd_code_check"),
        ),
        sa.CheckConstraint(
            "period in ('prepregnancy', 'pregnancy', 'delivery')", name=op.f("maternal_diagnosis_period_check")
        ),
        sa.ForeignKeyConstraint(
            ["infant_guid"],
            ["early.infant.infant_guid"],
            name=op.f("maternal_diagnosis_infant_guid_fkey"),
            ondelete="CASCADE",
        ),
        schema="early",
        comment="The mother's diagnoses, one row a diagnosis and period.",
    )
    op.create_index(
        op.f("maternal_diagnosis_infant_guid_idx"), "maternal_diagnosis", ["infant_guid"], unique=False, schema="early"
    )
    op.create_table(
        "maternal_diagnosis_timing",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "time_s",
            sa.Double(),
            nullable=False,
            comment="When diagnosed, in seconds from birth (from 330 days before birth to 200 days after birth).",
        ),
        sa.Column("icd_code", sa.Text(), nullable=False, comment="Diagnosis (an ICD-10 or ICD-9 code with its dot)."),
        sa.CheckConstraint(
            "icd_code ~ '^([A-Z][0-9][0-9A](\\.[0-9AX]{1,3}[0-9ADS]?)?|[0-9]{3}(\\.[0-9]{1,2})?)$'",
            name=op.f("maternal_diagnosis_timing_icd_code_check"),
        ),
        sa.CheckConstraint(
            "time_s between -28512000 and 17280000", name=op.f("maternal_diagnosis_timing_time_s_check")
        ),
        sa.ForeignKeyConstraint(
            ["infant_guid"],
            ["early.infant.infant_guid"],
            name=op.f("maternal_diagnosis_timing_infant_guid_fkey"),
            ondelete="CASCADE",
        ),
        schema="early",
        comment="Diagnoses whose time matters, such as chorioamnionitis, one row a diagnosis.",
    )
    op.create_index(
        op.f("maternal_diagnosis_timing_infant_guid_idx"),
        "maternal_diagnosis_timing",
        ["infant_guid"],
        unique=False,
        schema="early",
    )
    op.create_table(
        "nmds",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "hypothermia",
            sa.Text(),
            nullable=True,
            comment="Cooling (one of none, passive, transient, active). NULL: unknown.",
        ),
        sa.Column(
            "seizure",
            sa.Boolean(),
            nullable=True,
            comment="A confirmed seizure, for sites that lack its time. NULL: unknown.",
        ),
        sa.Column(
            "seizure_s",
            sa.Double(),
            nullable=True,
            comment="The first confirmed seizure, if there was one, in seconds from birth (from birth to 7300 days after birth). NULL: unknown.",
        ),
        sa.Column(
            "seizure_medication", sa.Boolean(), nullable=True, comment="Given medication for seizures. NULL: unknown."
        ),
        sa.Column(
            "hypoxic_injury_on_imaging",
            sa.Boolean(),
            nullable=True,
            comment="CT or MRI shows a hypoxic-ischemic pattern of injury. NULL: unknown.",
        ),
        sa.Column("stroke", sa.Boolean(), nullable=True, comment="Perinatal stroke. NULL: unknown."),
        sa.Column("sepsis", sa.Boolean(), nullable=True, comment="Culture-proven sepsis. NULL: unknown."),
        sa.CheckConstraint(
            "hypothermia in ('none', 'passive', 'transient', 'active')", name=op.f("nmds_hypothermia_check")
        ),
        sa.CheckConstraint("seizure_s between 0 and 630720000", name=op.f("nmds_seizure_s_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f("nmds_infant_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("infant_guid", name=op.f("nmds_pkey")),
        schema="early",
        comment="The neonatal minimum data set: diagnoses and procedures. One row a birth.",
    )
    op.create_table(
        "outpatient_medication",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "time_s",
            sa.Double(),
            nullable=False,
            comment="When dispensed, in seconds from birth, rounded to whole days (from 695 days before birth to 365 days after birth).",
        ),
        sa.Column(
            "medication",
            sa.Text(),
            nullable=False,
            comment="Drug or class of drug (one of oxytocin, misoprostol, dinoprostone, terbutaline, nifedipine, indomethacin, magnesium_sulfate, labetalol, hydralazine, methyldopa, ephedrine, phenylephrine, betamethasone, dexamethasone, fentanyl, morphine, remifentanil, meperidine, nalbuphine, butorphanol, methadone, buprenorphine, other_opioid, bupivacaine, ropivacaine, lidocaine, acetaminophen, aspirin, penicillin, ampicillin, cefazolin, gentamicin, clindamycin, azithromycin, other_antibiotic, antiviral, insulin, metformin, glyburide, levothyroxine, progesterone, heparin, antidepressant, antipsychotic, benzodiazepine, antiemetic, phenobarbital, levetiracetam, phenytoin, other_antiseizure, other).",
        ),
        sa.Column("dose", sa.Double(), nullable=True, comment="Dose, in dose_unit (0 to 99999). NULL: unknown."),
        sa.Column(
            "dose_unit",
            sa.Text(),
            nullable=True,
            comment="Unit of the dose (one of g, mg, mcg, ml, units, million_units, g_h, mg_h, ml_h, units_h, mu_min). NULL: unknown.",
        ),
        sa.Column("supply_days", sa.SmallInteger(), nullable=True, comment="Supply (0 to 400 days). NULL: unknown."),
        sa.CheckConstraint(
            "dose_unit in ('g', 'mg', 'mcg', 'ml', 'units', 'million_units', 'g_h', 'mg_h', 'ml_h', 'units_h', 'mu_min')",
            name=op.f("outpatient_medication_dose_unit_check"),
        ),
        sa.CheckConstraint(
            "medication in ('oxytocin', 'misoprostol', 'dinoprostone', 'terbutaline', 'nifedipine', 'indomethacin', 'magnesium_sulfate', 'labetalol', 'hydralazine', 'methyldopa', 'ephedrine', 'phenylephrine', 'betamethasone', 'dexamethasone', 'fentanyl', 'morphine', 'remifentanil', 'meperidine', 'nalbuphine', 'butorphanol', 'methadone', 'buprenorphine', 'other_opioid', 'bupivacaine', 'ropivacaine', 'lidocaine', 'acetaminophen', 'aspirin', 'penicillin', 'ampicillin', 'cefazolin', 'gentamicin', 'clindamycin', 'azithromycin', 'other_antibiotic', 'antiviral', 'insulin', 'metformin', 'glyburide', 'levothyroxine', 'progesterone', 'heparin', 'antidepressant', 'antipsychotic', 'benzodiazepine', 'antiemetic', 'phenobarbital', 'levetiracetam', 'phenytoin', 'other_antiseizure', 'other')",
            name=op.f("outpatient_medication_medication_check"),
        ),
        sa.CheckConstraint("dose between 0 and 99999", name=op.f("outpatient_medication_dose_check")),
        sa.CheckConstraint("supply_days between 0 and 400", name=op.f("outpatient_medication_supply_days_check")),
        sa.CheckConstraint("time_s between -60048000 and 31536000", name=op.f("outpatient_medication_time_s_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"],
            ["early.infant.infant_guid"],
            name=op.f("outpatient_medication_infant_guid_fkey"),
            ondelete="CASCADE",
        ),
        schema="early",
        comment="Medication dispensed to the mother, one row a dispensing.",
    )
    op.create_index(
        op.f("outpatient_medication_infant_guid_idx"),
        "outpatient_medication",
        ["infant_guid"],
        unique=False,
        schema="early",
    )
    op.create_table(
        "pregnancy",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "gestational_age_weeks",
            sa.Double(),
            nullable=True,
            comment="Gestational age at birth (12 to 46 weeks). NULL: unknown.",
        ),
        sa.Column(
            "maternal_age_years",
            sa.SmallInteger(),
            nullable=True,
            comment="The mother's age at birth (8 to 89 completed years). NULL: unknown.",
        ),
        sa.Column("parity", sa.SmallInteger(), nullable=True, comment="Earlier births (0 to 30). NULL: unknown."),
        sa.Column("gravidity", sa.SmallInteger(), nullable=True, comment="Pregnancies (0 to 40). NULL: unknown."),
        sa.Column(
            "maternal_height_cm",
            sa.Double(),
            nullable=True,
            comment="The mother's height (80 to 230 cm). NULL: unknown.",
        ),
        sa.Column(
            "prepregnancy_weight_kg",
            sa.Double(),
            nullable=True,
            comment="The mother's weight before the pregnancy (25 to 350 kg). NULL: unknown.",
        ),
        sa.Column("prior_cesarean", sa.Boolean(), nullable=True, comment="An earlier cesarean. NULL: unknown."),
        sa.Column("smoking", sa.Boolean(), nullable=True, comment="Smoked in this pregnancy. NULL: unknown."),
        sa.Column("diabetes", sa.Boolean(), nullable=True, comment="Diabetes, gestational or earlier. NULL: unknown."),
        sa.Column(
            "hypertension", sa.Boolean(), nullable=True, comment="Hypertension, gestational or chronic. NULL: unknown."
        ),
        sa.Column("preeclampsia", sa.Boolean(), nullable=True, comment="Preeclampsia. NULL: unknown."),
        sa.CheckConstraint(
            "gestational_age_weeks between 12 and 46", name=op.f("pregnancy_gestational_age_weeks_check")
        ),
        sa.CheckConstraint("gravidity between 0 and 40", name=op.f("pregnancy_gravidity_check")),
        sa.CheckConstraint("maternal_age_years between 8 and 89", name=op.f("pregnancy_maternal_age_years_check")),
        sa.CheckConstraint("maternal_height_cm between 80 and 230", name=op.f("pregnancy_maternal_height_cm_check")),
        sa.CheckConstraint("parity between 0 and 30", name=op.f("pregnancy_parity_check")),
        sa.CheckConstraint(
            "prepregnancy_weight_kg between 25 and 350", name=op.f("pregnancy_prepregnancy_weight_kg_check")
        ),
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f("pregnancy_infant_guid_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("infant_guid", name=op.f("pregnancy_pkey")),
        schema="early",
        comment="The mother during this pregnancy. One row a birth.",
    )
    op.create_table(
        "resuscitation",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column("supplemental_oxygen", sa.Boolean(), nullable=True, comment="Given oxygen. NULL: unknown."),
        sa.Column(
            "cpap", sa.Boolean(), nullable=True, comment="Given continuous positive airway pressure. NULL: unknown."
        ),
        sa.Column(
            "ventilation", sa.Boolean(), nullable=True, comment="Given positive-pressure ventilation. NULL: unknown."
        ),
        sa.Column("intubation", sa.Boolean(), nullable=True, comment="Intubated. NULL: unknown."),
        sa.Column(
            "chest_compressions", sa.Boolean(), nullable=True, comment="Given chest compressions. NULL: unknown."
        ),
        sa.Column("epinephrine", sa.Boolean(), nullable=True, comment="Given epinephrine. NULL: unknown."),
        sa.ForeignKeyConstraint(
            ["infant_guid"],
            ["early.infant.infant_guid"],
            name=op.f("resuscitation_infant_guid_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("infant_guid", name=op.f("resuscitation_pkey")),
        schema="early",
        comment="Resuscitation in the delivery room. One row a birth.",
    )
    op.create_table(
        "uds",
        sa.Column("infant_guid", sa.Uuid(as_uuid=False), nullable=False, comment="The infant's random identifier."),
        sa.Column(
            "time_s",
            sa.Double(),
            nullable=False,
            comment="When collected, in seconds from birth, rounded to whole days (from 330 days before birth to 200 days after birth).",
        ),
        sa.Column(
            "substance",
            sa.Text(),
            nullable=False,
            comment="Substance tested for (one of alcohol, amphetamines, barbiturates, benzodiazepines, buprenorphine, cannabis, cocaine, fentanyl, methadone, nicotine, opiates, oxycodone, phencyclidine, other).",
        ),
        sa.Column("positive", sa.Boolean(), nullable=True, comment="The substance was found. NULL: unknown."),
        sa.CheckConstraint(
            "substance in ('alcohol', 'amphetamines', 'barbiturates', 'benzodiazepines', 'buprenorphine', 'cannabis', 'cocaine', 'fentanyl', 'methadone', 'nicotine', 'opiates', 'oxycodone', 'phencyclidine', 'other')",
            name=op.f("uds_substance_check"),
        ),
        sa.CheckConstraint("time_s between -28512000 and 17280000", name=op.f("uds_time_s_check")),
        sa.ForeignKeyConstraint(
            ["infant_guid"], ["early.infant.infant_guid"], name=op.f("uds_infant_guid_fkey"), ondelete="CASCADE"
        ),
        schema="early",
        comment="The mother's urine drug screens, one row a substance and sample.",
    )
    op.create_index(op.f("uds_infant_guid_idx"), "uds", ["infant_guid"], unique=False, schema="early")


def downgrade() -> None:
    op.drop_table("uds", schema="early")
    op.drop_table("resuscitation", schema="early")
    op.drop_table("pregnancy", schema="early")
    op.drop_table("outpatient_medication", schema="early")
    op.drop_table("nmds", schema="early")
    op.drop_table("maternal_diagnosis_timing", schema="early")
    op.drop_table("maternal_diagnosis", schema="early")
    op.drop_table("labor_time", schema="early")
    op.drop_table("inpatient_medication", schema="early")
    op.drop_table("infant_lab", schema="early")
    op.drop_table("escore", schema="early")
    op.drop_table("edoc", schema="early")
    op.drop_table("delivery", schema="early")
    op.drop_table("cervical_exam", schema="early")
    op.drop_table("blood_gas", schema="early")
    op.drop_table("anomaly", schema="early")
    op.drop_table("anesthesia", schema="early")
    op.drop_table("infant", schema="early")
    op.drop_table("maternal", schema="early")

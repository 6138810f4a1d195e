"""The EARLY tables with any number of rows a birth.

Drugs, tests and conditions are closed lists, onto which a site maps its own names: free text could hold a name.
"""

from .births import LONGEST_STAY_S
from .fields import DAY_S, HOUR_S, EarlyTable, Field, day, flag, integer, lab, number, time, word

PREGNANCY_S = 330 * DAY_S
INFANCY_S = 365 * DAY_S

ICD_CODE = Field("icd_code", "icd", "Diagnosis", required=True)
MEDICATION = word(
    "medication",
    "Drug or class of drug",
    "oxytocin misoprostol dinoprostone terbutaline nifedipine indomethacin magnesium_sulfate labetalol hydralazine"
    " methyldopa ephedrine phenylephrine betamethasone dexamethasone fentanyl morphine remifentanil meperidine"
    " nalbuphine butorphanol methadone buprenorphine other_opioid bupivacaine ropivacaine lidocaine acetaminophen"
    " aspirin penicillin ampicillin cefazolin gentamicin clindamycin azithromycin other_antibiotic antiviral insulin"
    " metformin glyburide levothyroxine progesterone heparin antidepressant antipsychotic benzodiazepine antiemetic"
    " phenobarbital levetiracetam phenytoin other_antiseizure other",
    required=True,
    paracetamol="acetaminophen",
    pethidine="meperidine",
)
DOSE = number("dose", "Dose, in dose_unit", 0, 99_999)
DOSE_UNIT = word("dose_unit", "Unit of the dose", "g mg mcg ml units million_units g_h mg_h ml_h units_h mu_min")


def _in_stay(meaning: str, *, required: bool = True) -> Field:
    return time("time_s", meaning, -LONGEST_STAY_S, LONGEST_STAY_S, required=required)


def _sarnat(name: str, meaning: str) -> Field:
    return integer(name, f"{meaning}: 0 is normal, 1 to 3 abnormal", 0, 3)


BLOOD_GAS = EarlyTable(
    "blood_gas",
    "many",
    "Cord and infant blood gases, one row a sample",
    (
        # Cord samples are often stamped a little before the charted birth.
        time("time_s", "When drawn", -HOUR_S, INFANCY_S, neonatal=True),
        word(
            "source",
            "Vessel",
            "cord_arterial cord_venous infant_arterial infant_capillary infant_venous",
            required=True,
        ),
        lab("ph", "pH", 6, 8),
        Field(
            "base_deficit_mmol_l",
            "number",
            "Base deficit, the base excess with the other sign",
            -40,
            50,
            "mmol/L",
            header="base_deficit",
            negated_header="base_excess",
            bounded=True,
        ),
        lab("pco2_kpa", "Partial pressure of carbon dioxide", 0.5, 35, "kPa"),
        lab("po2_kpa", "Partial pressure of oxygen", 0, 90, "kPa"),
        lab("lactate_mmol_l", "Lactate", 0, 40, "mmol/L"),
    ),
    needs_value=True,
)

ESCORE = EarlyTable(
    "escore",
    "many",
    "Modified Sarnat neurologic exams, one row an exam",
    (
        time("time_s", "When examined", 0, INFANCY_S, required=True, neonatal=True),
        _sarnat("consciousness", "Level of consciousness"),
        _sarnat("activity", "Spontaneous activity"),
        _sarnat("tone", "Tone"),
        _sarnat("reflexes", "Primitive reflexes"),
        _sarnat("posture", "Posture"),
        _sarnat("autonomic", "Autonomic function"),
    ),
    needs_value=True,
)

CERVICAL_EXAM = EarlyTable(
    "cervical_exam",
    "many",
    "Cervical exams, one row an exam",
    (
        time("time_s", "When examined", -PREGNANCY_S, DAY_S, required=True),
        number("dilation_cm", "Dilation", 0, 10, "cm"),
        number("effacement_pct", "Effacement", 0, 100, "%"),
        number("station", "Station of the presenting part", -5, 5),
    ),
    needs_value=True,
)

EDOC = EarlyTable(
    "edoc",
    "many",
    "The mother's vital signs, labs and stage of labor, one row an hour of the delivery encounter",
    (
        _in_stay("Start of the hour"),
        word("labor_stage", "Stage of labor", "not_in_labor latent active second third postpartum"),
        number("heart_rate_bpm", "Heart rate", 20, 250, "bpm"),
        number("systolic_mmhg", "Systolic blood pressure", 30, 300, "mmHg"),
        number("diastolic_mmhg", "Diastolic blood pressure", 10, 200, "mmHg"),
        number("respirations_per_min", "Respiratory rate", 2, 80, "a minute"),
        number("temperature_c", "Temperature", 30, 44, "degrees Celsius"),
        number("spo2_pct", "Oxygen saturation", 40, 100, "%"),
        lab("hemoglobin_g_dl", "Hemoglobin", 2, 25, "g/dL"),
        lab("wbc_10e9_l", "White cells", 0, 200, "10^9/L"),
        lab("platelets_10e9_l", "Platelets", 0, 2000, "10^9/L"),
        lab("creatinine_mg_dl", "Creatinine", 0, 20, "mg/dL"),
        lab("glucose_mg_dl", "Glucose", 10, 1500, "mg/dL"),
    ),
    needs_value=True,
)

INFANT_LAB = EarlyTable(
    "infant_lab",
    "many",
    "The infant's other laboratory results, one row a sample",
    (
        time("time_s", "When drawn", -HOUR_S, INFANCY_S, required=True, neonatal=True),
        lab("hemoglobin_g_dl", "Hemoglobin", 1, 30, "g/dL"),
        lab("hematocrit_pct", "Hematocrit", 3, 90, "%"),
        lab("wbc_10e9_l", "White cells", 0, 500, "10^9/L"),
        lab("platelets_10e9_l", "Platelets", 0, 2000, "10^9/L"),
        lab("alt_u_l", "Alanine transaminase", 0, 20_000, "U/L"),
        lab("ast_u_l", "Aspartate transaminase", 0, 30_000, "U/L"),
        lab("creatinine_mg_dl", "Creatinine", 0, 15, "mg/dL"),
        lab("glucose_mg_dl", "Glucose", 0, 1500, "mg/dL"),
        lab("inr", "International normalized ratio", 0.5, 20),
        lab("aptt_s", "Activated partial thromboplastin time", 10, 400, "seconds"),
        lab("fibrinogen_mg_dl", "Fibrinogen", 0, 1500, "mg/dL"),
    ),
    needs_value=True,
)

ANESTHESIA = EarlyTable(
    "anesthesia",
    "many",
    "The mother's anesthesia in the delivery encounter, one row a procedure",
    (
        _in_stay("When started", required=False),
        word(
            "anesthesia_type",
            "Kind of anesthesia",
            "none epidural spinal combined_spinal_epidural general pudendal local nitrous_oxide other",
            required=True,
        ),
    ),
)

ANOMALY = EarlyTable("anomaly", "many", "The infant's birth defects, one row a diagnosis", (ICD_CODE,))

MATERNAL_DIAGNOSIS = EarlyTable(
    "maternal_diagnosis",
    "many",
    "The mother's diagnoses, one row a diagnosis and period",
    (ICD_CODE, word("period", "When it was made", "prepregnancy pregnancy delivery")),
)

MATERNAL_DIAGNOSIS_TIMING = EarlyTable(
    "maternal_diagnosis_timing",
    "many",
    "Diagnoses whose time matters, such as chorioamnionitis, one row a diagnosis",
    (time("time_s", "When diagnosed", -PREGNANCY_S, LONGEST_STAY_S, required=True), ICD_CODE),
)

INPATIENT_MEDICATION = EarlyTable(
    "inpatient_medication",
    "many",
    "Medication given in hospital, one row an administration or change of rate",
    (
        _in_stay("When given"),
        MEDICATION,
        DOSE,
        DOSE_UNIT,
        word(
            "route",
            "Route",
            "oral intravenous intramuscular subcutaneous vaginal rectal neuraxial inhaled other",
            po="oral",
            iv="intravenous",
            im="intramuscular",
            sc="subcutaneous",
        ),
        word("recipient", "Who was given it", "mother infant"),
    ),
)

OUTPATIENT_MEDICATION = EarlyTable(
    "outpatient_medication",
    "many",
    "Medication dispensed to the mother, one row a dispensing",
    (
        day("When dispensed", -PREGNANCY_S - INFANCY_S, INFANCY_S),
        MEDICATION,
        DOSE,
        DOSE_UNIT,
        integer("supply_days", "Supply", 0, 400, "days"),
    ),
)

UDS = EarlyTable(
    "uds",
    "many",
    "The mother's urine drug screens, one row a substance and sample",
    (
        day("When collected", -PREGNANCY_S, LONGEST_STAY_S),
        word(
            "substance",
            "Substance tested for",
            "alcohol amphetamines barbiturates benzodiazepines buprenorphine cannabis cocaine fentanyl methadone"
            " nicotine opiates oxycodone phencyclidine other",
            required=True,
            thc="cannabis",
        ),
        flag("positive", "The substance was found"),
    ),
)

OBSERVATION_TABLES = (
    ANESTHESIA,
    ANOMALY,
    BLOOD_GAS,
    CERVICAL_EXAM,
    EDOC,
    ESCORE,
    INFANT_LAB,
    INPATIENT_MEDICATION,
    MATERNAL_DIAGNOSIS,
    MATERNAL_DIAGNOSIS_TIMING,
    OUTPATIENT_MEDICATION,
    UDS,
)

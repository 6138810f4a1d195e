"""The fixed words and numbers that code, SQL and files share. Imports nothing, so any module may use it."""

SCHEMAS = ("early", "ctg", "patterns")

RATE_HZ = 4
SAMPLE_MS = 1000 // RATE_HZ
MINUTE_SAMPLES = 60 * RATE_HZ
EPOCH_S = 1200
EPOCH_SAMPLES = EPOCH_S * RATE_HZ
MIN_USABLE_SAMPLES = 3840  # 80% of an epoch (Kearney et al. 2024)

STAGES = ("raw", "combined", "repaired", "patterns", "features")
FILE_STAGES = STAGES[:3]

STATUSES = {
    "matched": "linked to a birth, or a recording that came without clinical data",
    "joined": "one file of a labor, whose samples are also in the infant's matched tracing",
    "duplicate": "the infant has another tracing with the same samples",
    "special": "it overlaps another of the infant's tracings and differs from it, so both are set aside",
    "unreadable": "a row or the file could not be parsed",
    "empty": "no bytes, no rows or no samples",
    "invalid_mrn": "the MRN is blank or malformed",
    "before_study": "wholly before the study dates",
    "after_study": "wholly after the study dates",
    "unknown_mrn": "not in the crosswalk, or no birth has that MRN",
    "pregnancy_not_in_cohort": "in none of the mother's listed pregnancies, or in one outside the cohort",
    "stillborn": "in a pregnancy that ended in a stillbirth",
    "multiples": "in a multiple pregnancy",
    "no_data_in_window": "in a pregnancy, but wholly outside the window before birth",
}
LINKED_STATUSES = ("matched", "joined", "duplicate", "special")  # those whose samples are stored
WARNINGS = {
    "fhr_after_birth": "live FHR for over ten minutes after the birth, so a clock or the birth time is wrong",
    "wrong_time_zone": "like most of its batch, it misses the birth by the same whole hours",
    "two_fetal_rates": "two fetal channels are live together and disagree: a twin, or the mother",
    "no_fhr": "it has no live FHR",
    "no_up": "it has no uterine pressure",
}

STUDY_GROUPS = (
    "death_under_6h",
    "hie",
    "distant_hie",
    "acidosis_no_hie",
    "intervention_no_acidosis",
    "intervention_no_gas",
    "healthy_no_acidosis",
    "healthy_no_gas",
)

FETAL_MEASURES = ("HR1", "HR2", "HR3")
RAW_MEASURES = (*FETAL_MEASURES, "MHR", "UP")
STAGE_MEASURES = {"raw": RAW_MEASURES, "combined": ("FHR", "MHR", "UP"), "repaired": ("FHR", "MHR", "UP", "BASELINE")}
SENSORS = ("external", "fecg", "toco", "iup", "ecg", "unknown")
QUALITIES = ("measured", "interpolated", "dropout", "noise", "maternal")  # an array of qualities holds the positions
MEASURED, INTERPOLATED, DROPOUT, NOISE, MATERNAL = range(len(QUALITIES))

EVENT_TYPES = ("BAS", "ACC", "DEC", "NOI", "CON")
SUBTYPES = ("prolonged", "variable", "early", "late", "other")
EPISODE_TYPES = ("zigzag", "saltatory", "tachysystole", "bradycardia", "tachycardia", "sinusoidal")
FIGO_CLASSES = ("normal", "suspicious", "pathological")

TIME_REFERENCES = ("birth", "recording_end", "last_fhr")

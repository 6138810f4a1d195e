"""The EARLY tables with one row a mother or a birth. Any of their columns may stand in births.csv.

Ranges are wide on purpose: they stop slips of the finger and wrong units, and pass the preterm births and
stillbirths that the register also lists.
"""

from .fields import DAY_S, EarlyTable, Field, flag, integer, number, time, word

MAX_MATERNAL_AGE_YEARS = 89  # an older age identifies a person (HIPAA safe harbor)
LONGEST_STAY_S = 200 * DAY_S
LONGEST_LABOR_S = 14 * DAY_S
FOLLOW_UP_S = 7300 * DAY_S

MATERNAL = EarlyTable(
    "maternal",
    "mother",
    "What does not change between a mother's pregnancies, from her latest birth that gives the value",
    (
        word(
            "race_ethnicity",
            "Race or ethnicity",
            "asian black hispanic indigenous pacific_islander white multiple other",
        ),
        word("blood_group", "ABO blood group", "a b ab o"),
        flag("rh_negative", "Rhesus D negative"),
    ),
)

INFANT = EarlyTable(
    "infant",
    "birth",
    "Live singleton infants within the study's dates and gestational limit, and their outcomes",
    (
        word("sex", "Sex", "female male indeterminate", f="female", m="male", girl="female", boy="male", u="unknown"),
        integer("birth_weight_g", "Birth weight", 100, 8000, "g"),
        number("length_cm", "Length at birth", 15, 70, "cm"),
        number("head_circumference_cm", "Head circumference at birth", 10, 60, "cm"),
        integer("apgar_1", "Apgar score at 1 minute", 0, 10),
        integer("apgar_5", "Apgar score at 5 minutes", 0, 10),
        integer("apgar_10", "Apgar score at 10 minutes", 0, 10),
        flag("nicu_admission", "Admitted to neonatal intensive care"),
        word(
            "disposition",
            "How the birth stay ended",
            "home transfer death",
            died="death",
            deceased="death",
            expired="death",
            transferred="transfer",
        ),
        time("discharge_s", "End of the birth stay", 0, 2 * LONGEST_STAY_S, neonatal=True),
        time("death_s", "Death, if the infant died", 0, FOLLOW_UP_S, neonatal=True),
    ),
)

PREGNANCY = EarlyTable(
    "pregnancy",
    "birth",
    "The mother during this pregnancy",
    (
        Field("gestational_age_weeks", "weeks", "Gestational age at birth", 12, 46, "weeks"),
        Field(
            "maternal_age_years",
            "years",
            "The mother's age at birth",
            8,
            MAX_MATERNAL_AGE_YEARS,
            "completed years",
            header="maternal_age",
        ),
        integer("parity", "Earlier births", 0, 30),
        integer("gravidity", "Pregnancies", 0, 40),
        number("maternal_height_cm", "The mother's height", 80, 230, "cm"),
        number("prepregnancy_weight_kg", "The mother's weight before the pregnancy", 25, 350, "kg"),
        flag("prior_cesarean", "An earlier cesarean"),
        flag("smoking", "Smoked in this pregnancy"),
        flag("diabetes", "Diabetes, gestational or earlier"),
        flag("hypertension", "Hypertension, gestational or chronic"),
        flag("preeclampsia", "Preeclampsia"),
    ),
)

DELIVERY = EarlyTable(
    "delivery",
    "birth",
    "The delivery encounter",
    (
        word(
            "delivery_mode",
            "Mode of delivery",
            "vaginal instrumental cesarean",
            caesarean="cesarean",
            c_section="cesarean",
            forceps="instrumental",
            vacuum="instrumental",
        ),
        word(
            "cesarean_indication",
            "The main indication recorded for a cesarean",
            "fetal_status labor_arrest malpresentation repeat placental cord_prolapse maternal elective other",
        ),
        word("presentation", "Fetal presentation", "cephalic breech transverse other", vertex="cephalic"),
        flag("induced", "Labor was induced"),
        flag("labor_arrest", "Labor failed to progress"),
        flag("prelabor_rupture", "The membranes ruptured before labor"),
        flag("meconium", "Meconium in the amniotic fluid"),
        flag("maternal_fever", "Fever in labor"),
        flag("abruption", "Placental abruption"),
        flag("cord_prolapse", "Cord prolapse"),
        flag("uterine_rupture", "Uterine rupture"),
        flag("shoulder_dystocia", "Shoulder dystocia"),
        time("admission_s", "The mother's admission", -LONGEST_STAY_S, DAY_S),
    ),
)

LABOR_TIME = EarlyTable(
    "labor_time",
    "birth",
    "The course of labor as charted",
    (
        time("labor_onset_s", "Onset of labor", -LONGEST_LABOR_S, 0),
        time("membrane_rupture_s", "Rupture of the membranes", -LONGEST_STAY_S, 0),
        time("second_stage_s", "Start of the second stage", -2 * DAY_S, 0),
        number("first_stage_min", "Length of the first stage", 0, LONGEST_LABOR_S // 60, "minutes"),
        number("second_stage_min", "Length of the second stage", 0, 2 * DAY_S // 60, "minutes"),
    ),
)

RESUSCITATION = EarlyTable(
    "resuscitation",
    "birth",
    "Resuscitation in the delivery room",
    (
        flag("supplemental_oxygen", "Given oxygen"),
        flag("cpap", "Given continuous positive airway pressure"),
        flag("ventilation", "Given positive-pressure ventilation"),
        flag("intubation", "Intubated"),
        flag("chest_compressions", "Given chest compressions"),
        flag("epinephrine", "Given epinephrine"),
    ),
)

NMDS = EarlyTable(
    "nmds",
    "birth",
    "The neonatal minimum data set: diagnoses and procedures",
    (
        word("hypothermia", "Cooling", "none passive transient active", no="none"),
        flag("seizure", "A confirmed seizure, for sites that lack its time"),
        time("seizure_s", "The first confirmed seizure, if there was one", 0, FOLLOW_UP_S, neonatal=True),
        flag("seizure_medication", "Given medication for seizures"),
        flag("hypoxic_injury_on_imaging", "CT or MRI shows a hypoxic-ischemic pattern of injury"),
        flag("stroke", "Perinatal stroke"),
        flag("sepsis", "Culture-proven sepsis"),
    ),
)

BIRTH_TABLES = (MATERNAL, INFANT, PREGNANCY, DELIVERY, LABOR_TIME, RESUSCITATION, NMDS)

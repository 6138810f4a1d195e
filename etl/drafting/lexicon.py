"""What hospitals call things. Each phrase is a set of words in any order, and `|` parts the phrases of one meaning.

The names follow Epic's Clarity, Cerner, REDCap and hand-kept logs, with the commonest German, French, Dutch and
Spanish ones. ctgdb's own column names and words need no entry.
"""

# The one spelling of each word, and then its others. A spelling of several words is joined with `+`.
SPELLINGS = """
mother mom mum mat maternal mothers moms mutter mere moeder madre
infant baby babys child newborn nb neonate neonatal neo inf kind bebe enfant enf ped
patient pat pt person subject participant
id identifier no num nbr nr number key ref nummer numero
mrn nhs urn ur nhi chi ipp nhc pid fallnummer
encounter csn enc encntr fin visit episode
time dttm dtm dt tm date datetime timestamp ts instant inst dat when datum zeit uhrzeit heure tijd fecha hora horodatage
birth delivery del deliv delivered born geburt geburts naissance accouchement geboorte partus parto nacimiento
birth+time dob tob
birth+weight bw bwt bweight
birth+mode mob mod
head hd cranien
age alter leeftijd edad
weight wt wgt gewicht poids peso
length len lgth duration lange laenge taille lengte talla
height ht hgt
head+circumference hc ofc ku pc kopfumfang
circumference circ circum circumf perimetre
gestation gest gestational ga ega ssw gestationnel gestacional
weeks week wks wk sa
days day
minute min mins minutes
1 one
5 five
10 ten
sex gender geschlecht sexe geslacht sexo
mode method methods meth type route modus
cesarean caesarean csection cs lscs section sectio cesarienne cesarea
indication ind reason
admission admit adm admsn admitted
discharge disch dc dischg
disposition disp dispo destination dest
transfer xfer transferred transfert verlegung
death died dead deceased expired demise
nicu scbu nnu scn kinderklinik neonatologie
seizure seizures sz convulsions fits
hypothermia cooling cooled
intubation intubated ett
compressions compression
epinephrine epi adrenaline
induced induction iol einleitung declenchement inleiding
labor labour
membrane membranes
rupture ruptured
membrane+rupture rom srom blasensprung
prior previous prev
gravidity gravida grav
parity para parite pariteit paritat paridad
presentation pres
arterial art artery ua arteriel arteriell
venous ven vein uv veineux venos
capillary cap
cord umbilical umb nabelschnur cordon
base+excess be beecf abe sbe
base+deficit bd bdecf
excess exc exces
deficit def
lactate lac lact laktat lactic lactates
hemoglobin haemoglobin hgb hb
hematocrit haematocrit hct
platelets platelet plt thrombo thrombozyten
creatinine creat krea kreatinin
glucose gluc glu gluk glukose
temperature temp
dilation dilatation dil
effacement eff
anesthesia anaesthesia anesth anes analgesia
medication med drug
diagnosis dx diag
specimen spec spcm sample
collected collect collection coll drawn draw taken abnahme prelevement
component comp analyte test assay parameter measure flo event
result rslt value val
unit units uom einheit unite
trace tracing strip recording ctg efm session
fhr hr
toco toko wehen
resus resuscitation
vaginal vag
transverse tranv
spontaneous spont spontan spontanee
cord+arterial na
cord+venous nv
"""
# Words that add nothing to a column's name.
NOISE = """of at the in for s c cd code name nm yn flag score total ob hsb hsp ord order disp display desc text was is
patient status blood bld gas poc poct level count calc calculated whole serum plasma value result ecf acid txt lvl
channel description utc gmt local y n m f and choice de la l d du a en sang"""

COLUMNS = {
    "birth_time": "birth time|time birth infant",
    "plurality": "fetuses|id fetuses|id babies|babies|birth count|multiplicity|id infants|fetus",
    "stillborn": "stillbirth|still birth|living|birth outcome|fetal death|iufd|live birth|liveborn|birth living",
    "race_ethnicity": "race|ethnicity|ethnic group",
    "blood_group": "abo",
    "birth_weight_g": "weight",
    "length_cm": "birth length",
    "head_circumference_cm": "birth head circumference|head",
    **{f"apgar_{at}": f"apgar {at} minute|apg {at}|ap {at}|as {at}" for at in (1, 5, 10)},
    "nicu_admission": "nicu|nicu transfer|admission to nicu|?transfer to",
    "disposition": "discharge disposition|discharge to|discharge outcome|outcome",
    "gestational_age_weeks": "gestation|gestation age|gestation birth|gestation age birth|weeks",
    "maternal_age": "mother age birth|age|age birth",
    "prepregnancy_weight_kg": "pregravid weight|pre pregnancy weight|booking weight",
    "smoking": "smoker|tobacco|tobacco use",
    "diabetes": "gdm|dm",
    "hypertension": "htn",
    "preeclampsia": "pre eclampsia|pet",
    "delivery_mode": "?mode|birth mode",
    "presentation": "fetal presentation",
    "induced": "labor induced|labor onset mode",
    "meconium": "mec|meconium stained|meconium fluid",
    "maternal_fever": "fever|pyrexia|intrapartum fever",
    "abruption": "placental abruption",
    "admission_time": "hosp admission time",
    "labor_onset_time": "labor start time|labor onset",
    "membrane_rupture_time": "rupture time|membrane rupture",
    "second_stage_time": "dilation complete time|full dilation time|fully dilated time|2 stage start time",
    "first_stage_min": "first stage length|1 st stage length|1 stage length",
    "second_stage_min": "second stage length|2 nd stage length|2 stage length",
    "cpap": "resus cpap",
    "supplemental_oxygen": "oxygen|resus oxygen",
    "ventilation": "ppv|ippv|resus ppv|bag mask",
    "intubation": "resus intubation",
    "chest_compressions": "compressions|cpr|resus compressions",
    "hypothermia": "therapeutic hypothermia|hypothermia mode",
    "seizure_time": "first seizure time|seizure onset time|seizure onset",
    "seizure_medication": "anticonvulsant|anticonvulsants|aed",
    "hypoxic_injury_on_imaging": "mri injury|mri hie|mri hypoxic injury",
    "time": "collected time|specimen collected time|specimen time|recorded time|exam time|performed time|collected|"
    "component end time|component start time|admin time|given time|start time|assessment time|obs time",
    "source": "specimen|specimen mode|specimen source|vessel|site|specimen site|?mode",
    "lactate_mmol_l": "lactate",
    "consciousness": "loc|alertness",
    "activity": "spontaneous activity",
    "tone": "muscle tone",
    "reflexes": "primitive reflexes|reflex",
    "autonomic": "autonomic function|autonomic system|ans",
    "dilation_cm": "cervical dilation|cervix",
    "heart_rate_bpm": "pulse|fhr",
    "blood_pressure": "bp|nibp",
    "systolic_mmhg": "sbp|bp systolic|bp sys",
    "diastolic_mmhg": "dbp|bp diastolic|bp dia",
    "respirations_per_min": "resp|rr|resp rate|respirations|respiratory rate",
    "spo2_pct": "pulse oximetry|oxygen saturation|sats",
    "dose": "sig|dose amount",
    "wbc_10e9_l": "wbc|white cells|leukocytes",
    "platelets_10e9_l": "platelets",
    "alt_u_l": "alt|gpt|alat|sgpt|alt sgpt",
    "ast_u_l": "ast|got|asat|sgot|ast sgot",
    "aptt_s": "ptt",
    "anesthesia_type": "anesthesia",
    "icd_code": "icd|icd 10|icd 9|diagnosis|current icd 10 list",
}
LONG_COLUMNS = {
    "name": "component|lab|lab component|item|observation|flo meas|component mode",
    "value": "result|result id|meas result|numeric result|component result|lab result",
    "unit": "unit|reference unit|result unit",
}
TRACING_COLUMNS = {
    "HR1": "fhr|fetal heart rate|fetal heart rate 1|fhr 1|fhr a|fetal fhr|fetal fhr 1|us 1|fhf|fhf 1|rcf|fcf",
    "HR2": "fhr 2|fetal heart rate 2|fhr b|fetal fhr 2|us 2|fhf 2",
    "MHR": "mhr|mother fhr|mother heart rate|mother pulse|pulse|hrm|mecg",
    "UP": "toco|up|arterial|uc|uterine activity|uterine pressure|uterine|contractions|iup",  # UA spells arterial
    "timestamp": "time|specimen time|recorded time|obs time|trace time|clock|clock time",
}
TRACE_IDS = "trace id|trace|file|filename|trace file|study id"

FLAG_WORDS = {"yes": "checked|present|positive|done|given", "no": "unchecked|absent|negative|none"}
_SARNAT = {"0": "normal", "1": "mild", "2": "moderate", "3": "severe"}
# The meanings of a column's words. A phrase that starts with `?` is only ever a guess.
WORDS = {
    "sex": {"male": "m|boy|mannlich|garcon", "female": "f|girl|w|weiblich|fille", "indeterminate": "ambiguous"},
    "plurality": {"1": "single|singleton", "2": "twin|twins", "3": "triplet|triplets"},
    "stillborn": {
        "no": "living|live|alive|live birth|liveborn|livebirth|infant death",
        "yes": "stillbirth|stillborn|still birth|fetal death|iufd|antepartum stillbirth|intrapartum stillbirth",
    },
    "induced": {"yes": "induced", "no": "spontaneous|augmented|no labor|none"},
    "nicu_admission": {"yes": "nicu", "no": "nursery|well infant nursery|postnatal ward|mother"},
    "delivery_mode": {
        "vaginal": "svd|nsvd|nvd|svb|spontaneous|vaginal spontaneous|normal|normal vaginal|vbac|waterbirth|voie basse|"
        "vbac spontaneous|spontaneous vertex|vaginal breech",
        "instrumental": "vacuum|forceps|ventouse|kiwi|vaginal vacuum|vaginal forceps|vaginal vacuum extractor|"
        "vaginal vacuum assist|operative vaginal|assisted vaginal|vakuum|ve|nbfd",
        "cesarean": "cesarean low transverse|cesarean classical|cesarean low vertical|cesarean unspecified|emcs|elcs|"
        "ltcs|cesarean transverse|emergency cesarean|elective cesarean|primary cesarean|repeat cesarean|"
        "prim cesarean|sek cesarean|em cesarean|el cesarean",
    },
    "presentation": {"cephalic": "vertex|vtx|ceph", "breech": "frank breech|footling breech"},
    "disposition": {
        "home": "home or self care|home self care|discharge home|routine|home with mother|?alive",
        "transfer": "short term hospital|another hospital|other hospital",
        "death": "infant death",
    },
    "hypothermia": {"none": "no|n|0|false|unchecked|not hypothermia", "active": "?yes|?y|?true|?checked|whole body"},
    "race_ethnicity": {
        "white": "caucasian|white or caucasian",
        "black": "african american|black or african american",
        "hispanic": "latino|hispanic or latino",
        "indigenous": "american indian or alaska native",
    },
    "source": {
        "cord_arterial": "?arterial|?cord|?a",
        "cord_venous": "?venous|?v",
        "infant_arterial": "arterial line|uac|abg|radial arterial",
        "infant_capillary": "capillary|heel|heel stick|cbg",
        "infant_venous": "vbg|uvc",
    },
    "anesthesia_type": {"combined_spinal_epidural": "cse", "nitrous_oxide": "nitrous|entonox"},
    "medication": {"oxytocin": "pitocin|syntocinon", "misoprostol": "cytotec", "dinoprostone": "cervidil|propess"},
    "dose_unit": {"mu_min": "milli units minute|milliunits minute", "ml_h": "ml hr", "g_h": "g hr", "mg_h": "mg hr"},
    "route": {"intravenous": "iv", "oral": "po", "intramuscular": "im", "subcutaneous": "sc|sq|subq"},
    **dict.fromkeys(("consciousness", "activity", "tone", "reflexes", "posture", "autonomic"), _SARNAT),
}
NO_VALUE = """qns|nd|n d|nr|nk|not done|not recorded|not documented|not available|not assessed|not known|
not stated|missing|cancelled|canceled|see note|see comment|insufficient|tnp|clotted|hemolyzed|haemolysed|
pending|declined|unable|not taken|not obtained|not measured|n b|k a|unbekannt|inconnu|non fait|onbekend"""

# The medians that a column has in each unit, its own unit first. They only ever suggest a unit.
_PRESSURE: dict[str, tuple[float, float]] = {"kPa": (3, 14), "mmHg": (20, 110)}
TYPICAL: dict[str, dict[str, tuple[float, float]]] = {
    "birth_weight_g": {"g": (500, 6000), "kg": (0.5, 4.6), "lb": (4.6, 13), "oz": (30, 210)},
    "length_cm": {"cm": (30, 62), "in": (12, 25)},
    "head_circumference_cm": {"cm": (22, 42), "in": (9, 17)},
    "gestational_age_weeks": {"weeks": (20, 45), "days": (140, 315)},
    "maternal_height_cm": {"cm": (130, 200), "in": (50, 80), "m": (1.3, 2)},
    "prepregnancy_weight_kg": {"kg": (40, 105), "lb": (105, 300)},
    "pco2_kpa": _PRESSURE,
    "po2_kpa": {"kPa": (1, 13), "mmHg": (8, 120)},
    "lactate_mmol_l": {"mmol/L": (0.3, 16), "mg/dL": (12, 150)},
    "temperature_c": {"C": (33, 42), "F": (92, 107)},
    "hemoglobin_g_dl": {"g/dL": (5, 25), "g/L": (50, 250)},
    "creatinine_mg_dl": {"mg/dL": (0.1, 5), "umol/L": (15, 400)},
    "glucose_mg_dl": {"mg/dL": (25, 400), "mmol/L": (1, 20)},
    "fibrinogen_mg_dl": {"mg/dL": (50, 900), "g/L": (0.5, 9)},
}

# A column with one of these words is about a person or a place, and is never offered as an extra.
IDENTIFYING = """id mrn encounter name first last surname forename initials address street city town zip postcode postal
county phone tel email ssn account room bed provider prov md doctor physician midwife nurse rn surgeon attending by
patient clinician hebamme arzt phys consultant bemerkung remarks comment comments note notes year month redcap
complete"""
# The words that may be shown from a file's name. The other lists hold names too, such as White, Frank and Weeks.
FILE_WORDS = """log logs report reports extract extracts export exports data list summary register registry birth births
delivery deliveries lab labs result results blood cord gas gases exam exams sarnat escore neuro vitals flowsheet meds
medications mar order orders ob geburten buch tracing tracings trace traces strip strips recording recordings waveforms
signals monitor monitors archive files clinical crosswalk mapping index raw batch part ctg efm fhr fetal labor labour
triage mrn id nicu neonatal newborn infant maternal maternity outcomes diagnoses anesthesia cervical epic clarity cerner
redcap obix centricity csv tsv txt tab rpt xlsx xlsm xls zip gz bz xz dta xpt sas bdat parquet edf hea mat json xml hl
dat pdf docx"""
# Further words that may be shown from a cell.
HARMLESS = """and or with public private medicaid medicare commercial self pay insured uninsured english spanish other
low medium high never former current clear bloody early late term spontaneous induced none cat category grade"""
# Words of the lists above that are also people's names.
ALSO_NAMES = "white black frank weeks week day days pat mat art del dia eff lange ped ven kind madre bebe"

"""Synthetic births: the rows of births.csv and of the clinical tables that put each in its study group."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from numpy.random import Generator

Cells = dict[str, object]

MRN_PREFIX = "9900"
FIRST_DAY = datetime(2020, 5, 1)
DAYS = 150  # all in summer time, so that local times can be added and subtracted
SARNAT_ITEMS = ("consciousness", "activity", "tone", "reflexes", "posture", "autonomic")


@dataclass(frozen=True)
class Outcome:
    """What is charted for one kind of birth."""

    study_group: str
    distress: float  # see simulate_labor
    cord_gas: tuple[float, float] | None  # arterial pH and base deficit
    apgar_5: int
    abnormal_items: int | None = None  # at each neurologic exam, if there were any
    charted: Cells = field(default_factory=dict)  # where births.csv differs from a healthy birth; times are ages


_HEALTHY = Outcome("healthy_no_acidosis", 0.0, (7.27, 3.0), 9)
_HEALTHY_NO_GAS = Outcome("healthy_no_gas", 0.0, None, 9)
_NICU: Cells = {"nicu_admission": "yes"}
_RESCUED: Cells = _NICU | {"delivery_mode": "cesarean", "cesarean_indication": "fetal_status", "intubation": "yes"}
_COOLED: Cells = _RESCUED | {"hypothermia": "active"}
_SEIZED: Cells = _COOLED | {"seizure_time": timedelta(hours=9), "seizure_medication": "yes"}
_DIED: Cells = _RESCUED | {"chest_compressions": "yes", "disposition": "death", "death_time": timedelta(hours=3)}

# Births take these in turn, so any eight or more cover every study group.
OUTCOMES = (
    _HEALTHY,
    Outcome("hie", 0.9, (6.88, 17.0), 3, 4, _SEIZED),
    _HEALTHY_NO_GAS,
    Outcome("acidosis_no_hie", 0.6, (7.04, 12.0), 8, 0),
    Outcome("intervention_no_acidosis", 0.3, (7.18, 6.0), 6, None, _NICU | {"delivery_mode": "instrumental"}),
    Outcome("intervention_no_gas", 0.2, None, 8, None, _NICU),
    Outcome("distant_hie", 0.4, (7.21, 5.0), 7, None, _NICU | {"hypoxic_injury_on_imaging": "yes"}),
    Outcome("death_under_6h", 1.0, (6.75, 23.0), 1, None, _DIED),
    _HEALTHY,
    _HEALTHY_NO_GAS,
    Outcome("hie", 0.75, (6.96, 13.0), 5, 2, _COOLED),
    _HEALTHY,
)


@dataclass(frozen=True)
class Birth:
    """One infant, and the MRN of its mother."""

    infant_id: str
    mrn: str
    time: datetime  # local
    outcome: Outcome


def make_birth(rng: Generator, number: int, outcome: Outcome = _HEALTHY) -> Birth:
    """The birth with this number, which no other birth or mother shares."""
    time = FIRST_DAY + timedelta(minutes=int(rng.integers(DAYS * 24 * 60)))
    return Birth(f"SYNTHETIC-INFANT-{number:04d}", f"{MRN_PREFIX}{70_000_000 + number}", time, outcome)


def register_row(rng: Generator, birth: Birth) -> Cells:
    """The birth's row of births.csv."""
    apgar_5, parity = birth.outcome.apgar_5, int(rng.integers(3))
    row: Cells = {
        "infant_id": birth.infant_id,
        "mrn": birth.mrn,
        "birth_time": birth.time,
        "gestational_age_weeks": round(rng.uniform(37, 41.5), 1),
        "plurality": 1,
        "stillborn": "no",
        "sex": rng.choice(["female", "male"]),
        "birth_weight_g": 10 * round(rng.normal(340, 40)),
        "apgar_1": max(apgar_5 - int(rng.integers(1, 3)), 0),
        "apgar_5": apgar_5,
        "apgar_10": min(apgar_5 + 1, 10),
        "delivery_mode": "vaginal",
        "cesarean_indication": "",
        "maternal_age": rng.integers(20, 42),
        "parity": parity,
        "gravidity": parity + rng.integers(1, 3),
        "nicu_admission": "no",
        "disposition": "home",
        "death_time": "",
        "intubation": "no",
        "chest_compressions": "no",
        "hypothermia": "none",
        "seizure_time": "",
        "seizure_medication": "no",
        "hypoxic_injury_on_imaging": "no",
        "labor_onset_time": birth.time - timedelta(minutes=int(rng.integers(300, 700))) if rng.random() < 0.3 else "",
    }
    for name, value in birth.outcome.charted.items():
        row[name] = birth.time + value if isinstance(value, timedelta) else value
    return row


def clinical_rows(rng: Generator, birth: Birth) -> Iterator[tuple[str, Cells]]:
    """The birth's rows of the clinical tables, each with its table's name."""
    for table, minutes, cells in (*_mother_rows(rng), *_infant_rows(rng, birth.outcome)):
        yield table, {"infant_id": birth.infant_id, "time": birth.time + timedelta(minutes=minutes)} | cells


def _mother_rows(rng: Generator) -> Iterator[tuple[str, int, Cells]]:
    if rng.random() < 0.6:
        pace_min = int(rng.integers(80, 150))
        for step, (dilation, effacement, station) in enumerate([(10, 100, 1), (7, 90, 0), (4, 80, -1), (2, 50, -2)]):
            exam: Cells = {"dilation_cm": dilation, "effacement_pct": effacement, "station": station}
            yield "cervical_exam", -30 - step * pace_min, exam
    if rng.random() < 0.6:
        yield "anesthesia", -int(rng.integers(100, 240)), {"anesthesia_type": "epidural"}
    if rng.random() < 0.4:
        drug: Cells = {"medication": "oxytocin", "dose": 2, "dose_unit": "mu_min", "route": "intravenous"}
        yield "inpatient_medication", -int(rng.integers(120, 300)), drug | {"recipient": "mother"}
    for minutes in (-120, -60):
        vitals: Cells = {
            "heart_rate_bpm": rng.integers(74, 96),
            "systolic_mmhg": rng.integers(105, 135),
            "diastolic_mmhg": rng.integers(62, 85),
            "temperature_c": round(rng.uniform(36.5, 37.5), 1),
        }
        yield "edoc", minutes, vitals


def _infant_rows(rng: Generator, outcome: Outcome) -> Iterator[tuple[str, int, Cells]]:
    if outcome.cord_gas:
        ph, deficit = outcome.cord_gas[0] + rng.uniform(-0.03, 0.03), outcome.cord_gas[1] + rng.uniform(-1.5, 1.5)
        for source, better in (("cord_arterial", 0), ("cord_venous", 1)):
            gas: Cells = {
                "source": source,
                "ph": round(ph + 0.07 * better, 2),
                "base_deficit": round(deficit - better, 1),
                "pco2_kpa": round(7 + 14 * (7.27 - ph) - 1.5 * better, 1),
            }
            yield "blood_gas", 2, gas
    if outcome.abnormal_items is not None:
        for minutes in (90, 480):
            yield "escore", minutes, {item: int(at < outcome.abnormal_items) for at, item in enumerate(SARNAT_ITEMS)}
    if outcome.charted.get("hypothermia"):
        yield "infant_lab", 150, {"alt_u_l": rng.integers(60, 300), "glucose_mg_dl": rng.integers(45, 130)}

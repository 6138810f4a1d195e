"""A large synthetic register, with no tracing files.

Every birth has 2.5 crosswalk rows, one in five has two gases, and one in fifty has three exams. About 1.5% have
acidosis, as in Kearney et al. 2024.
"""

import random
from datetime import UTC, datetime, timedelta
from pathlib import Path

SETTINGS = 'timezone = "America/Los_Angeles"\n[mrn]\nprefix = "1100"\ndigits = 8\nmin_digits = 7\n'
HEADERS = {
    "births": "infant_id,mrn,birth_time,gestational_age_weeks,birth_weight_g,apgar_5,plurality,sex,delivery_mode,"
    "nicu_admission,disposition,intubation,chest_compressions,hypothermia,seizure_medication,hypoxic_injury_on_imaging",
    "crosswalk": "Trace Identifier,MRN",
    "clinical/blood_gas": "infant_id,time,source,ph,base_deficit",
    "clinical/escore": "infant_id,time,consciousness,activity,tone,reflexes,posture,autonomic",
}


def write_register(folder: Path, births: int) -> dict[str, datetime]:
    """Write the register, and return the birth time of each trace identifier's mother."""
    chance = random.Random(1)
    mrns = [str(mrn) for mrn in chance.sample(range(10**7, 10**8), births)]
    traces = {f"T{number}": chance.choice(mrns) for number in chance.sample(range(10**9), births * 5 // 2)}
    times = {mrn: datetime(2011, 1, 1, tzinfo=UTC) + timedelta(minutes=chance.randrange(4_000_000)) for mrn in mrns}
    tables = {name: [header] for name, header in HEADERS.items()}
    tables["crosswalk"] += [f"{trace},{mrn}" for trace, mrn in traces.items()]
    for infant, (mrn, born) in enumerate(times.items()):
        varying = f"{chance.randint(36, 42)},{chance.randint(2500, 4500)},{chance.randint(6, 10)}"
        cooling = chance.choices(("none", "active"), (99, 1))[0]
        tables["births"].append(f"B{infant},{mrn},{born},{varying},1,F,vaginal,no,home,no,no,{cooling},no,no")
        for source in ("cord_arterial", "infant_venous") if infant % 5 == 0 else ():
            values = f"{chance.uniform(6.99, 7.4):.2f},{chance.uniform(0, 10.25):.1f}"
            tables["clinical/blood_gas"].append(f"B{infant},{born + timedelta(minutes=5)},{source},{values}")
        for hours in (2, 5, 8) if infant % 50 == 0 else ():
            items = ",".join(chance.choices("01", (5, 1), k=6))
            tables["clinical/escore"].append(f"B{infant},{born + timedelta(hours=hours)},{items}")
    (folder / "clinical").mkdir(parents=True)
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))
    (folder / "export.toml").write_text(SETTINGS)
    return {trace: times[mrn] for trace, mrn in traces.items()}

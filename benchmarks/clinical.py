"""Time the clinical side on a synthetic register: reading, linking and loading.

python benchmarks/clinical.py [--births 300000]

Every birth has 2.5 crosswalk rows, one in five has two gases, and one in fifty has three exams.
"""

import argparse
import os
import random
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ctgdb.storage.store import open_store
from ctgdb_etl.clinical.load import load_snapshot
from ctgdb_etl.identity.register import find_mother, find_mrn, snapshot, update_register
from ctgdb_etl.identity.vault import open_vault
from ctgdb_etl.settings import MrnRule, Settings

SETTINGS = Settings(timezone="America/Los_Angeles", mrn=MrnRule("1100", 8, 7))
HEADERS = {
    "births": "infant_id,mrn,birth_time,gestational_age_weeks,birth_weight_g,apgar_5,plurality,sex,delivery_mode,"
    "nicu_admission,disposition,intubation,chest_compressions,hypothermia,seizure_medication,hypoxic_injury_on_imaging",
    "crosswalk": "Trace Identifier,MRN",
    "clinical/blood_gas": "infant_id,time,source,ph,base_deficit",
    "clinical/escore": "infant_id,time,consciousness,activity,tone,reflexes,posture,autonomic",
}


def write_export(folder: Path, births: int) -> list[str]:
    """Returns the trace identifiers."""
    chance = random.Random(1)
    mrns = [str(mrn) for mrn in chance.sample(range(10**7, 10**8), births)]
    traces = [f"T{number}" for number in chance.sample(range(10**9), births * 5 // 2)]
    tables = {name: [header] for name, header in HEADERS.items()}
    tables["crosswalk"] += [f"{trace},{chance.choice(mrns)}" for trace in traces]
    for infant, mrn in enumerate(mrns):
        born = datetime(2011, 1, 1, tzinfo=UTC) + timedelta(minutes=chance.randrange(4_000_000))
        varying = f"{chance.randint(36, 42)},{chance.randint(2500, 4500)},{chance.randint(6, 10)}"
        cooling = chance.choices(("none", "active"), (99, 1))[0]
        tables["births"].append(f"B{infant},{mrn},{born},{varying},1,F,vaginal,no,home,no,no,{cooling},no,no")
        for source in ("cord_arterial", "infant_venous") if infant % 5 == 0 else ():
            values = f"{chance.uniform(6.95, 7.4):.2f},{chance.uniform(0, 11):.1f}"
            tables["clinical/blood_gas"].append(f"B{infant},{born + timedelta(minutes=5)},{source},{values}")
        for hours in (2, 5, 8) if infant % 50 == 0 else ():
            items = ",".join(chance.choices("01", (5, 1), k=6))
            tables["clinical/escore"].append(f"B{infant},{born + timedelta(hours=hours)},{items}")
    (folder / "clinical").mkdir(parents=True)
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))
    return traces


@contextmanager
def timed(what: str) -> Iterator[None]:
    wall, cpu = time.perf_counter(), time.process_time()
    yield
    print(f"{what}: {time.perf_counter() - wall:.1f} s, {time.process_time() - cpu:.1f} s of this process's CPU")


def main(folder: Path, births: int) -> None:
    traces = write_export(folder / "export", births)
    with open_vault(folder / "vault") as vault:
        for what in ("read the tables", "read them again, unchanged"):
            with timed(what):
                report = update_register(vault, folder / "export", SETTINGS)
        with timed(f"link {len(traces):,} traces to {report.counts['births'].loaded:,} births"):
            assert all(find_mother(vault, find_mrn(vault, trace) or "") for trace in traces)
        with timed("take the snapshot"):
            rows = snapshot(vault)
    with open_store(folder / "home", access="create") as store:
        for what in ("load it", "load it again, unchanged"):
            with timed(what), store.engine.begin() as connection:
                load_snapshot(connection, rows)
                connection.exec_driver_sql("analyze")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--births", type=int, default=300_000)
    os.environ.pop("CTGDB_URL", None)  # synthetic rows must never reach a real database
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), parser.parse_args().births)

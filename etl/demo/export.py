"""Write a synthetic GE-style hospital export."""

import csv
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from . import ehr, notes
from .labor import simulate_labor
from .register import MRN_PREFIX, OUTCOMES, Birth, Cells, clinical_rows, make_birth, register_row
from .tracing_file import (
    MONITORS,
    Row,
    labor_rows,
    tracing_text,
    with_gap,
    with_internal_sensors,
    with_resent_rows,
    with_unplugged_sensor,
)

ROW_FAULTS = (with_resent_rows, with_internal_sensors, with_gap, with_unplugged_sensor, None)
MOVED_ROOM, FAST_CLOCK = 4, 9  # births, from 0, whose rows have none of the ROW_FAULTS
SET_ASIDE_HOURS = 1 / 3  # tracings that no one will look at are kept short


def write_export(
    folder: Path | str,
    *,
    births: int = 24,
    hours: float = 3.0,
    seed: int = 0,
    faults: bool = True,
    from_ehr: bool = False,
) -> Counter[str]:
    """Write `births` labors of `hours` each, and return how many tracings ingest should give each status.

    Eight births or more cover every study group. `faults` adds the faults of a real export: rows that need
    cleaning, and a tracing of every status. One more birth then enters the cohort, whose tracings are `special`.
    `from_ehr` writes the births and gases as an EHR's reports, in place of ctgdb's own layout. Of the labors it puts
    the fifth in two files, and gives the tenth a monitor whose clock is fast.
    The same arguments give the same bytes. Files of the same names are overwritten.
    """
    export = _Export(Path(folder), seed)
    for number in range(births):
        birth = export.add_birth(make_birth(export.rng, number + 1, OUTCOMES[number % len(OUTCOMES)]))
        rows = labor_rows(simulate_labor(export.rng, hours, distress=birth.outcome.distress))
        if faults and (fault := ROW_FAULTS[number % len(ROW_FAULTS)]):
            rows = fault(rows)
        mrn = birth.mrn.removeprefix(MRN_PREFIX) if faults and number % 4 == 3 else birth.mrn
        monitor = MONITORS[number % len(MONITORS)]
        name, end = f"synthetic-{number + 1:04d}", birth.time
        if from_ehr and number == MOVED_ROOM:
            moved = (rows[-1].minute + 1) // 3
            first_end = end - timedelta(minutes=rows[-1].minute + 1 - moved)
            export.add_tracing(
                f"{name}-triage", "joined", mrn, first_end, [row for row in rows if row.minute < moved], monitor
            )
            rows = [row for row in rows if row.minute >= moved]
        elif from_ehr and number == FAST_CLOCK:
            end += timedelta(minutes=20)
        export.add_tracing(name, "matched", mrn, end, rows, monitor)
        if faults and number == 0:
            export.add_tracing("faults/exported-twice", "duplicate", mrn, birth.time, rows, monitor)
    if faults:
        _add_set_aside(export, births + 1)
    if from_ehr:
        export.tables[ehr.DELIVERY_LOG] = list(ehr.delivery_log(export.rng, export.tables.pop("births")))
        export.tables[ehr.LAB_EXTRACT] = list(ehr.lab_extract(export.tables.pop("clinical/blood_gas")))
    export.write_tables()
    export.write("export.toml", notes.SETTINGS + (ehr.SETTINGS if from_ehr else notes.OWN_WORDS))
    export.write("README.txt", notes.README + notes.FROM_EHR * from_ehr + (notes.FAULTS if faults else ""))
    return export.statuses


class _Export:
    """Writes tracings as they come, and gathers the tables' rows until the end."""

    def __init__(self, folder: Path, seed: int) -> None:
        self.folder = folder
        self.rng = np.random.default_rng(seed)
        self.statuses: Counter[str] = Counter()
        self.tables: defaultdict[str, list[Cells]] = defaultdict(list)

    def add_birth(self, birth: Birth, **charted: object) -> Birth:
        """List a birth. One with something `charted` is outside the cohort, and gets no clinical rows."""
        self.tables["births"].append(register_row(self.rng, birth) | charted)
        for table, row in () if charted else clinical_rows(self.rng, birth):
            self.tables[f"clinical/{table}"].append(row)
        return birth

    def add_tracing(
        self, name: str, status: str, mrn: str, end: datetime, rows: list[Row], monitor: str = MONITORS[0]
    ) -> Path:
        trace_id = f"SYNTHETIC-TRACE-{self.statuses.total() + 1:04d}"
        self.statuses[status] += 1
        self.tables["crosswalk"].append({"Trace Identifier": trace_id, "MRN": mrn})
        start = end - timedelta(minutes=max((row.minute + 1 for row in rows), default=0))
        return self.write(f"tracings/{name}.csv", tracing_text(trace_id, rows, start, monitor))

    def write_tables(self) -> None:
        for name, rows in self.tables.items():
            with self._path(f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
                writer.writeheader()
                writer.writerows(rows)

    def write(self, name: str, text: str) -> Path:
        path = self._path(name)
        path.write_bytes(text.encode())
        return path

    def _path(self, name: str) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path


def _add_set_aside(export: _Export, first_number: int) -> None:
    """A tracing for each way of being set aside, with the births that they need."""
    twin, stillborn, preterm, contested, unlisted = (make_birth(export.rng, first_number + n) for n in range(5))
    shared = {"plurality": 2, "gestational_age_weeks": 37.0, "maternal_age": 33, "parity": 1, "gravidity": 2}
    export.add_birth(twin, **shared)
    export.add_birth(replace(twin, infant_id=f"{twin.infant_id}-B", time=twin.time + timedelta(minutes=9)), **shared)
    export.add_birth(stillborn, stillborn="yes", apgar_1=0, apgar_5=0, apgar_10=0, disposition="")
    export.add_birth(preterm, gestational_age_weeks=31, birth_weight_g=1650, nicu_admission="yes")
    export.add_birth(contested)

    def add(name: str, status: str, mrn: str, end: datetime) -> Path:
        rows = labor_rows(simulate_labor(export.rng, SET_ASIDE_HOURS))
        return export.add_tracing(f"faults/{name}", status, mrn, end, rows)

    add("twins", "multiples", twin.mrn, twin.time)
    add("stillbirth", "stillborn", stillborn.mrn, stillborn.time - timedelta(hours=30))
    add("preterm", "pregnancy_not_in_cohort", preterm.mrn, preterm.time)
    add("differing-a", "special", contested.mrn, contested.time)
    add("differing-b", "special", contested.mrn, contested.time)
    add("weeks-before-birth", "no_data_in_window", contested.mrn, contested.time - timedelta(weeks=3))
    add("before-the-study", "before_study", contested.mrn, contested.time - timedelta(weeks=104))
    add("after-the-study", "after_study", contested.mrn, contested.time + timedelta(weeks=104))
    add("mrn-of-no-birth", "unknown_mrn", unlisted.mrn, unlisted.time)
    add("mrn-rounded-by-a-spreadsheet", "invalid_mrn", "9.9007E+11", unlisted.time)
    export.add_tracing("faults/no-rows", "empty", unlisted.mrn, unlisted.time, [])
    truncated = add("cut-off", "unreadable", unlisted.mrn, unlisted.time)
    text = truncated.read_bytes()
    truncated.write_bytes(text[: text.index(b"\n", len(text) // 2) - 200])

"""EARLY rows from the header comments of a CTU-UHB record (Chudáček et al. 2014)."""

import math
from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from ctgdb.early.tables import DECLARATIONS, STORED
from ctgdb.vocabulary import RATE_HZ

from ..formats.wfdb import birth_delay_ms, comment
from .snapshot import Snapshot, arrow_schema, in_order

EarlyRows = dict[str, list[dict[str, Any]]]  # by table

# The block that the headers mark "!NotReadyYet!" is all zeros, which mean unknown, so none of it is here.
_COLUMNS = {
    "pH": ("blood_gas", "ph"),
    "BDecf": ("blood_gas", "base_deficit_mmol_l"),
    "pCO2": ("blood_gas", "pco2_kpa"),
    "Apgar1": ("infant", "apgar_1"),
    "Apgar5": ("infant", "apgar_5"),
    "Weight(g)": ("infant", "birth_weight_g"),
    "Sex": ("infant", "sex"),
    "Gest. weeks": ("pregnancy", "gestational_age_weeks"),
    "Age": ("pregnancy", "maternal_age_years"),
    "Gravidity": ("pregnancy", "gravidity"),
    "Parity": ("pregnancy", "parity"),
    "Diabetes": ("pregnancy", "diabetes"),
    "Hypertension": ("pregnancy", "hypertension"),
    "Preeclampsia": ("pregnancy", "preeclampsia"),
    "Liq. praecox": ("delivery", "prelabor_rupture"),
    "Pyrexia": ("delivery", "maternal_fever"),
    "Meconium": ("delivery", "meconium"),
    "Induced": ("delivery", "induced"),
    "NoProgress": ("delivery", "labor_arrest"),
    "Deliv. type": ("delivery", "delivery_mode"),
    "I.stage": ("labor_time", "first_stage_min"),
    "II.stage": ("labor_time", "second_stage_min"),
    "Pos. II.st.": ("labor_time", "second_stage_s"),
}
_CODES: dict[str, dict[float, object]] = {
    "Sex": {1: "female", 2: "male"},
    "Deliv. type": {1: "vaginal", 2: "cesarean"},
}
_FLAG_CODES: dict[float, object] = {0: False, 1: True}
_NO_SECOND_STAGE = -1


def header_rows(
    comments: dict[str, str], *, samples: int, infant_guid: str, mother_guid: str
) -> tuple[EarlyRows, list[str]]:
    """A record's rows, and a note on each impossible value that was left out. Both are empty with no clinical values.

    `samples` is the signal's length, from whose end the second stage is counted back.
    """
    texts = {key: comment(comments, key) for key in _COLUMNS}
    if not any(texts.values()):
        return {}, []
    guids = {"infant_guid": infant_guid, "mother_guid": mother_guid}
    values: dict[str, dict[str, Any]] = {name: {} for name, table in DECLARATIONS.items() if table.grain != "many"}
    notes = []
    for key, (table, column) in _COLUMNS.items():
        try:
            number = float(texts[key] or "nan")
            if math.isnan(number) or (key in ("II.stage", "Pos. II.st.") and number == _NO_SECOND_STAGE):
                continue
            if key == "Pos. II.st.":
                number = (number - samples) / RATE_HZ - (birth_delay_ms(comments) or 0) / 1000
            value = _checked(number, key)
        except ValueError:
            notes.append(f"{key} is impossible and was left out")
        else:
            values.setdefault(table, {})[column] = value
    if "blood_gas" in values:
        values["blood_gas"]["source"] = "cord_arterial"
    return {name: [{key: guids[key] for key in DECLARATIONS[name].keys} | row] for name, row in values.items()}, notes


def snapshot_of(records: Iterable[EarlyRows]) -> Snapshot:
    """Several records' rows, ready to load."""
    rows: EarlyRows = {name: [] for name in STORED}
    for record in records:
        for name, own in record.items():
            rows[name] += own
    return Snapshot(
        {name: in_order(pa.Table.from_pylist(rows[name], arrow_schema(table)), table) for name, table in STORED.items()}
    )


def _checked(number: float, key: str) -> object:
    """The value to store. Raises ValueError if its column does not allow it."""
    table, column = _COLUMNS[key]
    field = next(field for field in DECLARATIONS[table].fields if field.name == column)
    if field.kind in ("flag", "word"):
        codes = _CODES.get(key, _FLAG_CODES)
        if number not in codes:
            raise ValueError(key)
        return codes[number]
    whole = field.kind in ("integer", "years")
    if not field.low <= number <= field.high or (whole and not number.is_integer()):
        raise ValueError(key)
    return int(number) if whole else number

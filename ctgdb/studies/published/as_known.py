"""What was known of a labor at the end of each epoch, from its signals and its clinical record.

Epochs are counted from the start of monitoring, since those counted back from birth would tell when it is. The time
since that start is no feature either: many recordings are cut to begin a fixed time before birth.
"""

import numpy as np
import pandas as pd

from ... import analysis
from ...arrays import Floats
from ...repository import Database
from ...vocabulary import EPOCH_S
from .lund import HISTORY

MEASURES = [
    "baseline_min_bpm",
    "baseline_max_bpm",
    "acceleration_area_beats",
    "deceleration_area_beats",
    "stv_ms",
    "decelerative_capacity_ms",
    "total_deceleration_area_beats",
    "contractions_per_10min",
]
SIGNALS = [*MEASURES, "lost_share"]
CARRIED_EPOCHS = 2  # ours: for this long a measure stands in for one that the signal is too poor to give
# Meconium, fever, abruption and the like are recorded with no time, so they may have been found later.
BEFORE_LABOR = [*HISTORY, "maternal_age_years", "hypertension", "prior_cesarean", "induced"]
STARTS = ["second_stage_h", "ruptured_h", "oxytocin_h", "epidural_h"]  # hours since; 0 until then, and if unknown
READINGS = ["dilation_cm", "temperature_c"]  # the latest
RECORD = [*BEFORE_LABOR, *STARTS, *READINGS]
LONGEST_H = 48  # ours: an older reading is not of this labor, and a longer time since a start counts as this

_BEFORE_LABOR = f"""
    select {", ".join(BEFORE_LABOR)}
    from ctg.tracing left join early.pregnancy using (infant_guid) left join early.delivery using (infant_guid)
    where trace_guid = :guid
"""
# A row of edoc sums up the hour that starts at its time, so it is known an hour later.
_TIMED = """
    select name, time_s, value
    from ctg.tracing as t cross join lateral (
        select 'second_stage_h' as name, second_stage_s as time_s, null::float8 as value
        from early.labor_time where infant_guid = t.infant_guid
        union all select 'ruptured_h', membrane_rupture_s, null from early.labor_time where infant_guid = t.infant_guid
        union all select 'oxytocin_h', time_s, null from early.inpatient_medication
        where infant_guid = t.infant_guid and medication = 'oxytocin'
        union all select 'epidural_h', time_s, null from early.anesthesia
        where infant_guid = t.infant_guid and anesthesia_type in ('epidural', 'combined_spinal_epidural')
        union all select 'dilation_cm', time_s, dilation_cm from early.cervical_exam
        where infant_guid = t.infant_guid and dilation_cm is not null
        union all select 'temperature_c', time_s + 3600, temperature_c from early.edoc
        where infant_guid = t.infant_guid and temperature_c is not null
    ) as timed
    where t.trace_guid = :guid and time_s is not null
    order by time_s, value
"""


def known_epochs(db: Database, guid: str) -> pd.DataFrame:
    """A row for each whole epoch with any usable FHR: end_s, figo_class, SIGNALS and RECORD."""
    raw = db.load(guid, "raw")
    ends_s = raw.start_s + EPOCH_S * np.arange(1, (raw.end_s - raw.start_s) // EPOCH_S + 1)
    found = analysis.features_as_known(raw, ends_s)
    rows = pd.DataFrame([found[end_s] for end_s in ends_s], columns=[*MEASURES, "usable_share", "figo_class"])
    table = rows[MEASURES].astype(np.float64).ffill(limit=CARRIED_EPOCHS)
    table = table.assign(end_s=ends_s, figo_class=rows["figo_class"], lost_share=1 - rows["usable_share"].astype(float))
    before = db.query(_BEFORE_LABOR, guid=guid).astype("Float64").astype(np.float64).iloc[0]
    # The weeks are those at birth, and their fraction would tell the day of it.
    before["gestational_age_weeks"] = np.floor(before["gestational_age_weeks"])
    table = table.assign(**dict(before), **timed_record(db.query(_TIMED, guid=guid), ends_s))
    return table[table["lost_share"] < 1]


def timed_record(timed: pd.DataFrame, ends_s: Floats) -> dict[str, Floats]:
    """STARTS and READINGS at each end, from rows of name, time_s and value in order of time."""
    columns = {}
    for name in (*STARTS, *READINGS):
        times_s, values = timed.loc[timed["name"] == name, ["time_s", "value"]].to_numpy(np.float64).T
        if name in STARTS:
            columns[name] = np.clip((ends_s - times_s.min(initial=np.inf)) / 3600, 0, LONGEST_H)
        else:
            latest = np.searchsorted(times_s, ends_s, "right")
            fresh = ends_s - np.append(-np.inf, times_s)[latest] <= LONGEST_H * 3600
            columns[name] = np.where(fresh, np.append(np.nan, values)[latest], np.nan)
    return columns

"""Reading what the report shows: of the whole database, or of a cohort."""

import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...errors import CtgdbError
from ...repository.session import Session
from ...repository.table_one import TableOne, describe
from ...storage.statements import split_statements
from ...storage.upgrade.views import read_sql_files
from ..groups import NO_GROUP

TREND_HOURS = 6
CONNECTIONS = 3  # that read side by side
FEATURES = {
    "baseline_level_bpm": "Baseline (bpm)",
    "fhr_stv_bpm": "Short-term variability (bpm)",
    "fhr_prsa_dc_bpm": "Deceleration capacity (bpm)",
    "acceleration_area_beats": "Acceleration area (beats an epoch)",
    "deceleration_area_beats": "Deceleration area (beats an epoch)",
    "contractions_per_10min": "Contractions in 10 minutes",
}
SUMMARIZED = (
    *("maternal_age_years", "parity", "gravidity", "cord_ph", "cord_base_deficit_mmol_l"),
    *("apgar_1", "apgar_5", "gestational_age_weeks", "birth_weight_g"),
)
QUARTILES = ("lower_quartile", "median", "upper_quartile")

# What stands for a table in a query, when the report is of a cohort.
_OF_THE_COHORT = {
    r"\bearly\.study_group\b": """(select * from early.study_group where infant_guid in (
        select infant_guid from ctg.tracing where trace_guid = any(:guids)))""",
    r"(?<!infant_guid from )\bctg\.tracing\b": "(select * from ctg.tracing where trace_guid = any(:guids))",
}
# ctg.feature_trend sorts every value in the server. Packed, they are sent and sorted in a third of that time.
_TREND_VALUES = f"""
    select g.study_group, f.epoch_start_s, {", ".join(f"string_agg(float4send({name}::real), '')" for name in FEATURES)}
    from ctg.epoch_features as f join ctg.tracing as t using (trace_guid)
    left join early.study_group as g using (infant_guid)
    where f.epoch_start_s >= {-TREND_HOURS * 3600} group by 1, 2
"""
_WITHOUT_BIRTH = "select count(*) from ctg.tracing as t where status = 'matched' and time_reference <> 'birth'"


@dataclass(frozen=True)
class Aggregates:
    """The rows of the report's views, and Table 1."""

    trends: pd.DataFrame
    quality: pd.DataFrame
    recovery: pd.DataFrame
    table_one: TableOne
    coverage: pd.DataFrame
    files: pd.DataFrame
    warnings: pd.DataFrame
    without_birth: int  # matched tracings whose time 0 is not the birth

    @property
    def cohort(self) -> pd.DataFrame:
        """The rows of ctg.cohort_summary, from the values that Table 1 has read."""
        rows = []
        for name in SUMMARIZED:
            found = self.table_one.variables.get(name)
            rows.append((name, found[-1].known, *found[-1].quartiles, *found[-1].extremes) if found else (name, 0))
        names = ["variable", "infants", *QUARTILES, "minimum", "maximum"]
        return pd.DataFrame([dict(zip(names, row, strict=False)) for row in rows], columns=names)


def read_aggregates(session: Session, guids: list[str] | None = None, by: str = "study_group") -> Aggregates:
    """All in one snapshot, so that the tables agree even during an ingest. `by` groups Table 1."""
    if not session.store.state().is_current:
        raise CtgdbError(f"The views of {session.store.name} are from another ctgdb. Run `ctgdb db upgrade`.")
    readers: dict[str, Callable[[Session], Any]] = {  # the slowest first
        "trends": partial(_trends, guids=guids),
        "table_one": partial(describe, guids=guids, by=by),
        "quality": partial(_view, name="ctg.quality_by_group", guids=guids),
        "recovery": partial(_view, name="ctg.recovery_by_group", guids=guids),
        "coverage": partial(_view, name="ctg.coverage_by_group", guids=guids),
        "files": partial(_view, name="ctg.file_summary", guids=guids),
        "warnings": partial(_view, name="ctg.warning_summary", guids=guids),
        "without_birth": lambda own: own.rows(_limited(_WITHOUT_BIRTH, guids), guids=guids)[0][0],
    }
    with session.snapshot() as connection, ThreadPoolExecutor(CONNECTIONS) as threads:
        [(snapshot,)] = connection.execute("select pg_export_snapshot()")
        reading = {name: threads.submit(_beside, session, snapshot, reader) for name, reader in readers.items()}
        results = {name: future.result() for name, future in reading.items()}
        return Aggregates(**{name: readers[name](session) if got is None else got for name, got in results.items()})


def _beside(session: Session, snapshot: str, reader: Callable[[Session], Any]) -> Any:
    """What the reader finds on a connection of its own. None if that fails, as the role may have no more."""
    own = Session(session.store)
    try:
        with own.snapshot(snapshot):
            return reader(own)
    except CtgdbError:
        return None
    finally:
        own.disconnect()


def _limited(query: str, guids: list[str] | None) -> str:
    for table, subset in _OF_THE_COHORT.items() if guids is not None else ():
        query = re.sub(table, subset, query)
    return query


def _view(session: Session, name: str, guids: list[str] | None) -> pd.DataFrame:
    """A view's rows or, for a cohort, those of its definition over the cohort alone."""
    query = f"select * from {name}"
    if guids is not None:
        query = _limited(split_statements(read_sql_files("views")[name])[0].partition(f"view {name} as")[2], guids)
    return session.frame(query, guids=guids).fillna({"study_group": NO_GROUP})


def _trends(session: Session, guids: list[str] | None) -> pd.DataFrame:
    """The rows of ctg.feature_trend for the last hours, to seven digits."""
    rows = []
    for group, start_s, *packed in session.packed_rows(_limited(_TREND_VALUES, guids), guids=guids):
        for feature, cell in zip(FEATURES, packed, strict=True):
            if cell:
                values = np.frombuffer(cell, ">f4").astype(np.float64)
                rows.append((group or NO_GROUP, start_s, feature, len(values), *np.percentile(values, (25, 50, 75))))
    return pd.DataFrame(rows, columns=["study_group", "epoch_start_s", "feature", "tracings", *QUARTILES])

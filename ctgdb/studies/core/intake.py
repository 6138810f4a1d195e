"""Whom a study takes in, and how their examples are named and grouped."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import CtgdbError
from ...repository import Database
from ...vocabulary import RATE_HZ

DEFAULT_PH = 7.05  # DeepCTG
END_OF_LABOR_S = 2 * 3600  # ours: an FHR that stops longer than this before birth misses the end of labor
PH_RANGE = (6.5, 7.5)  # of a threshold that could divide a cohort

# A public record's name, unlike its GUIDs, is the same in every database, and so then are the order and the folds.
_BIRTHS = """
    select
        coalesce(t.source_record, t.trace_guid::text) as example,
        coalesce(i.mother_guid, t.trace_guid) as "group",
        t.trace_guid, t.infant_guid, t.time_reference, g.study_group, g.cord_ph, i.apgar_5
    from ctg.tracing as t
    left join early.infant as i on i.infant_guid = t.infant_guid
    left join early.study_group as g on g.infant_guid = t.infant_guid
    where t.status = 'matched' and t.stage in ('patterns', 'features')
    order by t.source_record collate "C", t.trace_guid
"""


def births(db: Database, cohort: str | None = None) -> pd.DataFrame:
    """A row for each matched tracing whose patterns have been found, ready to be the `rows` of Examples.

    The columns are example, group (the mother, or else the tracing), trace_guid, infant_guid, time_reference, and the
    outcomes study_group, cord_ph and apgar_5. `cohort` keeps the members of that saved cohort.
    """
    found = db.query(_BIRTHS)
    if found.empty:
        raise CtgdbError("No tracing has reached the patterns stage. Run ctgdb ingest, or ctgdb reprocess.")
    if cohort is not None:
        found = found[found["trace_guid"].isin(db.cohort(cohort)["trace_guid"])].reset_index(drop=True)
        if found.empty:
            raise CtgdbError(f"No member of the cohort {cohort!r} is matched and has reached the patterns stage.")
    return found


def at_most(tracings: pd.DataFrame, count: int | None) -> pd.DataFrame:
    """A sample, in the same order, that is the same on every run."""
    if count is None or len(tracings) <= count:
        return tracings
    return tracings.iloc[np.sort(np.random.default_rng(0).choice(len(tracings), count, replace=False))]


def birth_rows(tracings: pd.DataFrame) -> pd.DataFrame:
    """The rows of one example a tracing."""
    return tracings[["example", "group", "trace_guid"]]


def window_rows(tracings: pd.DataFrame, starts_s: Sequence[Floats], samples: int) -> pd.DataFrame:
    """The rows of each tracing's windows, which begin at its `starts_s`."""
    rows = birth_rows(tracings).iloc[np.repeat(np.arange(len(tracings)), [len(starts) for starts in starts_s])]
    start_s = np.concatenate([np.empty(0), *starts_s])
    names = [f"{example}@{start:.2f}" for example, start in zip(rows["example"], start_s.tolist(), strict=True)]
    return rows.assign(example=names, start_s=start_s, end_s=start_s + samples / RATE_HZ).reset_index(drop=True)


def ph_classes(ph: float) -> tuple[str, str]:
    if not PH_RANGE[0] <= ph <= PH_RANGE[1]:
        raise CtgdbError(f"--ph must be from {PH_RANGE[0]} to {PH_RANGE[1]}, such as 7.05, not {ph:g}.")
    return f"pH {ph:g} or more", f"pH under {ph:g}"

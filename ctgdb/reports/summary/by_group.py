"""The rows of the report's views by study group, worked out here. Tests hold them equal to the views."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...repository.table_one import TableOne
from ...vocabulary import EPOCH_S
from ..groups import NO_GROUP
from .reading import BLOCK, FEATURES, SHARES, Parts

QUARTILES = ("lower_quartile", "median", "upper_quartile")
SUMMARIZED = (
    *("maternal_age_years", "parity", "gravidity", "cord_ph", "cord_base_deficit_mmol_l"),
    *("apgar_1", "apgar_5", "gestational_age_weeks", "birth_weight_g"),
)


def with_groups(tracings: pd.DataFrame, blocks: pd.DataFrame, groups: "pd.Series[Any]") -> pd.DataFrame:
    """The tracings with their study group, and their sums over all epochs. `groups` is by infant."""
    by_tracing = blocks.groupby("tracing", sort=False)
    own = groups.reindex(tracings["infant"]).cat.add_categories(NO_GROUP).fillna(NO_GROUP)
    sums = by_tracing[list(SHARES)].sum(min_count=1).assign(best=by_tracing["best"].max())
    return tracings.join(sums).assign(study_group=own.array)


def cohort(table_one: TableOne) -> pd.DataFrame:
    """As ctg.cohort_summary, from the values that Table 1 has read."""
    rows = []
    for name in SUMMARIZED:
        found = table_one.variables.get(name)
        rows.append((name, found[-1].known, *found[-1].quartiles, *found[-1].extremes) if found else (name, 0))
    names = ["variable", "infants", *QUARTILES, "minimum", "maximum"]
    return pd.DataFrame([dict(zip(names, row, strict=False)) for row in rows], columns=names)


def recovery(tracings: pd.DataFrame, groups: "pd.Series[Any]") -> pd.DataFrame:
    """As ctg.recovery_by_group."""
    steps = {
        "linked": tracings["infant"] != 0,
        "combined": tracings["combined"],
        "repaired": tracings["matched"] & (tracings["best"] > 0),
        "with_usable_epoch": tracings["matched"] & (tracings["best"] >= 0.8),
    }
    reached = {step: groups[groups.index.isin(tracings["infant"][kept])] for step, kept in steps.items()}
    counts = pd.DataFrame({step: own.value_counts() for step, own in ({"births": groups} | reached).items()})
    return counts.rename_axis("study_group").reset_index().astype({"study_group": str})


def quality(tracings: pd.DataFrame) -> pd.DataFrame:
    """As ctg.quality_by_group."""
    repaired = tracings[tracings["matched"] & tracings["best"].notna()]
    length_s = repaired["end_s"] - repaired["start_s"]
    percents = {f"{name}_pct": 100 * EPOCH_S * repaired[name] / length_s for name in SHARES}
    rows = repaired.assign(hours=length_s / 3600, **percents).groupby("study_group", observed=True)
    found = rows[list(percents)].mean().assign(tracings=rows.size(), median_hours=rows["hours"].median())
    return found.join(rows[["with_fecg", "with_iup"]].sum().astype(int)).reset_index().astype({"study_group": str})


def coverage(tracings: pd.DataFrame, blocks: pd.DataFrame) -> pd.DataFrame:
    """As ctg.coverage_by_group."""
    members = tracings["study_group"][tracings["combined"]]
    sizes, rows = members.value_counts(), []
    for group, block, own in _cells(members, blocks.groupby("block"), ["first_s", "covered"]):
        bits = np.unpackbits(own["covered"].astype("<i8").view(np.uint8), bitorder="little").reshape(-1, BLOCK)
        starts_s = range(-EPOCH_S * (block * BLOCK + 1), own["first_s"].min() - 1, -EPOCH_S)
        rows += [(group, start_s, sizes[group], int(n)) for start_s, n in zip(starts_s, bits.sum(axis=0), strict=False)]
    return pd.DataFrame(rows, columns=["study_group", "epoch_start_s", "tracings", "with_signal"])


def trends(tracings: pd.DataFrame, epochs: Parts) -> pd.DataFrame:
    """As ctg.feature_trend for the last hours, to seven digits."""
    rows = []
    for group, start_s, own in _cells(tracings["study_group"], epochs, FEATURES):
        for feature, values in own.items():
            if len(known := np.sort(values[~np.isnan(values)])):  # quicker than the selection in np.percentile
                places = np.array([0.25, 0.5, 0.75]) * (len(known) - 1)
                low, high = known[np.floor(places).astype(int)], known[np.ceil(places).astype(int)]
                rows.append((group, start_s, feature, len(known), *(low + (high - low) * (places % 1))))
    return pd.DataFrame(rows, columns=["study_group", "epoch_start_s", "feature", "tracings", *QUARTILES])


def _cells(groups: "pd.Series[Any]", parts: Parts, names: Iterable[str]) -> Iterator[tuple[str, int, dict[str, Any]]]:
    """The named columns for each study group and time. `groups` is by tracing, and other tracings are left out."""
    known = np.append(groups.cat.codes, np.int8(-1))
    for time, rows in parts:
        codes = known[groups.index.get_indexer(pd.Index(rows["tracing"]))]
        columns = {name: rows[name].to_numpy() for name in names}
        for code, group in enumerate(groups.cat.categories):
            if len(places := np.flatnonzero(codes == code)):
                yield group, int(time), {name: values[places] for name, values in columns.items()}

"""The report's tables: the rows of its views, as they may be shown."""

import pandas as pd

from ...repository.disclosure import Disclosure
from ...vocabulary import STATUSES, STUDY_GROUPS, WARNINGS
from ..groups import GROUPS
from ..page import MISSING

STEPS = {
    "births": "Births",
    "linked": "With a file",
    "combined": "Combined",
    "repaired": "Repaired",
    "with_usable_epoch": "With a usable epoch",
}
VARIABLES = {  # with their decimals
    "maternal_age_years": ("Maternal age (years)", 0),
    "parity": ("Parity", 0),
    "gravidity": ("Gravidity", 0),
    "cord_ph": ("Cord pH", 2),
    "cord_base_deficit_mmol_l": ("Cord base deficit (mmol/L)", 1),
    "apgar_1": ("Apgar at 1 minute", 0),
    "apgar_5": ("Apgar at 5 minutes", 0),
    "gestational_age_weeks": ("Gestational age (weeks)", 1),
    "birth_weight_g": ("Birth weight (g)", 0),
}
QUARTILES = {"median": "Median", "lower_quartile": "Lower quartile", "upper_quartile": "Upper quartile"}
EXTREMES = {"minimum": "Minimum", "maximum": "Maximum"}
QUALITIES = {
    "median_hours": "Median length (h)",
    "fhr_usable_pct": "FHR usable (%)",
    "fhr_interpolated_pct": "FHR interpolated (%)",
    "fhr_noise_pct": "FHR noise (%)",
    "fhr_maternal_pct": "FHR maternal (%)",
    "up_usable_pct": "UP usable (%)",
}
SENSORS = {"with_fecg": "With scalp ECG", "with_iup": "With IUP catheter"}


def files_table(summary: pd.DataFrame, rule: Disclosure) -> pd.DataFrame:
    """The files by status. Every status has a row, so that a row's presence tells nothing."""
    counts = summary.set_index("status")["tracings"].reindex(list(STATUSES), fill_value=0)
    total = rule.total(counts.tolist())
    rows = [(status, meaning, counts[status]) for status, meaning in STATUSES.items()] + [("Total", "", total)]
    return pd.DataFrame(
        [(status, meaning, rule.count(count), rule.percent(count, total)) for status, meaning, count in rows],
        columns=["Status", "Meaning", "Tracings", "%"],
    )


def warnings_table(summary: pd.DataFrame, files: pd.DataFrame, rule: Disclosure) -> pd.DataFrame:
    """Every warning has a row, as every status does."""
    counts = summary.set_index("warning")["tracings"].reindex(list(WARNINGS), fill_value=0)
    matched = int(files["tracings"][files["status"] == "matched"].sum())
    return pd.DataFrame(
        [(name, WARNINGS[str(name)], rule.count(n), rule.percent(n, matched)) for name, n in counts.items()],
        columns=["Warning", "Meaning", "Tracings", "% of matched"],
    )


def total_births(recovery: pd.DataFrame, rule: Disclosure) -> int:
    return rule.total(_steps(recovery)["births"].tolist())


def recovery_table(recovery: pd.DataFrame, rule: Disclosure) -> pd.DataFrame:
    counts = _steps(recovery)
    rows = [(GROUPS[group][0], list(row)) for group, *row in counts.itertuples()]
    rows.append(("Total", [rule.total(counts[step].tolist()) for step in STEPS]))
    births, repaired = (list(STEPS).index(step) for step in ("births", "repaired"))
    return pd.DataFrame(
        [(label, *map(rule.count, row), rule.percent(row[repaired], row[births])) for label, row in rows],
        columns=["Study group", *STEPS.values(), "Repaired (% of births)"],
    )


def cohort_table(cohort: pd.DataFrame, births: int, rule: Disclosure) -> pd.DataFrame:
    """The cohort's variables. A minimum or maximum is one person's value, so it is hidden when small counts are."""
    statistics = QUARTILES | EXTREMES if rule.is_exact else QUARTILES
    rows = []
    for row in cohort.to_dict("records"):
        label, decimals = VARIABLES[row["variable"]]
        infants = min(row["infants"], births)  # or it would undo Disclosure.total
        figures = (_figure(row[name], decimals) if rule.allows(infants) else MISSING for name in statistics)
        rows.append((label, rule.count(infants), *figures))
    return pd.DataFrame(rows, columns=["", "Infants", *statistics.values()])


def quality_table(quality: pd.DataFrame, rule: Disclosure) -> pd.DataFrame:
    """Signal quality by group. There is no total row, as the means of a hidden group would follow from it."""
    shown = {row["study_group"]: row for row in quality.to_dict("records") if rule.allows(row["tracings"])}
    return pd.DataFrame(
        [
            (label, rule.count(row["tracings"]), *(row[c] for c in QUALITIES), *(rule.count(row[c]) for c in SENSORS))
            for group, (label, _) in GROUPS.items()
            if (row := shown.get(group))
        ],
        columns=["Study group", "Tracings", *QUALITIES.values(), *SENSORS.values()],
    )


def _steps(recovery: pd.DataFrame) -> pd.DataFrame:
    return recovery.set_index("study_group")[list(STEPS)].reindex(list(STUDY_GROUPS), fill_value=0)


def _figure(value: float, decimals: int) -> str:
    """A statistic as text. A quartile of whole numbers may need a decimal."""
    return f"{value:,.{decimals}f}" if decimals else f"{value:,.2f}".rstrip("0").rstrip(".")

"""The database in aggregate, as one page: Tables 21 to 23 and Figure 12 of Kearney et al. 2024, and more."""

from ...repository.disclosure import Disclosure
from ...repository.table_one_layout import as_frame
from ..figures import house_style
from ..groups import GROUPS
from ..page import Page
from . import curves, tables
from .aggregates import Aggregates
from .reading import TREND_HOURS


def make_report(data: Aggregates, rule: Disclosure, cohort: str | None = None) -> Page:
    page = Page("Fetal monitoring database report")
    page.paragraph(
        "Aggregates only: no GUID and no record name. Table and figure numbers are those of Kearney et al. 2024, "
        "whose layout this page follows. Each caption names the SQL view with the same figures."
    )
    if cohort is not None:
        page.note(f"Only the tracings of the cohort {cohort}, and their births, are counted.")
    if not rule.is_exact:
        page.note(
            f"Small counts are suppressed. Counts under {rule.min_count:,}, zero included, read "
            f"{rule.count(0)}. The others are rounded down to a multiple of {rule.min_count:,}, so rows need not add "
            "up to their total, and percentages of counts come from the rounded ones. Extremes, and statistics and "
            f"points of fewer than {rule.min_count:,}, are left out."
        )
    page.heading("What became of the files")
    page.table(tables.files_table(data.files, rule), "Table 21, from ctg.file_summary.", decimals=1, total=True)
    page.heading("Warnings")
    caption = "From ctg.warning_summary. Matched tracings, each of which may have several."
    page.table(tables.warnings_table(data.warnings, data.files, rule), caption, decimals=1)
    _add_births(page, data, rule)
    with house_style():
        _add_signals(page, data, rule)
    return page


def _add_births(page: Page, data: Aggregates, rule: Disclosure) -> None:
    page.heading("Recovery by study group")
    if not rule.allows(births := tables.total_births(data.recovery, rule)):
        page.paragraph(_nothing("births with clinical data", rule) + " So there are no study groups and no cohort.")
        return
    caption = (
        "Table 22, from ctg.recovery_by_group. Each column counts infants. With a file: any tracing is linked. "
        "Combined: one is matched, and its sensors are combined. Repaired: it has usable FHR after repair. "
        "A usable epoch is 20 minutes with at least 80% usable FHR."
    )
    page.table(tables.recovery_table(data.recovery, rule), caption, decimals=1, total=True)
    page.heading("The cohort")
    caption = "Table 23, from ctg.cohort_summary. The births of Table 22, with or without a tracing."
    page.table(tables.cohort_table(data.cohort, births, rule), caption)
    page.heading("The births by group")
    table = as_frame(data.table_one, rule).rename(columns={group: label for group, (label, _) in GROUPS.items()})
    table["variable"] = table["variable"].mask(table["variable"].duplicated(), "")
    page.table(table, "A paper's Table 1, as db.table_one() gives it. Percentages are of the births with a value.")


def _add_signals(page: Page, data: Aggregates, rule: Disclosure) -> None:
    page.heading("Coverage before birth")
    if rule.allows(data.without_birth):
        page.note(
            f"Tracings with no known time of birth: {rule.count(data.without_birth)}. "
            "In the figures, their time counts back from the end of the signal."
        )
    if len(points := curves.coverage_points(data.coverage, rule)):
        caption = (
            "Figure 12, from ctg.coverage_by_group. Matched tracings with both signals in each 20-minute epoch. "
            "The groups' points are set side by side within the epoch."
        )
        page.figure(curves.coverage_figure(points), caption)
    else:
        page.paragraph(_nothing("matched tracings with FHR and UP at the combined stage", rule))

    page.heading("Signal quality")
    if len(quality := tables.quality_table(data.quality, rule)):
        caption = (
            "From ctg.quality_by_group. Percentages are of the time from a tracing's first sample to its last, "
            "averaged over tracings. Usable FHR includes the interpolated. Noise and maternal FHR were removed."
        )
        page.table(quality, caption, decimals=1)
    else:
        page.paragraph(_nothing("tracings at the repaired stage", rule))

    page.heading("Features toward birth")
    if len(points := curves.trend_points(data.trends, rule)):
        caption = (
            f"From ctg.feature_trend. The median of each usable epoch in the last {TREND_HOURS} hours. With up to "
            f"{curves.MOST_BANDS} groups, bands span the quartiles of {curves.FEWEST_FOR_BAND} tracings or more. "
            "The tracings behind a curve change from point to point."
        )
        page.figure(curves.trend_figure(points), caption)
    else:
        page.paragraph(_nothing(f"tracings with features in the last {TREND_HOURS} hours", rule))


def _nothing(what: str, rule: Disclosure) -> str:
    return f"There are no {what}." if rule.is_exact else f"There are too few {what} to show, or none."

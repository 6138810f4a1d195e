"""`ctgdb status`."""

from collections import Counter
from typing import TYPE_CHECKING

from ctgdb.commands.options import HomeOption, UrlOption
from ctgdb.vocabulary import STAGES, STUDY_GROUPS

if TYPE_CHECKING:
    from ..load.loader import Loader

GROUPS = """
select g.study_group, count(*), count(t.infant_guid)
from early.study_group as g
left join (select distinct infant_guid from ctg.tracing where status = 'matched') as t using (infant_guid)
group by g.study_group
"""
WARNED = """
select warning, count(*) from ctg.tracing_warning join ctg.tracing using (trace_guid)
where status <> 'joined' group by 1
"""
STAGE_COUNTS = "select stage, count(*) from ctg.tracing where status = 'matched' group by stage"
TOTALS = """
select (select count(*) from patterns.event), (select count(*) from ctg.epoch_features),
    (select coalesce(sum(size_bytes), 0) / 1e6 from ctg.signal_file),
    (select count(*) from ctg.tracing where failed_stage is not null)
"""


def status(home: HomeOption = None, url: UrlOption = None) -> None:
    """Show what the database holds: tracings by status and stage, and births by study group."""
    from ctgdb.storage.store import open_store

    from ..load.loader import Loader
    from ..pipeline.redo import progress_of
    from ..report import count, status_table, warning_table

    with open_store(home, url) as store:
        loader = Loader(store)
        print(f"Database: {store.name}\n\nTracings by status")
        print(status_table(Counter(dict(loader.fetch("select status, count(*) from ctg.tracing group by status")))))
        if stages := dict(loader.fetch(STAGE_COUNTS)):
            print("\nMatched tracings by last finished stage")
            for stage in filter(stages.__contains__, (None, *STAGES)):
                print(f"  {stage or 'no samples':<10}  {stages[stage]:>7,}")
        if warned := Counter(dict(loader.fetch(WARNED))):
            print(f"\nTracings with warnings\n{warning_table(warned)}")
        print(f"\n{study_group_table(loader)}\n")
        events, epochs, megabytes, failed = loader.fetch(TOTALS)[0]
        print(f"{count(events, 'event')}, {count(epochs, 'epoch')} with features, {megabytes:,.1f} MB of signal files.")
        if lacking := len(loader.lacking()):
            print(
                f"The samples of {count(lacking, 'linked tracing')} are missing: ingest their batch or delivery again."
            )
        outdated = sum(tracing.first_outdated is not None for tracing in progress_of(loader))
        if failed or outdated:
            print(f"{count(failed, 'tracing')} failed and {outdated:,} out of date: run ctgdb reprocess.")


def study_group_table(loader: "Loader") -> str:
    counts = {group: numbers for group, *numbers in loader.fetch(GROUPS)}
    if not counts:
        return "No births."
    rows = [(group, *counts[group]) for group in STUDY_GROUPS if group in counts]
    rows.append(("total", *map(sum, zip(*counts.values(), strict=True))))
    lines = [f"  {group:<24}  {births:>7,}  {traced:>14,}" for group, births, traced in rows]
    return "\n".join([f"{'Study group':<26}  {'births':>7}  with a tracing", *lines])

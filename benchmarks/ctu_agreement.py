"""Score events and FIGO classes against experts' labels of CTU-UHB, on which nothing is fitted.

    python benchmarks/ctu_agreement.py CTU_UHB_FOLDER LABELS_FOLDER

docs/patterns.md says what the labels' folder holds.
"""

import argparse
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from ctu_uhb import Analysed, analyse
from fit_events import MIN_OVERLAP_SAMPLES, Span, overlap, spans

from ctgdb.analysis.events.scraps import FAR_BPM
from ctgdb.arrays import Floats
from ctgdb.vocabulary import EPOCH_SAMPLES, FIGO_CLASSES, MINUTE_SAMPLES, RATE_HZ

KINDS = ("CON", "DEC", "ACC")
BLOCK_SAMPLES = 10 * MINUTE_SAMPLES
MIN_BLOCK_LABELS = 3  # the labels are incomplete, so only a block with this many is taken to be fully labelled
STEP_SAMPLES = 30 * MINUTE_SAMPLES
STEPS = {"step1": 0, "step2": STEP_SAMPLES}  # each half-hour's column, and its first sample
MIN_VOTES = 5
STRAY_SAMPLES = 5 * RATE_HZ


def event_counts(ours: list[Span], theirs: list[Span]) -> tuple[int, int, int, int]:
    """Matches and labels; then, in the fully labelled blocks, matches, and labels and our events together."""

    def block(span: Span) -> int:
        return sum(span) // 2 // BLOCK_SAMPLES

    labelled = Counter(map(block, theirs))
    unmatched, matched = list(ours), []
    for span in theirs:
        shared = [overlap(span, other) for other in unmatched]
        if max(shared, default=0) > MIN_OVERLAP_SAMPLES:
            del unmatched[int(np.argmax(shared))]
            matched.append(span)
    hits, labels, extra = (
        sum(labelled[block(span)] >= MIN_BLOCK_LABELS for span in group) for group in (matched, theirs, unmatched)
    )
    return len(matched), len(theirs), hits, labels + hits + extra


def worst_class(found: Analysed, start: int) -> float:
    """From 1 to 3, of the classified epochs that lie at least half in the half-hour. NaN if there is none."""
    start += found.first
    inside = [
        FIGO_CLASSES.index(epoch.figo_class) + 1
        for epoch in found.classes
        if epoch.figo_class
        and 2 * overlap((epoch.start, epoch.start + EPOCH_SAMPLES), (start, start + STEP_SAMPLES)) >= EPOCH_SAMPLES
    ]
    return max(inside, default=np.nan)


def stray_epochs(found: Analysed) -> list[bool]:
    """For each classified epoch, whether its BAS events hold 5 s or more that is far from the baseline."""
    stray = np.abs(found.fhr - found.baseline) > FAR_BPM
    for event in found.events:
        stray[event.start : event.end] &= event.event_type == "BAS"
    return [stray[each.start :][:EPOCH_SAMPLES].sum() >= STRAY_SAMPLES for each in found.classes if each.figo_class]


def confusion(reader: pd.Series, panel: pd.DataFrame) -> Floats:
    """How many half-hours have each median vote (rows) and each class from the reader (columns)."""
    pairs = np.column_stack([panel.median(axis=1).round(), reader])
    table: Floats = np.histogram2d(*pairs[~np.isnan(pairs).any(axis=1)].T, bins=np.arange(0.5, 4))[0]
    return table


def kappa(table: Floats) -> float:
    """Cohen's kappa with quadratic weights."""
    costs = np.subtract.outer(np.arange(3), np.arange(3)) ** 2
    by_chance = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    return float(1 - (costs * table).sum() / (costs * by_chance).sum())


def with_interval(figure: Callable[[Floats], float], by_record: Floats) -> str:
    """A figure of the pooled counts, with its 95% interval from resampling records."""
    draws = np.random.default_rng(0).choice(by_record, (2000, len(by_record))).sum(axis=1)
    low, high = np.nanpercentile([figure(draw) for draw in draws], (2.5, 97.5))
    return f"{figure(by_record.sum(axis=0)):.3f} ({low:.3f} to {high:.3f})"


def report_events(found: dict[str, Analysed], labels: pd.DataFrame, kind: str) -> None:
    rows = []
    for record, theirs in labels.groupby("record"):
        events, first = found[record].events + found[record].contractions, found[record].first
        ours = [(event.start - first, event.end - first) for event in events if event.event_type == kind]
        rows.append(event_counts(ours, spans(theirs, kind)))
    counts = np.array(rows, np.float64)
    share, f1 = with_interval(lambda n: n[0] / n[1], counts), with_interval(lambda n: 2 * n[2] / n[3], counts)
    print(f"{kind}: {counts[:, 1].sum():.0f} labels, found {share}, F1 {f1}")


def report_classes(found: dict[str, Analysed], votes: pd.DataFrame) -> None:
    panel = pd.concat({step: votes.pivot(index="record", columns="expert", values=step) for step in STEPS})
    panel = panel.where(panel > 0).dropna(thresh=MIN_VOTES)
    ours = pd.Series([worst_class(found[record], STEPS[step]) for step, record in panel.index], panel.index)
    panel = panel[ours.notna()]
    tables = np.array([confusion(ours[rows.index], rows) for _, rows in panel.groupby(level="record")])
    experts = [kappa(confusion(panel[expert], panel.drop(columns=expert))) for expert in panel]
    print(f"FIGO: {len(panel)} half-hours, kappa {with_interval(kappa, tables)}")
    print("Each expert against the rest: lowest {:.2f}, median {:.2f}".format(*np.percentile(experts, (0, 50))))
    print("The experts' median in rows, ctgdb in columns:")
    print(pd.DataFrame(tables.sum(axis=0).astype(int), FIGO_CLASSES, FIGO_CLASSES))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("records", type=Path, help="the .hea and .dat files of CTU-UHB")
    parser.add_argument("labels", type=Path, help="events.csv, classes.csv or both")
    options = parser.parse_args()
    paths = {name: options.labels / f"{name}.csv" for name in ("events", "classes")}
    tables = {name: pd.read_csv(path, dtype={"record": str}) for name, path in paths.items() if path.is_file()}
    if not tables:
        parser.error(f"{options.labels} has neither events.csv nor classes.csv")
    headers = {record: options.records / f"{record}.hea" for table in tables.values() for record in table["record"]}
    if absent := [header.name for header in headers.values() if not header.is_file()]:
        parser.error(f"{options.records} lacks {len(absent)} of the labelled records, such as {absent[0]}")
    found = {record: analyse(header) for record, header in headers.items()}
    stray = [epoch for each in found.values() for epoch in stray_epochs(each)]
    print(f"{len(found)} records. {np.mean(stray):.1%} of usable epochs have 5 s of BAS far from the baseline")
    if "events" in tables:
        for kind in KINDS:
            report_events(found, tables["events"], kind)
    if "classes" in tables:
        report_classes(found, tables["classes"])


if __name__ == "__main__":
    main()

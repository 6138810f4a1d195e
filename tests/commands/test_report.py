import re
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.browser import chromium, opened  # noqa: F401
from support.cli import ingest, run
from support.known_cohort import guid, known_place

import ctgdb
from ctgdb.reports.groups import NO_GROUP
from ctgdb.reports.summary.aggregates import read_aggregates
from ctgdb.reports.summary.report import make_report
from ctgdb.repository.disclosure import Disclosure
from ctgdb.repository.session import Session
from ctgdb.storage.store import open_store
from ctgdb_etl.demo.export import write_export


def report(folder, *options):
    done = run("report", "--out", folder / "report.html", *options)
    assert done.exit_code == 0, done.output
    return (folder / "report.html").read_text("utf-8")


def test_the_page_in_a_browser(chromium, demo_place, monkeypatch, tmp_path):  # noqa: F811
    demo_place.use(monkeypatch)
    assert not re.search(r"[0-9a-f]{8}-[0-9a-f]{4}-|https?:", report(tmp_path))
    with opened(chromium, tmp_path / "report.html") as page:
        assert page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)") == [True, True]
        assert page.locator("table").count() == 6
        assert page.locator("tfoot").nth(1).inner_text().split() == ["Total", "17", "17", "16", "16", "16", "94.1"]
        assert "Not for patient care" in page.inner_text("footer")


def test_a_small_group_leaves_no_trace(demo_place):
    """The page is the same, byte for byte, without the group's tracings and with other extremes."""
    with closing(Session(open_store(demo_place.home, demo_place.url))) as session:
        data = read_aggregates(session)
    rule, by_group = Disclosure(3), {name: getattr(data, name) for name in ("coverage", "quality", "trends")}
    assert data.quality.set_index("study_group")["tracings"].loc["distant_hie"] == 1
    with_other_extremes = {
        name: [replace(summary, extremes=(-1.0, 9999.0)) for summary in summaries]
        for name, summaries in data.table_one.variables.items()
    }
    changed = replace(
        data,
        table_one=replace(data.table_one, variables=with_other_extremes),
        cohort=data.cohort.assign(minimum=-1.0, maximum=9999.0),
        **{name: rows[rows["study_group"] != "distant_hie"] for name, rows in by_group.items()},
    )
    page = make_report(data, rule).html()
    assert page == make_report(changed, rule).html()
    assert page.count("<img") == 2 and "Small counts are suppressed" in page


def test_a_limit_above_every_count_leaves_no_number(demo_place, monkeypatch, tmp_path):
    demo_place.use(monkeypatch)
    page = report(tmp_path, "--min-count", 100)
    assert set(re.findall('<td class="number">(.*?)<', page)) == {"&lt;100", "\N{EN DASH}"}
    assert "<img" not in page


@pytest.mark.parametrize("options", [(), ("--min-count", 5)])
def test_an_empty_database(store, tmp_path, options):
    page = report(tmp_path, *options)
    assert "Table 21" in page and "<img" not in page and "nan" not in re.findall(r">(\w+)<", page)


def test_only_the_raw_stage(store, tmp_path):
    write_export(tmp_path / "export", births=2, hours=0.5, faults=False)
    ingest(tmp_path / "export", "--through", "raw")
    page = report(tmp_path)
    assert "Table 22" in page and "Table 23" in page and "There are no tracings at the repaired stage." in page


def test_no_clinical_data(store, tmp_path):
    signals = pd.DataFrame({"FHR": 140 + 5 * np.sin(np.arange(4800) / 9), "UP": 20 + 9 * np.sin(np.arange(4800) / 99)})
    signals.round(2).to_csv(tmp_path / "private-name.csv", index=False)
    ingest(tmp_path / "private-name.csv")
    page = report(tmp_path)
    assert "There are no births with clinical data." in page and "<td>No clinical data</td>" in page
    assert "no known time of birth: 1." in page and page.count("<img") == 2
    assert "private-name" not in page


def test_mistakes_are_explained(store, tmp_path):
    assert "must end in .html" in run("report", "--out", tmp_path / "report.pdf").stderr
    assert run("report", "--out", tmp_path / "report.html", "--min-count", 0).exit_code == 2
    with store.connect() as connection:
        connection.execute("update ctg.installation set views_sha256 = 'older'")
    assert "ctgdb db upgrade" in run("report", "--out", tmp_path / "report.html").stderr


def assert_equals_the_views(place):
    with closing(Session(open_store(place.home, place.url))) as session:
        data = read_aggregates(session)
        by_group = {f"{name}_by_group": getattr(data, name) for name in ("recovery", "quality", "coverage")}
        summaries = {"feature_trend": data.trends, "cohort_summary": data.cohort, "warning_summary": data.warnings}
        for view, ours in (by_group | summaries | {"file_summary": data.files.drop(columns="without_birth")}).items():
            theirs = session.frame(f"table ctg.{view}").fillna({"study_group": NO_GROUP})
            names = [name for name in theirs if name in ours]
            assert len(names) == len(ours.columns) >= len(theirs.columns) - 1  # a percentage is left to the page
            ours, theirs = (frame[names].sort_values(names[:3], ignore_index=True) for frame in (ours, theirs))
            pd.testing.assert_frame_equal(ours, theirs, rtol=1e-6, obj=view)


def test_what_is_worked_out_here_equals_the_views(demo_place, new_place):
    assert_equals_the_views(demo_place)
    place = known_place(new_place)
    with ctgdb.connect(place.home, place.url, write=True) as db:  # a tracing of 72 hours, with gaps
        db.query(
            "insert into ctg.signal_coverage select :sick, -1200 * n, sign(mod(n, 3)), 1, 0, 0.5"
            " from generate_series(4, 216) as n",
            sick=guid("sick"),
        )
    assert_equals_the_views(place)


def test_a_cohorts_report_is_that_of_a_database_with_nothing_else(new_place, monkeypatch, tmp_path):
    known_place(new_place).use(monkeypatch)
    with ctgdb.connect(write=True) as db:
        warn = (
            "insert into ctg.tracing_warning select trace_guid, 'no_up' from ctg.tracing where status <> 'unreadable'"
        )
        db.query(warn)
        db.save_cohort("<b>", [guid("sick"), guid("well"), guid("copy")])
        of_the_cohort = report(tmp_path, "--cohort", "<b>", "--by", "cesarean")
        db.query("delete from ctg.tracing where trace_guid not in (select trace_guid from ctg.cohort_member)")
        db.query("delete from early.infant where infant_guid not in (select infant_guid from ctg.tracing)")
    note = '<p class="note">Only the tracings of the cohort &lt;b&gt;, and their births, are counted.</p>\n'
    assert of_the_cohort.replace(note, "") == report(tmp_path, "--by", "cesarean") != of_the_cohort
    assert re.search(r'no_up</td><td>[^<]*</td><td class="number">2</td><td class="number">100.0<', of_the_cohort)

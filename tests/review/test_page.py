"""The review page in Chromium. A pixel is 1.6 s of paper, which is how far a dragged time may be off."""

import pytest
from playwright.sync_api import expect
from support.browser import PATIENCE_MS, chromium  # noqa: F401
from support.cli import ingest
from support.hospital import BIRTH, rows
from support.reviewing import browsing, serving

ANNA = ("--cohort", "acidosis", "--reviewer", "anna")
HOSTILE = "</script><img src=x onerror=alert(1)> {data} 胎'); --"

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture
def tab(chromium):  # noqa: F811
    with browsing(chromium) as tab:
        yield tab


def marks(reviewer, source="anna"):
    reviewer.saved()
    return rows(
        f"select kind, start_s, end_s from ctg.annotation where source = '{source}' and rating is null order by 2"
    )


def near(*expected):
    return [(kind, pytest.approx(start_s, abs=4), pytest.approx(end_s, abs=4)) for kind, start_s, end_s in expected]


def test_marks_are_drawn_moved_resized_deleted_and_undone(export, tab):
    with serving(*ANNA) as address:
        anna = tab(address)
        anna.drag(-600, -900)
        assert marks(anna) == near(("zigzag", -900, -600))
        anna.drag(-700, -500)
        assert marks(anna) == near(("zigzag", -700, -400))
        anna.drag(-400, -300)
        assert marks(anna) == near(("zigzag", -700, -300))
        anna.press("k")
        anna.drag(-600, -500)  # inside a mark of another kind
        both = near(("zigzag", -700, -300), ("deceleration", -600, -500))
        assert marks(anna) == both
        anna.press("Delete")
        assert marks(anna) == both[:1]
        anna.press("Control+z")
        assert marks(anna) == both

        anna.drag(-1200, -1100, release=False)
        anna.press("Escape")
        anna.page.mouse.up()
        anna.drag(-1000, -1000)  # a click
        assert marks(anna) == both
        anna.press("Control+z", "Control+z", "Control+z")
        assert marks(anna) == near(("zigzag", -900, -600))

        anna.page.reload()
        anna.ready().page.locator(".mark .tag").click()
        anna.page.get_by_role("button", name="Delete").click()
        assert marks(anna) == []
        assert rows("table ctg.annotation_review") == []


def test_two_reviewers_rate_and_finish_at_once_and_see_nothing_of_each_other(export, tab):
    own = ("--rate", "worry", "--choices", f"none,{HOSTILE}", "--kind", "zigzag")
    with serving(*ANNA, *own) as first, serving("--cohort", "acidosis", "--reviewer", "O'Neil", *own) as second:
        anna, neil = tab(first), tab(second)
        anna.drag(-900, -600, release=False)
        neil.drag(-300, -100)
        anna.page.mouse.up()
        anna.press("1", "2")
        anna.page.get_by_role("group", name="\N{MINUS SIGN}0:20 to 0:00").get_by_role("button", name="none").click()
        anna.press("d")
        anna.saved()
        ratings = "select start_s, end_s, rating from ctg.annotation where kind = 'worry' order by 1"
        assert rows(ratings) == [(-3000, 0, HOSTILE), (-1200, 0, "none")]
        assert anna.page.locator("#whole button").all_inner_texts() == ["none", HOSTILE]

        anna.ready("Tracing 2").press("ArrowLeft", "Home", "d")
        anna.saved()
        finished = "select coalesce(reviewed_from_s, 0) from ctg.annotation_review where state = 'complete' order by 1"
        assert rows(finished) == [(pytest.approx(-1800, abs=100),), (0,)]  # one screen of the first, all of the second
        assert anna.page.inner_text("#count") == "2 of 3 done"

        neil.saved()
        neil.page.reload()
        for keys, count in (((), 1), (("n",), 0), (("n",), 0)):
            neil.ready().press(*keys)
            assert neil.page.locator(".mark").count() == count
            assert neil.page.locator("#whole [aria-pressed=true]").count() == 0
        assert neil.page.inner_text("#count") == "0 of 3 done"
        assert marks(neil, "O''Neil") == near(("zigzag", -300, -100))


def test_changes_outlast_a_server_that_stops_and_are_saved_from_its_next_address(export, tab):
    with serving(*ANNA) as address:
        anna = tab(address)
        anna.page.route("**/changes", lambda route: (route.fetch(), route.abort()), times=1)  # the answer is lost
        anna.drag(-1500, -1400)
        assert marks(anna) == near(("zigzag", -1500, -1400))
    anna.drag(-900, -600)
    expect(anna.page.locator("#unsaved")).to_contain_text("1 change not saved yet")
    anna.drag(-700, -500)
    expect(anna.page.locator("#unsaved")).to_contain_text("2 changes not saved yet")
    assert anna.page.inner_text("#saved") == "Not saved"
    with serving(*ANNA) as address:
        assert marks(tab(address)) == near(("zigzag", -1500, -1400), ("zigzag", -700, -400))
        anna.saved()  # the old tab hears of it


def test_a_mark_on_samples_that_have_changed_is_refused_in_sight(export, tab):
    with serving(*ANNA) as address:
        anna = tab(address)
        anna.drag(-900, -600)
        anna.press("1")
        anna.saved()
        for number in range(3):
            export.tracing(f"T{number}", f"7{number}", BIRTH.replace(day=1 + number), minutes=50, level=150 + number)
        assert "Dropped 2 annotations" in ingest(export.folder, "--through", "combined").stderr
        anna.drag(-400, -300)
        expect(anna.page.locator("#refused")).to_contain_text("Tracing 1: mark zigzag")
        expect(anna.page.locator("#notice")).to_contain_text("your marks and ratings of it were dropped")
        anna.page.reload()
        assert "samples or birth time have changed" in anna.ready().page.inner_text("#refused")
        assert rows("table ctg.annotation") == []
        anna.page.get_by_role("button", name="Dismiss").click()
        anna.drag(-400, -300)
        assert marks(anna) == near(("zigzag", -400, -300))

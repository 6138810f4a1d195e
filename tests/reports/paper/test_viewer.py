import json
from contextlib import contextmanager

import numpy as np
import pytest
from support.browser import chromium, next_frames, opened  # noqa: F401
from support.cli import run
from support.pictured import HOSTILE_NAME, channel, late_deceleration, recording

from ctgdb import connect
from ctgdb.reports.paper.scales import choose_paper
from ctgdb.reports.paper.strip import make_strip
from ctgdb.reports.paper.viewer.page import make_viewer

PX_PER_CM = 96 / 2.54
LENGTH_S = 72 * 3600
SPIKE_S = -100_000.25

# The dark blue pixels of the first chart, as shares of its plotting area from the top left.
INK = """() => {
    const chart = document.querySelector("[data-panel=FHR]"), canvas = chart.querySelector("canvas");
    const [outer, area] = [canvas, chart.querySelector(".u-over")].map((element) => element.getBoundingClientRect());
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height), found = [];
    for (let i = 0; i < data.length; i += 4) {
        const [x, y] = [((i / 4) % width) + 0.5, Math.floor(i / 4 / width) + 0.5].map((n) => n / devicePixelRatio);
        if (data[i + 3] > 90 && data[i] < 60 && data[i + 1] < 75 && data[i + 2] > 65)
            found.push([(x + outer.left - area.left) / area.width, (y + outer.top - area.top) / area.height]);
    }
    return JSON.stringify(found);
}"""


@pytest.fixture(scope="module")
def three_days(tmp_path_factory):
    """FHR 140, but for one sample of 60, a dip to 108.25 from -600 to -500 s, and a gap from -300 to -240 s."""
    fhr = np.full(LENGTH_S * 4, 140.0)
    fhr[int(SPIKE_S * 4)], fhr[-2400:-2000], fhr[-1200:-960] = 60, 108.25, np.nan
    signals = recording(channel("FHR", fhr, sensor="unknown"), channel("UP", np.full(4800, 20), sensor="toco"))
    strip = make_strip(signals, HOSTILE_NAME, "birth", events=late_deceleration(-600, -500))
    path = tmp_path_factory.mktemp("viewer") / "tracing.html"
    path.write_bytes(make_viewer([strip], choose_paper()))
    return path


class Viewer:
    def __init__(self, page):
        self.page = page
        page.wait_for_selector("#view[data-start]")

    def view(self):
        next_frames(self.page)
        shown = self.page.evaluate("({ ...document.getElementById('view').dataset })")
        return float(shown["start"]), float(shown["end"])

    def box(self, selector="[data-panel=FHR]"):
        return self.page.locator(f"{selector} .u-over").first.bounding_box()

    def point_at(self, time_s):
        (start_s, end_s), box = self.view(), self.box()
        x, y = box["x"] + box["width"] * (time_s - start_s) / (end_s - start_s), box["y"] + 100
        self.page.mouse.move(x, y)
        next_frames(self.page)
        return x, y

    def ink(self):
        """The times and rates at which the FHR is drawn."""
        start_s, end_s = self.view()
        x, y = np.array(json.loads(self.page.evaluate(INK))).T
        return start_s + x * (end_s - start_s), 210 - 160 * y


@pytest.fixture
def view_file(chromium):  # noqa: F811
    @contextmanager
    def view(path, **context):
        with opened(chromium, path, **context) as page:
            yield Viewer(page)

    return view


@pytest.mark.parametrize("density", [1, 2])
def test_it_opens_on_the_end_in_the_papers_proportions(view_file, three_days, density):
    with view_file(three_days, device_scale_factor=density) as viewer:
        (start_s, end_s), box = viewer.view(), viewer.box()
        assert end_s == 0
        assert box["width"] / PX_PER_CM == pytest.approx(-start_s / 60, abs=0.05)
        assert box["height"] / PX_PER_CM == pytest.approx(8, abs=0.05)
        assert viewer.page.inner_text("h2") == viewer.page.title() == HOSTILE_NAME
        times, rates = viewer.ink()
        assert rates[(times > -590) & (times < -510)].mean() == pytest.approx(108.25, abs=0.6)
        assert rates[times > -230].mean() == pytest.approx(140, abs=0.6)
        assert not ((times > -296) & (times < -244)).any()


def test_hover_tells_the_sample_and_the_event(view_file, three_days):
    with view_file(three_days) as viewer:
        viewer.point_at(-550)
        details = viewer.page.inner_text("#details")
        for words in ("FHR 108.25", "Deceleration, late", "for 100 s", "32 bpm", "25 s after the contraction"):
            assert words in details
        viewer.point_at(-270)
        assert viewer.page.inner_text("#details").splitlines()[1:] == ["No signal"]
        viewer.page.mouse.move(1, 1)
        viewer.page.wait_for_selector("#details", state="hidden")


def test_drag_wheel_buttons_and_keys_move_the_view(view_file, three_days):
    with view_file(three_days) as viewer:
        page, length_s = viewer.page, -viewer.view()[0]
        x, y = viewer.point_at(-900)
        page.mouse.down()
        page.mouse.move(x + 5 * PX_PER_CM, y, steps=3)
        page.mouse.up()
        assert viewer.view() == pytest.approx((-300 - length_s, -300), abs=2)

        viewer.point_at(-900)
        page.mouse.wheel(0, -300)
        page.wait_for_selector("[data-speed='2'][aria-pressed=true]")
        assert viewer.view()[1] == pytest.approx(-600, abs=2)  # around the pointer

        page.get_by_role("button", name="3 cm/min").click()
        assert np.diff(viewer.view()) == pytest.approx(length_s / 3)
        page.keyboard.press("Home")
        page.keyboard.press("ArrowLeft")
        assert viewer.view()[0] == -LENGTH_S

        box = viewer.box("#overview")
        page.mouse.click(box["x"] + box["width"] / 4, box["y"] + 10)
        assert np.mean(viewer.view()) == pytest.approx(-0.75 * LENGTH_S, rel=0.002)

        page.set_viewport_size({"width": 800, "height": 600})
        page.wait_for_function("() => document.querySelector('canvas').clientWidth < 800")  # it resizes later
        assert np.diff(viewer.view()) / 20 == pytest.approx(viewer.box()["width"] / PX_PER_CM, abs=0.05)


def test_one_sample_still_shows_in_72_hours(view_file, three_days):
    with view_file(three_days) as viewer:
        viewer.page.get_by_role("button", name="All").click()
        assert viewer.view() == (-LENGTH_S, 0)
        times, rates = viewer.ink()
        assert rates.min() == pytest.approx(60, abs=2)
        assert times[rates.argmin()] == pytest.approx(SPIKE_S, abs=500)


def test_a_recording_of_dropouts_opens(view_file, tmp_path):
    strip = make_strip(recording(channel("FHR", np.zeros(120))), "silent")
    (tmp_path / "silent.html").write_bytes(make_viewer([strip], choose_paper()))
    with view_file(tmp_path / "silent.html") as viewer:
        viewer.point_at(-15)
        assert "No signal" in viewer.page.inner_text("#details")


def test_stored_tracings_at_two_stages(view_file, demo_place, monkeypatch, tmp_path):
    demo_place.use(monkeypatch)
    with connect() as db:
        cases = "select * from patterns.dataset join early.infant using (infant_guid) where study_group = 'hie'"
        guids = db.query(f"{cases} order by birth_weight_g limit 2")["trace_guid"].tolist()  # GUIDs are random
        event = db.events(guids[0], "DEC", start_s=-1200).iloc[0]
    run("plot", *guids, "--stage", "patterns", "--stage", "raw", "--out", tmp_path / "two.html")
    with view_file(tmp_path / "two.html") as viewer:
        titles = viewer.page.locator("h2").all_inner_texts()
        assert titles == [f"{guid} \N{MIDDLE DOT} {stage}" for guid in guids for stage in ("patterns", "raw")]
        viewer.point_at((event["start_s"] + event["end_s"]) / 2)
        assert f"Deceleration, {event['subtype']}" in viewer.page.inner_text("#details")

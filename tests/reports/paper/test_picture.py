import io

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from numpy.testing import assert_array_equal
from PIL import Image
from support.pictured import HOSTILE_NAME, channel, late_deceleration, recording, steady

from ctgdb import CtgdbError
from ctgdb.reports.paper.picture import draw_picture
from ctgdb.reports.paper.scales import choose_paper
from ctgdb.reports.paper.strip import make_strip


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


@pytest.mark.parametrize(
    ("seconds", "rows", "note"), [(30, 1, "Enlarged"), (5400, 3, "In the proportions"), (72 * 3600, 6, "Overview")]
)
def test_any_length_is_wholly_shown_at_a_sensible_size(seconds, rows, note):
    figure = steady(seconds).plot()
    limits = np.array([axes.get_xlim() for axes in figure.axes[::2]])
    assert len(limits) == rows
    assert limits[0, 0] <= -seconds and limits[-1, 1] == 0
    assert_array_equal(limits[1:, 0], limits[:-1, 1])
    assert all(600 < side < 4000 for side in figure.bbox.size)
    assert any(text.startswith(note) for text in texts(figure))
    assert "For research only. Not for patient care." in texts(figure)


def test_an_overview_keeps_a_single_sample_and_a_gap():
    fhr = np.full(10 * 3600 * 4, 140.0)
    fhr[[1001, 2002]], fhr[8000:8480] = (61, 199), np.nan
    times, values = recording(channel("FHR", fhr)).plot().axes[0].lines[0].get_data()
    assert len(values) < len(fhr) / 6
    assert (np.nanmin(values), np.nanmax(values)) == (61, 199)
    assert times[np.isnan(values)][[0, -1]] == pytest.approx([-34000, -33880], abs=3)


def test_lone_samples_and_those_off_the_scale_get_dots():
    _, alone, beyond = recording(channel("FHR", [140, 0, 220, 150, 40])).plot().axes[0].lines[:3]
    assert alone.get_xydata().tolist() == [[-1.25, 140]]
    assert beyond.get_xydata().tolist() == [[-0.75, 210], [-0.25, 50]]


def test_only_the_recordings_own_events_are_shaded():
    events = late_deceleration(-300, -200)
    assert {"late", "Deceleration"} <= texts(steady(600).plot(events=events))
    assert "late" not in texts(steady(600).plot(events=events.assign(trace_guid="another")))


def test_decelerations_that_touch_are_shaded_apart():
    events = pd.concat([late_deceleration(-300, -200), late_deceleration(-200, -100)])
    [shade] = steady(600).plot(events=events).axes[0].collections
    edges = [path.get_extents().intervalx.tolist() for path in shade.get_paths()]
    assert edges == [[-300, pytest.approx(-203.6)], [-200, -100]]


def test_only_a_change_of_sensor_is_marked():
    doppler, scalp = channel("FHR", np.full(1200, 140), -600), channel("FHR", np.full(1200, 140), sensor="fecg")
    lines = recording(doppler, scalp).plot().axes[0].lines
    assert [list(line.get_xdata()) for line in lines if line.get_marker() == "v"] == [[-300]]


def test_a_name_stays_text_whatever_the_users_settings(recwarn):
    with matplotlib.rc_context({"text.usetex": True, "savefig.dpi": 900, "savefig.bbox": "tight"}):
        figure = draw_picture([make_strip(steady(30), HOSTILE_NAME)], choose_paper())
        assert Image.open(io.BytesIO(figure.png())).size == tuple(figure.bbox.size.astype(int))
    assert HOSTILE_NAME in texts(figure)
    assert not recwarn


def test_a_notebook_shows_a_recording_in_one_row():
    assert Image.open(io.BytesIO(steady(3 * 3600)._repr_png_())).height < 600
    assert recording()._repr_png_() is None


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: recording().plot(), "no samples"),
        (lambda: steady(30).plot(events=[1]), r"db\.events"),
        (lambda: steady(30).plot(paper="a4"), "international or us"),
        (lambda: draw_picture([make_strip(steady(30), "")] * 13, choose_paper()), r"Use \.pdf or \.html"),
    ],
)
def test_mistakes_are_explained(mistake, message):
    with pytest.raises(CtgdbError, match=message):
        mistake()

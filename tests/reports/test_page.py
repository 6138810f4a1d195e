import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from ctgdb import CtgdbError
from ctgdb.reports.page import Page


def test_text_is_escaped_everywhere():
    text = '"><script>&'
    page = Page(text)
    for add in (page.heading, page.paragraph, page.note):
        add(text)
    page.bullets([text])
    page.table(pd.DataFrame({text: [text]}), text)
    page.figure(Figure((1, 1)), text)
    assert "<script" not in page.html()
    assert page.html().count("&quot;&gt;&lt;script&gt;&amp;") == 11


def test_cells_are_written_by_their_type():
    page = Page("")
    page.table(pd.DataFrame({"n": [1234, 5], "x": [0.126, np.nan], "flag": [True, False]}), total=True)
    body, footer = page.html().split("<tfoot>")
    assert '<td class="number">1,234</td><td class="number">0.13</td><td>yes</td>' in body
    assert '<td class="number">5</td><td class="number">\N{EN DASH}</td><td>no</td>' in footer


def test_a_failed_write_names_the_file_and_leaves_nothing(tmp_path):
    (tmp_path / "page.html").mkdir()
    with pytest.raises(CtgdbError, match=r"Cannot write .*/page\.html"):
        Page("").write(tmp_path / "page.html")
    assert [path.name for path in tmp_path.iterdir()] == ["page.html"]

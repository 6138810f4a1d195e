import pytest
from support.doc_examples import run_page


@pytest.mark.parametrize(("page", "files"), [("docs/plots.md", "*.png"), ("docs/report.md", "*.html")])
def test_the_examples_run(demo_place, monkeypatch, tmp_path, page, files):
    demo_place.use(monkeypatch)
    monkeypatch.chdir(tmp_path)
    run_page(page, {"--start -2:16 --end -1:52": "--start -0:36 --end -0:12"})  # these tracings last two hours
    assert len(list(tmp_path.glob(files))) == 2

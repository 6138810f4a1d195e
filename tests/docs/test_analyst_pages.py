import re

import pytest
from support.doc_examples import ROOT, run_page

import ctgdb


@pytest.mark.parametrize("page", ["python", "export", "queries"])
def test_the_examples_run(demo_place, monkeypatch, tmp_path, page):
    demo_place.use(monkeypatch)
    monkeypatch.chdir(tmp_path)
    assert run_page(f"docs/{page}.md", {"sql/examples": ROOT / "sql/examples"})


def test_the_python_page_names_everything_public():
    classes = (ctgdb.Database, ctgdb.Recording, ctgdb.Channel, ctgdb.Signal, ctgdb.Batch)
    members = {name for cls in classes for name in (*vars(cls), *cls.__annotations__) if not name.startswith("_")}
    code = " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs/python.md").read_text()))
    assert {*ctgdb.__all__, *ctgdb.analysis.__all__, *members} - set(re.findall(r"\w+", code)) == set()

import re

import pytest
from support.cli import ingest
from support.doc_examples import ROOT, run_page
from support.hospital import Export

import ctgdb


@pytest.mark.parametrize("page", ["python", "export", "queries"])
def test_the_examples_run(demo_place, monkeypatch, tmp_path, page):
    demo_place.use(monkeypatch)
    monkeypatch.chdir(tmp_path)
    assert run_page(f"docs/{page}.md", {"sql/examples": ROOT / "sql/examples"})


@pytest.mark.parametrize("page", ["cohorts", "own-features"])
def test_the_examples_that_write_run(ready, tmp_path, page):
    export = Export(tmp_path / "export").birth("A", "1")
    export.tracing("T", "1", minutes=20)
    ingest(export.folder)
    assert re.search(r"births +n|range_bpm", run_page(f"docs/{page}.md"))


def test_the_python_page_names_everything_public():
    classes = (ctgdb.Database, ctgdb.Recording, ctgdb.Channel, ctgdb.Signal, ctgdb.Batch, ctgdb.Dataset)
    members = {name for cls in classes for name in (*vars(cls), *cls.__annotations__) if not name.startswith("_")}
    code = " ".join(re.findall(r"`([^`\n]+)`", (ROOT / "docs/python.md").read_text()))
    assert {*ctgdb.__all__, *ctgdb.analysis.__all__, *members} - set(re.findall(r"\w+", code)) == set()

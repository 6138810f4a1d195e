import re

import numpy as np
import pytest
from support.doc_examples import ROOT, run_page
from support.hospital import write_record

from ctgdb_etl.demo.export import write_export
from ctgdb_etl.demo.labor import simulate_labor

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def test_the_readme_runs(demo_place, monkeypatch):
    demo_place.use(monkeypatch)
    assert "healthy_no_gas" in run_page("README.md")


def test_the_two_teams_example_runs(ready):
    write_export("ctgdb-demo", births=8, hours=0.5)
    assert "redone from the patterns stage" in run_page("docs/ingest.md", {"research-data": ready.home})


def test_the_hospitals_walk_through_runs(ready):
    write_export("ctgdb-demo", births=10, hours=0.5, from_ehr=True)
    printed = run_page("docs/hospital.md", {"hospital-data": ready.home})
    assert all(word in printed for word in ("CHECK", "joined", "fhr_after_birth", "death_under_6h"))


def test_the_tutorial_runs_on_records_like_ctu_uhbs(ready, tmp_path):
    (folder := tmp_path / "ctu-uhb").mkdir()
    for number in range(24):
        labor = simulate_labor(np.random.default_rng(number), 0.7, distress=number % 2)
        write_record(folder, str(1001 + number), ph=(7.25, 6.95)[number % 2], fhr=labor.fhr, up=labor.up)
    assert "acidosis_no_hie" in run_page("docs/tutorial.md", {"ctu-data": ready.home})
    assert all((tmp_path / name).exists() for name in ("1001.png", "report.html", "acidemia/report.html"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The target and the anchor of each link that stays in the project."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def test_every_link_leads_somewhere():
    broken = [
        f"{page.relative_to(ROOT)}: {target}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_every_page_is_in_the_readme_or_is_reference_for_a_page_that_is():
    listed = {target for target, _ in links(ROOT / "README.md") if target in PAGES}
    reference = {target for page in listed for target, _ in links(page) if ROOT / "docs/reference" in target.parents}
    assert set(PAGES[1:]) - listed - reference == set()

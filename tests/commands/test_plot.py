import numpy as np
import pytest
from pypdf import PdfReader
from support.cli import ingest, run
from support.hospital import Export

from ctgdb import connect
from ctgdb.reports.paper.stored import load_strips


@pytest.fixture
def by_status(demo_place, monkeypatch, tmp_path):
    demo_place.use(monkeypatch)
    monkeypatch.chdir(tmp_path)
    with connect() as db:
        return db.tracings(status=None).groupby("status")["trace_guid"].first()


def test_the_suffix_chooses_the_format(by_status, tmp_path):
    for name, opening in {"a.PNG": b"\x89PNG", "a.pdf": b"%PDF", "a.html": b"<!DOCTYPE html>"}.items():
        assert run("plot", by_status["matched"], "--start", "-10min", "--out", name).output == f"Wrote {name}\n"
        assert (tmp_path / name).read_bytes().startswith(opening)


@pytest.mark.parametrize("start", ["-1h", "-60min", "-3600", "\N{MINUS SIGN}1:00", "-1:00:00"])
def test_ways_to_write_a_time(by_status, tmp_path, start):
    run("plot", by_status["matched"], "--start", start, "--end", "-0.5h", "--out", "a.html")
    assert '"extent_s":[-3600.0,-1800.0]' in (tmp_path / "a.html").read_text("utf-8")


def test_each_tracing_is_drawn_at_its_last_stage(by_status):
    with connect() as db:
        matched, duplicate = load_strips(db, by_status[["matched", "duplicate"]], [], None, None)
    assert matched.title.endswith("patterns") and matched.events and matched.time_label == "Time from birth"
    assert duplicate.title.endswith("(duplicate) \N{MIDDLE DOT} combined") and not duplicate.events


def test_an_event_that_began_before_the_window_is_shaded(by_status):
    with connect() as db:
        contraction = db.events(by_status["matched"], "CON").iloc[3]
        [strip] = load_strips(db, [by_status["matched"]], [], contraction["peak_s"], None)
    assert contraction["start_s"] in [event.start_s for event in strip.events if event.pen.label == "Contraction"]


@pytest.mark.parametrize(
    ("status", "options", "message"),
    [
        ("matched", ["--out", "a.gif"], "must end in .png or .pdf or .html"),
        ("matched", ["--out", "nowhere/a.png"], "there is no folder nowhere"),
        ("matched", ["--out", "."], "is a folder"),
        ("matched", ["--stage", "repared"], "repaired"),
        ("matched", ["--speed", "0"], "1, 2 or 3"),
        ("matched", ["--start", "40min"], "Did you mean --start -40min?"),
        ("matched", ["--start", "nan"], "must be a time"),
        ("matched", ["--start", "-1h", "--end", "-2h"], "must come before"),
        ("matched", ["--end", "-50h"], "no samples to plot in that window. They run from"),
        ("matched", ["unheard-of"], "There is no tracing 'unheard-of'"),
        ("empty", [], "its status is empty"),
        ("duplicate", ["--stage", "patterns"], "stops at the combined stage"),
    ],
)
def test_mistakes_are_explained(by_status, tmp_path, status, options, message):
    done = run("plot", by_status[status], "--out", "a.png", *options)
    assert done.exit_code == 2 and message in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_short_public_recording_by_its_name(store, tmp_path):
    name = "$x^$ <b> & é"
    np.savetxt(tmp_path / f"{name}.csv", 140 + np.sin(np.arange(120) / 5), header="FHR", comments="", fmt="%.2f")
    ingest(tmp_path / f"{name}.csv", "--through", "repaired")
    assert run("plot", name, "--out", tmp_path / "a.pdf").exit_code == 0
    text = PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    assert f"{name} \N{MIDDLE DOT} repaired" in text and "Time from the end of the recording" in text
    assert "only the repaired stage" in run("plot", name, "--stage", "patterns", "--out", tmp_path / "a.pdf").stderr


def test_a_cohort_is_drawn_with_its_annotations_and_scores(ready, tmp_path):
    export = Export(tmp_path / "export").birth("A", "1")
    export.tracing("T", "1", minutes=10)
    ingest(export.folder, "--through", "patterns")
    with connect(write=True) as db:
        db.save_cohort("one", db.tracings())
        [guid] = db.tracings()["trace_guid"]
        db.query(f"""
            insert into patterns.model (model, study, trial, meaning, threshold, sha256)
                values ('m', '', '', '', 0.5, '');
            insert into patterns.score
                values ('{guid}', 'm', -500, -200, 0.25, true), ('{guid}', 'm', -400, -100, 0.75, true)
        """)
        (sheet := tmp_path / "sheet.csv").write_text(f"trace_guid,start_s,end_s,rating\n{guid},-300,-120,$\\frac{{$\n")
        run("annotate", sheet, "--kind", "contraction", "--source", "ann")
        run("annotate", sheet, "--kind", "worry", "--source", "bea", "--choices", "$\\frac{$,no")
        [strip] = load_strips(db, [guid], [], -450, None)
    assert {(bar.label, bar.pen.panel, bar.start_s) for bar in strip.annotations} == {
        ("contraction (ann)", "UP", -300),
        ("worry: $\\frac{$ (bea)", "FHR", -300),
    }
    np.testing.assert_array_equal(strip.lines[0].values, np.repeat([25, 75, np.nan], [1000, 400, 400]))
    for options, is_drawn in (([], True), (["--no-annotations"], False)):
        assert run("plot", "--cohort", "one", "--out", tmp_path / "a.pdf", *options).exit_code == 0
        text = PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
        assert "Score of m (%), trained on this birth" in text
        assert ("worry: $\\frac{$ (bea)" in text) == is_drawn
    assert "or else a saved cohort" in run("plot", guid, "--cohort", "one", "--out", tmp_path / "a.png").stderr

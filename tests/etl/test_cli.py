import subprocess
import sys

from support.cli import ingest, run, start
from support.hospital import Export, statuses

from ctgdb.vocabulary import STAGES, STATUSES
from ctgdb_etl.commands.demo import QUERY
from ctgdb_etl.commands.options import StageName


def test_help_loads_no_heavy_library():
    code = (
        "import sys, ctgdb_etl.cli; print({'numpy', 'pandas', 'pyarrow', 'sqlalchemy', 'psycopg'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_stage_option_offers_every_stage():
    assert tuple(StageName) == STAGES


def test_the_demo_shows_its_result_and_its_query_runs(ready, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = run("demo", "--jobs", 1)
    assert done.exit_code == 0 and "synthetic" in done.stdout and "healthy_no_gas" in done.stdout
    assert set(statuses()) == set(STATUSES)
    assert "acidosis_no_hie" in run("sql", QUERY).stdout
    assert "0 sources read" in run("demo").stdout
    assert "features" in run("status").stdout
    assert "synthetic births" in ingest(Export(tmp_path / "real").birth("A", "1").folder).stderr


def test_the_demo_keeps_out_of_real_data(ready, tmp_path):
    export = Export(tmp_path / "real").birth("A", "1")
    assert "other files" in run("demo", "--out", export.folder).stderr
    ingest(export.folder)
    assert "other data" in run("demo", "--out", tmp_path / "demo").stderr


def test_nothing_to_read_is_a_mistake(place, tmp_path):
    (tmp_path / "notes.md").write_text("Notes")
    assert "no recording" in ingest(tmp_path, exits=(2,)).stderr


def test_a_name_that_the_console_cannot_show_is_escaped(tmp_path):
    (tmp_path / "中.pdf").touch()
    printed = start("ingest", tmp_path, "--dry-run", PYTHONIOENCODING="ascii").communicate()[0]
    assert "\\u4e2d.pdf" in printed and "Traceback" not in printed

import shutil
import subprocess
import sys
import tomllib

from support.doc_examples import ROOT

from ctgdb._checkout import OUTSIDE_PACKAGES


def test_python_started_in_a_checkout_finds_that_checkouts_migrations_and_views(tmp_path):
    checkout = tmp_path / "a clone"
    for folder in ("ctgdb", "migrations", "sql"):
        shutil.copytree(ROOT / folder, checkout / folder, ignore=shutil.ignore_patterns("__pycache__"))
    (checkout / "sql/views/only_here.sql").write_text("select 1")
    (checkout / "migrations/versions/only_here.py").write_text('revision = "only_here"')
    code = """
import sys
sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in repr(finder)]  # as after `pip install .`
from importlib.resources import files
assert (files("ctgdb.sql") / "views/only_here.sql").is_file()
assert (files("ctgdb.migrations") / "versions/only_here.py").is_file()
from ctgdb import connect
"""
    done = subprocess.run([sys.executable, "-B", "-c", code], cwd=checkout, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_every_package_that_an_install_moves_into_ctgdb_is_found_in_a_checkout():
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
    moved = {name: folder for name, folder in folders.items() if name.startswith("ctgdb.")}
    assert moved == {name: name.removeprefix("ctgdb.") for name in OUTSIDE_PACKAGES}

import re
import subprocess
import sys
from collections import Counter

from ctgdb.analysis.features.catalog import FEATURES


def test_the_papers_tables_are_complete():
    families = Counter(feature.family for feature in FEATURES)
    assert families["sequence"] == 17
    assert families["variability"] == 3 * 20 + 11


def test_names_are_distinct_and_need_no_quoting():
    names = [feature.name for feature in FEATURES]
    assert len(set(names)) == len(names)
    assert all(re.fullmatch(r"[a-z][a-z0-9_]{,62}", name) for name in names)


def test_each_has_a_unit_and_says_when_it_is_null():
    assert all(feature.unit and "NULL" in feature.description for feature in FEATURES)


def test_the_catalog_loads_without_numpy():
    code = "import sys, ctgdb.analysis.features.catalog; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)

"""Inputs that once stalled a reader. fuzz/ looks for more."""

import pytest

from ctgdb_etl.formats.catalog import read_file, recognise
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.unreadable import Unreadable

FOUND = {
    "long rate.hea": (b"r 1 " + b"1" * 900_000 + b"x\n", "line 1: this is not the first line"),
    "long cell.csv": (b"time,FHR\n0," + b"1" * 900_000 + b"x\n", "line 2: HR1 is not a number"),
    "long unit.csv": (b"time,FHR\n!" + b" " * 60_000 + b"!1!,bpm\n0,140\n", "line 2: HR1 is not a number"),
}


@pytest.mark.parametrize("name", FOUND)
def test_it_is_refused_with_its_cause(tmp_path, name):
    data, cause = FOUND[name]
    (path := tmp_path / name).write_bytes(data)
    with pytest.raises(Unreadable, match=cause):
        read_file(path, recognise(path, Settings()).format, Settings())

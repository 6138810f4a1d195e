import struct

import numpy as np
import pytest
from support.dialects import samples_of, values_of

from ctgdb_etl.formats.catalog import read_file, recognise
from ctgdb_etl.settings import Settings
from ctgdb_etl.tables.unreadable import Unreadable

RATES = [quarters | 5 << 10 for quarters in (560, 561, 562, 563)]  # with bits of quality


def read(folder, data):
    (path := folder / "a.ctg").write_bytes(data)
    return read_file(path, recognise(path, Settings()).format, Settings())


def second(first=(0,) * 4, other=(0,) * 4, unknown=0):
    return struct.pack("<10H2BH", *first, *other, unknown, 0, 21, 254, 8192)


@pytest.mark.parametrize(("data", "measure"), [(second(first=RATES), "HR1"), (second(other=RATES), "HR2")])
def test_either_channel_may_hold_the_fhr(tmp_path, data, measure):
    readout = read(tmp_path, data)
    assert ([stream.measure for stream in readout.streams], readout.notes) == ([measure, "UP"], ())
    assert samples_of(readout, measure) == [(-1000, 140), (-750, 140.25), (-500, 140.5), (-250, 140.75)]
    assert values_of(readout, "UP") == [10.5, 10.5, 127, 127]


def test_live_words_of_unknown_meaning_are_noted(tmp_path):
    assert "words 8 and 9" in read(tmp_path, second(RATES) + second(RATES, unknown=3)).notes[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [(second(RATES) + b"\0", "ends within second 2"), (np.random.default_rng(0).bytes(2400), "not a MOSOS file")],
    ids=["cut", "noise"],
)
def test_other_bytes_are_refused(tmp_path, data, cause):
    with pytest.raises(Unreadable, match=cause):
        read(tmp_path, data)

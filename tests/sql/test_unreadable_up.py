"""A belt that comes loose, from the file to each table and view that depends on the UP."""

import numpy as np
import pandas as pd
from support.cli import ingest
from support.drawn import bumps, clock, during, wave
from support.known_cohort import plain
from support.sample_store import run

import ctgdb
from ctgdb.analysis.features.catalog import NEEDS_UP


def test_what_rests_on_a_loose_belt_is_null_and_a_resting_uterus_is_zero(store, tmp_path):
    t = clock(80)  # four epochs: contractions, a loose belt, contractions, and rest
    up = 15 + wave(t, 4, 15) + bumps(t, [200, 500, 1000, 2600, 3100, 3400])
    up = np.where(during(t, 20, 40), 15 + wave(t, 1, 15), up)
    fhr = 140 + wave(t, 5, 2.3) + wave(t, 4, 5.9) + wave(t, 3, 9.7) - bumps(t, [1800, 4200], 35, 105)
    pd.DataFrame({"seconds": t, "FHR": np.round(fhr * 4) / 4, "UC": up.round(1)}).to_csv(
        tmp_path / "a.csv", index=False
    )
    ingest(tmp_path / "a.csv")

    with ctgdb.connect() as db:
        features = db.query("select * from ctg.epoch_features order by epoch_start_s")
        counts = db.query("select con_count, dec_count from patterns.epoch_event_count order by epoch_start_s")
        classes = db.query("select nichd_category, nichd_reasons[1] from patterns.epoch_class order by epoch_start_s")
        rests = db.query("select duration_s from patterns.resting_interval order by start_s")
    assert features[list(NEEDS_UP)].isna().sum(axis=1).tolist() == [0, len(NEEDS_UP), 0, 0]
    assert plain(features[["contractions_per_10min", "nichd_category"]]) == [(1.5, 1), (None, None), (1.5, 1), (0, 1)]
    assert plain(counts) == [(3, 0), (None, 1), (3, 0), (0, 1)]
    assert plain(classes)[1] == (None, "unreadable_up")
    assert rests["duration_s"].isna().tolist() == [False, False, True, False, False]
    assert run("verify").exit_code == 0

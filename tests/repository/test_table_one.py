import numpy as np
import pandas as pd
import pytest
from support.cli import ingest, run
from support.hospital import Export
from support.known_cohort import guid

import ctgdb
from ctgdb import CtgdbError


def cells(table):
    return {(variable, statistic): list(row) for variable, statistic, *row in table.itertuples(index=False)}


def test_the_known_births_by_study_group(known_db):
    table = known_db.table_one(known_db.tracings(status=["matched", "duplicate"]))  # the duplicate's birth counts once
    assert list(table)[2:] == ["acidosis_no_hie", "healthy_no_acidosis", "unknown", "all"]
    found = cells(table)
    assert found["births", "n"] == ["1", "2", "1", "4"]
    assert found["cord_ph", "median (IQR)"] == [
        "6.95 (6.95 to 6.95)",
        "7.30 (7.30 to 7.30)",
        "\N{EN DASH}",
        "7.30 (7.12 to 7.30)",
    ]
    assert found["parity", "median (IQR)"][1] == "1.50 (1.25 to 1.75)"
    assert found["delivery_mode", "instrumental, n (%)"] == ["0 (0.0%)", "1 (100.0%)", "0", "1 (50.0%)"]
    assert found["delivery_mode", "missing"] == ["0", "1", "1", "2"]
    assert "birth_weight_g" not in set(table.variable)


def test_groups_and_columns_may_be_the_frames_own(known_db):
    cohort = known_db.status([guid("sick"), guid("well"), guid("early")])
    cohort = cohort.assign(arm=["all", "<b>", "<b>"], dose=[1, np.nan, 3], seen=[True, False, None])
    table = known_db.table_one(cohort, "arm", ["dose", "seen", "birth_weight_g"])
    assert list(table)[2:] == ["<b>", "all (group)", "all"]
    assert cells(table)["dose", "median (IQR)"] == ["3 (3 to 3)", "1 (1 to 1)", "2.00 (1.50 to 2.50)"]
    assert cells(table)["seen", "yes, n (%)"] == ["0 (0.0%)", "1 (100.0%)", "1 (50.0%)"]
    assert cells(table)["birth_weight_g", "missing"] == ["2", "1", "3"]
    assert list(known_db.table_one(list(cohort.trace_guid), "cesarean"))[2:] == ["no", "yes", "unknown", "all"]
    assert list(known_db.table_one(cohort, None))[2:] == ["all"]
    assert known_db.table_one(cohort[:0]).to_numpy().tolist() == [["births", "n", "0"]]
    with pytest.raises(CtgdbError, match="fhr_stv_bpm differs between the rows of one birth"):
        known_db.table_one(known_db.features(cohort), columns="fhr_stv_bpm")
    with pytest.raises(CtgdbError, match="Did you mean 'parity'"):
        known_db.table_one(cohort, columns="partiy")


def test_it_agrees_with_pandas(demo_db):
    cohort = demo_db.tracings()
    births = cohort.merge(demo_db.query("table early.infant"), on="infant_guid")
    found = cells(table := demo_db.table_one(cohort, "sex"))
    for place, sex in enumerate(table.columns[2:-1]):
        own = births[births.sex == sex]
        low, median, high = own.birth_weight_g.quantile([0.25, 0.5, 0.75])
        assert found["birth_weight_g", "median (IQR)"][place] == f"{median:.0f} ({low:.0f} to {high:.0f})"
        admitted = own.nicu_admission.dropna()
        assert found["nicu_admission", "yes, n (%)"][place] == f"{admitted.sum()} ({admitted.mean():.1%})"


def test_small_groups_levels_and_counts_leave_no_trace(demo_db):
    cohort = demo_db.tracings()[:13].assign(arm=["a"] * 7 + ["b"] * 5 + ["rare"], eye=["odd"] + ["blue"] * 12)
    cohort = cohort.assign(dose=[1.0] * 11 + [None, 9], secret=[7.0] + [None] * 12)
    table = demo_db.table_one(cohort, "arm", ["eye", "dose", "secret"], min_count=5)
    assert list(table)[2:] == ["a", "b", "all"]
    assert cells(table) == {
        ("births", "n"): ["5", "5", "10"],
        ("eye", "blue, n (%)"): ["5 (100.0%)", "5 (100.0%)", "10 (100.0%)"],
        ("eye", "missing"): ["<5"] * 3,
        ("dose", "median (IQR)"): ["1 (1 to 1)", "\N{EN DASH}", "1 (1 to 1)"],
        ("dose", "missing"): ["<5"] * 3,
    }


def test_a_frames_categories_keep_their_order_and_numbers_are_sorted(known_db):
    cohort = known_db.status([guid("sick"), guid("well"), guid("early")])
    cohort = cohort.assign(age=pd.cut([41, 19, 30], [0, 20, 35, 99], labels=["young", "mid", "late"]), n=[10, 9, 2.5])
    table = known_db.table_one(cohort, "n", ["age"])
    assert list(table)[2:] == ["2.5", "9", "10", "all"]
    assert list(table.statistic[1:4]) == ["young, n (%)", "mid, n (%)", "late, n (%)"]
    assert list(known_db.table_one(cohort, "age"))[2:] == ["young", "mid", "late", "all"]


def test_sites_and_their_own_columns_are_described_and_exported(ready, tmp_path):
    extras = '[extra.bmi]\ntype = "number"\nmin = 10\nmax = 90\ndescription = "BMI"\n'
    extras += '[extra.smoker]\ntype = "boolean"\ndescription = "Smokes"\n'
    for site, bmis in (("north", (20, 30)), ("south", (40, 400))):
        export = Export(tmp_path / site, f'site = "{site}"\n{extras}')
        for mrn, bmi in enumerate(bmis, 1):
            export.birth(f"B{mrn}", str(mrn), bmi=bmi, smoker="yes").tracing(f"T{mrn}", str(mrn), level=100 + bmi % 99)
        ingest(export.folder, "--through", "raw", exits=(0, 1))
    with ctgdb.connect(write=True) as db:
        db.query("alter table early.infant add seen date default '2020-01-01'")  # a user's own, of no use in a table
        found = cells(db.table_one(db.tracings(), "site"))
    assert found["bmi", "median (IQR)"] == ["25.0 (22.5 to 27.5)", "40 (40 to 40)", "30 (25 to 35)"]
    assert found["bmi", "missing"] == ["0", "1", "1"]
    assert found["smoker", "yes, n (%)"][-1] == "4 (100.0%)"
    assert "seen" not in {variable for variable, _ in found}

    assert run("export", "--site", "south", "--signals", "none", "--out", tmp_path / "out").exit_code == 0
    infant, extra, rejected = (
        pd.read_parquet(tmp_path / f"out/early/{name}.parquet") for name in ("infant", "infant_extra", "rejected_value")
    )
    assert (list(infant.site), list(extra.bmi.dropna()), list(rejected.column_name)) == (["south"] * 2, [40], ["bmi"])

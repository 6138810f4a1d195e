import csv
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support.cli import run

from ctgdb import CtgdbError
from ctgdb.studies.published.uci import FEATURES, RATES, read_uci

OTHERS = [name for name in FEATURES if name not in RATES]


def raw_data(recordings=2):
    """In the layout of the sheet Raw Data: counts, the experts' patterns, a blank row and a row of totals."""
    rows = [["FileName", "b", "e", *RATES, *OTHERS, "B", "E", "CLASS", "NSP"], []]
    for number, noise in enumerate(np.random.default_rng(0).integers(0, 9, (3 * recordings, len(OTHERS) - 1))):
        state = number % 3 + 1
        rows.append([f"r{number // 3}.txt", 1000, 1500, *[5] * 6, 100.5 + 20 * state, *noise.tolist(), 0, 1, 9, state])
    return [*rows, [], ["", "", "", 564, *[""] * (len(rows[0]) - 4)]]


def write(path, rows, delimiter=",", encoding="utf-8", decimal="."):
    with path.open("w", newline="", encoding=encoding) as file:
        cells = ([str(cell).replace(".", decimal) if isinstance(cell, float) else cell for cell in row] for row in rows)
        csv.writer(file, delimiter=delimiter).writerows(cells)
    return path


@pytest.mark.parametrize("dialect", [{}, {"delimiter": ";", "decimal": ","}, {"delimiter": "\t", "encoding": "utf-16"}])
def test_counts_become_rates_in_any_dialect(tmp_path, dialect):
    table = read_uci(write(tmp_path / "ctg.csv", raw_data(), **dialect))
    assert set(table) == {"row", "FileName", *FEATURES, "NSP"}
    assert table[["AC", "LB", "NSP"]].to_numpy().tolist() == [[0.01, 120.5, 1], [0.01, 140.5, 2], [0.01, 160.5, 3]] * 2


def test_the_span_is_not_taken_from_the_patterns_of_the_same_letters(tmp_path):
    header, *body = raw_data()
    table = read_uci(write(tmp_path / "ctg.csv", [[name.swapcase() for name in header], *body]))
    assert set(table["AC"]) == {0.01}


def test_the_sheet_data_gives_the_same_and_a_workbook_is_read_from_raw_data(tmp_path):
    header, *body = (row for row in raw_data() if row and row[0])
    data = [["", 1, 2], [*header[1:9], "", *header[3:]], *([*row[1:9], "", *[0.01] * 6, *row[9:]] for row in body)]
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, data), (book.create_sheet(), raw_data())):
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "ctg.xlsx")
    named, unnamed = read_uci(tmp_path / "ctg.xlsx"), read_uci(write(tmp_path / "data.csv", data))
    pd.testing.assert_frame_equal(named.drop(columns="FileName"), unnamed, check_like=True)


@pytest.mark.parametrize(
    ("line", "place", "cell", "message"),
    [(1, -1, "state", "no column NSP"), (4, 9, "high", "line 4: LB is not a number"), (5, -1, 4, "line 5: NSP must")],
)
def test_faults_are_named(tmp_path, line, place, cell, message):
    rows = raw_data()
    rows[line - 1][place] = cell
    with pytest.raises(CtgdbError, match=message):
        read_uci(write(tmp_path / "ctg.csv", rows))


def test_the_study_needs_no_database_and_keeps_recordings_whole(tmp_path, monkeypatch):
    monkeypatch.setattr("ctgdb.studies.core.metrics.DRAWS", 50)
    monkeypatch.setattr("ctgdb.studies.core.models.TREES", 20)
    table, out = write(tmp_path / "ctg.csv", raw_data(20)), tmp_path / "out"
    done = run(
        "study",
        "run",
        "fetal-state",
        "--data",
        table,
        "--model",
        "logistic",
        "--best",
        3,
        "--out",
        out,
        "--home",
        tmp_path / "none",
    )
    assert done.exit_code == 0, done.output
    results = json.loads((out / "results.json").read_text())
    assert results["features"] == FEATURES
    two = results["trials"][-1]
    assert (two["classes"], two["counts"]["examples_by_class"]) == (["normal", "pathological"], [20, 20])
    assert min(trial["auc"] for trial in results["trials"]) > 0.8
    assert results["tables"]["feature_ranking"][0]["feature"] == "LB"
    assert pd.read_csv(out / "predictions.csv").groupby("group")["fold"].nunique().tolist() == [1] * 20

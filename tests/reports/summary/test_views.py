"""Each view against the same figures worked out from the tables with pandas."""

import pandas as pd
import pytest

from ctgdb import connect
from ctgdb.reports.summary.curves import FEATURES


@pytest.fixture(scope="module")
def db(demo_place):
    with connect(demo_place.home, demo_place.url) as opened:
        yield opened


def view(db, name, *key):
    rows = db.query(f"select * from ctg.{name}").set_index(list(key))
    assert rows.index.is_unique and len(rows)
    return rows


def with_group(db, frame):
    return frame.merge(db.tracings()[["trace_guid", "study_group"]])


def test_file_summary(db):
    statuses, rows = db.tracings(status=None)["status"], view(db, "file_summary", "status")
    assert rows["tracings"].to_dict() == statuses.value_counts().to_dict()
    assert (rows["tracings_pct"] / 100).to_dict() == pytest.approx(statuses.value_counts(normalize=True).to_dict())


def test_recovery_counts_infants_and_not_files(db):
    rows, tracings = view(db, "recovery_by_group", "study_group"), db.tracings(status=None)
    births = db.query("select study_group from early.study_group")["study_group"].value_counts()
    assert rows["births"].to_dict() == births.to_dict()
    assert rows["linked"].to_dict() == tracings.groupby("study_group")["infant_guid"].nunique().to_dict()
    matched = db.tracings()["study_group"].value_counts()
    for step in ("combined", "repaired", "with_usable_epoch"):
        assert rows[step].to_dict() == matched.to_dict()
    assert rows["repaired_pct"].to_dict() == pytest.approx((100 * matched / births).to_dict())
    assert rows["combined"].sum() < rows["linked"].sum() < tracings["infant_guid"].count()


def test_cohort_summary(db):
    infants = db.query(
        """select * from early.infant left join early.pregnancy using (infant_guid)
        left join early.gas_summary using (infant_guid)"""
    )
    for variable, row in view(db, "cohort_summary", "variable").iterrows():
        expected = infants[variable].describe()[["count", "50%", "25%", "75%", "min", "max"]]
        assert row.tolist() == pytest.approx(expected.tolist(), nan_ok=True)


def test_coverage_by_group(db):
    epochs = with_group(db, db.coverage(db.tracings())).eval("both = fhr_share > 0 and up_share > 0")
    both = epochs.groupby(["study_group", "epoch_start_s"])["both"].sum()
    expected = 100 * both.div(db.tracings()["study_group"].value_counts(), level="study_group")
    rows = view(db, "coverage_by_group", "study_group", "epoch_start_s")
    assert rows["with_signal_pct"].to_dict() == pytest.approx(expected.to_dict())


def test_quality_by_group(db):
    tracings = db.tracings(study_group="hie")
    lengths_s = tracings["end_s"] - tracings["start_s"]
    samples = [db.load(guid).to_frame().query("measure == 'FHR'")["quality"] for guid in tracings["trace_guid"]]
    row = view(db, "quality_by_group", "study_group").loc["hie"]
    assert (row["tracings"], row["median_hours"]) == pytest.approx((len(tracings), lengths_s.median() / 3600))
    columns = {"usable": ["measured", "interpolated"]} | {
        name: [name] for name in ("interpolated", "noise", "maternal")
    }
    for column, qualities in columns.items():
        seconds = pd.Series([quality.isin(qualities).sum() / 4 for quality in samples])
        assert row[f"fhr_{column}_pct"] == pytest.approx(100 * (seconds / lengths_s).mean())


def test_feature_trend(db):
    key = ["study_group", "epoch_start_s", "feature"]
    values = with_group(db, db.features(db.tracings())).melt(key[:2], list(FEATURES), "feature").dropna()
    grouped, rows = values.groupby(key)["value"], view(db, "feature_trend", *key)
    assert rows["tracings"].to_dict() == grouped.count().to_dict()
    for column, share in {"lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75}.items():
        assert rows[column].to_dict() == pytest.approx(grouped.quantile(share).to_dict())

import numpy as np
import pytest

from ctgdb import CtgdbError


def counted(db, cohort, start_s, end_s):
    stages = ["combined" if stage == "combined" else "repaired" for stage in cohort.stage]
    arrays = (
        db.load(guid, stage).to_array("FHR", start_s, end_s)
        for guid, stage in zip(cohort.trace_guid, stages, strict=True)
    )
    return [np.mean(~np.isnan(fhr)) for fhr in arrays]


@pytest.mark.parametrize("minutes", [7.5, 30, 130])
def test_coverage_of_the_last_minutes_is_that_of_the_samples(demo_db, minutes):
    cohort = demo_db.tracings(status=["matched", "special"], last_minutes=minutes)
    assert list(cohort.coverage) == counted(demo_db, cohort, -60 * minutes, 0) and cohort.coverage.nunique() > 3
    least = cohort.coverage.median()
    kept = demo_db.tracings(status=["matched", "special"], last_minutes=minutes, min_coverage=least)
    assert list(kept.trace_guid) == list(cohort.trace_guid[cohort.coverage >= least])


@pytest.mark.parametrize(("start_s", "end_s"), [(-700, -100), (-4000, -1000.25)])
def test_coverage_of_any_span(demo_db, start_s, end_s):
    cohort = demo_db.tracings()
    found = demo_db.coverage(cohort, start_s=start_s, end_s=end_s, by_epoch=False)
    assert list(found.coverage) == counted(demo_db, cohort, start_s, end_s)
    with pytest.raises(CtgdbError, match="needs a start_s"):
        demo_db.coverage(cohort, by_epoch=False)

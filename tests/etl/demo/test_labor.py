import numpy as np
import pytest

from ctgdb_etl.demo.labor import simulate_labor


@pytest.mark.parametrize("hours", [1 / 60, 0.5, 3])
@pytest.mark.parametrize("distress", [0, 1])
def test_signals_are_what_a_monitor_could_give(hours, distress):
    labor = simulate_labor(np.random.default_rng(0), hours, distress=distress)
    assert len(labor.fhr) == len(labor.up) == len(labor.mhr) == round(hours * 14400)
    assert np.array_equal(labor.fhr * 4, np.round(labor.fhr * 4))
    assert ((labor.fhr == 0) | ((labor.fhr > 40) & (labor.fhr < 210))).all()
    assert ((labor.up >= 0) & (labor.up <= 127)).all()


def test_distress_lowers_the_variability_and_artifacts_can_be_left_out():
    well, sick = (simulate_labor(np.random.default_rng(0), 2, distress=d, artifacts=False) for d in (0, 1))
    assert well.fhr.all()
    assert np.abs(np.diff(sick.fhr[-4800:])).mean() < np.abs(np.diff(well.fhr[-4800:])).mean()

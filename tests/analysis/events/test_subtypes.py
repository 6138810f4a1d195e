import pytest
from support.drawn import contractions_at, event

from ctgdb.analysis import link_decelerations

CONTRACTIONS = contractions_at([300, 420, 900])


@pytest.mark.parametrize(
    ("times_s", "subtype", "contraction", "lag_s"),
    [
        ((260, 300, 340), "early", 0, 0),
        ((275, 315, 355), "early", 0, 15),
        ((276, 316, 356), "late", 0, 16),
        ((330, 370, 400), "late", 0, 70),
        ((370, 410, 450), "early", 1, -10),
        ((290, 319.75, 350), "variable", 0, 19.75),
        ((290, 320, 350), "late", 0, 20),
        ((290, 300, 409.75), "variable", 0, 0),
        ((290, 300, 410), "prolonged", 0, 0),
        ((290, 430, 600), "prolonged", 0, 130),
        ((835, 875, 915), "other", 2, -25),
        ((600, 640, 680), "other", None, None),
        ((600, 610, 640), "variable", None, None),
    ],
)
def test_subtype_contraction_and_lag(times_s, subtype, contraction, lag_s):
    (linked,) = link_decelerations([event("DEC", *times_s)], CONTRACTIONS)
    start = None if contraction is None else CONTRACTIONS[contraction].start
    assert (linked.subtype, linked.contraction_start, linked.lag_s) == (subtype, start, lag_s)


def test_other_events_pass_unchanged_and_an_old_link_is_dropped():
    events = [event("ACC", 200, 220, 260), event("DEC", 260, 300, 340)]
    acceleration, deceleration = link_decelerations(link_decelerations(events, CONTRACTIONS), [])
    assert acceleration == events[0]
    assert (deceleration.subtype, deceleration.contraction_start, deceleration.lag_s) == ("other", None, None)

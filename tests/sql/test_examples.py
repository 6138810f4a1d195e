import re

import pytest
from support.doc_examples import ROOT
from support.known_cohort import guid, plain

import ctgdb
from ctgdb.storage.upgrade.views import read_sql_files

EXAMPLES = read_sql_files("examples")
ANSWERS = {  # worked out from the rows of support.known_cohort
    "acidosis_by_figo_class": [("normal", 1, 0, 0), ("pathological", 1, 1, 1), (None, 1, 0, 0)],
    "contraction_rate_by_dilation": [(4, 1, 0.5), (9, 2, 1)],
    "deceleration_area_by_ph": [(6.9, 1, 200), (7.3, 1, 30)],
    "features_by_time_from_onset": [(0, True, 1, 140, 3), (1, True, 1, 155, 1.5)],
    "infants_without_a_tracing": [
        ("healthy_no_gas", 1, 1, 0, 0),
        ("healthy_no_acidosis", 2, 0, 1, 0.5),
        ("acidosis_no_hie", 1, 0, 0, 1),
    ],
    "late_decelerations_by_group": [("acidosis_no_hie", 1, 1, 2), ("healthy_no_acidosis", 1, 0, 0)],
    "matched_controls": [("sick", "well", 39, "female", False)],
    "prolonged_deceleration_to_birth": [("cesarean", 1, 10, 1)],
    "signal_loss_toward_birth": [
        (-60, 3, 0.733, 0, 0, 0.267),
        (-40, 3, 0.567, 0, 0, 0.433),
        (-20, 3, 0.333, 0.1, 0, 0.567),
    ],
    "tachysystole_by_oxytocin": [(False, 1, 0, 0), (True, 1, 1, 1)],
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_gives_the_known_answer(known_db, name):
    assert plain(known_db.query(EXAMPLES[name])) == ANSWERS[name]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_explains_itself_and_has_an_answer_on_the_demo(demo_db, name):
    assert re.match(r"-- Question: .+\n-- Grain: .+\n-- Assumptions: ", EXAMPLES[name])
    assert f"(../sql/examples/{name}.sql)" in (ROOT / "docs/queries.md").read_text()
    assert len(demo_db.query(EXAMPLES[name]))


def test_the_demos_distressed_labors_have_more_late_decelerations(demo_db):
    rates = demo_db.query(EXAMPLES["late_decelerations_by_group"]).set_index("study_group").late_per_hour
    assert rates["hie"] > rates["healthy_no_acidosis"] + 3


@pytest.mark.parametrize(("cases", "controls", "each"), [(3, 10, [2, 2, 2]), (3, 4, [2, 1, 1]), (3, 2, [1, 1, 0])])
def test_controls_are_shared_out_evenly_and_never_twice(store, cases, controls, each):
    mother = guid("any", "mother")
    with ctgdb.connect(write=True) as db:
        db.query(f"""
            create temp table birth as select gen_random_uuid() as id, n from generate_series(1, {cases + controls}) n;
            insert into early.maternal (mother_guid) values ('{mother}');
            insert into early.infant (infant_guid, mother_guid, sex) select id, '{mother}', 'male' from birth;
            insert into early.pregnancy (infant_guid, gestational_age_weeks, parity) select id, 40, 0 from birth;
            insert into early.blood_gas (infant_guid, source, ph)
                select id, 'cord_arterial', case when n <= {cases} then 6.9 else 7.3 end from birth;
            insert into ctg.tracing (trace_guid, infant_guid, status, source_format, revision)
                select id, id, 'matched', 'ge', id from birth
        """)
        pairs = db.query(EXAMPLES["matched_controls"])
    assert pairs.groupby("case_trace_guid").control_trace_guid.count().tolist() == each
    assert pairs.control_trace_guid.dropna().is_unique

import json

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score
from support.cli import run
from support.known_cohort import guid, known_place

from ctgdb.review.agreement import EVERYONE, Marks, matches, of_marks, of_ratings


def test_cohens_kappa_and_its_interval_against_references():
    random = np.random.default_rng(1)
    first = random.choice(list("abc"), 400, p=[0.6, 0.3, 0.1])
    second = np.where(random.random(400) < 0.6, first, random.choice(list("abc"), 400))
    sides = {"x": first, "y": second}
    [found] = of_ratings("k", {s: {(str(n), -1, 0): r for n, r in enumerate(own)} for s, own in sides.items()})
    assert found.value == pytest.approx(cohen_kappa_score(first, second))
    agreed = np.mean(first == second)
    error = np.sqrt(agreed * (1 - agreed) / 400) * (1 - found.value) / (1 - agreed)  # Cohen's approximation
    assert found.high - found.low == pytest.approx(2 * 1.96 * error, rel=0.1)

    # Copies of a window tell nothing new, so the interval must not shrink.
    copies = {s: {(str(n), -k, 0): r for n, r in enumerate(own) for k in (1, 2, 3)} for s, own in sides.items()}
    assert next(of_ratings("k", copies))[-3:] == pytest.approx(found[-3:])


def test_fleiss_kappa_of_a_worked_example():
    """Two windows are unanimous and two split 2 to 1, with the classes equally common: (2/3 - 1/2) / (1 - 1/2)."""
    votes = {"x": "abab", "y": "abab", "z": "abba"}
    *_, found = of_ratings("k", {s: {(str(n), -1, 0): r for n, r in enumerate(own)} for s, own in votes.items()})
    assert (found.first, found.value) == (EVERYONE, pytest.approx(1 / 3))
    assert np.isnan(found.low)


def test_an_interval_matches_one_other_at_most():
    long, short = np.array([[0.0, 100]]), np.array([[10.0, 20], [30, 90], [100, 110]])
    assert [matches(long, short, share) for share in (0, 0.6, 0.61)] == [1, 1, 0]
    assert matches(np.array([[0.0, 50], [0, 10]]), np.array([[5.0, 45], [40, 60]]), 0) == 2


def test_nothing_marked_by_either_is_no_agreement_and_no_fault():
    [found] = of_marks("k", {source: {"t": Marks(np.empty((0, 2)), -np.inf)} for source in "xy"}, 0)
    assert np.isnan(found.value)


def test_the_command_compares_sheets_with_each_other_and_the_detector(new_place, monkeypatch, tmp_path):
    known_place(new_place).use(monkeypatch)
    assert "no annotations to compare" in run("agreement").stderr

    def load(kind, source, lines, *options):
        text = "".join(f"{guid(line.split(',')[0])},{line.partition(',')[2]}\n" for line in lines)
        (tmp_path / "s.csv").write_text(f"trace_guid,start_s,end_s{',rating' * (kind != 'deceleration')}\n{text}")
        run("annotate", tmp_path / "s.csv", "--kind", kind, "--source", source, *options)

    load("deceleration", "ann", ["sick,-2440,-2400", "sick,-590,-420", "sick,-100,-50", "well,,"])
    load("deceleration", "bea", ["sick,-500,-450", "well,-99,-90", "well,x,y"], "--last-minutes", 20)
    load("figo", "ann", ["sick,,,Pathological", "sick,-1200,0,1", "well,,,suspicious"])
    load("nichd", "ann", ["sick,,,III", "well,,,I"])
    done = run("agreement", "--format", "json")
    found = [
        (r["kind"], r["first"], r["second"], r["tracings"], r["items"], r["value"]) for r in json.loads(done.stdout)
    ]
    assert found == [
        ("deceleration", "ann", "bea", 1, 3, 0.667),
        ("deceleration", "ann", "(detector)", 2, 7, 0.571),
        ("deceleration", "bea", "(detector)", 1, 3, 0.667),
        ("figo", "ann", "(detector)", 2, 3, 0.5),
        ("nichd", "ann", "(detector)", 2, 2, 1),
    ]
    assert "unfinished or outdated: 1" in done.stderr
    assert "Did you mean 'figo'" in run("agreement", "--kind", "fig").stderr

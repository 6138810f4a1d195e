"""Whatever is done between runs, the database equals a clean ingest of all that was validly given.

CTGDB_TEST_SEEDS=1-20 plays those seeds in place of seed 0. A failure lists the steps that led to it.
"""

import os
from random import Random

import pytest
from support.sequences.changes import OF_BIRTHS, OF_EXPORTS, OF_FILES
from support.sequences.trial import Trial, ingest_old_delivery, withdraw

OF_LAKES = [*OF_FILES, *OF_BIRTHS, withdraw]
SITES = {  # the folders, and what may happen to them
    "export": (["export", "export"], [*OF_LAKES, *OF_EXPORTS]),
    "lake": (["lake"], OF_LAKES),
    "lake without births": (["bare lake"], [*OF_FILES, withdraw]),
    "public": (["public"], OF_FILES),
    "deliveries": (["export", "lake", "public"], [*OF_LAKES, *OF_EXPORTS, ingest_old_delivery, ingest_old_delivery]),
}
KILLED_SHARE = 0.4
MOST_WRITES = 12  # about those of a run that changes one tracing


def seeds():
    first, _, last = os.environ.get("CTGDB_TEST_SEEDS", "0").partition("-")
    return range(int(first), int(last or first) + 1)


def steps(site, seed):
    """Each change that fits the site, in a random order."""
    random, changes = Random(f"{site} {seed}"), SITES[site][1]
    return [
        (change, random.getrandbits(32), random.randint(1, MOST_WRITES) if random.random() < KILLED_SHARE else None)
        for change in random.sample(changes, len(changes))
    ]


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize("seed", seeds())
def test_any_sequence_ends_like_a_clean_ingest(new_place, tmp_path, site, seed):
    trial = Trial(tmp_path, new_place, SITES[site][0], seed, delivered=site == "deliveries")
    try:
        for step in steps(site, seed):
            trial.play(*step)
    except Exception as error:
        error.add_note("\n".join(["The steps:", *trial.log]))
        raise

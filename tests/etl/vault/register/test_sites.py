"""Several hospitals in one vault."""

import pytest
from support.register import birth, find_mrn, gas, site_fixture, traces  # noqa: F401

from ctgdb.errors import CtgdbError
from ctgdb_etl.vault.history import History
from ctgdb_etl.vault.mrn import qualify
from ctgdb_etl.vault.register.lookup import identify, known_mrns, withdraw_mother
from ctgdb_etl.vault.register.sites import give_site

NORTH, SOUTH = {"site": "north"}, {"site": "south"}
TABLES = {"births": [birth("A"), birth("B")], "blood_gas": [gas("A")], "crosswalk": traces(T="MA")}


def test_the_same_identifiers_in_two_sites_are_other_people(site):
    site.ingest("north", NORTH, **TABLES)
    assert site.ingest("south", SOUTH, births=[birth("A")], blood_gas=[gas("A", 6.9)]).problems == []
    north, south = qualify("north", "A"), qualify("south", "A")
    assert len(set(site.values("infant", "mother_guid"))) == 3
    assert (site.values("infant", "site", south), site.values("blood_gas", "ph", north)) == (["south"], [7.2])
    assert find_mrn(site.vault, qualify("south", "T")) is None
    assert identify(site.vault, site.guid(south)).items() >= {"site": "south", "mrn": "MA"}.items()
    assert len(known_mrns(site.vault, "MA")) == 2
    withdraw_mother(site.vault, *known_mrns(site.vault, "MA", "north"))
    assert site.values("blood_gas", "ph") == [6.9]


@pytest.mark.parametrize("by_setting", [True, False])
def test_a_vault_without_a_site_is_given_one_and_keeps_its_guids_and_withdrawals(site, by_setting):
    site.ingest(**TABLES)
    withdraw_mother(site.vault, "MB")
    before = site.rows("infant", "infant_guid", "mother_guid")
    if not by_setting:
        give_site(site.vault, "north")
    site.ingest(settings=NORTH)
    assert (site.rows("infant", "infant_guid", "mother_guid"), site.values("infant", "site")) == (before, ["north"])
    assert site.values("blood_gas", "ph") == [7.2]
    assert find_mrn(site.vault, qualify("north", "T")) == qualify("north", "MA")


@pytest.mark.parametrize(("settings", "message"), [({}, "belongs to the site north"), ({"site": "North"}, "spell")])
def test_a_lost_or_misspelt_site_is_refused(site, settings, message):
    site.ingest(settings=NORTH, **TABLES)
    with pytest.raises(CtgdbError, match=message):
        site.ingest("later" if settings else "export", settings, births=[birth("C")])


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ({"birth_time": "2015-06-04 12:00"}, "two singletons"),
        ({"birth_time": "2016-06-04 12:00", "maternal_age": 42}, "age that jumps"),
        ({"birth_time": "2016-06-04 12:00", "maternal_age": 22}, None),
        ({"birth_time": "2015-06-01 12:10"}, None),
    ],
)
def test_a_history_that_cannot_be_one_womans_is_reported(site, second, cause):
    site.ingest(births=[birth("A", maternal_age=21)])
    problems = site.ingest("other", births=[birth("B", mrn="MA", **second)]).problems
    assert [cause in problem and 'site = "NAME"' in problem for problem in problems] == [True] * bool(cause)


def test_a_later_snapshot_holds_only_the_mothers_who_changed(site):
    site.ingest(births=[birth(name) for name in "ABCD"])
    history, gone = History(site.vault), site.guid("D")
    since = history.origin().sequence
    site.ingest("later", births=[birth("E", mrn="MA", birth_time="2017-06-01 12:00")], blood_gas=[gas("B")])
    withdraw_mother(site.vault, "MD")
    changes = history.snapshot(since)
    assert set(changes.tables["infant"]["infant_guid"].to_pylist()) == set(map(site.guid, "ABE"))
    assert changes.removed_infants == [gone]
    assert not history.snapshot(history.origin().sequence).tables["infant"]

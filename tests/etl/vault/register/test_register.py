"""One export: what is loaded, excluded and rejected."""

import pickle
from datetime import UTC, datetime

from support.register import NOON, SETTINGS, birth, gas, site_fixture, traces  # noqa: F401

from ctgdb_etl.settings import MrnRule
from ctgdb_etl.vault.register.lookup import Birth, find_infant, find_mother, find_mrn, withdraw_mother
from ctgdb_etl.vault.register.report import TableCounts
from ctgdb_etl.vault.register.snapshot import revision, snapshot

RULE = {"mrn": MrnRule("1100", 8, 7)}


def exclusions(site, mrn):
    return [birth.exclusion for birth in find_mother(site.vault, mrn).births]


def test_a_trace_leads_to_its_mother_and_her_births(site):
    births = [birth("A", mrn="1234567", gestational_age_weeks="39+0")]
    site.ingest(settings=RULE, births=births, crosswalk=traces(T1="110001234567", T2="12X"))
    mother = find_mother(site.vault, find_mrn(site.vault, "T1"))
    assert mother.births == (Birth(site.guid("A"), datetime(2015, 6, 1, 19, tzinfo=UTC).timestamp() * 1000, 39, None),)
    assert pickle.loads(pickle.dumps(mother)) == mother
    assert (find_mrn(site.vault, "T2"), find_mrn(site.vault, "T3"), find_mother(site.vault, "")) == ("", None, None)
    assert (
        withdraw_mother(site.vault, "110001234567") == withdraw_mother(site.vault, "110001234567") == [mother, infant]
    )
    assert revision(site.vault) != before

    births.append(birth("C", mrn="1234567", birth_time="2017-06-01 12:00"))
    report = site.ingest("later", RULE, births=births, blood_gas=[gas("A", 7.123), gas("C", time="")])
    assert report.counts == {"births": TableCounts(3, loaded=1, withdrawn=2), "blood_gas": TableCounts(2, withdrawn=2)}
    taken = snapshot(site.vault)
    assert (taken.removed_infants, taken.removed_mothers) == ([infant], [mother])
    assert site.values("infant", "infant_guid") == [site.guid("B")]
    assert find_mother(site.vault, find_mrn(site.vault, "T")).withdrawn
    assert find_infant(site.vault, "A").exclusion
    stored = b"".join(path.read_bytes() for path in site.vault.folder.iterdir())
    assert b":3217" not in stored
    assert b":7.123" not in stored


def test_a_mother_whom_no_table_lists_yet_stays_out(site):
    withdraw_mother(site.vault, "1234567")
    assert site.ingest(births=[birth("A", mrn="1234567")]).counts["births"] == TableCounts(1, withdrawn=1)

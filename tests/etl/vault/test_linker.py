from datetime import UTC, datetime

import pytest
from support.register import SETTINGS, birth, site_fixture, traces  # noqa: F401

from ctgdb_etl.vault import ledger as ledger_module
from ctgdb_etl.vault.ledger import Ledger, Source
from ctgdb_etl.vault.link.rules import Labor
from ctgdb_etl.vault.linker import Linker, Rules

BORN = int(datetime(2015, 6, 1, 19, tzinfo=UTC).timestamp() * 1000)


@pytest.fixture(params=[1, 2, 100], ids="{} a page".format)
def linker(site, request, monkeypatch):
    """With six sources that have been read, T1 to T6. T6 says that it is MB's."""
    monkeypatch.setattr(ledger_module, "SOURCES_A_PAGE", request.param)
    linker = Linker(Ledger(site.vault))
    batch_id = linker.ledger.batch_id(site.folder, Rules(SETTINGS, None, True).to_json())
    for number in range(1, 7):
        labors, stated = [Labor([(BORN - 1000 * number, BORN)])], "MB" if number == 6 else None
        linker.save(Source("ge", b"", "", f"T{number}", batch_id, stated_mrn=stated, read_as="read", labors=labors))
    linker.relink(range(1, 7))
    return linker


def ingest(site, linker, **tables):
    touched = site.ingest(**tables).touched
    return linker.relink_those_of(touched.mothers, touched.traces)


def guids(linker):
    return [linker.ledger.tracings(number)[0].trace_guid for number in range(1, 7)]


def links(site, linker):
    infants = {site.guid(name): name for name in "AB"}
    rows = {row.trace_guid: (infants.get(row.infant_guid), row.status) for row in linker.ledger.rows()}
    assert len(rows) == 6
    return [rows[guid] for guid in guids(linker)]


def test_a_late_register_gives_each_infant_one_lead_and_keeps_the_guids(site, linker):
    before = guids(linker)
    touched = ingest(
        site, linker, births=[birth("A"), birth("B")], crosswalk=traces(T1="MA", T2="MB", T3="MA", T5="MA")
    )
    assert links(site, linker) == [
        *[("A", "matched"), ("B", "matched"), ("A", "joined")],
        *[(None, "unknown_mrn"), ("A", "joined"), ("B", "joined")],
    ]
    assert (guids(linker), touched) == (before, {*before} - {before[3]})
    assert linker.relink(range(1, 7)) == set()


def test_a_tracing_that_comes_or_goes_has_its_infants_others_judged_again(site, linker):
    ingest(site, linker, births=[birth("A"), birth("B")], crosswalk=traces(T2="MA", T3="MA"))
    ingest(site, linker, crosswalk=traces(T1="MB", T2="MC", T3="MA", T4="MA"))
    assert links(site, linker) == [
        *[("B", "matched"), (None, "unknown_mrn"), ("A", "matched")],
        *[("A", "joined"), (None, "unknown_mrn"), ("B", "joined")],
    ]


def test_a_mothers_sources_are_found_by_the_crosswalk_and_by_their_own_mrn(site, linker):
    ingest(site, linker, births=[birth("A"), birth("B")], crosswalk=traces(T1="MA", T2="MB"))
    assert [linker.source_ids([mrn]) for mrn in ("MA", "MB", "MC")] == [{1}, {2, 6}, set()]

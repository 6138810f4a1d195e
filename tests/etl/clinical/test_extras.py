"""A site's own columns, from export.toml to the database."""

import pytest
from support.register import NOON, site_fixture  # noqa: F401

from ctgdb.errors import CtgdbError
from ctgdb_etl.clinical.snapshot import read_snapshot, write_snapshot
from ctgdb_etl.load.clinical import load_snapshot
from ctgdb_etl.vault.register.lookup import withdraw_mother
from ctgdb_etl.vault.register.snapshot import snapshot

EXTRAS = """
    [extra]
    bmi = { type = "number", min = 10, max = 90, description = "At booking; it's 100% {own} :text" }
    order = { type = "word", values = ["public", "private"] }
    palsy = { type = "boolean" }
    seen = { type = "time" }
"""
BIRTHS = {"births.csv": f"infant_id,mrn,birth_time,bmi,order\nA,MA,{NOON},24.5,Public\nB,MB,{NOON},7001234,Jane Roe"}
FOLLOW_UP = {"clinical/infant_extra.csv": "infant_id,palsy,seen\nA,yes,2015-06-11"}


def test_extras_and_rejected_values_travel_to_the_database_and_go_with_a_withdrawal(site, store, tmp_path):
    def deliver(query):
        write_snapshot(snapshot(site.vault), tmp_path / "delivery")
        with store.transaction() as connection:
            load_snapshot(connection, read_snapshot(tmp_path / "delivery"))
            return connection.execute(query).fetchall()

    site.read(EXTRAS, BIRTHS)
    site.read(EXTRAS, FOLLOW_UP, "later")
    assert deliver('select bmi, "order", palsy, seen from early.infant_extra') == [(24.5, "public", True, 864_000)]
    causes = deliver("select table_name, column_name, cause from early.rejected_value order by 2")
    assert causes == [("infant_extra", "bmi", "out_of_range"), ("infant_extra", "order", "not_listed")]
    assert deliver("select col_description('early.infant_extra'::regclass, 2)")[0][0].startswith(
        "At booking; it's 100%"
    )
    for mrn in ("MA", "MB"):
        withdraw_mother(site.vault, mrn)
    assert deliver("select from early.infant_extra union all select from early.rejected_value") == []


@pytest.mark.parametrize(
    ("declaration", "message"),
    [
        ('nhs = { type = "number", min = 0, max = 9999999999 }', "wide enough to carry an identifier"),
        ('day = { type = "number", min = 42000, max = 42400 }', "wide enough"),
        ('who = { type = "word", values = ["7001234"] }', "look like an identifier"),
        ('apgar_5 = { type = "boolean" }', "named like another column"),
        ('"a; drop" = { type = "boolean" }', "small letters"),
    ],
)
def test_an_extra_that_is_not_closed_is_refused(site, declaration, message):
    with pytest.raises(CtgdbError, match=message):
        site.read(f"[extra]\n{declaration}", BIRTHS)


def test_a_narrower_declaration_erases_what_it_no_longer_allows(site):
    site.read(EXTRAS, BIRTHS)
    site.read(EXTRAS.replace("max = 90", "max = 20"), {})
    assert (site.values("infant_extra", "bmi"), site.marks("A")) == ([None], {"infant_extra.bmi": "out_of_range"})


def test_two_exports_must_agree_on_an_extras_type(site):
    site.read(EXTRAS, BIRTHS)
    with pytest.raises(CtgdbError, match="is a number in an earlier export"):
        site.read('[extra.bmi]\ntype = "boolean"', FOLLOW_UP, "later")


def test_the_time_of_the_extract_cannot_give_away_the_dates_of_birth(site):
    rows = (f"I{day},M{day},2015-06-0{day} 12:00,2016-01-01 09:00" for day in range(1, 7))
    with pytest.raises(CtgdbError, match="give away the dates"):
        site.read(EXTRAS, {"births.csv": "\n".join(["infant_id,mrn,birth_time,seen", *rows])})


def test_an_extra_that_is_no_longer_declared_goes(site):
    site.read(EXTRAS, BIRTHS)
    site.read("", {})
    assert (snapshot(site.vault).extras, site.marks("B")) == ({}, {})

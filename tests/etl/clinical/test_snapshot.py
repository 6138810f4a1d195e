"""From an export through a delivery's files into the database."""

from datetime import datetime, timedelta

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.register import NOON, birth, gas, site_fixture  # noqa: F401

from ctgdb.early.tables import DECLARATIONS
from ctgdb.errors import CtgdbError
from ctgdb_etl.clinical.ctu import header_rows, snapshot_of
from ctgdb_etl.clinical.snapshot import read_snapshot, write_snapshot
from ctgdb_etl.load.clinical import load_snapshot
from ctgdb_etl.vault.register.lookup import withdraw_mother
from ctgdb_etl.vault.register.snapshot import snapshot

PUBLIC = "00000000-0000-4000-8000-000000000001"


def example(field):
    """A cell at the edge of what the field allows, and the value to be stored."""
    if field.is_time:
        return f"{datetime.fromisoformat(NOON) + timedelta(seconds=field.high)}-07:00", field.high
    value = {"flag": True, "icd": "Q21.0", "word": field.words[-1:] and field.words[-1]}.get(field.kind, field.high)
    return value, value


def load(store, rows):
    with store.transaction() as connection:
        load_snapshot(connection, rows)


def select(store, query):
    with store.engine.connect() as connection:
        return [tuple(row) for row in connection.exec_driver_sql(query)]


def test_every_column_of_all_19_tables_goes_from_an_export_to_the_database(site, store, tmp_path):
    tables = {
        name: [{"infant_id": "A"} | {field.source: example(field)[0] for field in table.fields}]
        for name, table in DECLARATIONS.items()
    }
    report = site.ingest(births=[birth("A")], **tables)
    assert (len(tables), report.problems, report.unknown_columns) == (19, [], {})
    write_snapshot(snapshot(site.vault), tmp_path / "delivery")
    load(store, read_snapshot(tmp_path / "delivery"))
    for name, table in DECLARATIONS.items():
        stored = select(store, f"select {', '.join(field.name for field in table.fields)} from early.{name}")
        assert stored == [tuple(example(field)[1] for field in table.fields)]


def test_the_database_follows_corrections_and_withdrawals_and_leaves_the_rest_alone(site, store):
    load(store, snapshot_of([header_rows({"pH": "7.3"}, samples=0, infant_guid=PUBLIC, mother_guid=PUBLIC)[0]]))
    births = [birth(name, birth_weight_g=3000 + number) for number, name in enumerate("ABCDE")]
    site.ingest(births=births, blood_gas=[gas(name) for name in "AABCDE"])
    load(store, snapshot(site.vault))
    versions = f"""select i.xmin::text, g.xmin::text from early.infant i join early.blood_gas g using (infant_guid)
        where infant_guid in ('{PUBLIC}', '{site.guid("E")}') order by infant_guid"""
    untouched = select(store, versions)

    births[2] |= {"apgar_5": 3, "mrn": "MX"}
    site.ingest(births=births, blood_gas=[gas("A"), gas("B", 6.9), gas("D"), gas("E")])
    withdraw_mother(site.vault, mrn="MD")
    load(store, snapshot(site.vault))
    groups = "select study_group from early.study_group join early.infant using (infant_guid) order by birth_weight_g"
    healthy = ("healthy_no_acidosis",)
    assert select(store, groups) == [healthy, ("acidosis_no_hie",), ("intervention_no_gas",), healthy, healthy]
    assert select(store, "select count(*), (select count(*) from early.maternal) from early.blood_gas") == [(4, 5)]
    assert select(store, versions) == untouched


@pytest.fixture
def delivery(site, tmp_path):
    site.ingest(births=[birth(name) for name in "ABCDEFGH"], blood_gas=[gas(name) for name in "ABCDEFGH"])
    write_snapshot(snapshot(site.vault), tmp_path / "delivery")
    return tmp_path / "delivery"


def test_a_delivery_has_fixed_bytes_and_is_ordered_by_guid(site, delivery, tmp_path):
    write_snapshot(snapshot(site.vault), tmp_path / "again")
    assert all(path.read_bytes() == (tmp_path / "again" / path.name).read_bytes() for path in delivery.iterdir())
    assert read_snapshot(delivery) == snapshot(site.vault)
    assert site.values("blood_gas", "infant_guid") == sorted(site.values("infant", "infant_guid"))


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("infant", "mother_name", "Roe", "exactly the columns"),
        ("infant", "sex", "Roe", "row 1: sex is not one of"),
        ("infant", "apgar_5", "Roe", "wrong type"),
        ("infant", "infant_guid", PUBLIC, "more than one row"),
        ("maternal", "mother_guid", "Roe", "not a GUID"),
        ("pregnancy", "maternal_age_years", 90, "8 to 89"),
        ("blood_gas", "ph", float("nan"), "ph is not"),
        ("blood_gas", "source", "Roe", "source is not"),
        ("blood_gas", "infant_guid", PUBLIC, "not in infant.parquet"),
    ],
)
def test_an_altered_delivery_is_refused(delivery, table, column, value, message):
    path = delivery / f"{table}.parquet"
    pq.write_table(pa.Table.from_pylist([row | {column: value} for row in pq.read_table(path).to_pylist()]), path)
    with pytest.raises(CtgdbError, match=message) as refusal:
        read_snapshot(delivery)
    assert "Roe" not in str(refusal.value).replace(str(delivery), "")


def test_a_damaged_or_incomplete_delivery_is_refused(delivery):
    (delivery / "uds.parquet").write_bytes(b"PAR1")
    with pytest.raises(CtgdbError, match="cannot be read"):
        read_snapshot(delivery)
    (delivery / "uds.parquet").unlink()
    with pytest.raises(CtgdbError, match="incomplete"):
        read_snapshot(delivery)

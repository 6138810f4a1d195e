import json
import re
from datetime import timedelta

import pyarrow.parquet as pq
import pytest
from support.cli import ingest, run
from support.hospital import Export, dump, rows, statuses


def deidentify(export, out, vault):
    done = run("deidentify", export, "--out", out, "--vault", vault, "--jobs", 1)
    assert done.exit_code in (0, 1), done.output
    return out


@pytest.fixture
def delivery(ready, tmp_path):
    export = Export(tmp_path / "export", '[monitors]\n"Coro 250" = "Ward model"').birth("BABY1", "7001234")
    export.tracing("GE1", "7001234", delay=timedelta(days=-16_000))
    return deidentify(export.folder, tmp_path / "delivery", tmp_path / "vault")


def test_a_delivery_gives_the_same_database_as_a_direct_ingest(demo_place, ready, tmp_path):
    ingest(deidentify(demo_place.home.with_name("export"), tmp_path / "delivery", demo_place.vault))
    assert dump(ready) == dump(demo_place)
    assert not ready.vault.exists()
    assert "0 sources read" in ingest(tmp_path / "delivery").stdout
    assert dump(ready) == dump(demo_place)


def test_a_delivery_holds_no_identifier_and_no_way_to_the_date(delivery):
    tables = [pq.read_table(path) for path in delivery.rglob("*.parquet")]
    text = str([*(path.name for path in delivery.rglob("*")), (delivery / "delivery.json").read_text()])
    text += str([(table.schema.metadata, table.to_pydict()) for table in tables])
    assert not re.search(r"BABY1|GE1|7001234|2015-06|\b1433\d{6}", text)
    samples = pq.read_table(next(delivery.glob("tracings/*/*"))).to_pydict()
    assert (max(samples["Trace DT"]), min(samples["Trace DT"])) == (180_000, 250)
    assert set(samples["Recorded DT"]) == {None}
    ingest(delivery)
    assert rows("select distinct monitor from ctg.signal_stats") == [("Ward model",)]


@pytest.mark.parametrize("step", [1, -1])
def test_deliveries_add_up_in_either_order(ready, tmp_path, step):
    first, second, vault = Export(tmp_path / "first"), Export(tmp_path / "second"), tmp_path / "vault"
    first.birth("A", "1").birth("GONE", "3")
    for number in "123":
        first.tracing(f"GE{number}", number)
    deliveries = [deidentify(first.folder, tmp_path / "one", vault)]
    assert run("vault", "withdraw", "--mrn", "3", "--vault", vault).exit_code == 0
    second.birth("LATE", "2").tracing("GE4", "1")
    deliveries.append(deidentify(second.folder, tmp_path / "two", vault))
    for folder in (*deliveries[::step], deliveries[0]):
        ingest(folder)
    found = rows("select status, stage from ctg.tracing order by 1")
    assert found == [("duplicate", "combined"), ("matched", "features"), ("matched", "features")]
    assert rows("select count(*) from early.infant") == [(2,)]


def test_a_damaged_tracing_waits_for_a_good_copy(delivery):
    path = next(delivery.glob("tracings/*/*"))
    whole = path.read_bytes()
    path.write_bytes(whole[:-1])
    assert "missing or damaged" in ingest(delivery, exits=(1,)).stderr
    path.write_bytes(whole)
    ingest(delivery)
    assert rows("select stage, failed_stage is null, error is null from ctg.tracing") == [("features", True, True)]


@pytest.mark.parametrize(
    ("change", "message"),
    [({"ctgdb_delivery_format": 99}, "newer ctgdb"), ({"sha256": None}, "unfinished"), ({"sha256": {}}, "damaged")],
)
def test_a_delivery_that_cannot_be_trusted_is_refused(delivery, change, message):
    manifest = delivery / "delivery.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | change))
    assert message in ingest(delivery, exits=(2,)).stderr
    assert not statuses()


@pytest.mark.parametrize(
    ("out", "message"), [("export/out", "apart"), ("vault/out", "apart"), ("taken", "other files")]
)
def test_a_delivery_gets_a_folder_of_its_own(delivery, tmp_path, out, message):
    (tmp_path / "taken/notes").mkdir(parents=True)
    done = run("deidentify", tmp_path / "export", "--out", tmp_path / out, "--vault", tmp_path / "vault")
    assert done.exit_code == 2 and message in done.stderr


def test_the_parts_of_a_delivery_add_no_second_tracing(delivery):
    ingest(*delivery.iterdir(), "--through", "raw")
    assert "has this tracing" in ingest(delivery / "tracings", exits=(2,)).stdout
    assert rows("select status, infant_guid is not null from ctg.tracing") == [("matched", True)]


def test_a_delivery_of_births_alone_loads(ready, tmp_path):
    export = Export(tmp_path / "export").birth("A", "1")
    assert "of 1 birth" in ingest(deidentify(export.folder, tmp_path / "delivery", tmp_path / "vault")).stdout

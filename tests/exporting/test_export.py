import csv
import hashlib
import json

import numpy as np
import pandas as pd
import pytest
import wfdb
from support import sample_store
from support.cli import ingest, run
from support.known_cohort import guid, known_place

import ctgdb
from ctgdb.exporting import export as exporting
from ctgdb.exporting import tables
from ctgdb.schema import metadata


def export(out, *options):
    done = run("export", "--out", out, *options)
    assert done.exit_code == 0, done.output
    return json.loads((out / "manifest.json").read_text())


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def comparable(frame):
    """Rows in any order, with NULL and lists spelled one way."""
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return sorted((tuple(list(c) if isinstance(c, np.ndarray) else c for c in row) for row in cells), key=str)


@pytest.fixture
def known(new_place, monkeypatch):
    return known_place(new_place).use(monkeypatch)


def test_parquet_holds_the_cohorts_rows_and_signals(demo_place, demo_db, monkeypatch, tmp_path):
    demo_place.use(monkeypatch)
    monkeypatch.setattr(tables, "CHUNK_BYTES", 2000)
    out = tmp_path / "new folder" / "hie"
    manifest, cohort = export(out, "--group", "hie", "--cesarean"), demo_db.tracings(study_group="hie", cesarean=True)
    written = pd.read_parquet(out / "cohort.parquet")
    assert comparable(written.drop(columns="signal_file")) == comparable(cohort) and len(cohort) == 3
    names = {f"{path.parent.name}.{path.stem}" for path in out.glob("[!s]*/*.parquet")}
    stored = {name for name, table in metadata.tables.items() if {"trace_guid", "infant_guid"} & set(table.c.keys())}
    assert {name for name in stored - names if not metadata.tables[name].comment.startswith("Internal")} == set()
    assert {"early.maternal", "early.study_group", "ctg.tracing_warning"} <= names and "ctg.public_source" not in names
    for name in names - {"patterns.processing", "patterns.model", "ctg.cohort", "ctg.feature_set"}:
        rows = demo_db.query(f"table {name}")
        owner = next(column for column in ("trace_guid", "infant_guid", "mother_guid") if column in rows)
        expected = rows[rows[owner].isin(cohort[owner])]
        found = pd.read_parquet(out / f"{name.replace('.', '/')}.parquet")
        assert list(found) == list(expected) and len(found) == len(expected)
        assert all(row in comparable(expected) for row in comparable(found)[:: len(found) // 5 + 1]), name
    samples = pd.read_parquet(out / written.signal_file[0])
    assert samples.drop(columns="trace_guid").equals(demo_db.load(written.trace_guid[0]).to_frame())
    assert set(pd.read_parquet(out / "signals").trace_guid) == set(cohort.trace_guid)

    assert manifest["filter"]["study_group"] == ["hie"] and manifest["versions"]["ctgdb"] == ctgdb.__version__
    files = {path.relative_to(out).as_posix(): path.read_bytes() for path in out.rglob("*.*")}
    del files["manifest.json"]
    assert {file["path"]: file["sha256"] for file in manifest["files"]} == {
        name: hashlib.sha256(data).hexdigest() for name, data in files.items()
    }
    assert export(tmp_path / "again", "--group", "hie", "--cesarean") == manifest


def test_csv_has_nothing_of_a_sibling_and_every_column_is_in_the_dictionary(known, tmp_path):
    manifest = export(tmp_path, "--cesarean", "--format", "csv", "--signals", "none")
    text = "".join(path.read_text() for path in tmp_path.rglob("*.csv"))
    others = [guid("well"), guid("well", "infant"), guid("early", "mother"), guid("untraced", "infant")]
    assert guid("twice", "mother") in text and not any(other in text for other in others)
    classes = read_csv(tmp_path / "patterns/epoch_class.csv")
    assert [row["nichd_reasons"] for row in classes] == ["absent_variability;bradycardia", ""]
    described = pd.read_csv(tmp_path / "dictionary.csv").dropna()
    for file in manifest["files"]:
        if (name := file["path"].removesuffix(".csv").replace("/", ".")) != "dictionary":
            table = pd.read_csv(tmp_path / file["path"])
            assert (list(table), len(table)) == (list(described.column[described.table == name]), file["rows"])


def test_a_cohort_without_clinical_data_has_empty_typed_tables(known, tmp_path):
    export(tmp_path, "--tracing", "train01", "--signals", "none")
    gases = pd.read_parquet(tmp_path / "early/blood_gas.parquet")
    assert gases.empty and gases.ph.dtype == float and len(pd.read_parquet(tmp_path / "cohort.parquet")) == 1


def test_text_stays_text(known, tmp_path):
    texts = ["=1+1", " @SUM(A1)", "-2", "'kept", 'a,"b"\nMuñoz', ""]
    with ctgdb.connect(write=True) as db:
        guids = db.tracings(status=None).trace_guid
        for tracing, text in zip(guids, texts, strict=True):
            db.query("update ctg.tracing set source_record = :text where trace_guid = :guid", text=text, guid=tracing)
    options = [f"--tracing={tracing}" for tracing in guids] + ["--signals", "none"]
    export(tmp_path / "csv", "--format", "csv", *options)
    export(tmp_path / "parquet", *options)
    for name in ("cohort", "ctg/tracing"):
        guarded = {row["source_record"] for row in read_csv(tmp_path / f"csv/{name}.csv")}
        assert guarded == {"'=1+1", "' @SUM(A1)", "'-2", "''kept", 'a,"b"\nMuñoz', ""}
        assert set(pd.read_parquet(tmp_path / f"parquet/{name}.parquet").source_record) == set(texts)
    assert read_csv(tmp_path / "csv/patterns/event.csv")[0]["start_s"].startswith("-")


def test_wfdb_reads_back_equal_and_can_be_ingested(demo_place, demo_db, new_place, monkeypatch, tmp_path):
    demo_place.use(monkeypatch)
    manifest = export(tmp_path, "--group", "hie", "--signals", "wfdb", "--stage", "combined")
    assert manifest["signals"]["largest_rounding"] == 0
    new_place(migrated=True).use(monkeypatch)
    ingest(tmp_path, "--through", "combined")
    with ctgdb.connect() as again:
        for row in pd.read_parquet(tmp_path / "cohort.parquet").itertuples():
            original = demo_db.load(row.trace_guid, "combined")
            record = wfdb.rdrecord(str((tmp_path / row.signal_file).with_suffix("")))
            for measure, values in zip(record.sig_name, record.p_signal.T, strict=True):
                np.testing.assert_array_equal(values, original.to_array(measure))
                assert again.load(row.trace_guid, "combined")[measure] == original[measure]


def test_a_tracing_without_the_stage_is_kept_and_reported(demo_place, demo_db, monkeypatch, tmp_path):
    demo_place.use(monkeypatch)
    chosen = [demo_db.tracings(status=status).trace_guid[0] for status in ("matched", "special")]
    done = run("export", "--out", tmp_path, *(f"--tracing={tracing}" for tracing in chosen))
    assert done.exit_code == 0 and "Without repaired signals" in done.stderr
    assert pd.read_parquet(tmp_path / "cohort.parquet").signal_file.notna().tolist() == [True, False]


def test_rows_come_from_one_snapshot(known, monkeypatch, tmp_path):
    read_catalog = exporting.read_catalog

    def delete_meanwhile(connection):
        with ctgdb.connect(write=True) as db:
            db.query("delete from ctg.tracing")
        return read_catalog(connection)

    monkeypatch.setattr(exporting, "read_catalog", delete_meanwhile)
    export(tmp_path, "--signals", "none")
    assert len(pd.read_parquet(tmp_path / "patterns/event.parquet")) == 14


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--group", "hei"], "The choices are death_under_6h"),
        (["--group", "hie"], "No tracing fits"),
        (["--min-coverage", "80"], "from 0 to 1"),
        (["--tracing", "1002"], "Did you mean '1001'"),
        (["--tracing", "train01"], "only through the combined stage"),
        (["--stage", "raw", "--signals", "wfdb"], "cannot hold the raw stage"),
    ],
)
def test_a_mistake_writes_nothing(known, tmp_path, options, message):
    done = run("export", "--out", tmp_path / "out", *options)
    assert done.exit_code == 2 and message in done.stderr and list(tmp_path.iterdir()) == []


def test_a_folder_in_use_is_refused(known, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    for out, message in ((".", "not empty"), ("notes.txt", "is a file"), ("notes.txt/below", "Cannot write")):
        done = run("export", "--out", tmp_path / out, "--signals", "none")
        assert done.exit_code == 2 and message in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("out", [".", "new"])
def test_a_damaged_signal_file_leaves_nothing(store, tmp_path, out):
    sample_store.fill(store)[-1].write_bytes(b"damaged")
    done = run("export", "--out", tmp_path / out)
    assert done.exit_code == 2 and "damaged" in done.stderr and list(tmp_path.iterdir()) == []


def test_a_saved_cohort_takes_along_its_own_rows_and_what_they_refer_to(known, tmp_path):
    with ctgdb.connect(write=True) as db:
        db.save_cohort("=ours", [guid("copy"), guid("sick")])
        db.save_cohort("theirs", guid("well"))
        db.query("""create table patterns.later_kind (kind text primary key);
                    create table patterns.later (trace_guid uuid, name text references patterns.later_kind);
                    insert into patterns.later_kind values ('used'), ('unused');
                    insert into patterns.later select trace_guid, 'used' from ctg.tracing""")
    manifest = export(tmp_path, "--cohort", "=ours", "--format", "csv", "--signals", "none")
    assert (manifest["format"], manifest["filter"]["cohort"]) == (2, "=ours")
    assert [row["trace_guid"] for row in read_csv(tmp_path / "cohort.csv")] == [guid("copy"), guid("sick")]
    assert [row["cohort"] for row in read_csv(tmp_path / "ctg/cohort.csv")] == ["'=ours"]
    assert len(read_csv(tmp_path / "patterns/later.csv")) == len(read_csv(tmp_path / "ctg/cohort_member.csv")) == 2
    assert read_csv(tmp_path / "patterns/later_kind.csv") == [{"kind": "used"}]
    with ctgdb.connect(write=True) as db:
        db.query("delete from ctg.tracing where trace_guid = :guid", guid=guid("well"))
    done = run("export", "--cohort", "theirs", "--out", tmp_path / "none", "--signals", "none")
    assert "1 withdrawn" in done.stderr and "No tracing fits" in done.stderr

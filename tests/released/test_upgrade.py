"""What each release stored (see make.py) opens whole, and goes on as if this release had stored it."""

import tarfile
from pathlib import Path

import psycopg
import pyarrow.parquet as pq
import pytest
from support.cli import ingest, run

WITHDRAWN_WEIGHT_G = 3404
BOOKKEEPING = ("ctg.installation", "ctg.public_source")  # how ctgdb knows itself and its inputs, which may change
COLUMNS = """select table_schema || '.' || table_name, string_agg(quote_ident(column_name), ', ')
             from information_schema.columns join information_schema.tables using (table_schema, table_name)
             where table_schema in ('early', 'ctg', 'patterns') and table_type = 'BASE TABLE' group by 1"""
PEOPLE = "select infant_guid, mother_guid, birth_weight_g from early.infant"
TRACINGS = "select trace_guid, infant_guid, status, stage, source_record from ctg.tracing"
LASTING = (
    PEOPLE,
    TRACINGS,
    "select trace_guid, kind, source, start_s, end_s from ctg.annotation",
    "select trace_guid, kind, source, state from ctg.annotation_review",
    "select trace_guid, measure, start_s, end_s, samples from ctg.signal_stats",
)


def answers(place, queries):
    with psycopg.connect(place.url) as connection:
        return {query: sorted(connection.execute(query).fetchall(), key=repr) for query in queries}


def succeed(*arguments):
    done = run(*arguments)
    assert done.exit_code == 0, done.output


def signal_files(home):
    return {path.relative_to(home): path.read_bytes() for path in home.glob("signals/*/*/*")}


class Release:
    """A release's files, unpacked beside a place whose database is the release's too."""

    def __init__(self, archive, place):
        self.place, self.folder = place, place.home.parent
        with tarfile.open(archive) as packed:
            packed.extractall(self.folder, filter="data")
        with psycopg.connect(place.url) as connection:
            connection.execute((self.folder / "database.sql").read_text("utf-8"))
        tables = {name: columns for name, columns in answers(place, [COLUMNS])[COLUMNS] if name not in BOOKKEEPING}
        self.values = answers(place, [f"select {columns} from {name}" for name, columns in tables.items()])
        self.counts = answers(place, [f"select count(*) from {name}" for name in tables])
        self.lasting = answers(place, LASTING)
        self.files = signal_files(place.home)
        self.inputs = [self.folder / "inputs" / name for name in ("hospital", "lake", "public")]
        assert all(self.lasting.values()) and self.files

    def assert_stored_in(self, place):
        assert answers(place, self.values) == self.values
        assert signal_files(place.home) == self.files

    def assert_lasts_in(self, place):
        assert answers(place, self.lasting) == self.lasting
        assert answers(place, self.counts) == self.counts


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*.tar.xz")), ids=lambda path: path.name.split(".")[0])
def release(request, place, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return Release(request.param, place)


def test_an_upgrade_keeps_every_value_and_sample(release, tmp_path):
    succeed("db", "upgrade")
    release.assert_stored_in(release.place)
    succeed("verify")
    succeed("export", "--out", tmp_path / "export")
    exported = [path.relative_to(release.folder) for path in release.folder.glob("export/**/*.parquet")]
    assert exported
    for path in exported:
        then = pq.read_table(release.folder / path).to_pandas()
        assert pq.read_table(tmp_path / path, columns=list(then)).to_pandas().equals(then), path


def test_reading_the_inputs_again_changes_nothing(release):
    ingest(*release.inputs, "--reread")
    release.assert_lasts_in(release.place)


def test_the_same_inputs_in_a_new_folder_change_nothing(release):
    ingest(*release.inputs)
    release.assert_lasts_in(release.place)
    succeed("reprocess", "--jobs", 1)
    succeed("verify")
    release.assert_lasts_in(release.place)
    assert WITHDRAWN_WEIGHT_G not in [weight for *_, weight in release.lasting[PEOPLE]]


def test_the_vault_still_knows_its_people(release):
    [(infant, mother, _)] = [row for row in release.lasting[PEOPLE] if row[2] == 3401]
    assert "7001" in run("vault", "who", mother).stdout
    succeed("vault", "withdraw", "--mrn", "7001")
    left = answers(release.place, [PEOPLE, TRACINGS])
    assert left == {query: [row for row in release.lasting[query] if infant not in row] for query in left}


def test_the_backup_restores_and_goes_on_with_the_vault(release, new_place, monkeypatch):
    restored = new_place().use(monkeypatch)
    succeed("db", "restore", release.folder / "backup.zip")
    release.assert_stored_in(restored)
    ingest(*release.inputs, "--vault", release.place.vault)
    release.assert_lasts_in(restored)


def test_the_delivery_loads_and_the_vaults_next_one_follows_it(release, new_place, monkeypatch, tmp_path):
    delivered = new_place(migrated=True).use(monkeypatch)
    ingest(release.folder / "delivery")
    found = answers(delivered, [PEOPLE, TRACINGS])
    assert sorted(weight for *_, weight in found[PEOPLE]) == [3401, 3402, 3403]
    assert set(found[PEOPLE]) <= set(release.lasting[PEOPLE])
    stored = [row for row in found[TRACINGS] if row[3]]
    assert sorted(row[2] for row in stored) == ["duplicate", "matched", "special", "special"]
    assert set(stored) <= set(release.lasting[TRACINGS])
    succeed("deidentify", release.inputs[0], "--out", tmp_path / "next", "--vault", release.place.vault, "--jobs", 1)
    ingest(tmp_path / "next")
    assert answers(delivered, found) == found

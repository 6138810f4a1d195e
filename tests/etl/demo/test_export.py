import csv

from ctgdb.vocabulary import STATUSES, STUDY_GROUPS
from ctgdb_etl.demo.export import write_export
from ctgdb_etl.demo.register import OUTCOMES
from ctgdb_etl.settings_file import load_settings


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_seed_fixes_every_byte(tmp_path):
    for name, seed in (("first", 1), ("again", 1), ("other", 2)):
        write_export(tmp_path / name, births=2, hours=0.5, seed=seed)
    assert contents(tmp_path / "first") == contents(tmp_path / "again") != contents(tmp_path / "other")


def test_faults_give_every_status_a_file(tmp_path):
    statuses = write_export(tmp_path, births=5, hours=0.5, from_ehr=True)
    assert set(statuses) == set(STATUSES)
    assert statuses["matched"] == 5
    assert statuses.total() == len(list(tmp_path.glob("tracings/**/*.csv")))
    assert load_settings(tmp_path / "export.toml").mrn.prefix == "9900"


def test_without_faults_each_birth_has_one_whole_tracing(tmp_path):
    assert write_export(tmp_path, births=2, hours=0.5, faults=False) == {"matched": 2}
    with (tmp_path / "tracings/synthetic-0002.csv").open() as file:
        rows = list(csv.reader(file))
    assert len(rows) == 1 + 30 * 3
    assert {len(row) for row in rows} == {246}


def test_eight_births_cover_the_study_groups():
    assert {outcome.study_group for outcome in OUTCOMES[:8]} == set(STUDY_GROUPS)


def test_the_twins_have_one_mother(tmp_path):
    write_export(tmp_path, births=1, hours=0.5)
    with (tmp_path / "births.csv").open() as file:
        twins = [(row["mrn"], row["maternal_age"]) for row in csv.DictReader(file) if row["plurality"] == "2"]
    assert len(twins) == 2 and twins[0] == twins[1]

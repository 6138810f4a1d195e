import csv
import io
import re
import runpy
from pathlib import Path

import pytest
from support.sample_store import INFANT, TRACING, fill, query, run

from ctgdb.errors import CtgdbError
from ctgdb.storage.home import UNFINISHED
from ctgdb.storage.store import open_store
from ctgdb.storage.verify.checks import read_checks, run_check

FAULTS = {
    "baseline_plausible": "update patterns.event set level_bpm = 20 where start_s = -1200",
    "birth_weight_plausible": "update early.infant set birth_weight_g = 340",
    "blood_gas_plausible": "update early.blood_gas set ph = 6.1 where source = 'cord_arterial'",
    "contractions_apart": "update patterns.event set end_s = -690 where start_s = -900",
    "contractions_need_up": "update ctg.epoch_features set contractions_per_10min = 0",
    "cord_vessels_in_order": "update early.blood_gas set ph = 7.4 where source = 'cord_arterial'",
    "event_counts_add_up": "update ctg.epoch_features set deceleration_count = 1",
    "features_in_range": "update ctg.epoch_features set bas_mean = 999",
    "linked_tracings_stored": "update ctg.tracing set stage = null",
    "events_cover_fhr": "delete from patterns.event where start_s = -570",
    "events_tile": "update patterns.event set end_s = -599.75 where start_s = -1200",
    "features_complete": "delete from ctg.epoch_features",
    "features_finite": "update ctg.epoch_features set bas_sampen_r01 = 'infinity'",
    "one_tracing_per_infant": f"""
        insert into ctg.tracing (trace_guid, infant_guid, status, source_format, revision, stage)
        values ('{INFANT}', '{INFANT}', 'matched', 'wfdb', '{INFANT}', 'raw')""",
    "peaks_inside_events": "update patterns.event set peak_s = null where event_type = 'ACC'",
    "raw_samples_add_up": "update ctg.signal_file set samples = 1",
    "segments_add_up": "delete from ctg.segment_stats",
    "shares_add_up": "update ctg.signal_coverage set fhr_noise_share = 0.1",
    "signal_files_complete": "delete from ctg.signal_file where stage = 'combined'",
    "stages_recorded": "delete from patterns.processing where stage = 'raw'",
    "stages_succeeded": "update ctg.tracing set failed_stage = 'features'",
}


@pytest.fixture(scope="module")
def sound(new_place):
    place = new_place(migrated=True)
    with open_store(place.home, place.url, access="create") as store:
        fill(store)
        yield store


def verdicts(printed):
    return {name: verdict for verdict, name in re.findall(r"^([a-z]+) +(\w+) ", printed, re.MULTILINE)}


def offenders(check):
    return list(csv.DictReader(io.StringIO(run("verify", "--list", check).stdout)))


@pytest.mark.parametrize(("check", "sql"), read_checks().items(), ids=[check.name for check in read_checks()])
def test_each_check_passes_sound_rows_and_finds_its_fault(check, sql, sound):
    assert check.severity in ("damage", "warning")
    with sound.connect() as connection, connection.transaction(force_rollback=True):
        assert run_check(connection, check, sql).verdict == "ok"
        connection.execute(FAULTS[check.name])
        assert run_check(connection, check, sql).failed == 1


def test_an_empty_database_passes_nothing(store):
    result = run("verify")
    assert set(verdicts(result.stdout).values()) == {"empty"}
    assert "Nothing to check" in result.stdout


def test_a_doubtful_value_warns_and_damage_fails(store):
    fill(store)
    assert set(verdicts(run("verify").stdout).values()) == {"ok"}
    query(store, FAULTS["birth_weight_plausible"])
    result = run("verify")
    assert (result.exit_code, verdicts(result.stdout)["birth_weight_plausible"]) == (0, "warning")
    query(store, FAULTS["events_tile"])
    result = run("verify")
    assert result.exit_code == 1
    assert "1 of 3 FHR events fail" in result.stdout
    assert [(row["trace_guid"], row["start_s"]) for row in offenders("events_tile")] == [(TRACING, "-600")]
    with pytest.raises(CtgdbError, match="events_tile"):
        run("verify", "--list", "tile")


def test_missing_cut_and_altered_files(store):
    raw, combined, repaired = fill(store)
    raw.unlink()
    combined.write_bytes(combined.read_bytes()[:10])
    repaired.write_bytes(repaired.read_bytes()[::-1])
    result = run("verify")
    assert result.exit_code == 1
    assert "3 of 3 files fail" in result.stdout
    problems = {store.home / row["path"]: row["problem"] for row in offenders("files_intact")}
    assert problems[raw] == "is missing"
    assert problems[combined].startswith("has 10 bytes")
    assert problems[repaired] == "does not match its checksum"


def test_rows_that_misdescribe_their_files(store):
    fill(store)
    query(store, "delete from ctg.signal_file where stage = 'combined'")
    query(store, "update ctg.signal_file set stage = 'combined' where stage = 'repaired'")
    query(store, "update ctg.signal_file set samples = 7 where stage = 'raw'")
    assert [row["problem"] for row in offenders("files_intact")] == [
        "has 4800 samples, and its row says 7",
        "holds another tracing or stage than its row says",
    ]


def test_an_unlisted_file_is_an_orphan_unless_a_writer_is_at_work(store):
    fill(store)
    (store.home / "signals/stray.parquet").touch()
    with store.exclusive():
        result = run("verify")
        assert (result.exit_code, verdicts(result.stdout)["no_orphan_files"]) == (0, "skipped")
    assert run("verify").exit_code == 1
    assert [row["path"] for row in offenders("no_orphan_files")] == ["signals/stray.parquet"]
    (store.home / UNFINISHED).touch()
    result = run("verify")
    assert (result.exit_code, verdicts(result.stdout)["no_orphan_files"]) == (0, "warning")


def test_the_wrong_home_is_not_called_damage(store, tmp_path):
    fill(store)
    with pytest.raises(CtgdbError, match="--home"):
        run("verify", "--home", tmp_path)


def test_the_page_of_checks_is_not_stale():
    script = runpy.run_path(str(Path(__file__).parents[2] / "tools/write_checks.py"))
    assert script["PAGE"].read_text("utf-8") == script["render"](), "run python tools/write_checks.py"

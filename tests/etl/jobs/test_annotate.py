import re
from datetime import datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest
from support.cli import ingest, run
from support.hospital import Export, dump, rows

MIDNIGHT = datetime(2015, 6, 2, 0, 10)  # of a birth whose tracing starts at 23:40
PAIRS = "infant_id,mrn,Name,Labor start,Start 1,Stop 1,Start 2,Stop 2\n"


@pytest.fixture
def export(store, tmp_path):
    """Mother 7001 bore BABY-A just after midnight and BABY-C two years later. Mother 7002 bore BABY-B at noon."""
    export = Export(tmp_path / "export")
    for name, mrn, at in (
        ("A", "7001", MIDNIGHT),
        ("B", "7002", datetime(2015, 7, 14, 12)),
        ("C", "7001", datetime(2017, 6, 1, 9)),
    ):
        export.birth(f"BABY-{name}", mrn, at, birth_weight_g=3000 + ord(name) - ord("A"))
        export.tracing(f"TRACE-{name}", mrn, at, minutes=30)
    ingest(export.folder, "--through", "raw")
    return export


@pytest.fixture
def annotate(tmp_path):
    def annotate(text, *options):
        (tmp_path / "marks.csv").write_text(text)
        return run("annotate", tmp_path / "marks.csv", "--kind", "Zigzag", "--source", "panel", *options)

    return annotate


def loaded():
    """By the infant's letter: the review's state and its intervals."""
    found = {}
    for weight, state, start, end in rows(
        "select birth_weight_g, state, start_s, end_s from ctg.annotation_review join ctg.tracing using (trace_guid)"
        " join early.infant using (infant_guid) left join ctg.annotation using (trace_guid, kind, source) order by 3"
    ):
        found.setdefault("ABC"[int(weight) - 3000], [state]).extend([(start, end)] if start < 0 else [])
    return found


def guid_of(letter):
    query = "select trace_guid from ctg.tracing join early.infant using (infant_guid) order by birth_weight_g"
    return rows(query)["ABC".index(letter)][0]


def test_clock_times_load_once_and_leave_no_identifier(export, annotate):
    sheet = PAIRS + "BABY-A,7001,Muñoz,20:00,23:45,23:48,23:58,00:03\nBABY-B,,Smith,08:00,,,,\n"
    sheet += ",7001,Muñoz,05:00,2017-06-01 08:40,2017-06-01 08:44,-,-\n"
    done = annotate(sheet)
    assert done.exit_code == 0, done.output
    assert loaded() == {
        "A": ["complete", (-1500, -1320), (-720, -420)],
        "B": ["complete"],
        "C": ["complete", (-1200, -960)],
    }
    before = dump(None)
    assert annotate(sheet).exit_code == 0
    assert dump(None) == before
    assert not any(word in f"{before}{done.output}" for word in ("BABY", "Muñoz", "23:45", "2017-06"))


def test_dates_that_do_not_show_their_order_follow_the_register(export, annotate):
    births = export.folder / "births.csv"
    births.write_text(re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3.\2.\1", births.read_text()))
    ingest(export.folder, "--through", "raw")
    assert annotate("infant_id,date,start,stop\nBABY-A,01.06.2015,23:45,23:48\n").exit_code == 0
    assert annotate("infant_id,date,start,stop\nBABY-B,7/14/2015,11:45,11:48\n").exit_code == 0
    assert loaded() == {"A": ["complete", (-1500, -1320)], "B": ["complete", (-900, -720)]}


def test_starts_and_ends_share_their_decimal_mark(export, annotate):
    assert annotate(f"trace_guid;start_s;end_s\n{guid_of('A')};-1.500,5;-1.200\n").exit_code == 0
    assert loaded() == {"A": ["complete", (-1500.5, -1200)]}


def test_a_site_names_its_pairs_of_columns(export, annotate, tmp_path):
    names = '[columns]\nLapsi = "infant_id"\nAlku = "start_1"\nLoppu = "stop_1"'
    (site := tmp_path / "site.toml").write_text(names)
    assert annotate("Lapsi,Loppu,Alku\nBABY-A,23:48,23:45\n", "--settings", site).exit_code == 0
    assert loaded() == {"A": ["complete", (-1500, -1320)]}
    site.write_text(names.replace("stop_1", "stpo_1"))
    assert "unknown column 'stpo_1'" in annotate("", "--settings", site).stderr


def test_a_workbook_with_time_cells_and_repeated_names(export, tmp_path):
    book = openpyxl.Workbook()
    for row in (["Zigzag review"], [], ["MRN", "Date", "start", "stop", "start", "stop"]):
        book.active.append(row)
    book.active.append([7001, datetime(2015, 6, 1), time(23, 50), time(23, 55), time(0, 1), time(0, 4)])
    book.save(tmp_path / "marks.xlsx")
    assert run("annotate", tmp_path / "marks.xlsx", "--kind", "zigzag", "--source", "panel").exit_code == 0
    assert loaded() == {"A": ["complete", (-1200, -900), (-540, -360)]}


def test_a_data_lakes_patient_counts_from_her_last_fhr(store, annotate, tmp_path):
    times = pd.date_range("2012-01-01 23:55", periods=2400, freq="250ms").strftime("%Y-%m-%d %H:%M:%S.%f+02:00")
    samples = {"Time": times, "FHR1": [140, 141, 142] * 800, "Toco": 10, "SignalQuality": 4}
    (tmp_path / "lake").mkdir()
    pd.DataFrame({"PatientID": "P7001", "RegistrationStartTime": times[0], **samples}).to_parquet(
        tmp_path / "lake" / "part.parquet"
    )
    ingest(tmp_path / "lake", "--through", "raw")
    sheet = "PatientID,start,stop\nP7001,23.58,00.02\n"
    assert "pass --timezone" in annotate(sheet).stderr
    assert annotate(sheet, "--timezone", "Europe/Helsinki").exit_code == 0
    assert rows("select start_s, end_s from ctg.annotation") == [(-420, -180)]


def test_bad_rows_are_named_without_their_cells_and_give_no_negatives(export, annotate):
    done = annotate(
        PAIRS + "BABY-A,,,,23:45,23:48,teatime,00:03\nBABY-X,,,,,,,\nBABY-B,7001,,,,,,\n"
        ",7001,,,,,,\nBABY-B,,,,09:00,09:05,,\n"
    )
    assert done.exit_code == 1
    assert [line.partition("marks.csv: ")[2] for line in done.stderr.splitlines()] == [
        "line 2: pair 2: the start is not a time",
        "line 3: the vault has no tracing for that infant_id",
        "line 4: the row's identifiers are those of different patients",
        "line 5: she has several tracings, and the row does not show which is meant: give an infant_id",
        "line 6: pair 1: it lies outside the tracing, or outside --last-minutes",
    ]
    assert loaded() == {"A": ["partial", (-1500, -1320)]}


def test_seconds_and_samples_and_corrections(export, annotate):
    a, b = guid_of("A"), guid_of("B")
    done = annotate(f"trace_guid;kind;start_s;end_s\n{a};zigzag;-600,5;-300\n{a};DEC;-100;-50\n{b.upper()};zigzag;;\n")
    assert "Passed over 1 row" in done.stdout
    assert loaded() == {"A": ["complete", (-600.5, -300)], "B": ["complete"]}
    samples = f"trace_guid,start_sample,end_sample\n{a},0,480\n"
    assert "Kept the earlier reviews of 1 other" in annotate(samples).stdout
    assert loaded() == {"A": ["complete", (-1800, -1680)], "B": ["complete"]}
    assert annotate(samples + f"{b},9000,9480\n", "--replace").exit_code == 1
    assert "B" in loaded()
    annotate(samples, "--replace")
    assert list(loaded()) == ["A"]


def test_two_teams_and_a_corrected_birth_time(export, annotate, tmp_path):
    sheet, out = PAIRS + "BABY-A,,,,23:45,23:48,,\nBABY-B,,,,,,,\n", tmp_path / "clean.csv"
    assert (
        annotate(sheet, "--out", out, "--last-minutes", "28", "--url", "postgresql:///none?host=/none").exit_code == 0
    )
    assert "BABY" not in out.read_text()
    assert loaded() == {}
    assert annotate(out.read_text(), "--vault", tmp_path / "no-vault").exit_code == 0
    assert loaded() == {"A": ["complete", (-1500, -1320)], "B": ["complete"]}
    assert rows("select distinct reviewed_from_s from ctg.annotation_review") == [(-1680,)]

    export.birth("BABY-A", "7001", MIDNIGHT + timedelta(minutes=1), birth_weight_g=3000)
    ingest(export.folder, "--through", "raw")
    assert loaded() == {"A": ["outdated"], "B": ["complete"]}
    assert "birth time differ" in annotate(out.read_text()).stderr
    assert loaded()["A"] == ["outdated"]
    annotate(sheet)
    assert loaded()["A"] == ["complete", (-1560, -1380)]

    assert run("vault", "withdraw", "--mrn", "7001").exit_code == 0
    assert rows("select count(*) from ctg.annotation") == [(0,)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("record,start,end\n1001,1,2\n", [], "start_s and end_s"),
        ("start_s,end_s\n-2,-1\n", [], "names the tracing"),
        ("who,when\nMuñoz,noon\n", [], "names the tracing"),
        ("record,start_s,end_s\n1001,-2,-1\n", [], "line 2: the database has no such tracing"),
        (PAIRS, [], "there is no vault"),
        (PAIRS, ["--timezone", "EST"], "America/New_York"),
        (PAIRS, ["--timezone", "Europe/Helsinky"], "Did you mean 'Europe/Helsinki'"),
        (PAIRS, ["--source", "=cmd()"], "--source must be a name"),
    ],
)
def test_a_sheet_that_cannot_be_used(store, annotate, text, options, message):
    done = annotate(text, *options)
    assert done.exit_code == 2
    assert message in done.stderr


def ratings():
    return rows(
        "select birth_weight_g - 3000, start_s, end_s, rating from ctg.annotation join ctg.tracing using (trace_guid)"
        " join early.infant using (infant_guid) order by 1, 2"
    )


def test_ratings_of_patients_come_from_a_closed_list(export, annotate, tmp_path):
    sheet = (
        "infant_id,start,stop,Rating\nBABY-A,,,Normal\nBABY-A,23:50,00:10,3\nBABY-B,,,Muñoz\nBABY-A,,,2\nBABY-C,,,\n"
    )
    done = annotate(sheet, "--kind", "FIGO", "--out", tmp_path / "clean.csv")
    assert [line.partition("marks.csv: ")[2] for line in done.stderr.splitlines()] == [
        "line 4: the rating is not one of normal, suspicious, pathological",
        "line 5: an earlier row gives the same time another rating",
        "line 6: the rating is blank",
    ]
    assert "Loaded 2 figo ratings" in annotate((tmp_path / "clean.csv").read_text(), "--kind", "figo").stdout
    assert ratings() == [(0, -1800, 0, "normal"), (0, -1200, 0, "pathological")]
    assert "both marked intervals and ratings" in annotate(PAIRS, "--kind", "figo").stderr


def test_ratings_of_whole_tracings_need_no_times(export, annotate):
    own = ("--kind", "worry", "--choices", "none, some", "--last-minutes", "10")
    assert annotate("infant_id,rating\nBABY-A,None\n", *own).exit_code == 0
    assert annotate(f"trace_guid,rating\n{guid_of('B')},some\n", *own).exit_code == 0
    assert ratings() == [(0, -600, 0, "none"), (1, -600, 0, "some")]
    assert "holds ratings" in annotate("infant_id,rating\nBABY-A,some\n").stderr
    assert "start_s and end_s" in annotate(f"trace_guid,start_s,rating\n{guid_of('B')},-60,some\n", *own).stderr


def test_any_file_of_a_labor_leads_to_the_whole_of_it(export, annotate):
    export.tracing("TRIAGE-B", "7002", datetime(2015, 7, 14, 9), minutes=10)
    ingest(export.folder, "--through", "raw")
    for name in ("infant_id\nBABY-B", "mrn\n7002", "trace_identifier\nTRIAGE-B", "trace_identifier\nTRACE-B"):
        done = annotate(name.replace("\n", ",start,stop,start,stop\n") + ",08:52,08:55,11:45,11:48\n")
        assert done.exit_code == 0, done.output
        assert loaded() == {"B": ["complete", (-11280, -11100), (-900, -720)]}
    assert rows("select status from ctg.tracing join ctg.annotation_review using (trace_guid)") == [("matched",)]

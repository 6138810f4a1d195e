import csv
import io
import json
import signal
import sys
from decimal import Decimal

import pytest
from support.sample_store import TRACING, query, run
from support.servers import python, wait_until

from ctgdb.commands.sql import OutputFormat, sql
from ctgdb.errors import CtgdbError
from ctgdb.storage.statements import split_statements
from ctgdb.storage.store import open_store

COMMAND = "import typer; from ctgdb.commands.sql import sql; typer.run(sql)"
KINDS = rf"""select null as nothing, '' as blank, '{TRACING}'::uuid as guid, 12345678901234567890.10 as exact,
                    1e-7::float8 as small, 'NaN'::float8 as nan, false as flag, '{{{{1,NULL}},{{2,3}}}}'::int[] as grid,
                    array['a,"b', 'NULL'] as words, '{{"a": [1]}}'::jsonb as document,
                    E'[red]ñ 5% :x %s\n\x1b' as text"""


@pytest.fixture(scope="module")
def store(new_place):
    with pytest.MonkeyPatch.context() as patch:
        new_place(migrated=True).use(patch)
        with open_store(access="write") as opened:
            query(opened, "create table kept as select 1 as n")
            yield opened


pytestmark = pytest.mark.usefixtures("store")


def test_json_has_native_types_and_every_digit():
    assert json.loads(run("sql", KINDS, "--format", "json").stdout, parse_float=Decimal) == [
        {
            "nothing": None,
            "blank": "",
            "guid": TRACING,
            "exact": Decimal("12345678901234567890.10"),
            "small": Decimal("1e-7"),
            "nan": "NaN",
            "flag": False,
            "grid": [[1, None], [2, 3]],
            "words": ['a,"b', "NULL"],
            "document": {"a": [1]},
            "text": "[red]ñ 5% :x %s\n\x1b",
        }
    ]


def test_csv_is_what_postgresql_itself_writes_but_for_booleans(store):
    with store.connect() as connection, connection.cursor().copy(f"copy ({KINDS}) to stdout csv header") as copy:
        expected = b"".join(copy).decode().replace(",f,", ",false,")
    assert run("sql", KINDS, "--format", "csv").stdout == expected


@pytest.mark.parametrize("text", ["=1+1", "-5", "+x", "@x", " =x", "\t=x", "\uff1dx", "'x"])
def test_csv_keeps_text_from_running_as_a_formula_and_numbers_as_numbers(text):
    script = f"""select $${text}$$::varchar as "=name", -5 as n, -1e-7::float8 as x, -1.5 as d, interval '-1 h' as i"""
    rows = list(csv.reader(io.StringIO(run("sql", script, "--format", "csv").stdout)))
    assert rows == [["'=name", "n", "x", "d", "i"], ["'" + text, "-5", "-1e-07", "-1.5", "-01:00:00"]]


def test_csv_quotes_what_other_countries_split_at():
    assert run("sql", "select 'a;=b' as x, 'a=b' as y", "--format", "csv").stdout == 'x,y\n"a;=b",a=b\n'


def test_csv_is_utf_8_whatever_the_console_is(monkeypatch):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "ascii", "backslashreplace"))
    sql("select 'Muñoz' as name", OutputFormat.CSV)
    assert console.buffer.getvalue().decode() == "name\nMuñoz\n"


def test_a_lone_null_is_still_a_csv_row():
    assert list(csv.DictReader(io.StringIO(run("sql", "select null as a", "--format", "csv").stdout))) == [{"a": ""}]


def test_a_table_is_aligned_and_shows_markup_and_control_characters_as_text():
    printed = run("sql", r"select * from (values (5, E'[b]x[/b]\x1b'), (1200, null)) t(n, word)").stdout
    assert printed.splitlines() == ["   n  word", "----  ------------", r"   5  [b]x[/b]\x1b", "1200  NULL", "(2 rows)"]


@pytest.mark.parametrize(("output", "expected"), [("csv", "n\n"), ("json", "[\n]\n"), ("table", "n\n-\n(0 rows)\n")])
def test_no_rows(output, expected):
    assert run("sql", "select 1 as n where false", "--format", output).stdout == expected


def test_json_keeps_columns_that_share_a_name():
    printed = run("sql", "select 1 as a, 2 as a, 3 as a_2", "--format", "json").stdout
    assert json.loads(printed) == [{"a": 1, "a_3": 2, "a_2": 3}]


def test_a_script_on_standard_input_with_more_rows_than_a_chunk():
    script = (
        "\ufeffset search_path = ctg; -- why; not\nselect n from generate_series(1, 4500) n left join tracing on false;"
    )
    assert run("sql", "--format", "csv", stdin=script).stdout.split() == ["n", *map(str, range(1, 4501))]


def test_a_query_may_open_with_a_comment():
    assert run("sql", "-- is a = 1?\nselect 1 as a", "--format", "csv").stdout == "a\n1\n"


def test_semicolons_in_text_do_not_end_a_statement():
    parts = ["select ';', 'it''s;'", r"select E'\';'", 'select 1 as ";"', "select $a$;$$;$a$ /* ; /* ; */ ; */, a$b$"]
    assert split_statements(";\n".join(parts) + "; -- the end;") == parts


@pytest.mark.parametrize(
    "script",
    [
        "delete from kept",
        "commit; delete from kept",
        "set default_transaction_read_only = off; delete from kept",
        "set transaction read write; delete from kept; commit",
        "with gone as (delete from kept returning n) table gone",
        "do $$ begin commit; set transaction read write; delete from kept; end $$",
    ],
)
def test_nothing_is_written_unasked(script, store):
    with pytest.raises(CtgdbError):
        run("sql", script)
    assert query(store, "table kept") == [(1,)]


def test_a_script_that_writes_is_all_or_nothing(store):
    assert run("sql", "--write", "create table made (n int); insert into made values (1)").stderr.endswith("0 1\n")
    for script in ("delete from made; select 1 / 0", "begin; delete from made"):
        with pytest.raises(CtgdbError):
            run("sql", "--write", script)
    run("sql", "--write", "vacuum made")
    assert query(store, "table made") == [(1,)]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("select 1,\n  statsu from ctg.tracing", r'(?s)"statsu" does not exist\nline 2: statsu from.*tracing.status'),
        ("delete from kept", "--write"),
        ("-- nothing", "no SQL"),
        ("copy kept to stdout", "--format csv"),
        (b"select 1\0 where false", "UTF-8"),
        (b"select '\xf1'", "UTF-8"),
    ],
)
def test_mistakes_are_explained(script, message):
    with pytest.raises(CtgdbError, match=message):
        run("sql", stdin=script)


def test_an_endless_result_streams_until_its_reader_leaves():
    with python(COMMAND, "select generate_series(1, 1e15::bigint) as n", "--format", "csv") as process:
        assert process.stdout.readline() == "n\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 0)


def test_ctrl_c_cancels_the_query(store):
    sleeping = "select from pg_stat_activity where wait_event = 'PgSleep'"
    hear_it = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    with python(hear_it + COMMAND, "select pg_sleep(3600)") as process:
        wait_until(lambda: query(store, sleeping))
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate()[1]
    wait_until(lambda: not query(store, sleeping))

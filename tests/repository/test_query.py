import multiprocessing
import subprocess
import sys
import uuid
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from support.known_cohort import guid, plain

import ctgdb
from ctgdb import CtgdbError


@pytest.mark.parametrize(
    ("sql", "parameters", "row"),
    [
        ("select :x::int + 1, '1'::int", {"x": "41"}, (42, 1)),
        ("select '100%', 7 % 4, ':x', '%s', :x", {"x": 1}, ("100%", 3, ":x", "%s", 1)),
        ("select '100%', '%(a)s', '$1'", {}, ("100%", "%(a)s", "$1")),
        ("select $$:a$$, e'\\':b' as \":c\" /* :d */ -- :e", {}, (":a", "':b")),
        ("select cardinality((array[1, 2, 3])[2:n]) from (select 3 as n) as t;", {}, (2,)),
        ("select :a, :b, :c, :a", {"a": np.int16(3), "b": np.float32(0.5), "c": np.True_}, (3, 0.5, True, 3)),
        ("select :x::int, :y::text, :z::bool", {"x": np.nan, "y": None, "z": pd.NA}, (None, None, None)),
        ("select :sql, :self", {"sql": "'; drop table x --", "self": "ñ"}, ("'; drop table x --", "ñ")),
        ("select 2 in :x, 2 not in (:x), 2.5 = any(:y)", {"x": np.arange(3), "y": (1, 2.5)}, (True, False, True)),
        ("select 2 in :x, 2 not in :x", {"x": []}, (False, True)),
        ("select 2 in (:x), 2 in (:y, :x), min(:x)", {"x": 2, "y": 1}, (True, True, 2)),
        ("select :x ->> 'a'", {"x": {"a": "b"}}, ("b",)),
    ],
)
def test_parameters(known_db, sql, parameters, row):
    assert plain(known_db.query(sql, **parameters)) == [row]


@pytest.mark.parametrize("kind", [str, uuid.UUID, np.str_])
def test_guids_go_in_as_anything_and_come_back_as_text(known_db, kind):
    one = kind(guid("sick"))
    query = "select trace_guid, array[trace_guid] from ctg.tracing where trace_guid = :one and trace_guid in :several"
    assert known_db.query(query, one=one, several=pd.Series([one])).iloc[0].tolist() == [str(one), [str(one)]]


def test_dtypes_follow_the_sql_types(known_db):
    query = "select 1, 1.5, true, null::int, null::float8, null::bool where :any"
    for wanted, dtypes in {
        True: ["int64", "float64", "bool", "float64", "float64", "boolean"],
        False: ["int64", "float64", "bool", "int64", "float64", "bool"],
    }.items():
        assert known_db.query(query, any=wanted).dtypes.astype(str).tolist() == dtypes


@pytest.mark.parametrize(
    ("sql", "parameters", "message"),
    [
        ("select nope from ctg.tracing", {}, 'column "nope" does not exist'),
        ("select 1 / 0", {}, "division by zero"),
        ("select :group", {"groups": 1}, "no group=... was given. Did you mean 'groups'"),
        ("select :x", {"x": object()}, "cannot adapt"),
        ("select :x", {"x": "a\0"}, "NUL"),
        ("select :x", {"x": pd.DataFrame({"a": [1]})}, "one column"),
        (" -- nothing", {}, "must be SQL text"),
        ("delete from ctg.tracing", {}, r"write=True"),
        ("commit; delete from ctg.tracing", {}, "one statement"),
        ("copy ctg.tracing to stdout", {}, "COPY"),
    ],
)
def test_a_failed_query_says_why_and_the_next_one_works(known_db, sql, parameters, message):
    with pytest.raises(CtgdbError, match=message):
        known_db.query(sql, **parameters)
    assert known_db.query("select count(*) from ctg.tracing").iloc[0, 0] == 6


def test_a_setting_does_not_lift_read_only(store):
    with ctgdb.connect() as db:
        db.query("set default_transaction_read_only = off")
        with pytest.raises(CtgdbError, match="read-only"):
            db.query("create table mine ()")


def test_writing_commits_a_script_whole_or_not_at_all(store):
    with ctgdb.connect(write=True) as db:
        assert db.query("create table mine (x int)").empty
        db.query("insert into mine values (:x)", x=1)
        with pytest.raises(CtgdbError):
            db.query("insert into mine values (2); select 1 / 0")
    with ctgdb.connect() as db:
        assert db.query("table mine").x.tolist() == [1]


def test_it_reconnects_until_it_is_closed(store):
    db = ctgdb.connect()
    with store.connect() as other:
        other.execute("select pg_terminate_backend(%s, 5000)", [int(db.query("select pg_backend_pid()").iloc[0, 0])])
    assert len(db.query("select 1")) == 1
    db.close()
    db.close()
    with pytest.raises(CtgdbError, match="closed"):
        db.query("select 1")


def test_threads_get_their_own_answers(known_db):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda x: known_db.query("select :x", x=x).iloc[0, 0], range(40))) == list(range(40))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_worker_leaves_its_parents_connection_alone(known_db):
    def backend():
        return known_db.query("select pg_backend_pid()").iloc[0, 0]

    def work():
        assert backend() != parents
        known_db.close()

    parents = backend()
    worker = multiprocessing.get_context("fork").Process(target=work)
    worker.start()
    worker.join()
    assert (worker.exitcode, backend()) == (0, parents)


def test_connecting_to_nothing_creates_nothing(tmp_path):
    with pytest.raises(CtgdbError, match="no ctgdb database"):
        ctgdb.connect(tmp_path / "home", write=True)
    assert list(tmp_path.iterdir()) == []


def test_importing_is_light():
    code = """import sys, ctgdb
assert not {'numpy', 'psycopg'} & set(sys.modules)
ctgdb.connect
assert not {'pandas', 'numba', 'sqlalchemy', 'matplotlib'} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", code], check=True)

"""Against a team's server, whose database belongs to an ordinary role."""

import psycopg
import pytest
from psycopg.sql import SQL, Identifier
from support.sample_store import fill, query, run

from ctgdb.errors import CtgdbError
from ctgdb.storage.store import open_store

ANN = 'Ann "x"; drop schema ctg; -- 5%s'


@pytest.fixture(scope="module")
def database(team_server, tmp_path_factory):
    name = team_server.new_database()
    with open_store(tmp_path_factory.mktemp("home"), team_server.url(name), access="create") as store:
        fill(store)
    with team_server.admin() as admin:
        admin.execute(SQL("create role {} login password 'hers'").format(Identifier(ANN)))
    for _ in range(2):
        run("db", "grant", ANN, "--url", team_server.url(name))
    return name


@pytest.fixture
def ann(team_server, database):
    with psycopg.connect(team_server.url(database, ANN, "hers"), autocommit=True) as connection:
        yield connection


def test_an_analyst_reads_every_table_and_view_future_ones_too(ann, team_server, database, tmp_path):
    with open_store(tmp_path, team_server.url(database), access="write") as owner:
        query(owner, "create table patterns.later (); create view early.later as select 1")
    ours = "select oid::regclass::text from pg_class where relkind in ('r', 'v') and oid >= 16384"
    names = [name for (name,) in ann.execute(ours)]
    assert {"early.study_group", "ctg.tracing", "patterns.later"} <= set(names)
    for name in names:
        ann.execute(f"table {name}")


@pytest.mark.parametrize(
    "statement",
    [
        "delete from ctg.tracing",
        "update early.infant set apgar_1 = 0",
        "truncate patterns.event",
        "drop view early.study_group",
        "delete from alembic_version",
        "create table ctg.mine ()",
        "create table public.mine ()",
        "create schema another",
    ],
)
def test_an_analyst_changes_nothing(ann, statement):
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        ann.execute(statement)


def test_an_analyst_writes_in_their_scratch_schema_with_no_home(ann, team_server, database, tmp_path):
    url = team_server.url(database, ANN, "hers")
    run("sql", "--write", "create table cohort as table early.study_group", "--url", url, "--home", tmp_path / "none")
    assert ann.execute("select schemaname from pg_tables where tablename = 'cohort'").fetchall() == [(ANN,)]
    assert not (tmp_path / "none").exists()
    with pytest.raises(CtgdbError, match="Only the database's owner"):
        run("db", "grant", "friend", "--url", url)


def test_a_new_role_gets_its_password_from_standard_input(team_server, database):
    url = team_server.url(database, "admin")
    assert "it's new" not in run("db", "grant", "bea", "--ask-password", "--url", url, stdin="it's new\n").output
    assert run("sql", "table ctg.tracing", "--url", team_server.url(database, "bea", "it's new")).exit_code == 0


@pytest.mark.parametrize(
    ("role", "reason"),
    [
        ("stranger", "may not create"),
        ("owner", "can already change"),
        ("admin", "can already change"),
        ("ctg", "cannot be called"),
        ("public", "cannot be called"),
        ("x" * 64, "63 bytes"),
        ("", "63 bytes"),
    ],
)
def test_roles_that_cannot_be_analysts(role, reason, team_server, database):
    with pytest.raises(CtgdbError, match=reason):
        run("db", "grant", role, "--url", team_server.url(database))

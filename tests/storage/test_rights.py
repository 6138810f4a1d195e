"""Against a team's server, whose database belongs to an ordinary role."""

import psycopg
import pytest
from psycopg.sql import SQL, Identifier
from support.sample_store import fill, query, run

import ctgdb
from ctgdb.errors import CtgdbError
from ctgdb.storage.store import open_database, open_store
from ctgdb.storage.upgrade.migrate import migrate, schema_transaction, upgrade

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
    run("sql", "--write", "create table mine as table early.study_group", "--url", url, "--home", tmp_path / "none")
    assert ann.execute("select schemaname from pg_tables where tablename = 'mine'").fetchall() == [(ANN,)]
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


def test_an_analyst_changes_only_their_own_work_and_needs_no_writers_lock(ann, team_server, database, tmp_path):
    with ctgdb.connect(tmp_path, team_server.url(database), write=True) as owner:
        tracings = owner.query("select trace_guid from ctg.tracing")
        owner.save_cohort("theirs", tracings)
    with (
        open_store(tmp_path, team_server.url(database), access="write") as store,
        store.writer_lock(),
        ctgdb.connect(tmp_path, team_server.url(database, ANN, "hers"), write=True) as db,
    ):
        db.save_cohort("hers", tracings)
        db.save_cohort("hers", tracings, replace=True)
        assert list(db.cohorts().owner) == [ANN, "owner"]
        with pytest.raises(CtgdbError, match="belongs to owner"):
            db.remove_cohort("theirs")
        for statement in (
            "delete from ctg.cohort_member where cohort = 'theirs'",
            "update ctg.cohort set owner = current_user",
            "update ctg.cohort set owner = 'owner' where cohort = 'hers'",
            "update ctg.cohort_member set cohort = 'theirs', place = 9 where cohort = 'hers'",
            "insert into ctg.cohort (cohort, owner, definition, saved_members) values ('new', 'owner', '', 0)",
            "truncate ctg.cohort_member",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                ann.execute(statement)
        db.remove_cohort("hers")
        assert list(db.cohorts().members) == [len(tracings)]


def test_a_role_that_may_update_one_column_cannot_be_an_analyst(team_server, database):
    with team_server.admin(database) as admin:
        admin.execute("create role clerk; grant update (apgar_1) on early.infant to clerk")
    with pytest.raises(CtgdbError, match="can already change"):
        run("db", "grant", "clerk", "--url", team_server.url(database))


def test_an_upgrade_gives_the_new_rights_to_earlier_analysts_and_not_to_mere_readers(team_server, tmp_path):
    database = team_server.new_database()
    with team_server.admin() as admin:
        admin.execute("create role earlier; create role reader")
    with open_database(tmp_path, team_server.url(database), access="create") as store:
        with schema_transaction(store.engine) as connection:
            migrate(connection, "0002")
        for role in ("earlier", "reader"):
            query(store, f"alter default privileges in schema ctg grant select on tables to {role}")
        query(store, "create schema earlier; grant usage, create on schema earlier to earlier")
        upgrade(store.engine)
        may = "has_table_privilege('{}', 'ctg.cohort', 'insert')"
        assert query(store, f"select {may.format('earlier')}, {may.format('reader')}") == [(True, False)]

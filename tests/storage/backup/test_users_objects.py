"""What users made comes back. The reference is pg_dump's own account of the two databases."""

import difflib
import re
import subprocess

import psycopg
import pytest
from support.sample_store import fill, query, run

from ctgdb.errors import CtgdbError
from ctgdb.storage.backup import pg_dump
from ctgdb.storage.embedded.postgres import bundled_programs
from ctgdb.storage.store import open_store

OWN = r"""
create schema "my.lab";
create type "my.lab".grade as enum ('low', 'high');
create domain "my.lab".share as float8 check (value between 0 and 1);
create function "my.lab".twice(x int) returns int immutable language sql as $$ select 2 * x
--
-- TOC entry 1 (class 1259 OID 1)
-- Name: x; Type: TABLE; Schema: public; Owner: -
--
$$;
create table "my.lab"."a/b %s" (
    id int generated always as identity primary key, infant_guid uuid references early.infant on delete cascade,
    grade "my.lab".grade default 'low', share "my.lab".share, "Müller's" text collate "C" unique,
    double int generated always as ("my.lab".twice(id)) stored
);
comment on table "my.lab"."a/b %s" is 'Mine.';
create index by_grade on "my.lab"."a/b %s" (grade) where share > 0;
comment on index "my.lab".by_grade is 'Partial.';
insert into "my.lab"."a/b %s" (infant_guid, share, "Müller's") select infant_guid, 0.5, E'a\tb' from early.infant;
create sequence public.counter start 7;
select nextval('public.counter');
create table public.nothing ();
insert into public.nothing default values;
create table public.parted (n int primary key) partition by range (n);
create table public.low partition of public.parted for values from (0) to (9);
insert into public.parted values (3);
create table patterns.scores as select trace_guid, 1.5 as score from ctg.tracing;

alter table early.infant add grade "my.lab".grade not null default 'high', add n serial,
    add score float8 check (score > 0), add kg float8 generated always as (birth_weight_g / 1000.0) stored;
comment on column early.infant.score is 'A site''s own.';
update early.infant set score = 2.5;
alter table early.infant add constraint later check (score > 3) not valid;
create unique index on early.infant (n);
create function public.bump() returns trigger language plpgsql as 'begin new.score = 9; return new; end';
create trigger bump before insert on early.infant for each row execute function public.bump();
alter table early.infant enable row level security;
create policy heavy on early.infant using (birth_weight_g > 3000);
create view public.graded as
    select grade, score, study_group from early.infant join early.study_group using (infant_guid);
create materialized view public.kept as select * from public.graded;

alter table early.blood_gas alter source drop not null;
alter table ctg.segment_stats alter valid_samples type bigint;
"""


def dumped(url):
    options = ["--no-owner", "--no-privileges", "--exclude-table-data=ctg.installation"]
    script = subprocess.check_output([bundled_programs() / "pg_dump", *options, url], text=True)
    script = re.sub(r"CONSTRAINT \S+ NOT NULL", "NOT NULL", script)  # PostgreSQL 15 keeps no such name
    return re.sub(r"(?m)^\\(un)?restrict .*", "", script).splitlines()


def execute(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


@pytest.fixture(scope="module")
def source(new_place):
    place = new_place(migrated=True)
    with open_store(place.home, place.url, access="create") as store:
        fill(store)
        query(store, OWN)
    assert "Not in" not in run("db", "backup", place.home.parent, "--home", place.home, "--url", place.url).stdout
    return place


def test_every_kind_of_object_comes_back_by_way_of_a_teams_server(source, team_server, place, tmp_path):
    team = ["--home", tmp_path / "team", "--url", team_server.url(team_server.new_database())]
    assert run("db", "restore", source.home.parent, *team).stdout.splitlines()[1:] == []
    assert run("db", "backup", tmp_path, *team).stdout.splitlines()[1:] == []
    named = run("db", "restore", tmp_path).stdout.splitlines()[1:]
    # Some builds of PostgreSQL give every column an option that others do not know.
    assert [line for line in named if not re.search("a setting of .*: unrecognized parameter", line)] == []
    assert list(difflib.unified_diff(dumped(source.url), dumped(place.url), n=0)) == []
    assert execute(place.url, "select grade, score from kept") == [("high", 2.5)]


def test_a_superuser_runs_another_accounts_sql_only_when_told_to(source, place, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    with pytest.raises(CtgdbError, match="--trust"):
        run("db", "restore", source.home.parent)
    assert execute(place.url, "select nspname from pg_namespace where nspname in ('ctg', 'my.lab')") == []
    run("db", "restore", source.home.parent, "--trust")
    assert execute(place.url, "select score from early.infant") == [(2.5,)]


def test_an_analysts_schema_is_named_or_restored_and_given_back(store, new_place, team_server, tmp_path):
    run("db", "grant", "restored_ann")
    query(store, "set role restored_ann; create table mine (n serial); insert into mine default values")
    query(store, "create policy only_ann on restored_ann.mine to restored_ann using (true)")
    run("db", "backup", tmp_path)

    place = new_place()
    here = ["--home", place.home, "--url", place.url]
    with pytest.raises(CtgdbError, match="--trust"):
        run("db", "restore", tmp_path, *here)
    run("db", "restore", tmp_path, "--trust", *here)
    run("db", "grant", "restored_ann", *here)
    assert execute(f"{place.url}&user=restored_ann", "insert into mine default values returning n") == [(2,)]

    database = team_server.new_database()
    team = ["--home", tmp_path / "team", "--url", team_server.url(database)]
    printed = run("db", "restore", tmp_path, *team).stdout
    assert 'Not restored: policy only_ann on restored_ann.mine: role "restored_ann" does not exist' in printed
    with team_server.admin(database) as admin:
        admin.execute("create role restored_ann")
        run("db", "grant", "restored_ann", *team)
        admin.execute("set role restored_ann; create table private ()")
        assert admin.execute("table mine").fetchall() == [(1,)]
    printed = run("db", "backup", tmp_path / "team.zip", *team).stdout
    assert printed.splitlines()[1:] == ["Not in the backup: restored_ann.private: owner may not read all of it"]


def test_without_pg_dump_our_tables_come_back_and_the_rest_is_named(source, place, tmp_path, monkeypatch):
    monkeypatch.setattr(pg_dump, "_programs", list)
    assert "no pg_dump" in run("db", "backup", tmp_path, "--home", source.home, "--url", source.url).stdout
    printed = run("db", "restore", tmp_path).stdout
    assert "the rows of patterns.scores" in printed and "early.infant.grade: its values are kept as text" in printed
    assert execute(place.url, "select grade, score from early.infant") == [("high", 2.5)]

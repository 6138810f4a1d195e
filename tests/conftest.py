"""One PostgreSQL server a test session (or xdist worker), and a fresh database on it for each test that asks."""

import itertools
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "ctgdb",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("ctgdb")


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of test names: a packed file holds the time, and all xdist workers must collect the same names."""
    return argname if isinstance(val, bytes) else None


@dataclass(frozen=True)
class Place:
    """Where a test may keep a database. The folders do not exist yet."""

    home: Path
    url: str
    vault: Path

    @property
    def environment(self):
        return {"CTGDB_HOME": str(self.home), "CTGDB_URL": self.url, "CTGDB_VAULT": str(self.vault)}

    def use(self, monkeypatch):
        for name, value in self.environment.items():
            monkeypatch.setenv(name, value)
        return self


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_developers_database(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        for name in ("CTGDB_HOME", "CTGDB_URL", "CTGDB_VAULT"):
            patch.delenv(name, raising=False)
        yield


@pytest.fixture(scope="session")
def new_place(tmp_path_factory):
    """A function that returns a new Place: an empty database or, with `migrated=True`, one with the schema."""
    from ctgdb.storage.store import open_database, open_store

    numbers = itertools.count()
    with open_database(tmp_path_factory.mktemp("server"), access="create") as host, host.connect() as admin:
        admin.execute("alter system set fsync = off")
        admin.execute("select pg_reload_conf()")

        def create(name, template):
            admin.execute(f"create database {name} template {template} strategy file_copy")
            folder = tmp_path_factory.mktemp(name + "_")
            url = f"postgresql://{admin.info.user}@/{name}?host={admin.info.host}&port={admin.info.port}"
            return Place(folder / "home", url, folder / "vault")

        def make(*, migrated=False):
            if migrated and not admin.execute("select from pg_database where datname = 'migrated'").fetchall():
                admin.execute("drop database if exists migrating")  # left by a migration that failed
                template = create("migrating", "template0")
                open_store(template.home, template.url, access="create").close()
                admin.execute("alter database migrating rename to migrated")
            return create(f"place{next(numbers)}", "migrated" if migrated else "template0")

        yield make
    host.server.stop(force=True)
    shutil.rmtree(host.home)  # some 8 MB a database, which pytest would keep for three sessions


@pytest.fixture
def place(new_place, monkeypatch):
    """An empty database, with CTGDB_HOME, CTGDB_URL and CTGDB_VAULT set to its place."""
    return new_place().use(monkeypatch)


@pytest.fixture
def store(new_place, monkeypatch):
    """A migrated database with no rows, open for writing. The CTGDB_* variables name it too."""
    from ctgdb.storage.store import open_store

    place = new_place(migrated=True).use(monkeypatch)
    with open_store(place.home, place.url, access="create") as opened:
        yield opened


@pytest.fixture(scope="session")
def team_server(tmp_path_factory):
    """An external server on a loopback port: see support.servers.TeamServer."""
    from support.servers import run_team_server

    folder = tmp_path_factory.mktemp("team")
    with run_team_server(folder) as server:
        yield server
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def demo_place(new_place):
    """A small synthetic export, with its faults, fully ingested. Tests share it, so they must not change it."""
    from support.cli import ingest

    from ctgdb_etl.demo.export import write_export

    place = new_place(migrated=True)
    write_export(place.home.with_name("export"), births=16, hours=2, from_ehr=True)
    ingest(place.home.with_name("export"), "--home", place.home, "--url", place.url, "--vault", place.vault, exits=(1,))
    return place


@pytest.fixture(scope="session")
def known_db(new_place):
    """support.known_cohort, open for reading."""
    from support.known_cohort import known_place

    import ctgdb

    place = known_place(new_place)
    with ctgdb.connect(place.home, place.url) as db:
        yield db


@pytest.fixture(scope="session")
def demo_db(demo_place):
    """demo_place, open for reading."""
    import ctgdb

    with ctgdb.connect(demo_place.home, demo_place.url) as db:
        yield db


@pytest.fixture
def ready(new_place, monkeypatch):
    """Like `place`, but with the schema already made, which is quicker."""
    return new_place(migrated=True).use(monkeypatch)

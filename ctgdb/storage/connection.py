"""Opening connections, and reporting a failure without the password."""

import os
import re
from typing import TYPE_CHECKING, Any, cast
from weakref import WeakKeyDictionary

import psycopg
from psycopg.conninfo import conninfo_to_dict

from ..errors import CtgdbError

if TYPE_CHECKING:
    import sqlalchemy as sa

Connection = psycopg.Connection[tuple[Any, ...]]
Address = dict[str, Any]  # libpq's connection parameters

OLDEST_POSTGRES = 15
CONNECT_TIMEOUT_S = 15
_HARMLESS = ("service", "connect_timeout", "client_encoding", "password", "passfile", "sslcertmode")
_SCHEME = re.compile(r"postgres(ql)?(\+\w+)?://")  # SQLAlchemy's URLs add the driver's name

# For one transaction: no time limit that a team's server may set on long work.
NO_TIME_LIMITS = """select set_config(name, '0', true) from pg_settings
    where name in ('statement_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout')"""

_pooled: "WeakKeyDictionary[Connection, bool]" = WeakKeyDictionary()


def parse_url(url: str) -> Address:
    """A URL as psql reads it. No message quotes it, as a malformed one may have its password anywhere."""
    malformed = CtgdbError(
        "The database URL must look like postgresql://USER@HOST:PORT/DATABASE. "
        "In a password, write @ / % and space as %40 %2F %25 and %20, or keep the password in ~/.pgpass."
    )
    scheme = _SCHEME.match(url)
    if not scheme:
        raise malformed
    try:
        address: Address = conninfo_to_dict("postgresql://" + url[scheme.end() :])
    except (psycopg.Error, UnicodeError):
        raise malformed from None
    spilled = "@" in address.get("host", "") + address.get("dbname", "")
    if spilled or not re.fullmatch(r"[\d,]*", address.get("port", "")):
        raise malformed
    return address


def describe(address: Address) -> str:
    """A database's name and server, for messages."""
    port = f":{address['port']}" if "port" in address else ""
    return f"{address.get('host', 'localhost')}{port}/{address.get('dbname', '')}"


def connect(address: Address) -> Connection:
    """A connection in autocommit mode."""
    defaults: Address = {"fallback_application_name": "ctgdb"}
    if "PGCONNECT_TIMEOUT" not in os.environ:
        defaults["connect_timeout"] = CONNECT_TIMEOUT_S
    parameters: Address = {**defaults, **address, "client_encoding": "utf8"}
    try:
        connection = psycopg.connect(autocommit=True, **parameters)
    except psycopg.Error as error:
        raise CtgdbError(f"Cannot connect to the database {describe(address)}: {cause(error)}") from None
    major = connection.info.server_version // 10_000
    if major < OLDEST_POSTGRES:
        connection.close()
        raise CtgdbError(f"{describe(address)} runs PostgreSQL {major}; ctgdb needs {OLDEST_POSTGRES} or later.")
    if is_pooled(connection):
        connection.prepare_threshold = None  # the next transaction may get a session that has not prepared it
    return connection


def is_pooled(connection: Connection) -> bool:
    """Whether a pooler such as PgBouncer stands between. It may give the session to others after each transaction."""
    if connection not in _pooled:
        [(process,)] = connection.execute("select pg_backend_pid()", prepare=False)
        _pooled[connection] = process != connection.info.backend_pid  # a pooler makes up the number that it tells
    return _pooled[connection]


def share_sessions(one: Connection, other: Connection) -> bool:
    """Whether two idle connections are served by a pooler in transaction mode."""
    served = [each.execute("select pg_backend_pid()").fetchone() for each in (one, one, other, one)]
    return len({served[0], served[1], served[3]}) > 1 or served[2] == served[0]


def without_environment(address: Address) -> Address:
    """The address, with libpq's own default for each option that the user's PG* variables set for some other server."""
    defaults = {
        option.keyword.decode(): (option.compiled or b"").decode()
        for option in psycopg.pq.Conninfo.parse(b"")
        if option.envvar and (option.envvar.decode() in os.environ or "PGSERVICE" in os.environ)
    }
    return {name: value for name, value in defaults.items() if name not in _HARMLESS} | address


def driver(connection: "sa.Connection") -> Connection:
    """psycopg's connection under SQLAlchemy's, in the same transaction."""
    return cast(Connection, connection.connection.driver_connection)


def cause(error: BaseException) -> str:
    """What went wrong, in a line, without the statement or the row that SQLAlchemy and the server add."""
    text = str(getattr(error, "orig", None) or error).strip().partition("\n")[0]
    return re.split(r"failed: (?:FATAL: +)?", text)[-1]

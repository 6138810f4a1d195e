"""Opening connections, and reporting a failure without the password."""

import os
import re
from typing import TYPE_CHECKING, Any, cast

import psycopg
from psycopg.conninfo import conninfo_to_dict

from ..errors import CtgdbError

if TYPE_CHECKING:
    import sqlalchemy as sa

Connection = psycopg.Connection[tuple[Any, ...]]
Address = dict[str, Any]  # libpq's connection parameters

OLDEST_POSTGRES = 15
CONNECT_TIMEOUT_S = 15
_SCHEME = re.compile(r"postgres(ql)?(\+\w+)?://")  # SQLAlchemy's URLs add the driver's name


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
    return connection


def driver(connection: "sa.Connection") -> Connection:
    """psycopg's connection under SQLAlchemy's, in the same transaction."""
    return cast(Connection, connection.connection.driver_connection)


def cause(error: BaseException) -> str:
    """What went wrong, in a line, without the statement or the row that SQLAlchemy and the server add."""
    text = str(getattr(error, "orig", None) or error).strip().partition("\n")[0]
    return re.split(r"failed: (?:FATAL: +)?", text)[-1]

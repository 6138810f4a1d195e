"""Ways in for other programs: libpq's URLs for psql and R, and a loopback port for JDBC."""

import json
import secrets
import socket
from contextlib import suppress
from urllib.parse import quote, urlencode

from ..errors import CtgdbError
from .connection import Address, connect, without_environment
from .durable import write_text
from .embedded import data_folder
from .embedded.server import Server
from .rights import set_password

LOOPBACK = "127.0.0.1"
SECRETS = ("password", "sslpassword", "oauth_client_secret", "scram_client_key", "scram_server_key")
JDBC_OPTIONS = ("user", "password", "sslmode", "sslrootcert")  # those that its driver names as libpq does


def libpq_url(address: Address) -> str:
    rest = {name: str(value) for name, value in address.items() if value and name != "application_name"}
    user, password = (quote(rest.pop(name, ""), safe="") for name in ("user", "password"))
    login = f"{user}:{password}@" if password else f"{user}@" if user else ""
    database = quote(rest.pop("dbname", ""), safe="")
    place = ""
    if "host" in rest and not set(rest["host"]) & set("/,"):  # socket folders and lists go in the query
        place = _host_and_port(rest.pop("host"), rest.pop("port", None))
    return f"postgresql://{login}{place}/{database}{_query(rest)}"


def jdbc_url(address: Address) -> str:
    host = address.get("host", "localhost")
    if set(host) & set("/,"):
        raise CtgdbError("A JDBC URL needs one host name or address, and this URL has a socket folder or a list.")
    options = {name: value for name, value in address.items() if name in JDBC_OPTIONS}
    database = quote(address.get("dbname", ""), safe="")
    return f"jdbc:postgresql://{_host_and_port(host, address.get('port'))}/{database}{_query(options)}"


def without_secrets(address: Address) -> Address:
    return {name: value for name, value in address.items() if name not in SECRETS}


def open_loopback(server: Server) -> Address:
    """Pin the server with a password-protected port. Both are remembered, so a saved connection keeps working."""
    path = server.folder / "loopback.json"
    saved: Address = {"port": 0, "password": secrets.token_urlsafe(24)}
    with suppress(FileNotFoundError, ValueError):
        saved |= json.loads(path.read_bytes())
    postmaster = server.postmaster()
    if not (server.is_running() and postmaster and postmaster.on_tcp):
        postmaster = server.listen_on(lambda: _free_port(saved["port"]))
    saved["port"] = postmaster.port
    write_text(path, json.dumps(saved), 0o600)
    with connect(without_environment(postmaster.address())) as connection:
        set_password(connection, data_folder.USER, saved["password"])
    return {"host": LOOPBACK, "user": data_folder.USER, "dbname": data_folder.DATABASE, **saved}


def _free_port(preferred: int) -> int:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, preferred))
        except OSError:
            probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


def _host_and_port(host: str, port: object) -> str:
    return (f"[{host}]" if ":" in host else host) + (f":{port}" if port else "")


def _query(options: Address) -> str:
    return "?" + urlencode(options, safe="/", quote_via=quote) if options else ""

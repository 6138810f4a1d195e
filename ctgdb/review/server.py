"""The web server of the review page. It answers only a browser on this machine that has the address's token."""

import secrets
import socket
import sys
from collections.abc import Callable
from typing import Any

import psycopg
import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from ..errors import CtgdbError
from ..storage.connection import cause
from .desk import Desk
from .page.page import make_page
from .task import Refused

HOST = "127.0.0.1"
USUAL_PORTS = range(20_000, 32_000)  # below those that the system hands out by itself
HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}


class Server:
    """Listens from the moment that it is made, and answers once `run` is called."""

    def __init__(self, desk: Desk, port: int | None = None) -> None:
        # A browser keeps unsaved changes by port. So a review that is started again takes the port that it had.
        usual = USUAL_PORTS[int(desk.identity, 16) % len(USUAL_PORTS)]
        try:
            self._socket = socket.create_server((HOST, usual if port is None else port))
        except OSError as error:
            if port is not None:
                raise CtgdbError(f"Cannot listen on port {port}: {error.strerror}.") from None
            print(f"note: port {usual} is taken, perhaps by this same review. Using another.", file=sys.stderr)
            self._socket = socket.create_server((HOST, 0))
        token, port = secrets.token_urlsafe(24), self._socket.getsockname()[1]
        self.address = f"http://{HOST}:{port}/{token}/"
        app = _guarded(Starlette(routes=[Mount(f"/{token}", routes=_routes(desk))]), token, port)
        # No access log, as it would hold the token.
        config = uvicorn.Config(
            app, log_level="error", access_log=False, lifespan="off", ws="none", proxy_headers=False
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        with self._socket:
            self._server.run([self._socket])


def _guarded(app: ASGIApp, token: str, port: int) -> ASGIApp:
    hosts = (f"{HOST}:{port}", f"localhost:{port}")  # any other name is a site that has pointed its name at us

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        host, given = headers.get("host"), scope["path"].removeprefix("/").partition("/")[0]
        is_ours = host in hosts and headers.get("origin") in (None, f"http://{host}")
        is_allowed = is_ours and secrets.compare_digest(given.encode(errors="replace"), token.encode())
        refusal = PlainTextResponse(
            "Open the address that ctgdb review printed. It is new at each start.", 403, HEADERS
        )
        await (app if is_allowed else refusal)(scope, receive, send)

    return guard


def _routes(desk: Desk) -> list[Route]:
    html = make_page(desk.task, desk.identity)

    async def change(request: Request) -> Response:
        try:
            body = await request.json()
            stamp, edits = body["stamp"], body["edits"]
        except (ValueError, KeyError, TypeError):
            stamp = edits = None
        return await run_in_threadpool(_answer, desk.change, request.path_params["key"], stamp, edits)

    def reader(read: Callable[..., Any]) -> Callable[[Request], Response]:
        return lambda request: _answer(read, *request.path_params.values())

    return [
        Route("/", lambda _: HTMLResponse(html, headers=HEADERS)),
        Route("/tracings", reader(desk.listing)),
        Route("/tracings/{key}", reader(desk.tracing)),
        Route("/tracings/{key}/samples/{stamp}/{level:int}/{number:int}", reader(desk.samples)),
        Route("/tracings/{key}/changes", change, methods=["POST"]),
    ]


def _answer(function: Callable[..., Any], *arguments: object) -> Response:
    """409 tells the page to give up, and 503 to try again. A cause that may name a tracing goes to the terminal."""
    try:
        return JSONResponse(function(*arguments), headers=HEADERS)
    except Refused as refusal:
        return JSONResponse({"error": str(refusal)}, 409, HEADERS)
    except (CtgdbError, psycopg.Error) as error:
        print(f"error: {cause(error) if isinstance(error, psycopg.Error) else error}", file=sys.stderr)
        if isinstance(error, psycopg.errors.InsufficientPrivilege):
            return JSONResponse({"error": "The database does not let you change these annotations."}, 409, HEADERS)
        return JSONResponse({"error": "The database has a fault, which ctgdb review has printed."}, 503, HEADERS)

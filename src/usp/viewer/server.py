"""The HTTP side: the page's files, the session's answers, and the checks that keep others out."""

from __future__ import annotations

import json
import secrets
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import numpy as np
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from usp.errors import UspError
from usp.viewer.frames import spectrum
from usp.viewer.session import ChangedError, Session, WaitingError
from usp.viewer.survey import MOST_SAMPLES

_LOOPBACK = ("127.0.0.1", "localhost", "[::1]")
_LARGEST_BODY = 4 * MOST_SAMPLES  # a picture's samples, for their spectrum
_STATUSES: dict[type, int] = {ChangedError: 409, WaitingError: 425}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: blob:; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _Guard:
    """Other users of this machine lack the token, and other sites' pages have a foreign Host or Origin.

    Any port will do in the Host, since `ssh -L` may forward another.
    """

    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app, self._token = app, token.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        host, token = headers.get("host", ""), scope["path"].lstrip("/").partition("/")[0]
        name, _, port = host.rpartition(":")
        is_local = (name if port.isdigit() else host) in _LOOPBACK and headers.get(
            "origin", f"http://{host}"
        ) == f"http://{host}"
        if not (is_local and secrets.compare_digest(token.encode(errors="replace"), self._token)):
            await PlainTextResponse("Open the address that usp view printed.\n", 403)(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await self._app(scope, receive, send_with_headers)


def _answer(work: Callable[[], Any]) -> Response:
    """A failure is a message for the page, and never ends the server."""
    try:
        result = work()
        return Response(result, media_type="application/octet-stream") if isinstance(result, bytes) else _json(result)
    except UspError as error:
        return _json({"error": "\n".join(filter(None, [str(error), error.detail]))}, _STATUSES.get(type(error), 400))
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, RecursionError) as error:
        return _json({"error": f"the request was not understood ({error!r})"}, 400)
    except (MemoryError, OSError) as error:
        return _json({"error": f"the server could not do that ({error!r})"}, 500)


def _json(content: Any, status: int = 200) -> Response:
    """In ASCII, since a file name need not be valid text."""
    return Response(json.dumps(content, allow_nan=False), status, media_type=JSONResponse.media_type)


def _route(name: str, work: Callable[[bytes, QueryParams], Any]) -> Route:
    async def endpoint(request: Request) -> Response:
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > _LARGEST_BODY:
                return _json({"error": "the request is too large"}, 413)
        return await run_in_threadpool(_answer, lambda: work(bytes(body), request.query_params))

    return Route(f"/api/{name}", endpoint, methods=["POST"])


def _spectrum_of_box(body: bytes, query: QueryParams) -> Any:
    return spectrum(np.frombuffer(body, "<f4").reshape(int(query["traces"]), -1), float(query["ms"]))


def make_app(session: Session, token: str) -> ASGIApp:
    def route(question: Callable[[dict[str, Any]], Any]) -> Route:
        return _route(question.__name__, lambda body, _: session.answer(question, json.loads(body or b"{}")))

    questions = session.info, session.frame, session.cube, session.find, session.headers, session.picks
    others = session.overview, session.locate, session.cancel, session.command
    routes: list[Route | Mount] = [route(one) for one in (*questions, *others)]
    routes.append(_route("spectrum", _spectrum_of_box))
    # Some installers make each file a symbolic link.
    routes.append(Mount("/", StaticFiles(directory=str(files(__package__) / "page"), html=True, follow_symlink=True)))
    return _Guard(Starlette(routes=[Mount(f"/{token}", routes=routes)]), token)

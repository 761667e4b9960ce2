"""usp view, from its options to a running server."""

from __future__ import annotations

import os
import secrets
import shutil
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import ExitStack, suppress
from pathlib import Path

import uvicorn

from usp.cli.subcommands import View
from usp.engine.ledger import refuse_overwriting
from usp.engine.log import Log
from usp.engine.signals import Stopped
from usp.errors import DataError, ParameterError, reason
from usp.io.streams.keys import warn_of_other_key
from usp.viewer.server import make_app
from usp.viewer.session import Session
from usp.viewer.survey import Place

_HOST = "127.0.0.1"


def run(command: View, log: Log) -> None:
    paths = command.input_paths()
    if len(paths) > 2:
        raise ParameterError(f"{paths[2] or '-'} would be a third input, and this compares two; see '-?'")
    used = [path or "/dev/stdin" for path in paths]
    for path in filter(None, (command.picks_path, command.cards_path)):
        refuse_overwriting(path, used)
        used.append(path)
    with ExitStack() as stack:
        descriptors: list[int] = []
        places = [
            Place(_seekable(path, stack, descriptors), path or "standard input", command.overrides()) for path in paths
        ]
        session = Session(command, places, descriptors, log.warn)
        warn_of_other_key(session.surveys[0].stream, log.warn)
        listener, token = stack.enter_context(_listen(command.port)), secrets.token_urlsafe(18)
        address = f"http://{_HOST}:{listener.getsockname()[1]}/{token}/"
        # With `workers` given, uvicorn does not look at WEB_CONCURRENCY.
        config = uvicorn.Config(
            make_app(session, token), log_config=None, log_level="critical", lifespan="off", ws="none", workers=1
        )
        # The server has a thread of its own, so that Ctrl-C comes to this one, as in any other command.
        serving = threading.Thread(target=uvicorn.Server(config).run, args=([listener],), daemon=True)
        serving.start()
        stack.callback(session.close)
        with suppress(Stopped):
            log.tell(f"open {address} (Ctrl-C ends it)")
            if not command.no_browser and _has_screen():
                _open_browser(address, session.has_sent_picture)
            serving.join()


def _open_browser(address: str, is_open: threading.Event) -> None:
    """Through a file that only this user can read, since anyone can read the browser's command line."""
    with suppress(OSError), tempfile.NamedTemporaryFile("w", prefix="usp-view-", suffix=".html") as page:
        page.write(f'<!doctype html><meta http-equiv="refresh" content="0;url={address}"><a href="{address}">Open</a>')
        page.flush()
        threading.Thread(target=webbrowser.open, args=(Path(page.name).as_uri(),), daemon=True).start()
        is_open.wait()


def _has_screen() -> bool:
    """Over ssh with no display, a text browser would take over the terminal."""
    return sys.platform == "darwin" or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))


def _seekable(path: str | None, stack: ExitStack, descriptors: list[int]) -> str:
    """A pipe is spooled to a scratch file that has no name, so that nothing is left however the server ends."""
    if path is not None and (os.path.isfile(path) or os.path.isdir(path) or not os.path.exists(path)):
        return path
    try:
        spool = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        with open(0 if path is None else path, "rb") as pipe:
            shutil.copyfileobj(pipe, spool)
        spool.seek(0)  # on macOS, opening /dev/fd/N shares this position
    except OSError as error:
        raise DataError(
            f"cannot spool {path or 'standard input'}: {reason(error)}; set TMPDIR, or name a file"
        ) from error
    descriptors.append(spool.fileno())
    return f"/dev/fd/{spool.fileno()}"


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_HOST, port))
    except OSError as error:
        raise ParameterError(
            f"cannot use port {port}: {os.strerror(error.errno or 0).lower()}; choose another"
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener

"""Serving the page on this machine."""

import asyncio
import errno
import logging
import secrets
import signal
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bokeh.document import Document
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPHeaders
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.web import OutputTransform
from tornado.websocket import WebSocketHandler

from covertuav import InputError
from covertuav.explore.access import HOSTS, guarded
from covertuav.explore.opening import Opened, open_file
from covertuav.explore.page import Page
from covertuav.explore.worker import Worker

_ADDRESS = "127.0.0.1"
#: A page whose connection returns within this time keeps its changes. A later one starts afresh.
_KEEP_PAGE_MS = 30 * 60_000
#: The browser itself then refuses to load from elsewhere, or to show the page inside another.
_CONTENT_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'"
)


async def serve(file: Path | None, port: int, announce: Callable[[str], object]) -> None:
    """Serve a file's page until stopped. `announce` gets its address once the server listens."""
    try:
        (socket,) = bind_sockets(port, _ADDRESS)
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"is refused ({error.strerror})"
        raise InputError(f"port {port} {cause}; choose another with --port") from None
    logging.getLogger("tornado.access").setLevel(logging.ERROR)
    worker, token = Worker(), secrets.token_urlsafe()
    pages = _pages(file, worker)
    http = HTTPServer(guarded(pages, token))
    http.add_socket(socket)
    server = BaseServer(IOLoop.current(), pages, http)
    server.start()
    terminated, loop = asyncio.Event(), asyncio.get_running_loop()
    signal.signal(signal.SIGTERM, lambda *_: loop.call_soon_threadsafe(terminated.set))
    try:
        announce(f"http://{_ADDRESS}:{socket.getsockname()[1]}/?token={token}")
        await terminated.wait()
    finally:
        worker.stop()
        # Bokeh raises an error for each page that is still connected when its session is ended.
        logging.getLogger("tornado.application").setLevel(logging.CRITICAL)
        server.stop(wait=False)


def _pages(file: Path | None, worker: Worker) -> BokehTornado:
    def fill(document: Document) -> None:
        try:
            opened = open_file(file)  # Anew for each page, since a sweep may have run again.
        except (InputError, OSError) as error:
            opened = Opened(str(file or ""), error=str(error))
        Page.fill(document, opened, worker)

    # The command has cleared Bokeh's environment variables. These override its settings file too.
    settings.resources.set_value("server")
    settings.allowed_ws_origin.set_value([])
    return _Pages(
        fill,
        extra_websocket_origins=HOSTS,
        transforms=[_WithContentPolicy],
        sign_sessions=False,
        unused_session_lifetime_milliseconds=_KEEP_PAGE_MS,
        # Bokeh would copy these, and so our token, into the page.
        include_headers=[],
        include_cookies=[],
    )


class _Pages(BokehTornado):  # type: ignore[misc]
    def new_connection(self, protocol: Any, socket: WebSocketHandler, *rest: Any) -> Any:
        # A change is several small messages, which TCP would hold back for 40 ms.
        socket.set_nodelay(True)
        return super().new_connection(protocol, socket, *rest)


class _WithContentPolicy(OutputTransform):
    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers["Content-Security-Policy"] = _CONTENT_POLICY
        return status_code, headers, chunk

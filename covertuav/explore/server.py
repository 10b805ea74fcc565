"""Serving the page to this machine alone."""

import asyncio
import errno
import logging
import re
import signal
from collections.abc import Callable
from functools import partial
from typing import Any

from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.routing import AnyMatches, Matcher, Rule, RuleRouter
from tornado.web import Application, ErrorHandler, OutputTransform
from tornado.websocket import WebSocketHandler

from covertuav import InputError
from covertuav.explore.opening import Opened
from covertuav.explore.page import Page
from covertuav.explore.worker import Worker

_HOSTS = ("localhost", "127.0.0.1")
#: The browser itself then refuses to load from elsewhere, or to show the page inside another.
_CONTENT_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'"
)


async def serve(opened: Opened, port: int, announce: Callable[[str], object]) -> None:
    """Serve until stopped. `announce` gets the page's address once the server listens."""
    try:
        (socket,) = bind_sockets(port, "127.0.0.1")
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"is refused ({error.strerror})"
        raise InputError(f"port {port} {cause}; choose another with --port") from None
    settings.resources.set_value("server")  # Not Bokeh's CDN, whatever BOKEH_RESOURCES says.
    logging.getLogger("tornado.access").setLevel(logging.ERROR)
    worker = Worker()
    pages = _Pages(
        partial(Page.fill, opened=opened, worker=worker),
        extra_websocket_origins=_HOSTS,
        transforms=[_WithContentPolicy],
    )
    refusal = Application([(r".*", ErrorHandler, {"status_code": 403})])
    http = HTTPServer(RuleRouter([Rule(_OwnPage(), pages), Rule(AnyMatches(), refusal)]))
    http.add_socket(socket)
    server = BaseServer(IOLoop.current(), pages, http)
    server.start()
    terminated, loop = asyncio.Event(), asyncio.get_running_loop()
    signal.signal(signal.SIGTERM, lambda *_: loop.call_soon_threadsafe(terminated.set))
    try:
        announce(f"http://localhost:{socket.getsockname()[1]}/")
        await terminated.wait()
    finally:
        worker.stop()
        server.stop(wait=False)


class _Pages(BokehTornado):  # type: ignore[misc]
    def new_connection(self, protocol: Any, socket: WebSocketHandler, *rest: Any) -> Any:
        # A change is several small messages, which TCP would hold back for 40 ms.
        socket.set_nodelay(True)
        return super().new_connection(protocol, socket, *rest)


class _OwnPage(Matcher):
    """Matches requests that name this machine, and come from no other site.

    A site can point its own name at 127.0.0.1, so listening on loopback is not enough. Any port may
    be named, because an SSH tunnel can change it.
    """

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        host = request.headers.get("Host", "")
        origin = request.headers.get("Origin", f"http://{host}")
        local = re.sub(r":\d+$", "", host) in _HOSTS
        return {} if local and origin == f"http://{host}" else None


class _WithContentPolicy(OutputTransform):
    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers["Content-Security-Policy"] = _CONTENT_POLICY
        return status_code, headers, chunk

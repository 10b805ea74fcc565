"""Who may use the page: whoever has its token, from the page itself."""

import re
import secrets
from typing import Any

from tornado.httputil import HTTPServerRequest, parse_cookie
from tornado.routing import AnyMatches, Matcher, Router, Rule, RuleRouter
from tornado.web import Application, RequestHandler

HOSTS = ("localhost", "127.0.0.1")
#: All that the page needs. Bokeh's other routes serve embedding, and hand out its sessions.
_ROUTES = re.compile(r"/|/ws|/static/.+")


def guarded(pages: Application, token: str) -> Router:
    """Return a router that lets only the token's holder through to the pages."""
    gate = Application([(r".*", _Gate, {"token": token})])
    return RuleRouter([Rule(_Admitted(token), pages), Rule(AnyMatches(), gate)])


class _Admitted(Matcher):
    """Matches the page's own requests, which carry the token as a cookie."""

    def __init__(self, token: str) -> None:
        self._token = token

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        cookie = parse_cookie(request.headers.get("Cookie", "")).get(_cookie_name(request), "")
        admitted = _is_local(request) and _equal(cookie, self._token)
        # The gate takes the token out of the address, even for a browser that has the cookie.
        is_page = _ROUTES.fullmatch(request.path) and "token" not in request.query_arguments
        return {} if admitted and is_page else None


class _Gate(RequestHandler):
    """Exchanges the token in an address for a cookie, and refuses everything else."""

    def initialize(self, token: str) -> None:
        self._token = token

    def prepare(self) -> None:
        if _is_local(self.request) and _equal(self.get_query_argument("token", ""), self._token):
            self.set_cookie(_cookie_name(self.request), self._token, httponly=True, samesite="Lax")
            self.redirect("/")
        else:
            self.set_status(403)
            self.set_header("Content-Type", "text/plain")
            self.finish("Open the whole address that `covertuav explore` printed, with its token.")


def _is_local(request: HTTPServerRequest) -> bool:
    """Tell whether a request names this machine, and comes from no other site.

    A site can point its own name at 127.0.0.1, so listening on loopback is not enough. Any port may
    be named, because an SSH tunnel can change it.
    """
    host = request.headers.get("Host", "")
    origin = request.headers.get("Origin", f"http://{host}")
    return re.sub(r":\d+$", "", host) in HOSTS and origin == f"http://{host}"


def _cookie_name(request: HTTPServerRequest) -> str:
    """A browser shares its cookies among ports, so two pages need two names."""
    return "covertuav-" + re.sub(r"\W", "-", request.headers.get("Host", ""))


def _equal(given: str, token: str) -> bool:
    return secrets.compare_digest(given.encode(), token.encode())

"""Every request passes these checks, of its host, its origin, its token and its size, before any route sees it."""

import hmac
import ipaddress
import json
from collections.abc import Collection
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cobotshop.app import limits
from cobotshop.app.errors import Refusal

LOOPBACK = ("localhost", "127.0.0.1", "::1")
_NOTHING = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'"
APP_POLICY = (
    f"{_NOTHING}; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; form-action 'self'"
)
FILE_POLICY = (
    f"sandbox allow-scripts allow-modals; {_NOTHING}; form-action 'none'; "
    "script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
)
"""A stored file gets an origin of its own and can make no request. A report's own policy narrows its script to one."""
_HEADERS = {
    "Content-Security-Policy": APP_POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_UPLOADS = ("/api/problems", "/api/uploads")
# A browser sends no strict cookie with a link from another origin, as those in a report are. This link is our own.
_LOCKED = (
    '<!doctype html><html lang="en"><meta charset="utf-8"><title>cobotshop</title><h1>cobotshop</h1>'
    '<p>If you came here from a report or another page, <a href="">continue</a>.</p>'
    "<p>If this page stays, open the link that <code>cobotshop serve</code> printed at its last start.</p></html>"
)


def answer_to(refusal: Refusal) -> Response:
    """The JSON is ASCII, because a refused text need not be valid Unicode."""
    headers = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "10"}}.get(refusal.status)
    return Response(json.dumps(refusal.fields), refusal.status, headers, "application/json")


class Guards:
    """`hosts` are the names under which the app may be called. With `any_address`, so may every IP address."""

    def __init__(self, app: ASGIApp, token: str, hosts: Collection[str], any_address: bool) -> None:
        self._app, self._any_address = app, any_address
        self._hosts = {name.lower() for name in (*LOOPBACK, *hosts)}
        self._token = token.encode(errors="surrogateescape")
        self._session = hmac.new(self._token, b"session", "sha256").hexdigest()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        request = Request(scope)
        is_upload = scope["path"] in _UPLOADS and request.headers.get("content-type", "").startswith("multipart/")
        most = limits.UPLOAD_BYTES if is_upload else limits.JSON_BYTES
        try:
            handler = self._admit(request, most)
        except Refusal as refusal:
            is_page = refusal.status == 401 and "text/html" in request.headers.get("accept", "")
            handler = HTMLResponse(_LOCKED, 401, {"WWW-Authenticate": "Bearer"}) if is_page else answer_to(refusal)
        await handler(scope, _capped(receive, most), send_with_headers)

    def _admit(self, request: Request, most: int) -> ASGIApp:
        headers = request.headers
        host, origin = headers.get("host", ""), headers.get("origin")
        if not self._knows(host):
            cure = "Use the address that the server printed, or name this host with --allow-host."
            raise Refusal(403, "the app does not answer under this name", cure, "Host")
        if origin not in (None, f"http://{host}", f"https://{host}"):
            raise Refusal(403, "the request comes from another site", "Use the app's own pages.", "Origin")
        # A browser shares cookies among the ports of a host, so each server has a name of its own.
        cookie = f"cobotshop-{(request.scope.get('server') or ('', 0))[1]}"
        offered = request.query_params.get("token") if (request.method, request.scope["path"]) == ("GET", "/") else None
        if offered is not None and hmac.compare_digest(offered.encode(), self._token):
            response = RedirectResponse("/", 303)
            response.set_cookie(cookie, self._session, httponly=True, samesite="strict")
            return response
        scheme, _, token = headers.get("authorization", "").partition(" ")
        has_token = scheme.lower() == "bearer" and hmac.compare_digest(token.strip().encode("latin-1"), self._token)
        if not (has_token or self._has_session(request, cookie)):
            cure = "Send it as Authorization: Bearer TOKEN, or open the link that the server printed."
            raise Refusal(401, "the token is missing or wrong", cure, "Authorization")
        if int(headers.get("content-length", 0)) > most:
            raise _too_large(most)
        return self._app

    def _knows(self, host: str) -> bool:
        """A name that an outside site controls may be made to resolve to this machine. An IP address cannot."""
        with suppress(ValueError):
            parts = urlsplit(f"//{host}")
            if parts.netloc == host and parts.username is None and (name := parts.hostname):
                return name in self._hosts or (self._any_address and bool(ipaddress.ip_address(name)))
        return False

    def _has_session(self, request: Request, cookie: str) -> bool:
        """The cookie counts only from our own pages. Another port of this host is the same site to a browser."""
        is_ours = request.headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        has_origin = request.method in ("GET", "HEAD") or "origin" in request.headers
        offered = request.cookies.get(cookie, "").encode()
        return hmac.compare_digest(offered, self._session.encode()) and is_ours and has_origin


def _too_large(most: int) -> Refusal:
    cure = "Send less, or plan a larger shop with the command line."
    return Refusal(413, f"the request is above the limit of {most >> 20} MiB", cure, "body")


def _capped(receive: Receive, most: int) -> Receive:
    """A body that comes in chunks states no length, so it is counted as it arrives."""
    size = 0

    async def counting() -> Message:
        nonlocal size
        message = await receive()
        if (size := size + len(message.get("body", b""))) > most:
            raise HTTPException(413) from _too_large(most)  # FastAPI lets no other error out of a body.
        return message

    return counting

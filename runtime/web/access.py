"""Who may reach the dashboard, who is who, and the headers that keep a browser safe."""

import hashlib
import hmac
import ipaddress
import logging
import secrets
from collections.abc import Callable, Sequence
from functools import cache, partial
from urllib.parse import urlsplit

from flask import Flask, Response, after_this_request, g, request

from runtime import settings
from runtime.web.health import HEALTH

LARGEST_REQUEST_BYTES = 96 * 2**20
WIDE_OPEN = (
    "Coastline is listening beyond this machine without a password: anyone who can reach it can "
    "read and delete everything. Set COASTLINE_PASSWORD."
)
_COOKIE = "coastline_user"
_RAILWAY_COOKIE = "coastline_railway"
_COOKIE_LIFE_S = 365 * 24 * 3600


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


def visitor() -> str:
    """Names a browser, so that it alone sees and cancels its running jobs."""
    if "visitor" not in g:
        g.visitor = request.cookies.get(_COOKIE) or secrets.token_urlsafe(24)
    return hashlib.sha256(g.visitor.encode()).hexdigest()[:32]


def home() -> str:
    """The dashboard's address as its users see it, ending in a slash."""
    return settings.public_url() or f"{'https' if _over_tls() else 'http'}://{request.host}/"


def _over_tls() -> bool:
    return request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"


def set_cookie(response: Response, name: str, value: str, life_s: int | None = None) -> None:
    response.set_cookie(
        name,
        value,
        life_s,
        path=settings.url_prefix(),
        secure=home().startswith("https:"),
        httponly=True,
        samesite="Lax",
    )


def last_railway() -> str:
    return request.cookies.get(_RAILWAY_COOKIE, "")


def remember_railway(key: str) -> None:
    """A cookie reaches the server with the first request, so no other railway is drawn first."""

    @after_this_request
    def remember(response: Response) -> Response:
        set_cookie(response, _RAILWAY_COOKIE, key, _COOKIE_LIFE_S)
        return response


@cache
def warn_wide_open() -> None:
    logging.getLogger(__name__).warning(WIDE_OPEN)


def has_password() -> bool:
    """Whether the request carries the password. Where none is set, every request does."""
    given = (request.authorization and request.authorization.password) or ""
    wanted = settings.password()
    return not wanted or hmac.compare_digest(given.encode(), wanted.encode())


def _refusal(without_password: Callable[[], Response | None]) -> Response | None:
    listens_here = is_loopback(request.environ.get("SERVER_NAME", ""))
    host, named = urlsplit(f"//{request.host}").hostname or "", settings.allowed_hosts()
    # A web page elsewhere can point its own name at this machine, but cannot change that name.
    if (listens_here or named) and not is_loopback(host) and host not in named:
        return Response(
            "This host name is not allowed. Add it to COASTLINE_HOSTS.", 400, mimetype="text/plain"
        )
    if not settings.password() and (not listens_here or settings.public_url()):
        warn_wide_open()
    return None if request.path == HEALTH or has_password() else without_password()


def protect(
    server: Flask,
    secret_key: str,
    script_hashes: Callable[[], Sequence[str]],
    without_password: Callable[[], Response | None],
) -> None:
    """`script_hashes` is asked late: Dash adds inline scripts until its first request."""

    @cache
    def policy() -> str:
        return (
            f"default-src 'self'; script-src 'self' {' '.join(script_hashes())}; "
            "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; "
            "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
        )

    headers = {
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "DENY",
        "Referrer-Policy": "no-referrer",
        "Cross-Origin-Opener-Policy": "same-origin",
        "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
    }

    def finish(response: Response) -> Response:
        response.headers.update(headers)
        if response.mimetype == "text/html" and response.status_code == 200:
            response.headers["Content-Security-Policy"] = policy()
        if _COOKIE not in request.cookies and (response.mimetype == "text/html" or "visitor" in g):
            visitor()
            set_cookie(response, _COOKIE, g.visitor, _COOKIE_LIFE_S)
        return response

    server.secret_key = secret_key
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST_BYTES
    server.before_request(partial(_refusal, without_password))
    server.after_request(finish)

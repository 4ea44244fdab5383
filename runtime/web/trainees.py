"""What an exercise's key opens without the password: that exercise's cab, and nothing else.

All is refused unless it is named here, or is a callback marked `for_trainees`. So a new page,
route or callback needs no guard of its own.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from flask import Response, after_this_request, g, request

from engine.errors import InputError
from runtime import settings
from runtime.storage import exercises
from runtime.web.access import has_password, set_cookie

CAB, START, ABANDON, HAND_IN = "/cab", "/_starts", "/_abandoned", "/_attempts"
STALE = "This link no longer opens an exercise. Ask your instructor for the new one."

_CHALLENGE = {"WWW-Authenticate": 'Basic realm="Coastline", charset="UTF-8"'}
_COOKIE = "coastline_keys"
_MOST_KEYS = 8
_LARGEST_REQUEST_BYTES = 8 * 2**20
_ROUTER = ".._pages_content.children..._pages_store.data.."
_CALL_PARTS = {"output", "outputs", "inputs", "state", "changedPropIds", "parsedChangedPropsIds"}
_STALE_PAGE = (
    '<!DOCTYPE html><html lang="en"><title>Coastline</title><link rel="icon" href="data:,">'
    '<meta name="color-scheme" content="light dark">'
    '<meta name="viewport" content="width=device-width">'
    '<body style="margin: 30vh 24px; font-family: system-ui, sans-serif; text-align: center">'
    f"<h1>Coastline</h1><p>{STALE}</p></body></html>"
)

Callback = TypeVar("Callback", bound=Callable[..., Any])


def for_trainees(callback: Callback) -> Callback:
    """Let a key's holder call this. It must then `check` the exercise that it is given."""
    vars(callback)["for_trainees"] = True
    return callback


def is_trainee() -> bool:
    return not has_password()


def check(exercise: str) -> None:
    if is_trainee() and str(exercise) not in _held():
        raise InputError(STALE)


def _held() -> dict[str, str]:
    """The keys that fit, by exercise: the one in the address, and those in the cookie."""
    if "keys" not in g:
        offered = [(request.args.get("exercise", ""), request.args.get("key", ""))]
        kept = request.cookies.get(_COOKIE, "").split("-")[:_MOST_KEYS]
        offered += [pair.partition(".")[::2] for pair in kept]
        g.keys = {name: key for name, key in offered if key and exercises.opens(name, key)}
    return dict(g.keys)


def _remember(response: Response) -> Response:
    """Keep the keys in a cookie, since the page's own requests carry none in their address."""
    set_cookie(response, _COOKIE, "-".join(map(".".join, _held().items())))
    return response


def _is_cabs_call(callbacks: Mapping[str, Any]) -> bool:
    body: Any = request.get_json(silent=True)
    try:
        if "Content-Encoding" in request.headers or not body.keys() <= _CALL_PARTS:
            return False
        if body["output"] == _ROUTER:
            return bool(body["inputs"][0]["value"] == settings.url_prefix() + CAB[1:])
        return hasattr(callbacks[body["output"]]["callback"], "for_trainees")
    except (AttributeError, LookupError, TypeError):
        return False


def _is_cabs(callbacks: Mapping[str, Any]) -> bool:
    path = request.path
    if path in {"GET": [CAB], "POST": [START, ABANDON, HAND_IN]}.get(request.method, []):
        return request.args.get("exercise") in _held()
    if request.method == "POST":
        return path == "/_dash-update-component" and _is_cabs_call(callbacks)
    return request.method == "GET" and (
        path in ("/_dash-layout", "/_dash-dependencies")
        or path.startswith("/_dash-component-suites/")
        or (path.startswith("/assets/") and path.endswith((".js", ".css", ".svg")))
    )


def refusal(callbacks: Mapping[str, Any]) -> Response | None:
    """The answer to a request without the password. None lets it in."""
    request.max_content_length = _LARGEST_REQUEST_BYTES
    if _held() and _is_cabs(callbacks):
        if request.path == CAB:
            after_this_request(_remember)
        return None
    # A challenge would open the browser's password box over the cab.
    if request.method != "GET" and ("key" in request.args or _COOKIE in request.cookies):
        return Response(STALE, 403, mimetype="text/plain")
    if request.path == CAB and "key" in request.args:
        return Response(_STALE_PAGE, 403)
    return Response("Give any user name, and the password.", 401, _CHALLENGE, mimetype="text/plain")

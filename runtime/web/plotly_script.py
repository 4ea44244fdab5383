"""Serve the installed Plotly, with only the kinds of trace that Coastline draws switched on.

Plotly sets up all its kinds as it loads, maps and 3D among them, which is most of its start.
"""

import hashlib
import pkgutil
import re
from functools import cache

from flask import Flask, Response, request

# Scatter is part of Plotly's core. It would silently stand in for a kind that is missing here.
TRACES = ("bar", "contour", "heatmap", "sankey")

_FILE = "package_data/plotly.min.js"
PLOTLY = f"_dash-component-suites/plotly/{_FILE}"
_LIST = re.compile(rb"\.register\(\[((?:[\w$]+\(\),?){30,})\]\)")
_TRACE = b'moduleType:"trace",name:"'


def _trace_of(script: bytes, module: bytes) -> str:
    """A listed module follows the one that describes its trace."""
    at = script.rfind(_TRACE, 0, max(script.find(b"var %s=" % module), 0)) + len(_TRACE)
    return script[at : at + 40].partition(b'"')[0].decode(errors="replace")


def trimmed(script: bytes) -> bytes:
    """A release of Plotly that is laid out otherwise is left whole."""
    if not (listed := _LIST.search(script)):
        return script
    calls = {call: _trace_of(script, call.removesuffix(b"()")) for call in listed[1].split(b",")}
    kept = [call for call, trace in calls.items() if trace in TRACES]
    if sorted(calls[call] for call in kept) != sorted(TRACES):
        return script
    return script[: listed.start(1)] + b",".join(kept) + script[listed.end(1) :]


@cache
def _script() -> tuple[bytes, str]:
    script = trimmed(pkgutil.get_data("plotly", _FILE) or b"")
    return script, hashlib.sha256(script).hexdigest()


def serve_plotly(server: Flask) -> None:
    """At the address where Dash looks for it."""

    @server.get(f"/{PLOTLY}")
    def plotly() -> Response:
        script, digest = _script()
        response = Response(script, mimetype="text/javascript")
        response.set_etag(digest)
        response.make_conditional(request)
        return response

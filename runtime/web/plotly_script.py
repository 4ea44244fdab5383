"""Serve the installed Plotly, with only the kinds of trace that Coastline draws switched on.

Plotly sets up all its kinds as it loads, maps and 3D among them, which is most of its start.
"""

import pkgutil
import re
import zlib
from functools import cache

from flask import Flask, Response, request

# Scatter is part of Plotly's core. It would silently stand in for a kind that is missing here.
TRACES = ("bar", "contour", "heatmap", "sankey")

_FILE = "package_data/plotly.min.js"
PLOTLY = f"_dash-component-suites/plotly/{_FILE}"
_LIST = re.compile(rb"\.register\(\[((?:[\w$]+\(\),?){30,})\]\)")


def trimmed(script: bytes) -> bytes:
    """A release of Plotly that is laid out otherwise is left whole."""
    if not (listed := _LIST.search(script)):
        return script
    names = map(re.escape, listed[1].replace(b"()", b"").split(b","))
    module, kept = re.compile(rb"var (%s)=" % b"|".join(names)), []
    for trace in TRACES:
        # A trace's module is the first listed one after its description.
        at = script.find(b'moduleType:"trace",name:"%s"' % trace.encode())
        if at < 0 or not (found := module.search(script, at)):
            return script
        kept.append(found[1] + b"()")
    return script[: listed.start(1)] + b",".join(kept) + script[listed.end(1) :]


@cache
def _script() -> tuple[bytes, str]:
    script = trimmed(pkgutil.get_data("plotly", _FILE) or b"")
    return script, str(zlib.crc32(script))


def serve_plotly(server: Flask) -> None:
    """At the address where Dash looks for it."""

    @server.get(f"/{PLOTLY}")
    def plotly() -> Response:
        script, digest = _script()
        response = Response(script, mimetype="text/javascript")
        response.set_etag(digest)
        response.make_conditional(request)
        return response

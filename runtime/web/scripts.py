"""Which scripts and styles a browser is sent as a page opens."""

import hashlib
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from flask import Flask, Response, request

from runtime.web.plotly_script import PLOTLY

_YEAR_S = 365 * 24 * 3600
# Dash's own table is never used. `loading.js` fetches the grid once a page shows one.
_TABLE = re.compile(r'<script src="[^"]*/dash/dash_table/[^"]*"></script>')
_GRID = re.compile(r'<script src="([^"]*/dash_ag_grid/[^"]*)"></script>')


def _send(content: bytes, mimetype: str) -> Response:
    response = Response(content, mimetype=mimetype)
    response.cache_control.max_age = _YEAR_S
    return response


def joined(server: Flask, folder: Path, mimetype: str, apart: str = "") -> str:
    """Serve a folder of assets as one file, named after its content, and return its path."""
    paths = sorted(path for path in folder.glob(f"*.{folder.name}") if path.name != apart)
    content = b"\n".join(map(Path.read_bytes, paths))
    name = f"assets/{folder.name}/all-{hashlib.sha256(content).hexdigest()[:12]}.{folder.name}"
    server.add_url_rule(f"/{name}", name, partial(_send, content, mimetype))
    return name


def with_own_scripts(index: Callable[..., str], prefix: str, own: str) -> Callable[..., str]:
    """Wrap Dash's `interpolate_index`, so that the page waits for no script that it may not use."""

    def lighter(scripts: str, **parts: Any) -> str:
        scripts = _GRID.sub(r'<template id="grid-script" data-src="\1"></template>', scripts)
        # Dash would fetch Plotly only after the page. The first page has it while kernels load.
        added = [own, PLOTLY] if request.path == "/" else [own]
        tags = "".join(f'<script src="{prefix}{path}"></script>' for path in added)
        return index(scripts=_TABLE.sub("", scripts) + tags, **parts)

    return lighter

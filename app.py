"""Builds the dashboard. Run it with `python app.py`, or serve `app:server`."""

import gc
import sys
from pathlib import Path

import dash

from engine.warming import warm_up_server
from pages.shared import shell
from runtime.access import protect
from runtime.results import example
from runtime.workspace import workspace

ROOT = Path(__file__).parent

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/logo.svg">{%css%}
<script src="/assets/theme.js"></script></head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""

# Mantine 3 needs React 19; on Dash's default the page stays blank.
dash._dash_renderer._set_react_version("19.2.4")

app = dash.Dash(
    __name__,
    title="Coastline",
    update_title=None,
    index_string=INDEX,
    use_pages=True,
    pages_folder=str(ROOT / "pages"),
    assets_folder=str(ROOT / "assets"),
    assets_ignore="theme.js",
    include_pages_meta=False,
    routing_callback_inputs=shell.REMEMBERED,
    suppress_callback_exceptions=True,
    background_callback_manager=workspace().manager,
    on_error=shell.report,
    health_endpoint="healthz",
)
app.layout = shell.layout()
server = app.server
protect(server, workspace().secret_key(), app.csp_hashes)

# Before any fork, so that every job starts with its kernels loaded.
warm_up_server()
example()
# Frozen objects are never scanned, so a forked job does not copy the pages that they lie in.
gc.freeze()

if __name__ == "__main__":
    import cli

    sys.modules["app"] = sys.modules[__name__]
    sys.exit(cli.main(["serve", *sys.argv[1:]]))

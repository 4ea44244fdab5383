"""Builds the dashboard. Run it with `python app.py`, or serve `app:server`."""

import sys
from pathlib import Path

import dash
import dash_mantine_components as dmc

from engine.optimization import warm_up
from pages.shared import shell
from runtime.results import example
from runtime.workspace import workspace

ROOT = Path(__file__).parent

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/logo.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""

# Mantine 3 needs React 19; on Dash's default the page stays blank.
dash._dash_renderer._set_react_version("19.2.4")
dmc.pre_render_color_scheme()

app = dash.Dash(
    __name__,
    title="Coastline",
    update_title=None,
    index_string=INDEX,
    use_pages=True,
    pages_folder=str(ROOT / "pages"),
    assets_folder=str(ROOT / "assets"),
    include_pages_meta=False,
    routing_callback_inputs=shell.REMEMBERED,
    suppress_callback_exceptions=True,
    background_callback_manager=workspace().manager,
    on_error=shell.report,
    health_endpoint="healthz",
)
app.layout = shell.layout()
server = app.server

# Before any fork, so that every job starts with its kernels loaded.
warm_up()
example()

if __name__ == "__main__":
    import cli

    sys.modules["app"] = sys.modules[__name__]
    sys.exit(cli.main(["serve", *sys.argv[1:]]))

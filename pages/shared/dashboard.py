"""Build the Dash application from the pages."""

import gc
import pkgutil
from functools import cache, partial
from importlib import import_module
from pathlib import Path

import dash

from engine import compiling
from engine.warming import warm_up_server
from pages.shared import shell
from pages.shared.frame import framed
from pages.shared.handing_in import accept_attempts
from runtime import settings
from runtime.storage.workspace import workspace
from runtime.web import scripts, trainees
from runtime.web.access import protect
from runtime.web.first_start import say_if_compiling
from runtime.web.health import answer_health
from runtime.web.plotly_script import serve_plotly
from runtime.web.receiving import accept_uploads
from runtime.web.serving import share_one_heap, under_prefix

_PAGES = Path(__file__).parent.parent
_ASSETS = _PAGES.parent / "assets"

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="PREFIXassets/logo.svg">{%css%}
<link rel="stylesheet" href="STYLES"><script src="PREFIXassets/js/theme.js"></script></head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def _import_pages() -> None:
    """Import the pages here, since Dash would miss the `coastline` package of an install."""
    for found in pkgutil.iter_modules([str(_PAGES)]):
        page = import_module(f"..{found.name}", __package__)
        if page.__name__ in dash.page_registry:
            entry = dash.page_registry[page.__name__]
            entry["title"] = f"{entry['name']} · Coastline"
            entry["layout"] = framed(entry, page.layout)


def _write_index(app: dash.Dash, prefix: str) -> None:
    styles = scripts.joined(app.server, _ASSETS / "css", "text/css")
    # The theme is set in the head, before anything is painted.
    own = scripts.joined(app.server, _ASSETS / "js", "text/javascript", apart="theme.js")
    app.index_string = _INDEX.replace("STYLES", f"PREFIX{styles}").replace("PREFIX", prefix)
    app.interpolate_index = scripts.with_own_scripts(app.interpolate_index, prefix, own)
    app.server.after_request(say_if_compiling)


@cache
def dashboard() -> dash.Dash:
    # Mantine 3 needs React 19; on Dash's default the page stays blank.
    dash._dash_renderer._set_react_version("19.2.4")
    prefix, space = settings.url_prefix(), workspace()
    app = dash.Dash(
        __name__,
        title="Coastline",
        update_title=None,
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/",
        use_pages=True,
        pages_folder="",
        assets_folder=str(_ASSETS),
        include_assets_files=False,
        include_pages_meta=False,
        routing_callback_inputs={"reopened": dash.Input("reopen", "data")},
        suppress_callback_exceptions=True,
        background_callback_manager=space.manager,
        on_error=shell.report,
    )
    _import_pages()
    _write_index(app, prefix)
    app.layout = shell.layout()
    for_keys = partial(trainees.refusal, app.callback_map)
    protect(app.server, space.secret_key(), app.csp_hashes, for_keys)
    answer_health(app.server)
    accept_attempts(app.server)
    accept_uploads(app.server)
    serve_plotly(app.server)
    app.server.wsgi_app = under_prefix(app.server.wsgi_app, prefix)
    compiling.start()
    compiling.wait(compiling.FIRST)
    # Frozen objects are never scanned, so a forked job does not copy their memory.
    gc.freeze()
    # This may fork, so no thread may be at work yet.
    space.runner.open(space.manager.job, prepare=warm_up_server)
    share_one_heap()
    return app

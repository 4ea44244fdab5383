"""The frame around every page, with the stores and the background callback that outlive a page."""

import logging
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import (
    ALL,
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    dcc,
    html,
    set_props,
)

from components.layout import Component
from components.theme import THEME, icon
from engine import InputError
from pages.tasks import TASKS
from runtime.forking import give_way
from runtime.jobs.running import Frame, run_job
from runtime.storage.workspace import workspace

_JOB_POLL_MS = 100
_FAULT = "Something went wrong in Coastline. The server's log has the details."

# Every page's layout gets these.
REMEMBERED = {"draft": State("draft", "data"), "last_runs": State("last-runs", "data")}


def layout() -> Component:
    links = [
        dmc.NavLink(
            label=page["name"],
            href=page["path"],
            active="exact" if page["path"] == "/" else "partial",
        )
        for page in dash.page_registry.values()
        if page.get("listed", True)
    ]
    header = html.Header(
        [
            dcc.Link(
                [html.Img(src=dash.get_asset_url("logo.svg"), alt=""), "Coastline"],
                href="/",
                className="brand",
            ),
            html.Nav(links, **{"aria-label": "Pages"}),
            dmc.ColorSchemeToggle(
                lightIcon=icon("sun"),
                darkIcon=icon("moon"),
                variant="default",
                size="lg",
                **{"aria-label": "Switch between light and dark"},
            ),
        ],
        className="top",
    )
    kept = [dcc.Store(id=name, storage_type="session") for name in ("draft", "last-runs")]
    job = [dcc.Store(id=f"job-{name}") for name in ("request", "frame", "news", "ended", "seen")]
    extras = [
        dcc.Store(id="upload"),
        dcc.Store(id="go-to"),
        dcc.Download(id="download"),
        dmc.NotificationContainer(id="notifications"),
    ]
    return dmc.MantineProvider(
        [*kept, *job, *extras, header, html.Main(dash.page_container)],
        theme=THEME,
        defaultColorScheme="auto",
    )


def notify(message: str, colour: str = "teal") -> None:
    note = {"action": "show", "message": message, "color": colour, "autoClose": 8000}
    set_props("notifications", {"sendNotifications": [note | {"withCloseButton": False}]})


def report(error: Exception) -> None:
    """What a browser is told of an error that a callback did not handle. Never a traceback."""
    if not isinstance(error, InputError):
        logging.getLogger(__name__).error("A callback failed", exc_info=error)
    notify(str(error) if isinstance(error, InputError) else _FAULT, "red")


def go_to(path: str) -> None:
    set_props("go-to", {"data": [path, time.time()]})


def send_file(data: bytes, name: str) -> None:
    set_props("download", {"data": dcc.send_bytes(data, name)})


@callback(
    Output("job-ended", "data"),
    Input("job-request", "data"),
    background=True,
    progress=Output("job-frame", "data"),
    interval=_JOB_POLL_MS,
    prevent_initial_call=True,
)
def work(set_progress: Callable[[Any], None], run_id: str) -> str:
    space = workspace()
    if space.board.workers() is not None:
        # Celery is the queue there, and only the web server has the data folder.
        run_job(space.board, str(run_id), TASKS, set_progress)
        return run_id

    def send(frame: Frame) -> None:
        set_progress(frame)
        give_way()

    run_job(space.board, str(run_id), TASKS, send, partial(space.runs.ahead_of, str(run_id)))
    # Saves the outcome, whether or not a browser is still there to ask for it.
    space.runs.get(run_id)
    return run_id


clientside_callback(
    "([path]) => dash_clientside.shell.go(path)", Input("go-to", "data"), prevent_initial_call=True
)
for store, function in (("job-frame", "receive"), ("job-news", "receive"), ("job-ended", "ended")):
    clientside_callback(
        ClientsideFunction("runs", function), Input(store, "data"), prevent_initial_call=True
    )

clientside_callback(
    ClientsideFunction("forms", "remember"),
    Output("draft", "data"),
    [
        Input({form: ALL, "prop": p}, p)
        for form in ("scenario", "method")
        for p in ("value", "checked")
    ],
    State("draft", "data"),
)

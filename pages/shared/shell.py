"""What outlives a page: a few stores, and the background callback."""

import logging
from collections.abc import Callable
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, callback, dcc, html

from components.layout import Component
from components.theme import THEME
from engine import InputError
from pages.shared.callbacks import in_browser
from pages.shared.notes import notify
from pages.tasks import TASKS
from runtime.forking import give_way
from runtime.jobs.running import Frame, run_job
from runtime.storage.workspace import workspace

_JOB_POLL_MS = 100
_FAULT = "Something went wrong in Coastline. The server's log has the details."


def _undo_bar() -> Component:
    close = dmc.Button("Close", id="undo-close", variant="subtle", size="xs")
    parts = [html.Span(id="undo-text"), dmc.Button("Undo", id="undo", size="xs"), close]
    return html.Div(parts, id="undo-bar", hidden=True, role="status")


def layout() -> Component:
    job = [f"job-{name}" for name in ("request", "frame", "news", "ended", "seen")]
    stores = [dcc.Store(id=name) for name in (*job, "go-to", "reopen", "undo-ids")]
    extras = [dcc.Download(id="download"), dmc.NotificationContainer(id="notifications")]
    return dmc.MantineProvider(
        [*stores, *extras, dash.page_container, _undo_bar()], theme=THEME, defaultColorScheme="auto"
    )


def report(error: Exception) -> None:
    """What a browser is told of an error that a callback did not handle. Never a traceback."""
    if not isinstance(error, InputError):
        logging.getLogger(__name__).error("A callback failed", exc_info=error)
    notify(str(error) if isinstance(error, InputError) else _FAULT, "red")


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
    if space.mailbox.workers() is not None:
        # Celery is the queue there, and only the web server has the data folder.
        run_job(space.mailbox, str(run_id), TASKS, set_progress)
        return run_id

    def send(frame: Frame) -> None:
        set_progress(frame)
        give_way()

    def ahead() -> int:
        if waiting := space.runs.ahead_of(str(run_id)):
            give_way()
        return waiting

    run_job(space.mailbox, str(run_id), TASKS, send, ahead)
    # Saves the outcome, whether or not a browser is still there to ask for it.
    space.runs.get(run_id)
    return run_id


in_browser("([path]) => dash_clientside.address.go(path)", Input("go-to", "data"))
for store, function in (("job-frame", "receive"), ("job-news", "receive"), ("job-ended", "ended")):
    in_browser(ClientsideFunction("runs", function), Input(store, "data"))

in_browser("() => true", Output("undo-bar", "hidden"), Input("undo-close", "n_clicks"))

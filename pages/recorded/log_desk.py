"""The half of the Recorded runs page that takes logs in, asks about them, and starts reviews."""

import io
import time
import zipfile
from collections.abc import Iterable
from typing import Any

import dash
from dash import ALL, Input, Output, State, callback, clientside_callback, dcc, html, set_props
from dash.exceptions import PreventUpdate

from components import recorded_parts
from components.controls import columns, fields
from components.layout import Component, card, download_button, hint, small_button
from engine.errors import InputError, located
from engine.formats.reading import AmbiguousError, Reading
from engine.model.scenario import Scenario
from engine.recorded.example import example_logs
from engine.recorded.inference import inferred_line
from engine.recorded.logbook import MOST_BYTES, MOST_LOGS, Log, Logbook, Review
from engine.recorded.model import Reviewed
from engine.recorded.placing import readable_traces
from engine.recorded.samples import counted
from pages.shared import current
from pages.shared.callbacks import on_change, on_click, outputs
from pages.shared.logbook import dropped_logs, job_review, kept_review, logbook_of
from pages.shared.notes import go_to, notify, send_file
from pages.shared.scenario_form import Values
from pages.shared.uploads import drop_zone
from pages.shared.watcher import Shown, Watcher, refusing
from runtime.storage import railways
from runtime.storage.railways import SavedRailway

watcher = Watcher("recorded")
SHOWN = State(watcher.shown, "data")
FULL_BRAKING = "recorded-full-braking"

_MENUS = "log"
_ROWS_FOR_MENUS = 3000
_MOST_DOUBTS = 5
_CHOSEN = State("log-choice", "value")


def reviewed_of(shown: Shown) -> Reviewed:
    """The review on screen: a job's, or else the railway's own."""
    run_id = shown["id"]
    # A new review may have started while the last one was being drawn.
    if run_id and shown["status"] != "finished":
        raise PreventUpdate
    if found := job_review(run_id) if run_id else kept_review(current.railway()):
        return found
    raise InputError("This review has been removed. Reload the page.")


def controls() -> list[Component]:
    limits = f"CSV, Excel, GPX or a zip; up to {MOST_LOGS:,} files and {MOST_BYTES // 2**20} MB"
    return [
        drop_zone("Drop logs here", limits, then="/recorded"),
        hint("", id="log-count"),
        download_button("The example logs", "log-examples"),
    ]


def stores(railway: SavedRailway, shown: Shown, address: Values) -> list[Component]:
    """What is to be done as the page opens: take in an upload, or review logs that never were."""
    upload = address.get("upload")
    waiting = not upload and shown["status"] == "empty" and railway.has("logs")
    return [dcc.Store(id="log-upload", data=upload), dcc.Store(id="log-review", data=waiting)]


def logs_card() -> Component:
    choice = fields.select(
        "log-choice", "Log", {}, None, className="recorded-choice unlabelled", searchable=True
    )
    buttons = [
        small_button("Change its columns", "log-columns"),
        small_button("Remove it", "log-remove"),
        small_button("Remove all logs", "log-clear"),
        small_button("Make a line from these logs", "log-infer"),
    ]
    return card(
        "Logs, and what was left out",
        html.Div(id="log-details", className="stack"),
        html.Div(id="log-menus", className="fields under"),
        html.Div(buttons, className="row downloads"),
        extra=choice,
        kind="if-finished",
    )


def doubts(reviewed: Reviewed) -> list[Component]:
    """The first open questions about which stops are which stations."""
    logs = enumerate(reviewed.logs)
    found = [(log, doubt, index) for index, log in logs for doubt in log.doubts if not doubt.answer]
    return [recorded_parts.doubt_card(*entry) for entry in found[:_MOST_DOUBTS]]


def _scenario(railway: SavedRailway) -> Scenario:
    return Scenario(line=railway.line, train=railway.train, loaded=railway.loaded)


def review_again() -> None:
    """The review starts in a later callback, as saving may have copied the railway."""
    set_props("log-review", {"data": time.time()})


def _keep(logbook: Logbook) -> None:
    current.change(logs=logbook)
    review_again()


def _add(logs: Iterable[Log]) -> None:
    """Add logs to the railway's. Real ones replace the examples, which would falsify a review."""
    kept, added = logbook_of(current.railway()), tuple(logs)
    is_real = not all(log.simulated for log in added)
    staying = [log for log in kept.logs if not (log.simulated and is_real)]
    with located():
        _keep(kept.changed(logs=staying).with_logs(added))


@callback(Output("log-count", "children"), current.INPUT)
def count(_: Any) -> str:
    logs = logbook_of(current.railway()).logs
    return f"The railway keeps {counted(len(logs), 'log')}. New ones join them." if logs else ""


@callback(Output("log-upload", "modified_timestamp"), Input("log-upload", "data"), current.STATE)
def take_in(upload: str | None, _: Any) -> Any:
    if upload:
        logs = dropped_logs(upload)
        fault = readable_traces(logs[0], Reading(), _ROWS_FOR_MENUS, lenient=True)[1]
        if len(logs) == 1 and fault and not isinstance(fault, AmbiguousError):
            raise InputError(f"{logs[0].name}: {fault}")
        _add(logs)
    return dash.no_update


clientside_callback(
    "() => (dash_clientside.address.set({upload: null}), dash_clientside.no_update)",
    Output("log-upload", "storage_type"),
    Input("log-upload", "data"),
)


@on_click("recorded-example", running=[(Output("recorded-example", "loading"), True, False)])
def try_example() -> None:
    _add(example_logs(_scenario(current.railway())))


@on_click("log-examples")
def download_examples() -> None:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as package:
        for log in example_logs(_scenario(current.railway())):
            package.writestr(log.name, log.data)
    send_file(file.getvalue(), "simulated-logs.zip")


@callback(
    Output(watcher.refusal, "children"),
    Input(watcher.launch, "n_clicks"),
    Input("log-review", "data"),
    State(FULL_BRAKING, "checked"),
    current.STATE,
)
@refusing()
def launch(clicks: int | None, wanted: Any, full_braking: bool, _: Any) -> None:
    if not (clicks or wanted):
        return
    railway = current.railway()
    logbook = logbook_of(railway)
    if not logbook.logs:
        raise InputError("Drop some logs first, or try the example.")
    # The examples are known to set out forward. For other logs, the user settles any doubt.
    reverse = False if all(log.simulated for log in logbook.logs) else None
    review = Review(
        scenario=_scenario(railway),
        logbook=logbook,
        reverse=reverse,
        lenient=True,
        full_braking=bool(full_braking),
    )
    name = f"Recorded runs · {railway.name} · {counted(len(logbook.logs), 'log')}"
    watcher.start(name, review.model_dump_json())


@on_change(
    Output("log-choice", "data"),
    Output("log-choice", "value"),
    Input("recorded-drawn", "data"),
    _CHOSEN,
    SHOWN,
)
def list_logs(_: Any, before: str | None, shown: Shown) -> Any:
    logs = reviewed_of(shown).logs
    labels = {log.name: recorded_parts.log_label(log) for log in logs}
    wanting = [log.name for log in logs if log.unclear], [log.name for log in logs if log.verdict]
    likely = (name for name in (*wanting[0], before, *wanting[1], *labels) if name in labels)
    return fields.options(labels), next(likely, None)


def _log(name: str) -> Log:
    if found := next((log for log in logbook_of(current.railway()).logs if log.name == name), None):
        return found
    raise InputError(f"The railway no longer keeps the log {name}.")


def _menus(log: Log) -> tuple[Component, bool]:
    """The menus for a log's columns, and whether the log can be read with the answers so far."""
    reading = Reading(log.answers)
    fault = readable_traces(log, reading, _ROWS_FOR_MENUS, lenient=True)[1]
    return columns.menus(reading, _MENUS), fault is None


@on_change(
    *outputs("log-details", "log-menus", "log-others"),
    Input("log-choice", "value"),
    Input("log-columns", "n_clicks"),
    SHOWN,
)
def details(name: str, _: int, shown: Shown) -> Any:
    reviewed = reviewed_of(shown)
    index = next((i for i, log in enumerate(reviewed.logs) if log.name == name), None)
    if index is None:
        return None, None, None
    asking = reviewed.logs[index].unclear or dash.ctx.triggered_id == "log-columns"
    menus = _menus(_log(name))[0] if asking else None
    others = recorded_parts.other_logs(reviewed, index)
    return recorded_parts.log_details(reviewed, index), menus, others


@on_change(
    Input({_MENUS: ALL, "shown": ALL}, "value"),
    _CHOSEN,
    # The menus are locked meanwhile, or a slow first answer would be saved over the second.
    running=[(Output("log-menus", "style"), {"pointerEvents": "none", "opacity": 0.6}, {})],
)
def answer_columns(_: Any, name: str) -> None:
    if answers := columns.chosen(_MENUS):
        logbook = logbook_of(current.railway()).answered(name, answers)
        menus, readable = _menus(next(log for log in logbook.logs if log.name == name))
        set_props("log-menus", {"children": menus})
        if readable:
            _keep(logbook)
        else:
            current.change(logs=logbook)


@on_change(Input({"doubt": ALL, "log": ALL, "was": ALL}, "value"), SHOWN)
def answer_doubt(_: Any, shown: Shown) -> None:
    asked, value = dash.ctx.triggered_id, dash.ctx.triggered[0]["value"]
    if asked and value and value != asked["was"]:
        name = reviewed_of(shown).logs[asked["log"]].name
        _keep(logbook_of(current.railway()).answered(_log(name).name, {asked["doubt"]: value}))


@on_click("log-remove", "log-clear", _CHOSEN)
def remove(name: str) -> None:
    everything = dash.ctx.triggered_id == "log-clear"
    logbook = logbook_of(current.railway())
    kept = [] if everything else [log for log in logbook.logs if log.name != name]
    what = "the logs" if everything else f"“{name}”"
    current.remove(what, logs=logbook.changed(logs=kept) if kept else None, recorded=None)
    if kept:
        review_again()
    else:
        go_to("/recorded")


@on_click("log-infer")
def infer() -> None:
    railway = current.railway()
    # The new line has posts of its own, so what was removed from the old one does not apply.
    logbook = logbook_of(railway).changed(removed=())
    with located():
        line = inferred_line(logbook, lenient=True, train=railway.train).changed(
            train=railway.train
        )
    key = railways.create(line)
    railways.change(key, "", {}, logs=logbook)
    notify(f"“{line.name}” is a new railway. {line.description}")
    go_to(f"/recorded?railway={key}")

"""The Identify page: fit a train to a recorded run."""

from typing import Any
from urllib.parse import urlencode

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, dcc, html

from components.charts import fit_charts
from components.charts.base import graph
from components.controls import columns
from components.layout import (
    Component,
    card,
    download_button,
    hint,
    problem,
    small_button,
    with_sidebar,
)
from engine import InputError
from engine.formats.reading import AmbiguousError, Reading
from engine.operation.identification import Identified, example
from engine.recorded.logbook import Log
from engine.recorded.placing import readable_traces
from engine.recorded.revealing import ROWS, identification_of
from engine.recorded.samples import counted
from pages.shared import current, scenario_form
from pages.shared.callbacks import on_click
from pages.shared.logbook import dropped_logs, logbook_of
from pages.shared.notes import go_to, send_file
from pages.shared.uploads import drop_zone
from pages.shared.watcher import Shown, Watcher
from pages.tasks.identify import fit_view
from runtime.jobs.running import View
from runtime.storage import trains, uploads
from runtime.storage.railways import SavedRailway
from runtime.storage.results import saved_result

dash.register_page(__name__, path="/identify", name="Identify", group="Railway", order=3)

watcher = Watcher("identify")
_MENUS = "record"
_CHECK = "Check the line, its gradients, the starting train and the lever's scale."


def layout(railway: SavedRailway, **address: Any) -> Component:
    shown, values = watcher.opening(railway, address)
    if address.get("upload") and not address.get("run"):
        shown = watcher.state(None, "empty")
    controls = [
        drop_zone(
            "Drop a log here", "CSV, Excel or GPX, with or without a lever", then="/identify"
        ),
        html.Div(id="record-facts", className="fields"),
        *scenario_form.route_fields(railway, values),
        scenario_form.train_fields(railway, values)[0],
        hint(
            "A log's stops place it on the line. One without stops begins at the first chosen "
            "segment. The fit starts from this train."
        ),
        small_button("Try the simulated example", "record-example"),
        download_button("The example as CSV", "record-download"),
    ]
    save = dmc.Button("Save the fitted train", id="identify-save", size="xs")
    why = (
        "A parameter that the record does not excite, or whose effect another has too, keeps its "
        "value. Factors are on the starting train."
    )
    content = with_sidebar(
        controls,
        watcher.actions("Fit the train"),
        dcc.Store(id="record", data=address.get("upload")),
        *watcher.top(
            "Identify a train",
            "Fit the train's parameters so that simulated speed follows a recorded run.",
        ),
        html.Div(id="record-questions", className="fields if-empty"),
        watcher.empty(
            "No fit yet",
            "Drop a log, fit the railway's own logs, or try the simulated example. A lever reveals "
            "up to nine parameters. Without one, only coasting and full power are used.",
        ),
        html.Div(id="fit-flaws", className="if-finished"),
        card("Measured against simulated", graph("fit-chart", 420), kind="if-live"),
        card("Parameters", html.Div(id="fit-table"), hint(why), extra=save, kind="if-finished"),
    )
    return watcher.page(shown, content)


def _logs(upload: str | None) -> list[Log]:
    """The files that were dropped here, or else the railway's."""
    return dropped_logs(upload) if upload else list(logbook_of(current.railway()).logs)


@callback(
    Output("record-questions", "children"),
    Output("record-facts", "children"),
    Input("record", "data"),
    Input({_MENUS: ALL, "shown": ALL}, "value"),
    current.STATE,
)
def check(upload: str | None, *_: Any) -> Any:
    answers = columns.chosen(_MENUS)
    if upload and answers:
        uploads.answer(upload, answers)
    elif isinstance(dash.ctx.triggered_id, dict):
        return dash.no_update
    logs = _logs(upload)
    if not (upload and logs):
        return [], [hint(f"Or fit the railway's {counted(len(logs), 'log')}.")] * bool(logs)
    reading = Reading(logs[0].answers)
    traces, fault = readable_traces(logs[0], reading, ROWS, lenient=True)
    menus = columns.menus(reading, _MENUS)
    if isinstance(fault, AmbiguousError):
        return menus, []
    if fault:
        return [problem(f"{logs[0].name}: {fault}", "This cannot be read"), *menus], []
    lever = "with" if any(trace.samples.lever_pct is not None for trace in traces) else "without"
    samples = counted(sum(len(trace.times) for trace in traces), "sample")
    ready = html.P(f"{logs[0].name}: {samples}, {lever} a lever.", className="notice good")
    return menus, [ready]


@watcher.launches("record-example", State("record", "data"))
def launch(upload: str | None) -> None:
    if dash.ctx.triggered_id == "record-example":
        task = example()
    elif logs := _logs(upload):
        task = identification_of(scenario_form.chosen(), logs)
    else:
        raise InputError("Drop a log first, or try the example.")
    watcher.start(f"Fit · {task.recording.name}", task.model_dump_json())


@watcher.draws
def draw(run_id: str) -> View:
    found = saved_result(run_id, Identified)
    why = " ".join([*found.flaws, _CHECK])
    return fit_view(found) | {
        "fit-table": {"children": fit_charts.estimates_table(found)},
        "fit-flaws": {
            "children": problem(why, "It is not offered as a train") if found.flaws else None
        },
        "identify-save": {"className": "hidden" if found.flaws else ""},
    }


@on_click("record-download")
def download() -> None:
    send_file(example().recording.to_csv(), "simulated-record.csv")


@on_click("identify-save", State(watcher.shown, "data"))
def save(shown: Shown) -> None:
    found = saved_result(shown["id"], Identified)
    if found.train and not found.flaws:
        go_to(f"/lines?{urlencode({'train': trains.create(found.train)})}")

"""The Identify page: fit a train to a recorded run."""

from typing import Any
from urllib.parse import urlencode

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, dcc, html

from components.charts import fit_charts
from components.charts.base import graph
from components.controls import editable
from components.layout import (
    Component,
    card,
    download_button,
    empty_state,
    heading,
    hint,
    problem,
    with_sidebar,
)
from engine import InputError
from engine.errors import located
from engine.formats.files import name_of
from engine.formats.reading import AmbiguousError, Reading
from engine.operation.identification import Identification, Identified, example
from engine.operation.records import Recording, read_recording
from pages.shared import scenario_form
from pages.shared.notes import go_to, send_file
from pages.shared.scenario_form import Values, submitted
from pages.shared.uploads import Upload, uploaded
from pages.shared.watcher import Shown, Watcher, refusing
from pages.tasks.identify import fit_view
from runtime.jobs.running import View
from runtime.storage import trains
from runtime.storage.railways import Railway
from runtime.storage.results import saved_result

dash.register_page(__name__, path="/identify", name="Identify", group="Railway", order=3)

watcher = Watcher("identify")
upload = Upload("record-upload", "record")
ANSWERS = {"recorded": ALL}


def layout(railway: Railway, **address: Any) -> Component:
    shown, values = watcher.opening(railway, address)
    controls = [
        upload.zone("Drop a recorded run here", "Time, command and speed, as CSV or Excel"),
        html.Div(id="record-facts", className="fields"),
        *scenario_form.route_fields(railway, values),
        scenario_form.train_fields(railway, values)[0],
        hint(
            "The record begins at the first chosen segment's stop. The fit starts from this train."
        ),
        dmc.Button("Try the simulated example", id="record-example", variant="default", size="xs"),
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
        dcc.Store(id="record"),
        heading(
            "Identify a train",
            "Fit nine parameters so that simulated speed follows a recorded run.",
            watcher.kind,
        ),
        html.Div(id="record-questions", className="fields"),
        *watcher.status(),
        empty_state(
            "No fit yet",
            "Upload a record from an event recorder, or try the simulated example.",
            kind="if-empty",
        ),
        card("Measured against simulated", graph("fit-chart", 420), kind="if-live"),
        card("Parameters", html.Div(id="fit-table"), hint(why), extra=save, kind="if-finished"),
    )
    return watcher.page(shown, content)


def _answers() -> Reading:
    return Reading({key: value for key, value in submitted("recorded").items() if value})


def _recording(file: Values | None, reading: Reading) -> Recording:
    if not file:
        raise InputError("Upload a record first, or try the example.")
    with located(file["name"]):
        return read_recording(uploaded(file), name_of(file["name"]), reading)


@callback(
    Output("record-questions", "children"),
    Output("record-facts", "children"),
    Input("record", "data"),
    Input(ANSWERS, "value"),
    prevent_initial_call=True,
)
def check(file: Values | None, _: list[str]) -> tuple[Any, Any]:
    if not file:
        return [], []
    reading = _answers()
    try:
        record = _recording(file, reading)
    except InputError as error:
        said = (
            None
            if isinstance(error, AmbiguousError)
            else problem(str(error), "This cannot be read")
        )
        return [*editable.questions(reading, "recorded"), said], []
    ready = html.P(f"{record.name}: {len(record.time_s):,} samples.", className="notice good")
    return editable.questions(reading, "recorded"), [ready, *editable.understood(reading)]


@callback(
    Output(watcher.refusal, "children"),
    Input(watcher.launch, "n_clicks"),
    Input("record-example", "n_clicks"),
    State("record", "data"),
    State(ANSWERS, "value"),
    *scenario_form.STATE,
    prevent_initial_call=True,
)
@refusing()
def launch(_: int, __: int, file: Values | None, *___: Any) -> None:
    if dash.ctx.triggered_id == "record-example":
        task = example()
    else:
        task = Identification(
            scenario=scenario_form.chosen(), recording=_recording(file, _answers())
        )
    watcher.start(f"Fit · {task.recording.name}", task.model_dump_json())


@watcher.draws
def draw(run_id: str) -> View:
    found = saved_result(run_id, Identified)
    return fit_view(found) | {"fit-table": {"children": fit_charts.estimates_table(found)}}


@callback(Input("record-download", "n_clicks"), prevent_initial_call=True)
def download(_: int) -> None:
    send_file(example().recording.to_csv(), "simulated-record.csv")


@callback(
    Input("identify-save", "n_clicks"), State(watcher.shown, "data"), prevent_initial_call=True
)
def save(_: int, shown: Shown) -> None:
    if train := saved_result(shown["id"], Identified).train:
        go_to(f"/lines?{urlencode({'train': trains.create(train)})}")

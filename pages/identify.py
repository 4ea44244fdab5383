"""The Identify page: fit a train to its meter, or to its recorded speed."""

from typing import Any
from urllib.parse import urlencode

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, dcc, html

from components.charts import fit_charts
from components.charts.base import graph
from components.controls import columns as column_menus
from components.layout import (
    Component,
    card,
    columns,
    download_button,
    hint,
    notices,
    plain_table,
    problem,
    small_button,
    with_sidebar,
)
from engine import InputError
from engine.formats.reading import AmbiguousError, Reading
from engine.operation.identification import Identified, example
from engine.recorded.calibration.model import Calibrated
from engine.recorded.logbook import Log, Logbook, Review
from engine.recorded.meter import has_meter
from engine.recorded.placing import readable_traces
from engine.recorded.revealing import ROWS, identification_of
from engine.recorded.samples import counted
from pages.shared import current, scenario_form
from pages.shared.callbacks import on_click
from pages.shared.logbook import dropped_logs, kept_review, logbook_of
from pages.shared.notes import go_to, notify, send_file
from pages.shared.uploads import drop_zone
from pages.shared.watcher import Shown, Watcher, show
from pages.tasks.identify import fit_view, showing
from runtime.jobs.kinds import Fitted
from runtime.jobs.running import View
from runtime.storage import trains, uploads
from runtime.storage.railways import SavedRailway
from runtime.storage.results import saved_result

dash.register_page(__name__, path="/identify", name="Identify", group="Railway", order=3)

watcher = Watcher("identify")
_MENUS = "record"
_CHECK = "Check the line, its gradients, the starting train and the lever's scale."
# The user waits while logs are searched for a meter, so only the start of the first few is read.
_SEARCHED_LOGS, _SEARCHED_ROWS = 10, 3000


def _by_meter() -> list[Component]:
    use = dmc.Button("Use it as the railway's train", id="meter-use", size="xs")
    unseen = "Each run is judged by a train that was fitted to other runs alone."
    values = "The railway's logs are then reviewed again. Its present train stays among the trains."
    figures = columns(
        card("Model against meter", graph("meter-chart", 400), hint(unseen)),
        card(
            "The calibrated train",
            html.Div(id="meter-tables", className="stack"),
            html.Div([hint(values), use], id="meter-offer", className="row downloads"),
        ),
    )
    return [
        html.Div(id="meter-flaws"),
        html.Div(figures, id="meter-figures"),
        html.Div(id="meter-notices", className="notices"),
    ]


def _by_speed() -> list[Component]:
    save = dmc.Button("Save the fitted train", id="identify-save", size="xs")
    why = (
        "A figure that the log does not reveal, or cannot tell from another, keeps its "
        "value. Factors are on the starting train."
    )
    return [
        html.Div(id="fit-flaws", className="if-finished"),
        card("Measured against simulated", graph("fit-chart", 420), kind="if-live"),
        card("Parameters", html.Div(id="fit-table"), hint(why), extra=save, kind="if-finished"),
    ]


def layout(railway: SavedRailway, **address: Any) -> Component:
    shown, values = watcher.opening(railway, address)
    if address.get("upload") and not address.get("run"):
        shown = watcher.state(None, "empty")
    controls = [
        drop_zone(
            "Drop a log here", "CSV, Excel or GPX, best with a meter or a lever", then="/identify"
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
    calibrate = dmc.Button(
        "Calibrate to the meter", id="meter-calibrate", size="md", fullWidth=True, mb=8
    )
    refusal, buttons = watcher.actions("Fit the train")
    offered = html.Div(calibrate, id="meter-found", className="unless-running", hidden=True)
    content = with_sidebar(
        controls,
        [refusal, offered, buttons],
        dcc.Store(id="record", data=address.get("upload")),
        *watcher.top("Identify a train", "Fit the train to its energy meter, or to its speed."),
        html.Div(id="record-questions", className="fields if-empty"),
        watcher.empty(
            "No fit yet",
            "Drop a log, or use the railway's own. A dozen runs with a column of energy or power "
            "calibrate the train's resistance, efficiencies and auxiliaries to the meter. Speed "
            "alone reveals its forces, and with a lever its delays too.",
        ),
        html.Div(_by_meter(), id="by-meter", className="stack if-finished", hidden=True),
        html.Div(_by_speed(), id="by-speed", className="stack", hidden=True),
    )
    return watcher.page(shown, content)


def _logs(upload: str | None) -> list[Log]:
    """The files that were dropped here, or else the railway's."""
    return dropped_logs(upload) if upload else list(logbook_of(current.railway()).logs)


def _is_metered(log: Log) -> bool:
    traces = readable_traces(log, Reading(log.answers), _SEARCHED_ROWS, lenient=True)[0]
    return any(has_meter(trace.samples) for trace in traces)


def _offer_meter(upload: str | None, logs: list[Log]) -> bool:
    """Where the logs have a meter, calibrating becomes the page's main button."""
    reviewed = None if upload else kept_review(current.railway())
    found = any(run.metered_kwh is not None for run in reviewed.runs) if reviewed else False
    found = found or any(map(_is_metered, logs[:_SEARCHED_LOGS]))
    variant = "default" if found else "filled"
    show({"meter-found": {"hidden": not found}, watcher.launch: {"variant": variant}})
    return found


@callback(
    Output("record-questions", "children"),
    Output("record-facts", "children"),
    Input("record", "data"),
    Input({_MENUS: ALL, "shown": ALL}, "value"),
    current.STATE,
)
def check(upload: str | None, *_: Any) -> Any:
    answers = column_menus.chosen(_MENUS)
    if upload and answers:
        uploads.answer(upload, answers)
    elif isinstance(dash.ctx.triggered_id, dict):
        return dash.no_update
    logs = _logs(upload)
    meter = "with a meter" if _offer_meter(upload, logs) else "without a meter"
    if not (upload and logs):
        return [], [hint(f"Or fit the railway's {counted(len(logs), 'log')}, {meter}.")] * bool(
            logs
        )
    reading = Reading(logs[0].answers)
    traces, fault = readable_traces(logs[0], reading, ROWS, lenient=True)
    menus = column_menus.menus(reading, _MENUS)
    if isinstance(fault, AmbiguousError):
        return menus, []
    if fault:
        return [problem(f"{logs[0].name}: {fault}", "This cannot be read"), *menus], []
    lever = "with" if any(trace.samples.lever_pct is not None for trace in traces) else "without"
    samples = counted(sum(len(trace.times) for trace in traces), "sample")
    ready = html.P(
        f"{logs[0].name}: {samples}, {meter} and {lever} a lever.", className="notice good"
    )
    return menus, [ready, *notices(reading.notices[:5])]


def _calibrate(upload: str | None, logs: list[Log]) -> None:
    scenario = scenario_form.chosen()
    # The railway's own logs are placed just as their review places them.
    reverse = scenario.reverse if upload or all(log.simulated for log in logs) else None
    logbook = Logbook().with_logs(logs)
    review = Review(scenario=scenario, logbook=logbook, reverse=reverse, lenient=True)
    name = f"Calibration · {current.railway().name} · {counted(len(logs), 'log')}"
    watcher.start(name, review.model_dump_json())


@watcher.launches("record-example", "meter-calibrate", State("record", "data"))
def launch(upload: str | None) -> None:
    pressed, logs = dash.ctx.triggered_id, _logs(upload)
    if pressed != "record-example" and not logs:
        raise InputError("Drop a log first, or try the example.")
    if pressed == "meter-calibrate":
        _calibrate(upload, logs)
    else:
        is_example = pressed == "record-example"
        task = example() if is_example else identification_of(scenario_form.chosen(), logs)
        watcher.start(f"Fit · {task.recording.name}", task.model_dump_json())
    show(showing(by_meter=pressed == "meter-calibrate"))


def _meter_view(found: Calibrated) -> View:
    assert found.scenario.train
    lead = f"{found.scenario.train.name} on {found.scenario.line.name}"
    view = showing(by_meter=True) | {
        "identify-headline": {"children": found.headline},
        "meter-flaws": {
            "children": problem(" ".join(found.flaws), "No train is offered"),
            "hidden": not found.flaws,
        },
        "meter-notices": {"children": notices(found.notices)},
        "meter-figures": {"hidden": not found.runs},
        "meter-offer": {"hidden": not found.train},
    }
    if found.runs:
        lead += f", judged on {len(found.runs)} runs that the fit had not seen"
        tables = [plain_table(rows, "numbers") for rows in (found.error_rows, found.value_rows)]
        view["meter-tables"] = {"children": tables}
        view["meter-chart"] = {"figure": fit_charts.meter_chart(found)}
    return view | {"identify-lead": {"children": f"{lead}."}}


@watcher.draws
def draw(run_id: str) -> View:
    found = saved_result(run_id, Fitted).root
    if isinstance(found, Calibrated):
        return _meter_view(found)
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


@on_click("meter-use", State(watcher.shown, "data"))
def use(shown: Shown) -> None:
    found, railway = saved_result(shown["id"], Calibrated), current.railway()
    if not found.train:
        return
    if railway.line.train != found.train:
        if "line" in railway.changes_since(found.scenario):
            raise InputError("The line has changed since this calibration. Calibrate again first.")
        before = railway.line.train
        # Without a review, Recorded runs starts one as it opens.
        railway = current.change(line=found.applied_to(railway.line), recorded=None)
        if before:
            trains.create(before)
    notify(f"“{found.train.name}” is now the railway's train.")
    go_to(f"{'/recorded' if railway.has('logs') else '/railway'}?railway={railway.key}")

"""The Optimize page: choose a run, watch it converge, and read the result."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
)
from dash.exceptions import PreventUpdate

from components import result_parts
from components.charts import speed_chart
from components.charts.base import graph
from components.charts.convergence import Convergence
from components.controls import fields
from components.controls.grids import grid_height
from components.layout import (
    Component,
    card,
    columns,
    draft,
    folded,
    notices,
    play_button,
    with_sidebar,
)
from components.result_tabs import DOWNLOADS, TABS, details, has_losses
from engine import InputError, Line, Result, Scenario, wording
from engine.errors import located
from engine.model.result import Figures, SegmentResult
from engine.planning.optimization import drivable_optimum_kwh
from engine.savings.equal_time import at_equal_time
from engine.search.methods import resolve
from pages.optimize import method_form, run_map, windows
from pages.shared import current, maps, scenario_form
from pages.shared.accounts import railway_of
from pages.shared.callbacks import in_browser, on_click, outputs
from pages.shared.examples import example_id, result_of
from pages.shared.notes import send_csv
from pages.shared.scenario_form import Values, submitted
from pages.shared.watcher import Shown, Watcher, finished_id
from runtime.storage.railways import OWN, SavedRailway
from runtime.storage.results import saved_scenario

dash.register_page(__name__, path="/", name="Optimize", group="Plan", order=0)

watcher = Watcher("optimize")
SHOWN, FOCUS = Input(watcher.ended, "data"), Input("focus", "data")
_REPLAY_MS = 250


def _controls(railway: SavedRailway, values: Values, saved: Scenario | None) -> list[Component]:
    method = method_form.values_of(saved) if saved else {}
    sections = method_form.sections(method, scenario_form.seed_field(values))
    sections["Train and slack"] = scenario_form.expert_fields(railway, values)
    return [
        *scenario_form.route_fields(railway, values),
        *scenario_form.schedule_fields(railway, values),
        windows.switch(saved),
        method_form.method_field(method),
        scenario_form.drivable_field(values),
        folded(sections),
        fields.switch("slow-motion", "Slow motion", False, "Stretch a quick run to watch it."),
    ]


def _charts(line: Line) -> list[Component]:
    whole = dmc.Button("Whole line", id="whole-line", variant="light", size="compact-xs")
    slider = dmc.Slider(
        id="replay", min=0, max=1, value=1, label=None, updatemode="drag", thumbLabel="Generation"
    )
    speeds = card(
        "Speed and distance",
        html.Div(
            id="line-strip",
            className="strip if-finished",
            role="group",
            **{"aria-label": "Segments"},
        ),
        graph("speed-chart", 390),
        html.Div(
            [play_button("replay-play", "Replay"), slider, html.Span(id="replay-caption")],
            id="replay-bar",
            className="replay if-finished",
        ),
        extra=html.Div(
            [html.Span(id="run-facts", className="hint"), whole], className="row if-finished"
        ),
        kind="if-live",
    )
    return [
        html.Div([speeds, run_map.panel(line)], className="beside-map if-live"),
        columns(
            card("Fitness", graph("fitness-chart", 190)),
            card("Energy", graph("energy-chart", 190)),
            kind="if-live",
        ),
    ]


def layout(railway: SavedRailway, train: str = "", **address: Any) -> Component:
    """`train` in the address preselects it, and `start` saves a run at once."""
    address |= {"other_train": train.removeprefix(OWN)} if train else {}
    shown, values = watcher.opening(railway, address)
    saved = saved_scenario(shown["id"]) if shown["id"] else None
    cause = ""
    if shown["status"] == "empty":
        try:
            with located():
                result_of(example := example_id(railway, values))
            shown = watcher.state(example, "finished")
        except InputError as error:
            cause = fields.titled(str(error), scenario_form.TITLES)
    content = with_sidebar(
        _controls(railway, values, saved),
        watcher.actions("Optimize"),
        draft(),
        dcc.Store(id="focus"),
        dcc.Store(id="start-now", data="start" in address),
        dcc.Interval(id="replay-clock", interval=_REPLAY_MS, disabled=True),
        *watcher.top("Optimize", "Find the way of driving that uses the least energy."),
        windows.editor(saved),
        watcher.empty("This run cannot be made", cause) if cause else None,
        html.Div(id="result-tiles", className="tiles if-finished"),
        html.Div(id="result-notices", className="notices if-finished"),
        *_charts(railway.line),
        windows.costs(),
        details(),
    )
    return watcher.page(shown, content)


def _opened(shown: Shown, focus: Values | None = None) -> tuple[Result, int | None]:
    """The finished result on screen, and the index of the segment that it is zoomed to."""
    run_id = finished_id(shown)
    if run_id is None:
        raise PreventUpdate
    index = focus["index"] if focus and focus["run"] == run_id else None
    return result_of(run_id), index


def _scope(result: Result, index: int | None) -> tuple[Figures, tuple[SegmentResult, ...]]:
    if index is None:
        return result.total, result.segments
    return result.segments[index], (result.segments[index],)


@watcher.launches(State("slow-motion", "checked"), *windows.STATE, *method_form.STATE)
def launch(slow: bool, timed: bool, journey: bool, rows: list[Values]) -> None:
    asked = scenario_form.chosen(**method_form.choices_of(submitted("method")))
    scenario = resolve(windows.applied(asked, timed, journey, rows))[0]
    watcher.start(result_parts.run_name(scenario), scenario.model_dump_json(), slow)


@callback(
    *outputs("line-strip", "result-notices", "run-facts"),
    Output("segment-grid", "rowData"),
    Output("segment-grid", "dashGridOptions"),
    Output("segment-grid", "style"),
    SHOWN,
)
def list_segments(shown: Shown) -> tuple[Any, ...]:
    result, _ = _opened(shown)
    rows, total = result_parts.segment_rows(result)
    options = dash.Patch()
    options["pinnedBottomRowData"] = [total]
    facts = (
        f"{result_parts.settings(result.scenario)} · {result_parts.mark_summary(result.scenario)}"
    )
    style = {"height": grid_height(len(rows) + 1)}
    said = list(result.notices)
    if result.scenario.strategy.name == "ato-table":
        said.append(wording.rival(result.total, sum(drivable_optimum_kwh(result))))
    return result_parts.line_strip(result), notices(said), facts, rows, options, style


@callback(
    *outputs("optimize-headline", "optimize-lead", "result-tiles"), SHOWN, FOCUS, current.STATE
)
def summarize(shown: Shown, focus: Values | None, _: Any) -> tuple[Any, ...]:
    result, index = _opened(shown, focus)
    figures, segments = _scope(result, index)
    place = result.scenario.line.name if index is None else segments[0].name
    equal = at_equal_time(result, railway_of(current.railway()), segments)
    said, lead = f"{equal.headline}, in the same time", equal.sentence
    if result.scenario.method == "flat-out":
        said, lead = wording.headline(figures), wording.caveat(figures)
    said_of_train = result_parts.with_train(f"{place}: {said}", result.scenario)
    return said_of_train, lead, result_parts.tiles(figures, equal)


@callback(
    *outputs("speed-chart", "fitness-chart", "energy-chart", prop="figure"),
    Output("replay-caption", "children"),
    Output("replay", "max"),
    Output("replay", "value"),
    Output("replay-bar", "style"),
    SHOWN,
    FOCUS,
    Input("replay", "value"),
)
def draw(shown: Shown, focus: Values | None, step: int) -> tuple[Any, ...]:
    result, index = _opened(shown, focus)
    figures, segments = _scope(result, index)
    last = len(result.history.generations) - 1
    fresh = ctx.triggered_id is None or watcher.ended in ctx.triggered_prop_ids.values()
    step, revision = last if fresh else min(step, last), f"{shown['id']}/{index}"
    if step == last:
        speed = speed_chart.finished(result, segments, revision)
    else:
        indices = range(len(segments)) if index is None else [index]
        backdrop = speed_chart.Backdrop.of_segments(result.scenario, segments)
        speed = backdrop.figure(speed_chart.sketched(result.history, step, indices), revision)
    curves = Convergence(result.history, result.scenario.method, index=index, marked=step)
    slider = (max(last, 1), last) if fresh else (dash.no_update, dash.no_update)
    energy, bar = curves.energy(figures.optimum_energy_kwh), {} if last else {"display": "none"}
    return speed, curves.fitness(), energy, curves.caption(), *slider, bar


@callback(*maps.outputs(run_map.MAP), maps.width(run_map.MAP), SHOWN, FOCUS)
def draw_map(width: int | None, shown: Shown, focus: Values | None) -> tuple[Any, ...]:
    return run_map.drawn(*_opened(shown, focus), width)


@callback(
    Output("efficiency-tab", "style"),
    *(Output(f"tab-{name}", "children") for name in TABS),
    SHOWN,
    FOCUS,
    Input("detail-tabs", "value"),
)
def open_tab(shown: Shown, focus: Values | None, tab: str) -> tuple[Any, ...]:
    result, index = _opened(shown, focus)
    view = result, *_scope(result, index)
    panels = [panel(*view) if name == tab else None for name, (_, panel) in TABS.items()]
    return {} if has_losses(result) or tab == "efficiency" else {"display": "none"}, *panels


@on_click(*(f"save-{name}" for name in DOWNLOADS), State(watcher.shown, "data"))
def download(shown: Shown) -> None:
    name = ctx.triggered_id.removeprefix("save-")
    result = _opened(shown)[0]
    send_csv(DOWNLOADS[name][1](result), f"coastline-{name}", result.scenario.line.map_credit)


clientside_callback(
    "now => now ? 1 : dash_clientside.no_update",
    Output(watcher.launch, "n_clicks"),
    Input("start-now", "data"),
)
clientside_callback(ClientsideFunction("zoom", "mark"), Output("whole-line", "style"), SHOWN, FOCUS)
in_browser(
    ClientsideFunction("zoom", "choose"),
    Input("segment-grid", "cellClicked"),
    Input("whole-line", "n_clicks"),
)
in_browser(
    ClientsideFunction("replay", "step"),
    Output("replay-clock", "disabled"),
    Output("replay-play", "className"),
    Input("replay-play", "n_clicks"),
    Input("replay-clock", "n_intervals"),
    State("replay-clock", "disabled"),
    State("replay", "value"),
    State("replay", "max"),
)

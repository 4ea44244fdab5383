"""The Traffic page: trains under moving block, and what a delay to the leader costs."""

from functools import lru_cache
from statistics import median
from typing import Any

import dash
from dash import ClientsideFunction, Input, State, dcc, html

from components import result_parts
from components.charts import traffic_charts
from components.charts.base import graph
from components.controls import fields
from components.layout import Component, card, draft, folded, hint, player, with_sidebar
from engine.errors import InputError
from engine.model.settings import bounds_of
from engine.operation.traffic import Convoy, Simulated, Traffic, simulate
from engine.savings.today import today
from engine.supply.power import DEFAULT_DWELL_S
from pages.shared import scenario_form, who_drives
from pages.shared.accounts import railway_of
from pages.shared.callbacks import in_browser
from pages.shared.examples import is_example, studied
from pages.shared.scenario_form import submitted
from pages.shared.watcher import Watcher
from pages.tasks.traffic import traffic_view
from runtime.jobs.running import View
from runtime.storage.railways import SavedRailway
from runtime.storage.results import saved_result
from runtime.storage.workspace import workspace

dash.register_page(__name__, path="/traffic", name="Traffic", group="Plan", order=3)

watcher = Watcher("traffic")
_BLOCK = ("train_length_m", "margin_m", "secure_section_m")


def _timetabled(railway: SavedRailway) -> Convoy:
    """The railway's busiest headway and usual dwell, with a delay that reaches the next train."""
    try:
        service = today(railway_of(railway)).working.service
    except InputError:
        return Convoy()
    headway_s = min(*service.headways, bounds_of(Convoy.model_fields["headway_s"])["le"])
    dwell_s = min(round(median(service.dwells_s[0] or [DEFAULT_DWELL_S])), 600)
    return Convoy(headway_s=headway_s, dwell_s=dwell_s, delay_s=round(0.8 * headway_s))


def layout(railway: SavedRailway, **address: Any) -> Component:
    shown, values = watcher.opening(railway, address)
    service, replanning = _timetabled(railway), "bisection"
    if shown["id"]:
        saved = Traffic.model_validate_json(workspace().runs.inputs(shown["id"]))
        service, replanning = saved.service, saved.replanning

    # This page has no field for these two, so Simulate would not repeat an example that used them.
    shown = watcher.or_example(shown, railway, values | {"point_mass": False, "share_slack": False})

    def form(*names: str) -> list[Component]:
        return fields.settings_form(Convoy, dict(service), lambda name, _: {"service": name}, names)

    controls = [
        who_drives.not_theirs(railway),
        *scenario_form.route_fields(railway, values),
        *form(*(name for name in Convoy.model_fields if name not in _BLOCK)),
        fields.select(
            "traffic-replanning",
            "Replanning",
            traffic_charts.REPLANNING,
            replanning,
            "How a train that is held up finds its new plan.",
        ),
        folded(
            {
                "Moving block": form(*_BLOCK),
                "Train and timetable": [
                    *scenario_form.schedule_fields(railway, values),
                    scenario_form.train_fields(railway, values)[0],
                ],
            }
        ),
    ]
    canvas = html.Canvas(
        id="traffic-scene", role="img", **{"aria-label": "Trains and their authorities"}
    )
    content = with_sidebar(
        controls,
        watcher.actions("Simulate"),
        draft(),
        dcc.Store(id="traffic-data"),
        *watcher.top(
            "Trains in traffic",
            "See how a delay to one train spreads to those behind, under moving block.",
        ),
        watcher.empty(
            "No traffic yet",
            "Set the headway and a delay to the first train, and press Simulate.",
        ),
        html.Div(id="traffic-tiles", className="tiles if-finished"),
        html.Div(id="traffic-compared", className="if-finished"),
        card(
            "Trains and authorities",
            canvas,
            player("traffic"),
            extra=hint("A dotted line shows how far each train may go: its authority."),
            kind="if-finished",
        ),
        card("Time and distance", graph("traffic-diagram", 480), kind="if-live"),
        card(
            "Each train's speed",
            graph("traffic-speeds", 300),
            html.Div(id="traffic-table"),
            kind="if-finished",
        ),
    )
    return watcher.page(shown, content)


@watcher.launches(
    State("traffic-replanning", "value"),
    State({"service": dash.ALL}, "value"),
    titles=fields.titles(Convoy),
)
def launch(replanning: str) -> None:
    service = Convoy(**submitted("service"))
    traffic = Traffic(scenario=scenario_form.chosen(), service=service, replanning=replanning)
    name = (
        f"{result_parts.describe(traffic.scenario)} · {traffic.service.trains} trains, "
        f"{traffic.service.headway_s:g} s apart, {traffic.service.delay_s:g} s delay"
        f"{', genetic replanning' * (replanning == 'genetic')}"
    )
    watcher.start(name, traffic.model_dump_json())


@lru_cache(maxsize=4)
def _simulated(traffic: str) -> Simulated:
    *_, found = simulate(Traffic.model_validate_json(traffic))
    return found


def _result(run_id: str) -> Simulated:
    if not is_example(run_id):
        return saved_result(run_id, Simulated)
    railway, scenario = studied(run_id)
    return _simulated(Traffic(scenario=scenario, service=_timetabled(railway)).model_dump_json())


@watcher.draws
def draw(run_id: str) -> View:
    found = _result(run_id)
    return traffic_view(found) | {
        "traffic-tiles": {"children": traffic_charts.traffic_tiles(found)},
        "traffic-compared": {"children": traffic_charts.replanning_card(found)},
        "traffic-data": {"data": traffic_charts.scene(found)},
        "traffic-speeds": {"figure": traffic_charts.train_speeds(found)},
        "traffic-table": {"children": traffic_charts.traffic_table(found)},
    }


in_browser(ClientsideFunction("traffic", "play"), Input("traffic-data", "data"))

"""The Trade-off page: fronts of energy against time, and the run behind any point."""

from functools import lru_cache, partial
from typing import Any

import dash
import numpy as np
from dash import Input, Output, State, callback, ctx, html, no_update
from dash.exceptions import PreventUpdate

from components import result_parts
from components.charts import trade_off_charts
from components.charts.base import graph
from components.controls import fields
from components.layout import (
    Component,
    card,
    columns,
    draft,
    folded,
    hint,
    notices,
    tile,
    with_sidebar,
)
from engine import Choice, Optimization, Scenario, wording
from engine.search.heuristic import slowest_on_a_front
from engine.search.methods import resolve
from engine.search.objectives import Target
from engine.search.optimizers.nsga2 import Nsga2
from engine.search.strategies.zone_speeds import ZoneSpeeds
from engine.studies.trade_off import Curve, Member, TradeOff, member, optimal_curve
from pages.shared import scenario_form, who_drives
from pages.shared.callbacks import every_field, field_id
from pages.shared.examples import is_example, studied
from pages.shared.scenario_form import Values, submitted
from pages.shared.watcher import Shown, Watcher, finished_id, show
from pages.tasks.trade_off import trade_off_view
from runtime.storage.railways import SavedRailway
from runtime.storage.results import saved_result, saved_scenario

dash.register_page(__name__, path="/trade-off", name="Trade-off", group="Compare", order=1)

watcher = Watcher("trade-off")
SIZE = ("population", "generations")
# That setting gives up comfort to meet a deadline, and a front has no deadline.
_ZONES = [name for name in ZoneSpeeds.model_fields if name != "comfort_yields"]
_TITLES = {"optimizer": "Search", "strategy": "Zones and comfort"}
_field = partial(field_id, "front")
# Until a point is chosen, the page shows the run at this multiple of the shortest time.
_FIRST_CHOICE = 1.2
_EXTRA_PCT = (5, 10, 20)
_OF_THE_OPTIMUM = (
    "This is the least energy for each running time, against flat-out. Run the searches to see how "
    "near NSGA-II and MOPSO come to it."
)
_HYPERVOLUME = (
    "At 100%, a search has found the least energy for every running time. The papers call this "
    "measure the hypervolume."
)


def layout(railway: SavedRailway, **address: Any) -> Component:
    shown, values = watcher.opening(railway, address)
    scenario = saved_scenario(shown["id"]) if shown["id"] else None
    typed = scenario.optimizer.settings | scenario.strategy.settings if scenario else {}
    zones = fields.settings_form(ZoneSpeeds, typed, _field, _ZONES)
    expert = [*scenario_form.train_fields(railway, values), scenario_form.seed_field(values)]
    controls = [
        who_drives.not_theirs(railway),
        *scenario_form.route_fields(railway, values),
        *fields.settings_form(Nsga2, typed, _field, SIZE),
        folded({"Zones and comfort": zones, "Train and seed": expert}),
    ]
    nearest = fields.number(
        "front-time",
        "Running time",
        "",
        "s",
        placeholder="Or type a time",
        size="xs",
        w=130,
        debounce=500,
        className="unlabelled",
    )
    content = with_sidebar(
        controls,
        watcher.actions("Run the searches"),
        draft(),
        *watcher.top("Energy against time", "See what every extra second of running time saves."),
        watcher.empty(
            "No curve yet",
            "Press Run the searches to see the least energy for each running time.",
        ),
        html.Div(id="front-notices", className="notices if-finished"),
        html.Div(id="member-tiles", className="tiles if-finished"),
        columns(
            card(
                "Energy for each running time",
                graph("front-chart", 380),
                hint("These plans are ideal, with no delays or jerk limit."),
                extra=html.Div(
                    [hint("Click a point."), nearest], className="row if-finished if-searched"
                ),
            ),
            card(
                "Nearness to the optimum",
                graph("hypervolume-chart", 320),
                hint(_HYPERVOLUME),
                kind="if-searched",
            ),
            kind="wide-first if-live",
        ),
        card("The chosen run", graph("member-chart", 480), kind="if-finished if-searched"),
    )
    return watcher.page(watcher.or_example(shown, railway, values), content)


@watcher.launches(*every_field(State, "front"), titles=fields.titles(Nsga2, ZoneSpeeds) | _TITLES)
def launch() -> None:
    typed = submitted("front")
    size = Choice(settings={name: typed.pop(name) for name in SIZE})
    scenario = scenario_form.chosen(method="nsga2", optimizer=size, strategy=Choice(settings=typed))
    scenario = resolve(scenario)[0]
    name = " · ".join(
        [result_parts.describe(scenario), "Trade-off", *result_parts.departures(scenario)]
    )
    watcher.start(name, scenario.model_dump_json())


def _tiles(chosen: Member) -> list[Component]:
    least = chosen.optimum_energy_kwh
    return [
        tile(
            f"{chosen.label} run",
            f"{wording.number(chosen.energy_kwh, 1)} kWh",
            f"In motion, in {wording.seconds(chosen.time_s)}",
        ),
        tile(
            "Gap to the optimum",
            wording.share(chosen.energy_kwh - least, least, decimals=2),
            f"{wording.number(chosen.optimum_energy_kwh, 1)} kWh in motion, in the same time",
        ),
        *(
            tile(
                f"Robustness to {found.perturbation_pct}%",
                f"{found.robustness_pct:.2f}%",
                f"Speeds that far off change it by up to {found.time_change_pct:.2f}% in time, "
                f"{found.energy_change_pct:.2f}% in energy",
            )
            for found in chosen.robustness
        ),
    ]


def _with_extra_time(curve: Curve, percent: float) -> tuple[float, str]:
    """The least energy at so much more than the flat-out time, and what that saves."""
    roots = np.sqrt(np.array(curve.time_s) / curve.time_s[0] - 1)
    # The curve is nearly straight in the root of the extra time.
    kwh = float(np.interp(np.sqrt(percent / 100), roots, curve.energy_kwh))
    return kwh, wording.share(curve.energy_kwh[0] - kwh, curve.energy_kwh[0], decimals=0)


@lru_cache(maxsize=8)
def _optimum_alone(scenario: str) -> TradeOff:
    run = Optimization(Scenario.model_validate_json(scenario))
    courses = run.courses
    curve = optimal_curve(courses, slowest_on_a_front(Target.of(courses, 0)))
    return TradeOff(scenario=run.scenario, optimum=curve, fronts=())


def _draw_example(run_id: str) -> None:
    """The solver's curve is quick, so the page opens on it. Only the searches need a job."""
    # The curve covers every schedule, so the one that was chosen makes no difference.
    scenario = studied(run_id)[1].timed(supplement_pct=0, share_slack=False)
    found = _optimum_alone(scenario.model_dump_json())
    curve = found.optimum
    tiles = []
    for percent in _EXTRA_PCT:
        kwh, saved = _with_extra_time(curve, percent)
        time = wording.seconds(curve.time_s[0] * (1 + percent / 100))
        detail = f"In motion, in {time}; {saved} less than flat-out"
        tiles.append(tile(f"With {percent}% more time", wording.kwh(kwh), detail))
    view = trade_off_view(found, _headline(found))
    view["trade-off-lead"] = {"children": _OF_THE_OPTIMUM}
    view["member-tiles"] = {"children": tiles}
    show(view)


def _headline(trade_off: TradeOff) -> list[Component]:
    route, tenth = (
        result_parts.describe(trade_off.scenario),
        _with_extra_time(trade_off.optimum, 10)[1],
    )
    said = f"{route}: the first 10% of extra time saves about {tenth}"
    return result_parts.with_train(said, trade_off.scenario)


def _nearest(trade_off: TradeOff, time: float) -> tuple[int, int] | None:
    """The front and index of the least energy within `time`, or the fastest if all are slower."""
    points = [
        (t > time, t if t > time else energy, (f, i))
        for f, front in enumerate(trade_off.fronts)
        for i, (t, energy) in enumerate(zip(front.time_s, front.energy_kwh, strict=True))
    ]
    return min(points)[2] if points else None


@callback(
    Output("member-tiles", "children"),
    Output("member-chart", "figure"),
    Output("front-notices", "children"),
    Input(watcher.shown, "data"),
    Input("front-chart", "clickData"),
    Input("front-time", "value"),
)
def draw(shown: Shown, click: Values | None, time: float | str) -> tuple[Any, ...]:
    if not (run_id := finished_id(shown)):
        raise PreventUpdate
    if is_example(run_id):
        with watcher.drawing(run_id):
            _draw_example(run_id)
        return no_update, no_update, no_update
    trade_off = saved_result(run_id, TradeOff)
    if ctx.triggered_id == "front-chart" and click:
        front, index = click["points"][0]["customdata"]
        chosen: tuple[int, int] | None = (front, index)
    else:
        chosen = _nearest(trade_off, float(time or trade_off.optimum.time_s[0] * _FIRST_CHOICE))
    show(trade_off_view(trade_off, _headline(trade_off), chosen))
    if chosen is None:
        return [], {}, notices(["Neither search found a run within twice the flat-out time."])
    run = member(trade_off, *chosen)
    return _tiles(run), trade_off_charts.member_profiles(run), notices(trade_off.notices)

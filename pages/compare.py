"""The Compare page: several methods and seeds as one job, and saved runs beside them."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html
from dash.exceptions import PreventUpdate

from components import result_parts
from components.charts import comparison_charts
from components.charts.base import graph
from components.charts.speed_chart import Backdrop
from components.controls import fields
from components.controls.grids import grid
from components.layout import Component, card, columns, draft, folded, hint, notices, with_sidebar
from engine import METHODS, Optimization, Result, wording
from engine.studies.comparison import MOST_SEEDS, Compared, Comparison, Trial, standings
from pages.shared import scenario_form, who_drives
from pages.shared.watcher import Shown, Watcher, finished_id, show
from pages.tasks.compare import comparison_view
from runtime.storage import railways
from runtime.storage.railways import SavedRailway
from runtime.storage.results import finished_runs, saved_result
from runtime.storage.workspace import workspace

dash.register_page(__name__, path="/compare", name="Methods", group="Compare", order=0)

watcher = Watcher("compare")
FIRST_METHODS = ["optimal", "cruising", "coast-ga", "scipy-de"]
TITLE = "Compare methods"
LEAD = "See which method finds the least energy, on the same line and timetable."


def layout(railway: SavedRailway, **address: Any) -> Component:
    shown, values = watcher.opening(railway, address)
    methods, seeds = FIRST_METHODS, 3
    if shown["id"]:
        inputs = Comparison.model_validate_json(workspace().runs.inputs(shown["id"]))
        methods, seeds = list(inputs.methods), inputs.seeds
    saved = finished_runs(railways.alike(railway))
    boxes = [dmc.Checkbox(value=name, label=m.label, size="xs") for name, m in METHODS.items()]
    ticks = html.Div(boxes, className="ticks")
    expert = [*scenario_form.expert_fields(railway, values), scenario_form.seed_field(values)]
    controls = [
        who_drives.not_theirs(railway),
        *scenario_form.route_fields(railway, values),
        *scenario_form.schedule_fields(railway, values),
        dmc.CheckboxGroup(ticks, id="compare-methods", label="Methods", value=methods),
        fields.number(
            "compare-seeds",
            "Seeds",
            seeds,
            "",
            "How many times each search is run.",
            (1, MOST_SEEDS),
        ),
        fields.multi_select("compare-saved", "Overlay saved runs", saved, [], placeholder="None"),
        folded({"Train and seed": expert}),
    ]
    explained = (
        "Each method's middle run is shown, ranked by its gap to the optimum at its own "
        "time. Plans are ideal, with no delays or jerk limit, "
        "except the ATO GA's and any saved run that was drivable."
    )
    results = html.Div(
        [
            card(
                "League table",
                grid("league", comparison_charts.LEAGUE_COLUMNS, []),
                hint(explained),
            ),
            card("Speed and distance", graph("compare-profiles", 400)),
            columns(
                card("Convergence", graph("compare-convergence", 300)),
                card("Spread over seeds", graph("compare-spread", 300)),
            ),
        ],
        id="compare-results",
        className="stack if-live",
    )
    empty = watcher.empty(
        "Nothing compared yet", "Tick some methods and press Compare, or overlay saved runs."
    )
    content = with_sidebar(
        controls,
        watcher.actions("Compare"),
        draft(),
        *watcher.top(TITLE, LEAD),
        html.Div(id="compare-notices", className="notices unless-running"),
        html.Div([empty, results], id="compare-body"),
    )
    return watcher.page(shown, content)


@watcher.launches(
    State("compare-methods", "value"),
    State("compare-seeds", "value"),
    titles={"methods": "Methods", "seeds": "Seeds"},
)
def launch(methods: list[str], seeds: int) -> None:
    scenario = scenario_form.chosen()
    comparison = Comparison(
        scenario=scenario, methods=sorted(methods, key=list(METHODS).index), seeds=seeds
    )
    labels = ", ".join(METHODS[name].label for name in comparison.methods)
    name = (
        f"{result_parts.describe(scenario)} · {labels} compared · {result_parts.timing(scenario)}"
    )
    watcher.start(name, comparison.model_dump_json())


def _head(shown: Shown, headline: Component, lead: str) -> None:
    """A run that ended without a result keeps the heading that says so."""
    if finished_id(shown) or not shown["id"]:
        show({"compare-headline": {"children": headline}, "compare-lead": {"children": lead}})


@callback(
    Output("compare-body", "className"),
    Output("compare-notices", "children"),
    Input(watcher.shown, "data"),
    Input("compare-saved", "value"),
)
def draw(shown: Shown, saved: list[str]) -> tuple[str, list[Component]]:
    if shown["status"] == "running":
        raise PreventUpdate
    scenario, trials, said = None, [], []
    if run_id := finished_id(shown):
        compared = saved_result(run_id, Compared)
        scenario = compared.comparison.scenario
        trials, said = list(compared.trials), list(compared.notices)
    for number, run in enumerate(filter(None, map(workspace().runs.get, saved)), start=1):
        result = saved_result(run.id, Result)
        scenario = scenario or result.scenario
        if result.scenario.route == scenario.route:
            trials.append(Trial.of(result, f"Saved {number}: {run.name}"))
        else:
            said.append(f"“{run.name}” is left out: it ran on another line, direction or segments.")
    if scenario is None:
        _head(shown, TITLE, LEAD)
        return "", []
    ranked = standings(trials)
    for trial in (standing.typical for standing in ranked):
        if trial.drivable_optimum_kwh is not None:
            said.append(
                f"{trial.label}: {wording.rival(trial.figures, trial.drivable_optimum_kwh)}"
            )
    view = comparison_view(Backdrop.of_optimization(Optimization(scenario)), ranked)
    lead = f"{result_parts.describe(scenario)}, {result_parts.timing(scenario)}."
    headline = result_parts.with_train(view.pop("compare-headline")["children"], scenario)
    show(view)
    _head(shown, headline, lead)
    return "overlaid", notices(said)

"""The Savings page: a year's savings, a presentation, and the reports."""

from functools import lru_cache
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
    ctx,
    html,
    no_update,
)

from components.charts import study_charts
from components.charts.base import graph
from components.controls import fields
from components.layout import (
    Component,
    card,
    columns,
    download_button,
    folded,
    heading,
    hint,
    plain_table,
    problem,
    tile,
    with_sidebar,
)
from components.result_parts import mark_summary
from engine import InputError, Result
from engine.errors import located
from engine.reports import REPORTS, report
from engine.reports.statement import statement
from engine.studies.savings import (
    BASELINES,
    Savings,
    TripSavings,
    trip_savings,
    yearly,
)
from pages.shared import current, prices, scenario_form
from pages.shared.notes import notify, send_file
from runtime.storage.railways import Railway
from runtime.storage.results import EXAMPLE, finished_runs, saved_result

dash.register_page(__name__, path="/savings", name="Savings", group="Present", order=0)


def layout(railway: Railway, run: str = "", **_: Any) -> Component:
    runs, last = finished_runs(), run
    controls = [
        fields.select(
            {"savings": "run"},
            "Run",
            {EXAMPLE: "Example: Milan, optimal"} | runs,
            last if last in runs else EXAMPLE,
            searchable=True,
        ),
        fields.select(
            {"savings": "baseline"},
            "Baseline",
            {key: name.capitalize() for key, name in BASELINES.items()} | runs,
            "flat-out",
            "How trains are driven today.",
            searchable=True,
        ),
        *prices.form(railway, "trips_a_day", "days_a_year", "both_directions", "adherence_pct"),
        folded(
            {
                "Prices": prices.form(railway, "tariff", "currency", "co2_g_per_kwh"),
                "Passengers and range": prices.form(
                    railway, "passengers", "load_swing", "adherence_swing_pct"
                ),
            }
        ),
    ]
    exports = [download_button(label, {"report": kind}) for kind, label in REPORTS.items()]
    stage = html.Div(
        [
            html.P(id="savings-title", className="eyebrow"),
            heading("Savings", "A year of driving as planned.", "savings"),
            html.Div(id="savings-tiles", className="tiles"),
            columns(
                card("Where the saving comes from", graph("split-chart", 300)),
                html.Section(
                    [
                        html.Div(html.H2(id="typical-title"), className="card-head"),
                        graph("typical-chart", 300),
                    ],
                    className="card",
                ),
            ),
            dmc.Button(
                "Leave", id="savings-leave", variant="default", size="xs", className="leave"
            ),
        ],
        id="stage",
        className="stack",
    )
    return with_sidebar(
        controls,
        [
            html.Div(
                [
                    dmc.Button("Present", id="savings-present", size="md", fullWidth=True),
                    html.Div(exports, className="row"),
                ],
                className="fields",
            )
        ],
        html.Div(id="savings-problem", role="alert", className="ending"),
        stage,
        html.Div(id="savings-details", className="stack"),
    )


@lru_cache(maxsize=16)
def _trips(run_id: str, baseline: str, both_directions: bool, load_swing: float) -> TripSavings:
    against = baseline if baseline in BASELINES else saved_result(baseline, Result)
    return trip_savings(saved_result(run_id, Result), against, both_directions, load_swing)


def _savings(run_id: str, baseline: str) -> Savings:
    with located():
        assumed = current.railway().assumptions
    name = BASELINES.get(baseline) or f"“{finished_runs().get(baseline)}”"
    trips = _trips(run_id, baseline, assumed.both_directions, assumed.load_swing)
    return yearly(saved_result(run_id, Result), name, trips, assumed)


@callback(
    Output("savings-problem", "children"),
    Output("savings-title", "children"),
    Output("savings-headline", "children"),
    Output("savings-lead", "children"),
    Output("savings-tiles", "children"),
    Output("split-chart", "figure"),
    Output("typical-title", "children"),
    Output("typical-chart", "figure"),
    Output("savings-details", "children"),
    Input({"savings": "run"}, "value"),
    Input({"savings": "baseline"}, "value"),
    *scenario_form.INPUTS,
)
def show(run_id: str, baseline: str, *_: Any) -> tuple[Any, ...]:
    try:
        savings = _savings(run_id, baseline)
    except InputError as error:
        cause = fields.titled(str(error), prices.TITLES)
        return problem(cause, "The figures below are not up to date"), *[no_update] * 8
    said = statement(savings)
    notes = [hint(note) for note in (*said.notes, f"{mark_summary(savings.result.scenario)}.")]
    return (
        None,
        f"{savings.result.scenario.line.name} · {said.subtitle}",
        said.conclusion,
        said.caveat,
        [tile(f.label, f.value, f.detail, leading=i < 3) for i, f in enumerate(said.figures)],
        study_charts.saving_split(said),
        said.profile.title,
        study_charts.typical_profile(said),
        [
            card("The range", plain_table(said.cases, "numbers")),
            card("Assumptions", plain_table(said.assumptions), *notes),
        ],
    )


@callback(
    Input({"report": ALL}, "n_clicks"),
    State({"savings": ALL}, "value"),
    *scenario_form.STATE,
    prevent_initial_call=True,
)
def export(clicks: list[int | None], chosen: list[str], *_: Any) -> None:
    if any(clicks):
        kind = ctx.triggered_id["report"]
        data, notices = report(_savings(*chosen), kind)
        send_file(data, f"coastline-savings.{kind}")
        for notice in notices:
            notify(notice, "yellow")


clientside_callback(
    ClientsideFunction("shell", "present"),
    Input("savings-present", "n_clicks"),
    Input("savings-leave", "n_clicks"),
    prevent_initial_call=True,
)

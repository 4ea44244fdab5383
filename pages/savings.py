"""The Savings page: the ladder from today to the plan, a presentation, and the reports."""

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
    dcc,
    html,
)

from components import savings
from components.controls import fields
from components.layout import (
    Component,
    download_button,
    folded,
    heading,
    hint,
    problem,
    with_sidebar,
)
from engine import InputError
from engine.errors import located
from engine.ladder import Ladder
from engine.reports import REPORTS, report
from engine.reports.statement import statement
from engine.studies.savings import BASELINES, Assumptions
from pages.shared import current, prices, scenario_form
from pages.shared.ladders import TODAY, WITHOUT_LOGS, Choices, chosen_ladder
from pages.shared.notes import notify, send_file
from pages.shared.scenario_form import submitted
from runtime.storage import trains
from runtime.storage.railways import SavedRailway
from runtime.storage.results import finished_runs

dash.register_page(__name__, path="/savings", name="Savings", group="Present", order=0)

_USUAL_ADDED_PCT = 2
_TITLES = prices.TITLES | {"added": "Added time", "supplement_pct": "Today's supplement"}


def _choice(name: str, prop: str = "value") -> dict[str, str]:
    return {"savings": name, "prop": prop}


def _choices(kind: type) -> list[Any]:
    return [kind(_choice(ALL, prop), prop) for prop in ("value", "checked")]


def _railway_fields(railway: SavedRailway, address: dict[str, Any]) -> list[Component]:
    """What a saved run has for itself."""
    values, field = scenario_form.opening(railway, address), scenario_form.field
    name, help_text = "supplement_pct", "Over flat-out, as the railway has no timetable."
    supplement = fields.number(
        field(name), _TITLES[name], values[name], "%", help_text, debounce=400
    )
    loaded = fields.switch(field("loaded", "checked"), "With passenger counts", values["loaded"])
    return [
        None if railway.line.timetable else supplement,
        loaded if railway.line.has_passenger_counts else None,
    ]


def _today_fields(railway: SavedRailway, address: dict[str, Any]) -> list[Component]:
    def switch(name: str, label: str, help_text: str) -> Component:
        return fields.switch(_choice(name, "checked"), label, name in address, help_text)

    pct = address.get("added", _USUAL_ADDED_PCT)
    added = fields.number(_choice("pct"), "Added time", pct, "%", "Of today's.", debounce=400)
    drivers = switch("drivers", "Name the drivers", "On this page and in the reports.")
    return [
        switch("added", "Add time", "What a longer journey would save on top."),
        html.Div(added, id="savings-added"),
        html.Div(drivers, hidden=not railway.has("logs")),
    ]


def _plan_fields(railway: SavedRailway, address: dict[str, Any]) -> list[Component]:
    runs = finished_runs(railway.key)
    run, baseline = (str(address.get(name, "")) for name in ("run", "baseline"))
    plans = (
        {"": "The best drivable plan"} | ({run: "The run that was opened"} if run else {}) | runs
    )
    baselines = {TODAY: "Today"}
    if railway.has("logs"):
        baselines = {TODAY: "Today, as recorded", WITHOUT_LOGS: "Today, without the logs"}
    baselines |= {key: name.capitalize() for key, name in BASELINES.items()} | runs
    return [
        fields.select(_choice("run"), "Plan", plans, run),
        fields.select(
            _choice("baseline"), "Baseline", baselines, baseline if baseline in baselines else TODAY
        ),
        html.Div(_railway_fields(railway, address), id="savings-own", className="fields"),
        html.Div(_today_fields(railway, address), id="savings-today", className="fields"),
    ]


def _year_fields(railway: SavedRailway) -> Component:
    timetabled, train = Assumptions().on(railway.line), railway.train
    counted = f"The timetable has {timetabled.trips_a_day:g}; an empty field takes that."
    form = f"/trains/edit?train={key}" if (key := trains.key_of(train)) else "/railway"
    load = [
        f"The train carries {train.payload_kg / train.passenger_mass_kg:,.0f} passengers. ",
        dcc.Link("Change its load", href=form, className="link"),
    ]
    demand = ["demand_charge"] if railway.has("supply") else []
    return folded(
        {
            "Service": [
                *prices.form(railway, "trips_a_day"),
                hint(counted) if timetabled.timetabled_trips else None,
                *prices.form(railway, "days_a_year", "both_directions"),
                *prices.form(railway, "adherence_pct", "adherence_swing_pct"),
                html.P(load, className="hint"),
            ],
            "Prices": prices.form(railway, "tariff", *demand, "currency", "co2_g_per_kwh"),
            "Cost and payback": prices.form(
                railway, "programme_cost", "running_cost", "discount_rate_pct", "horizon_years"
            ),
            "Last year's bill": prices.form(railway, "last_bill_kwh", "scale_to_bill"),
        }
    )


def layout(railway: SavedRailway, **address: Any) -> Component:
    exports = [download_button(label, {"report": kind}) for kind, label in REPORTS.items()]
    actions = [
        dmc.Button("Present", id="savings-present", size="md", fullWidth=True),
        html.Div(exports, id="savings-exports", className="row"),
    ]
    stage = [
        html.P(railway.name, id="savings-title", className="eyebrow"),
        heading("Working out the saving…", "Today and the plan are being ridden.", "savings"),
        html.Div(id="savings-summary", className="stack"),
        dmc.Button("Leave", id="savings-leave", variant="default", size="xs", className="leave"),
    ]
    shown = [
        html.Div(stage, id="stage", className="stack"),
        html.Div(id="savings-details", className="stack"),
    ]
    return with_sidebar(
        [*_plan_fields(railway, address), _year_fields(railway)],
        [html.Div(actions, className="fields")],
        html.Div(shown, id="savings", className="stack"),
    )


def _ladder() -> Ladder:
    values = submitted() | submitted("savings")
    pct = values.pop("pct")
    values["added"] = pct if values["added"] else 0
    with located():
        return chosen_ladder(current.railway(), Choices(**values))


@callback(
    Output("savings-title", "children"),
    Output("savings-headline", "children"),
    Output("savings-lead", "children"),
    Output("savings-summary", "children"),
    Output("savings-details", "children"),
    *_choices(Input),
    *scenario_form.INPUTS,
    running=[(Output("savings", "className"), "stack working", "stack")],
)
def show(*_: Any) -> tuple[Any, ...]:
    try:
        ladder = _ladder()
    except InputError as error:
        cause = problem(fields.titled(str(error), _TITLES))
        return current.railway().name, "This saving cannot be worked out", "", cause, None
    said = statement(ladder)
    title = f"{ladder.climb.plans[0].scenario.line.name} · {said.subtitle}"
    return title, said.conclusion, said.caveat, savings.summary(said), savings.details(said)


@callback(
    Input({"report": ALL}, "n_clicks"),
    *_choices(State),
    *scenario_form.STATE,
    running=[(Output("savings-exports", "className"), "row working", "row")],
    prevent_initial_call=True,
)
def export(clicks: list[int | None], *_: Any) -> None:
    if any(clicks):
        kind = ctx.triggered_id["report"]
        data, notices = report(_ladder(), kind)
        send_file(data, f"coastline-savings.{kind}")
        for notice in notices:
            notify(notice, "yellow")


clientside_callback(
    f"""(run, baseline, pct, adds, drivers) => {{
        dash_clientside.address.set({{
            run: run || null,
            baseline: baseline === '{TODAY}' ? null : baseline,
            added: adds ? pct : null,
            drivers: drivers ? 1 : null,
        }});
        return [!!run, !['{TODAY}', '{WITHOUT_LOGS}'].includes(baseline), !adds];
    }}""",
    *(Output(f"savings-{part}", "hidden") for part in ("own", "today", "added")),
    *(Input(_choice(name), "value") for name in ("run", "baseline", "pct")),
    *(Input(_choice(name, "checked"), "checked") for name in ("added", "drivers")),
)
clientside_callback(
    ClientsideFunction("shell", "present"),
    Input("savings-present", "n_clicks"),
    Input("savings-leave", "n_clicks"),
    prevent_initial_call=True,
)

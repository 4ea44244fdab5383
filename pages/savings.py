"""The Savings page: the measures from today to the plan, a presentation, and the reports."""

from hashlib import sha256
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
    ctx,
    dcc,
    html,
    no_update,
    set_props,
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
    small_button,
    with_sidebar,
)
from engine.reports import REPORTS, report
from engine.reports.drivers import comparison_of
from engine.reports.statement import Statement, statement
from engine.savings import Account, Plan
from engine.savings.spreads import Spreads
from engine.supply.power import USUAL_MOVE_S
from pages.shared import current, doubts, prices, who_drives
from pages.shared.accounts import account_of, railway_of, switched
from pages.shared.callbacks import in_browser, on_change, on_click, or_else, outputs
from pages.shared.notes import go_to, notify, send_file
from runtime.storage import trains
from runtime.storage.railways import SavedRailway

dash.register_page(__name__, path="/savings", name="Savings", group="Present", order=0)

_USUAL_ADDED_PCT = 2
_TITLES = prices.TITLES | fields.titles(Plan)
_SPREADS = (
    "How far each assumed input may be off, nine times in ten. A value marked inferred keeps half "
    "of its spread, and a published one a quarter."
)
_CHANGED = (
    "Someone has changed this railway since the page was drawn, so the report would have differed "
    "from it. The page now shows the present figures: check them, and download it again."
)


def _fields(railway: SavedRailway, address: dict[str, Any]) -> list[Component]:
    line, train = railway.line, railway.train
    form = f"/trains/edit?train={key}" if (key := trains.key_of(train)) else "/railway"
    load = [
        f"The train carries {train.payload_kg / train.passenger_mass_kg:,.0f} passengers. ",
        dcc.Link("Change its load", href=form, className="link"),
    ]
    pct = railway_of(railway).plan.added_time_pct or _USUAL_ADDED_PCT
    drivers = fields.switch(
        "savings-drivers", "Name the drivers", "drivers" in address, "Here and in the reports."
    )
    demand = ["demand_charge"] * railway.has("supply")
    sections = {
        "Service": [
            *prices.year_form(railway),
            *prices.form(railway, "both_directions"),
            *([] if line.timetable else prices.form(railway, "supplement_pct")),
            *(prices.form(railway, "loaded") if line.has_passenger_counts else []),
            html.P(load, className="hint"),
        ],
        "Prices": prices.form(railway, "tariff", *demand, "currency", "co2_g_per_kwh"),
        "Cost and payback": [
            *prices.form(railway, "programme_cost", "running_cost", "retiming_cost", "time_cost"),
            *prices.form(railway, "dwells_cost", "discount_rate_pct", "horizon_years"),
            hint("Inverters and storage are planned and priced on the Power page."),
        ],
        "Last year's bill": prices.form(railway, "last_bill_kwh", "scale_to_bill"),
        "Spreads": [hint(_SPREADS), *prices.form(railway, *Spreads.model_fields)],
    }
    opened = {"bill": ["Last year's bill"], "spreads": ["Spreads"]}.get(
        str(address.get("open")), []
    )
    return [
        *who_drives.form(railway),
        *prices.form(railway, "adherence_pct"),
        fields.number(
            "savings-added", "Added time", pct, "%", "Of today's journey.", debounce=True
        ),
        html.Div(drivers, hidden=not railway.has("logs")),
        folded(sections, opened),
    ]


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
        small_button("Leave", "savings-leave", className="leave"),
    ]
    shown = [
        html.Div(stage, id="stage", className="stack"),
        html.Div(id="savings-details", className="stack"),
        dcc.Store(id="savings-shown"),
        dcc.Store(id="savings-pressed"),
    ]
    return with_sidebar(
        _fields(railway, address),
        [html.Div(actions, className="fields")],
        html.Div(shown, id="savings", className="stack"),
    )


def _digest(found: Account, said: Statement) -> str:
    spreads = [getattr(found.assumptions, name) for name in Spreads.model_fields]
    shown = said.ladder.text, said.costs.text, said.assumptions, said.inputs, spreads
    return sha256(repr(shown).encode()).hexdigest()


def _failed(cause: str) -> tuple[Any, ...]:
    title = "This saving cannot be worked out"
    return current.railway().name, title, "", problem(cause), None, None


@callback(
    *outputs("savings-title", "savings-headline", "savings-lead"),
    *outputs("savings-summary", "savings-details"),
    Output("savings-shown", "data"),
    Input("savings-drivers", "checked"),
    current.INPUT,
    running=[(Output("savings", "className"), "stack working", "stack")],
)
@or_else(_failed, _TITLES)
def show(drivers: bool, _: Any) -> tuple[Any, ...]:
    railway = current.railway()
    said = statement(found := account_of(railway, drivers), with_range=False)
    parts = savings.summary(found, said), savings.details(said)
    title = f"{railway.name} · {said.subtitle}"
    return title, said.conclusion, said.caveat, *parts, _digest(found, said)


@callback(
    *outputs("savings-tiles", "savings-range", "savings-doubts"),
    Input("savings-tiles", "id"),
    current.STATE,
)
@or_else(lambda cause: (no_update, None, problem(cause)))
def show_range(*_: Any) -> tuple[Any, ...]:
    """Dash calls this whenever the tiles have been drawn, so the range follows the figure."""
    said = statement(found := account_of(railway := current.railway()))
    return savings.figure_tiles(said), savings.range_table(said), doubts.chart(railway, found, said)


@callback(
    Output("savings-comparison", "children"), Input("savings-doubts", "children"), current.STATE
)
@or_else(lambda cause: problem(cause, "The drivers cannot be compared"), _TITLES)
def show_drivers(*_: Any) -> list[Component]:
    """It takes longest, so it waits for the range."""
    return savings.drivers_table(comparison_of(account_of(current.railway())))


@on_change(Input("savings-pressed", "data"))
def switch(pressed: dict[str, bool]) -> None:
    """assets/js/shell.js reports the presses, since Dash loses one that a redraw overtakes."""
    railway = railway_of(current.railway())
    for key, on in pressed.items():
        plan, power = railway.plan, railway.power
        if key == "dwells" and power:
            current.change(supply=power.changed(synchronize_s=USUAL_MOVE_S if on else None))
            continue
        plan = switched(plan, key, on)
        if key == "time" and on and not plan.added_time_pct:
            plan = plan.changed(added_time_pct=_USUAL_ADDED_PCT)
            set_props("savings-added", {"value": _USUAL_ADDED_PCT})
        railway = railway_of(current.change(plan=plan))


@on_change(Output("savings-added", "error"), Input("savings-added", "value"))
@or_else(str, _TITLES)
def add_time(pct: Any) -> None:
    """To type a time is to ask for it, so the measure is switched on."""
    plan = switched(railway_of(current.railway()).plan, "time", True)
    current.change(plan=plan.changed(added_time_pct=pct or 0))


@on_click(
    {"report": ALL},
    State("savings-drivers", "checked"),
    State("savings-shown", "data"),
    running=[(Output("savings-exports", "className"), "row working", "row")],
)
def export(drivers: bool, shown: str | None) -> None:
    found, kind = account_of(current.railway(), drivers), ctx.triggered_id["report"]
    if shown and _digest(found, statement(found, with_range=False)) != shown:
        notify(_CHANGED, "yellow")
        go_to()
        return
    data, notices = report(found, kind, with_drivers=True)
    send_file(data, f"coastline-savings.{kind}")
    for notice in notices:
        notify(notice, "yellow")


in_browser(ClientsideFunction("shell", "redrawn"), Input("savings-shown", "data"))
in_browser(
    "named => dash_clientside.address.set({drivers: named ? 1 : null})",
    Input("savings-drivers", "checked"),
)
in_browser(
    ClientsideFunction("shell", "present"),
    Input("savings-present", "n_clicks"),
    Input("savings-leave", "n_clicks"),
)

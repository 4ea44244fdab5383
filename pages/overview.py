"""The Overview page: the railway's saving, the next useful step, and what is still assumed."""

from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Input, Output, callback, html

from components import railway_parts, savings
from components.charts import line_charts
from components.charts.base import graph
from components.controls import fields
from components.layout import Component, card, heading, hint, link_button, notices, problem
from components.result_parts import provenance_table
from engine.errors import InputError, located
from engine.planning.tables import marked_values
from engine.recorded.logbook import Logbook
from engine.reports.listings import boundary_table
from engine.reports.statement import statement
from engine.supply.power import Power
from pages.shared import current, exports, notes, prices
from pages.shared.accounts import account_of
from pages.shared.uploads import drop_zone
from runtime.storage import railways, trains
from runtime.storage.railways import SavedRailway

dash.register_page(__name__, path="/railway", name="Overview", group="Railway", order=0)

_SERVICE = ("trips_a_day", "days_a_year", "tariff", "currency", "co2_g_per_kwh")


def _next_step(railway: SavedRailway) -> Component:
    steps = (
        (
            not railway.own,
            "Bring your own railway",
            "Drop a spreadsheet or a GTFS feed, or change anything here to work on a copy.",
            ("Upload a line", "/lines"),
        ),
        (
            not railway.line.train,
            "Describe your train",
            f"Until you do, or choose one below, the {railway.train.name} stands in.",
            ("New train", "/trains/edit"),
        ),
        (
            not railway.line.timetable,
            "Add today's timetable",
            "A saving is measured against today, so it needs today's running times.",
            ("Add the timetable", "/timetable"),
        ),
        (
            "tariff" not in railway.given.values,
            "Set your tariff",
            "Type it under Service and prices, below. The saving in kWh is ready without it.",
            ("See the measures", "/savings"),
        ),
        (
            not railway.has("logs"),
            "Add recorded runs",
            "Today's driving is assumed. Drivers who coast already have less to gain.",
            ("Add logs", "/recorded"),
        ),
        (
            not railway.has("supply"),
            "Describe the power supply",
            "A bill counts what the substations buy, and only a supply can show that.",
            ("Add the supply", "/power"),
        ),
        (True, "Choose the measures", "Then take the report along.", ("Open Savings", "/savings")),
    )
    title, text, link = next(step[1:] for step in steps if step[0])
    return railway_parts.next_step(title, text, link_button(*link, variant="filled"))


def _assumed(railway: SavedRailway) -> Component:
    counted = railway.assumptions.on(railway.line).timetabled_trips
    known = {*railway.given.values, "currency", *["trips_a_day"] * counted}
    timetable = railway.line.timetable
    listed = {
        "Line": railway_parts.assumed_inputs(railway.line),
        "Train": railway_parts.assumed_inputs(railway.train),
        "Timetable": ["Running times"] * (not timetable or timetable.mark == "assumed"),
        "Service and prices": [prices.TITLES[name] for name in _SERVICE if name not in known],
    }
    left = {part: " · ".join(names) for part, names in listed.items() if names}
    return railway_parts.pairs(left) if left else hint("Nothing: every input has a source.")


def _sources(railway: SavedRailway) -> list[Component]:
    rows = [*marked_values(railway.line), *marked_values(railway.train)]
    source = railway.line.source and f"Source: {railway.line.source}"
    return [html.Div(provenance_table(rows), className="wide"), hint(source)]


def _edit(path: str, label: str = "Edit") -> Component:
    return link_button(label, path, size="xs")


def layout(railway: SavedRailway, **_: Any) -> Component:
    line, known = railway.line, {key: train.name for key, train in trains.every().items()}
    train_key = trains.key_of(line.train)
    chooser = fields.select(
        "overview-train",
        "Train",
        known,
        train_key,
        placeholder=railway.train.name,
        className="unlabelled",
    )
    actions = [
        dmc.Button("Duplicate", id="overview-duplicate", variant="default", size="xs"),
        dmc.Button("Delete", id="overview-delete", variant="default", size="xs")
        if railway.own
        else None,
        html.Span(className="spacer"),
        *exports.buttons(),
    ]
    logs, power = railway.part("logs", Logbook), railway.part("supply", Power)
    glance = [
        card(
            "Line",
            railway_parts.line_pairs(line),
            extra=_edit(f"/lines/edit?line={railway.key}&replace=1"),
        ),
        card(
            "Train",
            chooser,
            html.Div(id="overview-train-facts"),
            extra=html.Div(id="overview-train-edit"),
        ),
        card(
            "Timetable",
            railway_parts.timetable_pairs(line),
            extra=_edit("/timetable", "Edit" if line.timetable else "Add"),
        ),
        card(
            "Recorded runs",
            railway_parts.logs_pairs(logs),
            extra=_edit("/recorded", "Open" if logs else "Add"),
        ),
        card(
            "Power supply",
            railway_parts.supply_pairs(power),
            extra=_edit("/power", "Open" if power else "Add"),
        ),
    ]
    return html.Div(
        [
            heading(railway.name, line.description, "overview"),
            html.Div(id="overview-saving", className="stack"),
            html.Div(id="overview-next"),
            html.Div(glance, className="columns glance"),
            card(
                "Service and prices", html.Div(prices.form(railway, *_SERVICE), className="across")
            ),
            html.Div(id="overview-boundaries"),
            card("Profile", graph("line-profile", 420, line_charts.profile(line))),
            drop_zone(
                "Add tables to this line",
                "Gradients, limits, curves or a timetable. You check them before they are saved.",
                f"/lines/edit?line={railway.key}&replace=1",
            ),
            card(
                "Still assumed",
                html.Div(id="overview-assumed", className="listing"),
                # A closed accordion suspends its content, which would then stay marked as loading.
                html.Details(
                    [html.Summary("Where each value comes from"), html.Div(id="overview-sources")]
                ),
            ),
            html.Div(actions, className="row"),
        ],
        className="content alone",
    )


@callback(
    Output("overview-headline", "children"),
    Output("overview-next", "children"),
    Output("overview-train-facts", "children"),
    Output("overview-train-edit", "children"),
    Output("overview-assumed", "children"),
    Output("overview-sources", "children"),
    current.INPUT,
)
def follow(_: Any) -> tuple[Any, ...]:
    railway = current.railway()
    return (
        railway.name,
        _next_step(railway),
        railway_parts.train_pairs(railway.train),
        _edit(f"/trains/edit?train={trains.key_of(railway.train) or railway.key}"),
        _assumed(railway),
        _sources(railway),
    )


@callback(
    Output("overview-saving", "children"), Output("overview-boundaries", "children"), current.INPUT
)
def show_saving(_: Any) -> tuple[Component, Component]:
    try:
        with located():
            found = account_of(current.railway())
    except InputError as error:
        return problem(fields.titled(str(error), prices.TITLES), "The saving is not known"), None
    said = statement(found)
    more = link_button("See the measures", "/savings", size="xs")
    top = html.Div([heading(said.conclusion, said.caveat, level=html.H2), more], className="saving")
    return [top, *notices(said.remarks), savings.tiles(said)], savings.table_card(
        boundary_table(found)
    )


@callback(Input("overview-train", "value"), current.STATE, prevent_initial_call=True)
def choose_train(key: str, _: Any) -> None:
    current.change(train=trains.get(key))


@callback(Input("overview-duplicate", "n_clicks"), current.STATE, prevent_initial_call=True)
def duplicate(*_: Any) -> None:
    notes.go_to(f"/railway?railway={railways.duplicate(current.railway()).key}")


@callback(Input("overview-delete", "n_clicks"), current.STATE, prevent_initial_call=True)
def delete(*_: Any) -> None:
    railway = current.railway()
    notes.delete(f"“{railway.name}”", railway.key)
    notes.go_to(f"/lines?railway={railways.FIRST}")

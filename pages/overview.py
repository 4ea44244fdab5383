"""The Overview page: the railway's saving, the next useful step, and what is still assumed."""

from typing import Any

import dash
from dash import Input, callback, html

from components import railway_parts, savings
from components.charts import line_charts
from components.charts.base import graph
from components.controls import fields
from components.layout import (
    Component,
    alone,
    card,
    columns,
    heading,
    hint,
    link_button,
    notices,
    problem,
    small_button,
)
from components.result_parts import sources
from engine.recorded.logbook import Logbook
from engine.reports.listings import boundary_table
from engine.reports.statement import statement
from engine.supply.power import Power
from pages.shared import current, exports, notes, prices
from pages.shared.accounts import account_of
from pages.shared.callbacks import on_change, on_click, or_else, outputs
from pages.shared.uploads import drop_zone
from runtime.storage import railways, trains
from runtime.storage.railways import SavedRailway

dash.register_page(__name__, path="/railway", name="Overview", group="Railway", order=0)

_SERVICE = ("trips_a_day", "days_a_year", "tariff", "currency", "co2_g_per_kwh")


def _step(title: str, text: str, label: str, path: str) -> Component:
    words = html.Div([html.P("Next step", className="eyebrow"), html.H2(title), html.P(text)])
    return html.Section([words, link_button(label, path, "filled")], className="card next-step")


def _next_step(railway: SavedRailway) -> Component:
    if not railway.own:
        how = "Drop a spreadsheet or a GTFS feed, or change anything here to work on a copy."
        return _step("Bring your own railway", how, "Upload a line", "/lines")
    if not railway.line.train:
        why = f"Until you do, or choose one below, the {railway.train.name} stands in."
        return _step("Describe your train", why, "New train", "/trains/edit")
    if not (railway.line.timetable or railway.has("logs")):
        why = "A saving is measured against today, so it needs today's running times."
        return _step("Add today's timetable", why, "Add the timetable", "/timetable")
    if "tariff" not in railway.given.values:
        how = "Type it under Service and prices, below. The saving in kWh is ready without it."
        return _step("Set your tariff", how, "See the measures", "/savings")
    if not railway.has("logs"):
        why = "Today's driving is assumed. Drivers who coast already have less to gain."
        return _step("Add recorded runs", why, "Add logs", "/recorded")
    if not railway.has("supply"):
        why = "A bill counts what the substations buy, and only a supply can show that."
        return _step("Describe the power supply", why, "Add the supply", "/power")
    return _step("Choose the measures", "Then take the report along.", "Open Savings", "/savings")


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


def _edit(path: str, label: str = "Edit") -> Component:
    return link_button(label, path, size="xs")


def _line_editor(railway: SavedRailway) -> str:
    return f"/lines/edit?line={railway.key}&replace=1"


def _glance(railway: SavedRailway) -> list[Component]:
    """A card for each part of the railway, with the way to where it is changed."""
    line, logs, power = railway.line, railway.part("logs", Logbook), railway.part("supply", Power)
    known = {key: train.name for key, train in trains.every().items()}
    style = {"placeholder": railway.train.name, "className": "unlabelled"}
    chooser = fields.select("overview-train", "Train", known, trains.key_of(line.train), **style)
    train_edit = html.Div(id="overview-train-edit")
    timetable = _edit("/timetable", "Edit" if line.timetable else "Add")
    recorded = _edit("/recorded", "Open" if logs else "Add")
    supply = _edit("/power", "Open" if power else "Add")
    return [
        card("Line", railway_parts.line_pairs(line), extra=_edit(_line_editor(railway))),
        card("Train", chooser, html.Div(id="overview-train-facts"), extra=train_edit),
        card("Timetable", railway_parts.timetable_pairs(line), extra=timetable),
        card("Recorded runs", railway_parts.logs_pairs(logs), extra=recorded),
        card("Power supply", railway_parts.supply_pairs(power), extra=supply),
    ]


def layout(railway: SavedRailway, **_: Any) -> Component:
    line = railway.line
    actions = [
        small_button("Duplicate", "overview-duplicate"),
        small_button("Delete", "overview-delete") if railway.own else None,
        html.Span(className="spacer"),
        *exports.buttons(),
    ]
    return alone(
        heading(railway.name, line.description, "overview"),
        html.Div(id="overview-saving", className="stack"),
        html.Div(id="overview-next"),
        columns(*_glance(railway), kind="glance"),
        card("Service and prices", html.Div(prices.form(railway, *_SERVICE), className="across")),
        html.Div(id="overview-boundaries"),
        card("Profile", graph("line-profile", 420, line_charts.profile(line))),
        drop_zone(
            "Add tables to this line",
            "Gradients, limits, curves or a timetable. You check them before they are saved.",
            _line_editor(railway),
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
    )


@callback(
    *outputs("overview-headline", "overview-next", "overview-train-facts", "overview-train-edit"),
    *outputs("overview-assumed", "overview-sources"),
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
        sources(railway.line, railway.train),
    )


@callback(*outputs("overview-saving", "overview-boundaries"), current.INPUT)
@or_else(lambda cause: (problem(cause, "The saving is not known"), None), prices.TITLES)
def show_saving(_: Any) -> tuple[Component, Component]:
    said = statement(found := account_of(current.railway()))
    more = link_button("See the measures", "/savings", size="xs")
    top = html.Div([heading(said.conclusion, said.caveat, level=html.H2), more], className="saving")
    boundaries = savings.table_card(boundary_table(found))
    return [top, *notices(said.remarks), savings.tiles(said)], boundaries


@on_change(Input("overview-train", "value"))
def choose_train(key: str) -> None:
    current.change(train=trains.get(key))


@on_click("overview-duplicate")
def duplicate() -> None:
    notes.go_to(f"/railway?railway={railways.duplicate(current.railway()).key}")


@on_click("overview-delete")
def delete() -> None:
    railway = current.railway()
    notes.delete(f"“{railway.name}”", railway.key)
    notes.go_to(f"/lines?railway={railways.FIRST}")

"""The Overview page: the railway's saving, the next useful step, and what is still assumed."""

from typing import Any

import dash
from dash import Input, callback, html, no_update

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
    problem,
    remarks,
    small_button,
)
from components.result_parts import sources
from engine.recorded.logbook import Logbook
from engine.reports.listings import boundary_table
from engine.reports.statement import Statement, statement
from engine.savings import Account
from engine.supply.power import Power
from pages.overview import map_card, service
from pages.shared import current, doubts, exports, notes, prices, who_drives
from pages.shared.accounts import account_of
from pages.shared.callbacks import on_change, on_click, or_else, outputs
from pages.shared.uploads import drop_zone
from runtime.storage import railways, trains
from runtime.storage.railways import SavedRailway

dash.register_page(__name__, path="/railway", name="Overview", group="Railway", order=0)

_PRICES = ("tariff", "currency", "co2_g_per_kwh")


def _next_step(railway: SavedRailway, found: Account, said: Statement) -> Component:
    """The step that would narrow the range most. A bundled railway is only an example."""
    title, text = "Choose the measures", "Then take the report along."
    label, path = "Open Savings", "/savings"
    if not railway.own:
        title, label, path = "Bring your own railway", "Upload a line", "/lines"
        text = "Drop a spreadsheet or a GTFS feed, or change anything here to work on a copy."
    elif said.doubts.rows:
        *_, title, share = said.doubts.text[1]
        text = f"This would narrow the range most: it bears on {share} of the doubt in the saving."
        label, path = "Take this step", doubts.places(railway, found)[0]
    words = html.Div([html.P("Next step", className="eyebrow"), html.H2(title), html.P(text)])
    return html.Section([words, link_button(label, path, "filled")], className="card next-step")


def _assumed(railway: SavedRailway) -> Component:
    counted = railway.assumptions.on(railway.line).timetabled_trips
    known = {*railway.given.values, "currency", *["trips_a_day"] * counted}
    names = _PRICES if railway.line.service else (*prices.YEAR, *_PRICES)
    timetable = railway.line.timetable
    listed = {
        "Line": railway_parts.assumed_inputs(railway.line),
        "Train": railway_parts.assumed_inputs(railway.train),
        "Timetable": ["Running times"] * (not timetable or timetable.mark == "assumed"),
        "Service and prices": [prices.TITLES[name] for name in names if name not in known],
    }
    left = {part: " · ".join(names) for part, names in listed.items() if names}
    return railway_parts.pairs(left) if left else hint("Nothing: every input has a source.")


def _edit(path: str, label: str = "Edit") -> Component:
    return link_button(label, path, size="xs")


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
        card("Line", railway_parts.line_pairs(line), extra=_edit(doubts.line_editor(railway))),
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
        map_card.panel(line),
        columns(*_glance(railway), kind="glance"),
        card("Driving", html.Div(who_drives.form(railway), className="across")),
        service.panel(railway),
        card("Prices", html.Div(prices.form(railway, *_PRICES), className="across")),
        html.Div(id="overview-boundaries"),
        card("Profile", graph("line-profile", 560, line_charts.profile(line))),
        drop_zone(
            "Add files to this line",
            "A map, terrain, or tables of track and times. You check them before they are saved.",
            doubts.line_editor(railway),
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
    *outputs("overview-headline", "overview-train-facts", "overview-train-edit"),
    *outputs("overview-assumed", "overview-sources"),
    current.INPUT,
)
def follow(_: Any) -> tuple[Any, ...]:
    railway = current.railway()
    return (
        railway.name,
        railway_parts.train_pairs(railway.train),
        _edit(doubts.train_editor(railway)),
        _assumed(railway),
        sources(railway.line, railway.train),
    )


@callback(*outputs("overview-saving", "overview-boundaries"), current.INPUT)
@or_else(lambda cause: (problem(cause, "The saving is not known"), None), prices.TITLES)
def show_saving(_: Any) -> tuple[Component, Component]:
    said = statement(found := account_of(current.railway()), with_range=False)
    more = link_button("See the measures", "/savings", size="xs")
    top = html.Div([heading(said.conclusion, said.caveat, level=html.H2), more], className="saving")
    boundaries = savings.table_card(boundary_table(found).without_zeros())
    doubt = html.Div(id="overview-next", className="stack awaited")
    return [top, savings.tiles(said, "overview"), remarks(said.remarks), doubt], boundaries


@callback(*outputs("overview-tiles", "overview-next"), Input("overview-tiles", "id"), current.STATE)
@or_else(lambda cause: (no_update, problem(cause, "The range is not known")))
def show_range(*_: Any) -> tuple[Component, Component]:
    """Dash calls this whenever the tiles have been drawn, so the range follows the figure."""
    said = statement(found := account_of(railway := current.railway()))
    spreads = link_button("Change the spreads", "/savings?open=spreads", size="xs")
    ranking = card(said.doubts.title, doubts.chart(railway, found, said), extra=spreads)
    return savings.figure_tiles(said), [_next_step(railway, found, said), ranking]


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

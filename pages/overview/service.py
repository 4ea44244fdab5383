"""The year's service as a grid to type or paste into. Every edit is saved on the railway."""

from functools import partial
from typing import Any

from dash import Input, Output, callback, html

from components.controls.editable import editable_grid
from components.layout import Component, card, hint, problem
from engine.formats.cells import checking
from engine.formats.service_assembly import EVERY_DAY, service_of
from engine.formats.service_table import rows_of
from engine.formats.tables.layouts import TRIPS_TABLE
from engine.formats.tables.table import Row
from engine.model.service import KindOfDay, ServiceYear, Trips
from engine.savings.service import assumed
from engine.wording import amount
from pages.shared import current, prices
from pages.shared.accounts import railway_of
from pages.shared.callbacks import on_change, or_else
from runtime.storage.railways import Given, SavedRailway

_GRID = {"service": "trips"}
_TYPED = "Typed on the Overview page."
_HELP = (
    "One row is enough. Add rows for other days, periods or short turns. An express names the "
    "stations that it passes, with “;” between them. Empty cells mean the whole line, both "
    "directions, the timetable's times and the train's load."
)


def _shown(railway: SavedRailway) -> ServiceYear:
    """A line without a service is lent one row, from the trips and days that count now."""
    if railway.line.service:
        return railway.line.service
    now = assumed(railway_of(railway))
    trips = Trips(trips_a_day=round(now.trips_a_day, 2))
    day = KindOfDay(name=EVERY_DAY, days_a_year=now.days_a_year, trips=[trips])
    return ServiceYear(days=[day])


def panel(railway: SavedRailway) -> Component:
    rows = rows_of(_shown(railway), (station.name for station in railway.line.stations))
    return card(
        "Service",
        html.Div(id="service-state", className="stack"),
        html.Div(id="service-problem", role="alert", className="ending"),
        editable_grid(_GRID, TRIPS_TABLE, rows),
        hint(_HELP),
    )


@on_change(
    Output("service-problem", "children"), Input(_GRID, "rowData"), Input(_GRID, "cellValueChanged")
)
@or_else(partial(problem, title="This edit is not saved"))
def save(rows: list[Row], _: Any) -> None:
    railway = current.railway()
    with checking(TRIPS_TABLE, rows) as check:
        typed = service_of(check, [station.name for station in railway.line.stations], note=_TYPED)
    if typed and typed.days == _shown(railway).days:
        return
    # The table is the later word, so it replaces any trips and days that were given as numbers.
    kept = {name: value for name, value in railway.given.values.items() if name not in prices.YEAR}
    given = {"given": Given(values=kept)} if kept != railway.given.values else {}
    current.change(service=typed, **given)


@callback(Output("service-state", "children"), current.INPUT)
@or_else(problem)
def say_state(_: Any) -> list[Component]:
    railway = current.railway()
    service, line = _shown(railway), railway.line
    days = (
        f"{day.name}: {day.trip_count:,.0f} trips on {day.days_a_year:,.0f} days."
        for day in service.days
    )
    train_km = sum(day.days_a_year * line.day_m(day) for day in service.days) / 1e3
    said = [html.P(f"{' '.join(days)} That is {amount(train_km)} train-km a year.")]
    if line.service and set(prices.YEAR) & set(railway.given.values):
        replaced = "The trips or days given on the Savings page count in place of this table's."
        said.append(hint(f"{replaced} To count the table, empty them or edit it."))
    return said

"""The fields for a railway's service and prices. Each is saved as soon as it is left."""

from functools import partial
from typing import Any

from dash import Input, ctx, dcc, html, set_props

from components.controls import fields
from components.layout import Component
from engine.savings import Assumptions
from engine.savings.service import assumed
from pages.shared import current
from pages.shared.accounts import railway_of
from pages.shared.callbacks import every_field, field_id, on_change, saving_field
from runtime.storage.railways import SavedRailway

TITLES = fields.titles(Assumptions)
YEAR = ("trips_a_day", "days_a_year")


def _shown(railway: SavedRailway) -> dict[str, Any]:
    """Where the line's service counts, the numbers that would replace it are empty."""
    counted = set(YEAR) - set(railway.given.values) if railway.line.service else ()
    return dict(assumed(railway_of(railway))) | dict.fromkeys(counted, "")


def form(railway: SavedRailway, *names: str) -> list[Component]:
    return fields.settings_form(
        Assumptions, _shown(railway), partial(field_id, "assumed"), names, debounce=True
    )


def year_form(railway: SavedRailway) -> list[Component]:
    """The trips and days, with where they come from when they are left empty."""
    link = dcc.Link("service", href="/railway#service-state", className="link")
    said = ["Days that differ, periods and short turns go in the ", link, "."]
    if railway.line.service:
        said = ["Leave both empty to count the railway's ", link, "."]
    elif (timetabled := Assumptions().on(railway.line)).timetabled_trips:
        said.insert(
            0, f"The timetable has {timetabled.trips_a_day:g} trips; an empty field takes that. "
        )
    return [*form(railway, *YEAR), html.P(said, className="hint")]


@on_change(*every_field(Input, "assumed"))
def save() -> None:
    if len(ctx.triggered) != 1 or not ctx.triggered_id:
        return
    name, value, railway = ctx.triggered_id["assumed"], ctx.triggered[0]["value"], current.railway()
    with saving_field(TITLES):
        if value != _shown(railway)[name]:
            railway = current.assume(**{name: None if value == "" else value})
        if value == "":
            usual = _shown(railway)[name]
            set_props(ctx.triggered_id, {"value": "" if usual is None else usual})

"""The fields for a railway's service and prices. Each is saved as soon as it is left."""

from typing import Any

from dash import ALL, Input, callback, ctx, set_props

from components.controls import fields
from components.layout import Component
from engine.errors import InputError, located
from engine.savings import Assumptions
from engine.savings.service import assumed
from pages.shared import current
from pages.shared.accounts import railway_of
from pages.shared.notes import notify
from runtime.storage.railways import SavedRailway

TITLES = fields.titles(Assumptions)


def _field(name: str, prop: str) -> dict[str, str]:
    return {"assumed": name, "prop": prop}


def form(railway: SavedRailway, *names: str) -> list[Component]:
    values = dict(assumed(railway_of(railway)))
    return fields.settings_form(Assumptions, values, _field, names, debounce=True)


@callback(
    [Input({"assumed": ALL, "prop": prop}, prop) for prop in ("value", "checked")],
    current.STATE,
    prevent_initial_call=True,
)
def save(*_: Any) -> None:
    if len(ctx.triggered) != 1 or not ctx.triggered_id:
        return
    name, value, railway = ctx.triggered_id["assumed"], ctx.triggered[0]["value"], current.railway()
    fault = None
    try:
        if value != getattr(assumed(railway_of(railway)), name):
            with located():
                railway = current.assume(**{name: None if value == "" else value})
        if value == "":
            usual = getattr(assumed(railway_of(railway)), name)
            set_props(ctx.triggered_id, {"value": "" if usual is None else usual})
    except InputError as error:
        fault = "Not saved."
        notify(fields.titled(str(error), TITLES), "red")
    set_props(ctx.triggered_id, {"error": fault})

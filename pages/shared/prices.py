"""The fields for a railway's service and prices. Each is saved as soon as it is left."""

from functools import partial

from dash import Input, ctx, set_props

from components.controls import fields
from components.layout import Component
from engine.savings import Assumptions
from engine.savings.service import assumed
from pages.shared import current
from pages.shared.accounts import railway_of
from pages.shared.callbacks import every_field, field_id, on_change, saving_field
from runtime.storage.railways import SavedRailway

TITLES = fields.titles(Assumptions)


def form(railway: SavedRailway, *names: str) -> list[Component]:
    values = dict(assumed(railway_of(railway)))
    return fields.settings_form(
        Assumptions, values, partial(field_id, "assumed"), names, debounce=True
    )


@on_change(*every_field(Input, "assumed"))
def save() -> None:
    if len(ctx.triggered) != 1 or not ctx.triggered_id:
        return
    name, value, railway = ctx.triggered_id["assumed"], ctx.triggered[0]["value"], current.railway()
    with saving_field(TITLES):
        if value != getattr(assumed(railway_of(railway)), name):
            railway = current.assume(**{name: None if value == "" else value})
        if value == "":
            usual = getattr(assumed(railway_of(railway)), name)
            set_props(ctx.triggered_id, {"value": "" if usual is None else usual})

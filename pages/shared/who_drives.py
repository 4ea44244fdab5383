"""The fields that say who drives a railway. They are saved as its prices are."""

from dash import Output, callback, html

from components.controls import fields
from components.layout import Component, hint
from engine.model.driver import DRIVERS
from pages.shared import current, prices
from pages.shared.callbacks import field_id
from runtime.storage.railways import SavedRailway


def choice(form: str, driver: str | None, label: str = "Who drives") -> Component:
    labels = {str(kind): name for kind, name in DRIVERS.items()}
    return fields.select(field_id(form, "driver"), label, labels, driver)


def not_theirs(railway: SavedRailway) -> Component:
    """For a page whose runs no person drives, on a railway that people do."""
    said = "Runs here are ideal, or an ATO's. Savings counts the people who drive this railway."
    return None if railway.assumptions.driver == "ato" else hint(said)


def _rate(railway: SavedRailway) -> str:
    full, pct = railway.train.max_deceleration_m_s2, railway.assumptions.braking_pct
    return f"With this train, that is {full * pct / 100:.2f} m/s²." if full else ""


def form(railway: SavedRailway) -> list[Component]:
    driver = railway.assumptions.driver
    rate = [*prices.form(railway, "braking_pct"), hint(_rate(railway), id="braking-rate")]
    return [choice("assumed", driver), html.Div(rate, id="braking", hidden=driver == "ato")]


@callback(
    Output("braking", "hidden"),
    Output("braking-rate", "children"),
    current.INPUT,
    prevent_initial_call=True,
)
def follow(_: object) -> tuple[bool, str]:
    railway = current.railway()
    return railway.assumptions.driver == "ato", _rate(railway)

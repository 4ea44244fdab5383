"""The page for an address that leads nowhere."""

from typing import Any

import dash
from dash import dcc

from components.layout import Component, alone, empty_state

dash.register_page(__name__, name="Not found", listed=False)


def layout(**_: Any) -> Component:
    back = dcc.Link("Go to Optimize", href="/", className="link")
    return alone(empty_state("End of the line", "There is no page here.", back))
